import { FLOOR_MS, total } from '../aggregates';

/** With fewer successful requests, a route has no usual time. */
const MIN_TIMED = 5;

/**
 * A row for each route of each site. `usual_log` is the median of its hours' geometric mean times, which an incident
 * does not move however many requests it hits. `quick_ms` is the time of its good hours, and `usual_ms` of all.
 */
export function usualTimesSql(routeHours: string): string {
  const level = (fraction: number): string =>
    `CASE WHEN sum(timed) >= ${MIN_TIMED} THEN round(percentile_cont(${fraction}) WITHIN GROUP (ORDER BY hourly_log), 4) END`;
  return `SELECT *, exp(usual_log) - ${FLOOR_MS} AS usual_ms, exp(quick_log) - ${FLOOR_MS} AS quick_ms FROM (
  SELECT site AS usual_site, route AS usual_route, max(is_static) AS is_static, count(hourly_log) AS timed_hours,
    ${['requests', 'succeeded', 'timed'].map((column) => `${total(column)} AS route_${column}`).join(', ')},
    ${level(0.5)} AS usual_log, ${level(0.2)} AS quick_log
  FROM (
    SELECT site, route, max(is_static) AS is_static, sum(requests) AS requests, sum(succeeded) AS succeeded, sum(timed) AS timed,
      sum(log_ms) / nullif(sum(timed), 0) AS hourly_log
    FROM ${routeHours} AS cells GROUP BY site, route, hour_ms
  ) AS hours
  GROUP BY 1, 2
) AS routes`;
}

/** Joins the usual times to rows that have a site and a route. */
export const joinUsualTimes = (usualTimes: string, site = 'site', route = 'route'): string =>
  `LEFT JOIN ${usualTimes} AS usual ON usual_site IS NOT DISTINCT FROM ${site} AND usual_route = ${route}`;
