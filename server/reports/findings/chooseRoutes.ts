import { DAY_MS, HOUR_MS } from '../../../common/time';
import type { Baselines, Site } from './baselines';
import { joinBaselineTimes } from './baselines/times';

/** Routes are followed for an hour that stands out, or for many hits if those are a high share of their requests. */
const ROUTES_BY_WORST_HOUR = 80;
const ROUTES_BY_HITS = 20;
const MIN_ROUTE_HITS = 5;
/** Low enough for the smaller part of a burst that lies across two hours. */
const MIN_EVIDENCE_IN_HOUR = 4;
/**
 * Among n hours of routes, chance gives evidence up to ln n. A route is followed only if the hours of one day come this near to
 * that, or its worst few minutes do among all such minutes.
 */
const NEAR_CHANCE = 4;
const PEAKS_IN_HOUR = 12;
const HIGH_SHARE = 0.05;
const TIMES_SITE = 1.5;

const evidenceSql = (hits: string, expected: string): string =>
  `CASE WHEN ${hits} > ${expected} THEN ${hits} * ln(${hits} / (${expected})) - ${hits} + ${expected} ELSE 0 END`;

/** The routes whose hits are worth following minute by minute. `readSeries` describes the subquery `hits`. */
export function chooseRoutes({ context, tables }: Baselines, hits: string): Promise<{ site: Site; route: string }[]> {
  const { divide } = context.dialect;
  // Against the route's other hours, with a few good requests added so that a route of one hour has a baseline.
  const expected = 'requests * (route_hits - hits + 1) / (route_requests - requests + 20)';
  const chance = `(SELECT ln(sum(route_hours) + 1) - ${NEAR_CHANCE} AS near_chance FROM ${tables.baselineTimes} AS baseline)`;
  return context.rows(`WITH hit_hours AS (
  SELECT site, route, ${divide('part', PEAKS_IN_HOUR)} * ${HOUR_MS} AS hour_ms, CAST(sum(hits) AS DOUBLE) AS hits, CAST(max(hits) AS DOUBLE) AS peak FROM (
    SELECT site, route, ${divide('minute_ms', HOUR_MS / PEAKS_IN_HOUR)} AS part, sum(requests) AS hits FROM ${hits} AS hits WHERE route IS NOT NULL GROUP BY 1, 2, 3
  ) AS parts GROUP BY 1, 2, 3
), compared AS (
  SELECT site, route, hour_ms, hits, peak, route_requests, ${expected} AS expected FROM (
    SELECT site, route, hour_ms, max(hits) AS hits, max(peak) AS peak, CAST(greatest(coalesce(sum(requests), 0), 1) AS DOUBLE) AS requests FROM hit_hours
    LEFT JOIN (SELECT site AS hour_site, route AS hour_route, hour_ms AS hour_start, requests FROM ${tables.routeHours} AS hours) AS asked
      ON hour_site IS NOT DISTINCT FROM site AND hour_route = route AND hour_start = hour_ms
    GROUP BY site, route, hour_ms
  ) AS hours
  JOIN (SELECT site AS hit_site, route AS hit_route, sum(hits) AS route_hits FROM hit_hours GROUP BY 1, 2) AS totals
    ON hit_site IS NOT DISTINCT FROM site AND hit_route = route
  ${joinBaselineTimes(tables.baselineTimes)}
  WHERE route_hits >= ${MIN_ROUTE_HITS}
), routes AS (
  SELECT site, route, sum(hits) AS all_hits, greatest(max(route_requests), 1) AS asked, round(max(evidence), 3) AS evidence, round(max(of_day), 3) AS of_day FROM (
    SELECT site, route, sum(hits) AS hits, max(route_requests) AS route_requests, max(evidence) AS evidence,
      greatest(sum(CASE WHEN evidence >= ${MIN_EVIDENCE_IN_HOUR} THEN evidence ELSE 0 END), max(of_peak) - ln(${PEAKS_IN_HOUR})) AS of_day
    FROM (
      SELECT *, ${evidenceSql('hits', 'expected')} AS evidence, ${evidenceSql('peak', `expected / ${PEAKS_IN_HOUR}`)} AS of_peak FROM compared
    ) AS weighed GROUP BY site, route, ${divide('hour_ms', DAY_MS)}
  ) AS days GROUP BY 1, 2
)
SELECT site, route FROM (
  SELECT *, row_number() OVER (ORDER BY evidence DESC, site NULLS LAST, route) AS by_hour,
    row_number() OVER (ORDER BY all_hits DESC, site NULLS LAST, route) AS by_hits,
    all_hits / asked >= least(${HIGH_SHARE}, ${TIMES_SITE} * sum(all_hits) OVER (PARTITION BY site) / sum(asked) OVER (PARTITION BY site)) AS is_often_hit
  FROM routes CROSS JOIN ${chance} AS chance
) AS ranked
WHERE by_hour <= ${ROUTES_BY_WORST_HOUR} AND evidence >= ${MIN_EVIDENCE_IN_HOUR} AND of_day >= near_chance OR by_hits <= ${ROUTES_BY_HITS} AND is_often_hit
ORDER BY by_hour`);
}
