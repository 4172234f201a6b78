import { BUCKETS } from '../../../common/protocol/declarations';
import { HOUR_MS, MINUTE_MS } from '../../../common/time';
import { bucketNumberSql, spanMs } from '../buckets';
import { SIGNALS, type Series, bucketsBy, bucketsSql } from './series';
import type { Signal, Subject } from './subject';

/** Of each route, where nothing stands out. */
const MAX_BUCKETS = 1500;
/** Routes are followed for the time they take, or for an hour that stands out. */
const COSTLY_ROUTES = 12;
const HOT_HOURS = 60;
/** Low enough for the smaller part of a burst that lies across two hours. */
const MIN_HIT_IN_HOUR = 3;
const MIN_EVIDENCE_IN_HOUR = 5;
/** More than the hours since 1970, so that a route and an hour make one number. */
const HOURS = 10_000_000;

interface Watched {
  route_id: number;
  name: string | null;
  route: string;
  hour: number | null;
}

/**
 * The routes that had a bad hour, and those that take most of the time. They go by the minute around such an hour,
 * which is why a short incident is as sharp in a year of logs as in a day.
 */
export async function routeSeries(subject: Subject): Promise<Series[]> {
  const { context, filter } = subject;
  const watched = await watchedRoutes(subject);
  if (watched.length === 0) return [];
  const span = await spanMs(context, filter);
  const usualMs = [MINUTE_MS, BUCKETS['5m'], BUCKETS['15m']].find((size) => span / size <= MAX_BUCKETS) ?? HOUR_MS;
  const fine = watched.flatMap(({ route_id, hour }) =>
    hour === null ? [] : [-1, 0, 1].map((step) => route_id * HOURS + hour + step),
  );
  const isFine = `CAST(route_id AS BIGINT) * ${HOURS} + ${bucketNumberSql(context, HOUR_MS)} IN (${[-1, ...new Set(fine)].join(', ')})`;
  const routes = new Map(watched.map((row) => [row.route_id, row]));
  const sql = bucketsSql(
    subject,
    'route_id',
    `CASE WHEN ${isFine} THEN ${MINUTE_MS} ELSE ${usualMs} END`,
    `route_id IN (${[...routes.keys()].join(', ')})`,
  );
  return [...(await bucketsBy<number>(subject, sql))].map(([id, buckets]) => {
    const { name, route } = routes.get(id) as Watched;
    return { site: name, route, buckets };
  });
}

function watchedRoutes(subject: Subject): Promise<Watched[]> {
  const { context, is } = subject;
  const ofRoute = (column: string): string => `(sum(${column}) OVER (PARTITION BY route_id) - ${column})`;
  // Against the route's other hours, with a few good requests added so that a route of one hour has a baseline.
  const expected = (signal: Signal): string => `(n * (${ofRoute(signal)} + 1) / (${ofRoute('n')} + 20))`;
  const evidence = (signal: Signal): string =>
    `CASE WHEN ${signal} >= greatest(${MIN_HIT_IN_HOUR}, 2 * ${expected(signal)}) THEN round(${signal} * ln(${signal} / ${expected(signal)}) - ${signal} + ${expected(signal)}, 3) END`;
  const hot = (signal: Signal): string =>
    `(SELECT route_id, hour FROM judged WHERE ${signal} >= ${MIN_EVIDENCE_IN_HOUR} ORDER BY ${signal} DESC, 1, 2 LIMIT ${HOT_HOURS})`;
  return context.rows(`WITH judged AS (
SELECT route_id, hour, total_ms, ${SIGNALS.map((signal) => `${evidence(signal)} AS ${signal}`).join(',\n  ')}
FROM (
  SELECT route_id, ${bucketNumberSql(context, HOUR_MS)} AS hour, count(*) AS n,
    ${SIGNALS.map((signal) => `sum(CASE WHEN ${is[signal]} THEN 1 ELSE 0 END) AS ${signal}`).join(',\n    ')},
    sum(CASE WHEN ${is.timed} THEN time_taken * weight ELSE 0 END) AS total_ms
  ${subject.from('route_id IS NOT NULL')}
  GROUP BY 1, 2
) AS hours)
SELECT * FROM (
${SIGNALS.map(hot).join('\nUNION ALL ')}
UNION ALL (SELECT route_id, NULL AS hour FROM judged GROUP BY 1 ORDER BY sum(total_ms) DESC, 1 LIMIT ${COSTLY_ROUTES})
) AS watched JOIN (SELECT DISTINCT route_id, usual_site AS name, route FROM ${subject.usual} AS usual) AS routes USING (route_id)`);
}
