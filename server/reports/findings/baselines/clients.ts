import { total } from '../../aggregates';
import { type Baselines, type Site, shared } from '.';

/** A client with this share of a site's requests, and of the time of its logs, is a proxy or the site's main user. */
const PROXY_SHARE = 0.1;

/** A subquery with one row for each client of each site. */
export const clientsSql = (tables: Baselines['tables']): string =>
  `(SELECT site, client, ${total('requests')} AS requests, min(first_ms) AS first_ms, max(last_ms) AS last_ms
  FROM ${tables.clients} AS chunks GROUP BY 1, 2)`;

/** Finds the clients that stand for many people, or for nearly all of a site's use. */
export const findProxies = shared(async ({ context, tables }): Promise<(site: Site, client: string) => boolean> => {
  const rows = await context.rows<{ site: Site; client: string }>(`SELECT site, client FROM (
  SELECT *, sum(requests) OVER (PARTITION BY site) AS site_requests,
    max(last_ms) OVER (PARTITION BY site) - min(first_ms) OVER (PARTITION BY site) AS site_ms
  FROM ${clientsSql(tables)} AS clients
) AS shares
WHERE requests >= ${PROXY_SHARE} * site_requests AND last_ms - first_ms >= ${PROXY_SHARE} * site_ms AND client IS NOT NULL`);
  const proxies = new Set(rows.map(({ site, client }) => `${site} ${client}`));
  return (site, client) => proxies.has(`${site} ${client}`);
});

/** A condition on the column `client` of an aggregate. */
export async function hasLabelSql({ context }: Baselines, label: 'scanner' | 'monitor'): Promise<string> {
  const clients = (await context.labels(label))[label];
  return clients.length > 0 ? `coalesce(${context.dialect.isOneOf('client', clients)}, false)` : 'false';
}
