import { total } from '../../aggregates';
import { type Site, shared } from '.';

/** How many requests each site had for anything but static files. */
export const countPageViews = shared(async ({ context, tables }): Promise<(site: Site) => number> => {
  const rows = await context.rows<{ site: Site; requests: number }>(
    `SELECT baseline_site AS site, ${total('route_requests')} AS requests FROM ${tables.baselineTimes} AS baseline WHERE NOT is_static GROUP BY 1`,
  );
  const bySite = new Map(rows.map(({ site, requests }) => [site, requests]));
  return (site) => bySite.get(site) ?? 0;
});
