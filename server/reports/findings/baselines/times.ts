import { FLOOR_MS, total } from '../aggregates';

/** With fewer successful requests, a route has no baseline time. */
const MIN_TIMED = 5;

/**
 * A row for each route of each site. `baseline_log` is the median of its hours' geometric mean times, which an incident
 * does not move however many requests it hits. `quick_ms` is the time of its good hours, and `baseline_ms` of all.
 */
export function baselineTimesSql(routeHours: string): string {
  const level = (fraction: number): string =>
    `CASE WHEN sum(timed) >= ${MIN_TIMED} THEN round(percentile_cont(${fraction}) WITHIN GROUP (ORDER BY hourly_log), 4) END`;
  return `SELECT *, exp(baseline_log) - ${FLOOR_MS} AS baseline_ms, exp(quick_log) - ${FLOOR_MS} AS quick_ms FROM (
  SELECT site AS baseline_site, route AS baseline_route, max(is_static) AS is_static, count(hourly_log) AS timed_hours,
    ${['requests', 'succeeded', 'timed'].map((column) => `${total(column)} AS route_${column}`).join(', ')},
    ${level(0.5)} AS baseline_log, ${level(0.2)} AS quick_log
  FROM (
    SELECT site, route, max(is_static) AS is_static, sum(requests) AS requests, sum(succeeded) AS succeeded, sum(timed) AS timed,
      sum(log_ms) / nullif(sum(timed), 0) AS hourly_log
    FROM ${routeHours} AS cells GROUP BY site, route, hour_ms
  ) AS hours
  GROUP BY 1, 2
) AS routes`;
}

/** Joins the baseline times to rows that have a site and a route. */
export const joinBaselineTimes = (baselineTimes: string, site = 'site', route = 'route'): string =>
  `LEFT JOIN ${baselineTimes} AS baseline ON baseline_site IS NOT DISTINCT FROM ${site} AND baseline_route = ${route}`;
