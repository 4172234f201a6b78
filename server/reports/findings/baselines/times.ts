import { isStaticSql } from '../../../sql/meaning';
import { FLOOR_MS, countWhere, quickSum } from '../../aggregates';
import type { ReportContext } from '../../context';

/** With fewer successful requests, a route has no baseline time. */
const MIN_TIMED = 5;
const COUNTS = ['requests', 'succeeded', 'timed'];

/**
 * A row for each route of each site. `baseline_log` is the median of its hours' geometric mean times, which an incident
 * does not move however many requests it hits. `quick_ms` is the time of its good hours, and `baseline_ms` of all.
 * The times are learnt from all of `routeHours`, while requests and successes are counted in the hours that meet `isCounted`.
 */
export function baselineTimesSql({ dialect }: ReportContext, routeHours: string, isCounted: string): string {
  const level = (fraction: number): string =>
    `CASE WHEN sum(timed) >= ${MIN_TIMED} THEN round(percentile_cont(${fraction}) WITHIN GROUP (ORDER BY hourly_log), 4) END`;
  return `SELECT *, cs_uri_stem AS baseline_route, ${isStaticSql(dialect)} AS is_static,
  exp(baseline_log) - ${FLOOR_MS} AS baseline_ms, exp(quick_log) - ${FLOOR_MS} AS quick_ms
FROM (
  SELECT site AS baseline_site, route AS cs_uri_stem, count(*) AS route_hours, count(hourly_log) AS timed_hours,
    ${level(0.5)} AS baseline_log, ${level(0.2)} AS quick_log,
    ${COUNTS.map((column) => `${countWhere(isCounted, column)} AS route_${column}`).join(', ')}
  FROM (
    SELECT site, route, hour_ms, ${COUNTS.map((column) => `${quickSum(column)} AS ${column}`).join(', ')},
      sum(log_ms) / nullif(${quickSum('timed')}, 0) AS hourly_log
    FROM ${routeHours} AS cells GROUP BY 1, 2, 3
  ) AS hours
  GROUP BY 1, 2
) AS routes`;
}

/** Joins the baseline times to rows that have a site and a route. */
export const joinBaselineTimes = (baselineTimes: string, site = 'site', route = 'route'): string =>
  `LEFT JOIN ${baselineTimes} AS baseline ON baseline_site IS NOT DISTINCT FROM ${site} AND baseline_route = ${route}`;
