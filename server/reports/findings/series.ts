import { BUCKETS } from '../../../common/protocol/declarations';
import { HOUR_MS, MINUTE_MS } from '../../../common/time';
import { CLIENT, isStaticSql } from '../../sql/meaning';
import { bucketNumberSql, spanMs } from '../buckets';
import type { Span } from './incident';
import { groupBy } from './numbers';
import { SERVED, SLOWNESS, type Signal, type Subject, onSite, weightOf } from './subject';

/** Weighted counts of the requests in a stretch of time that has any. */
export interface Bucket extends Span, Record<Signal, number> {
  requests: number;
  entries: number;
  /** Those that reached the application, as against those that HTTP.sys answered. */
  served: number;
  timed: number;
  /** The sum of `SLOWNESS` over the timed ones. */
  slowness: number;
  /** The client of the slow ones, if they all have the same. */
  slow_client: string | null;
  /** The longest that a page took, if that was far above its usual time. */
  stall_ms: number | null;
}

/** The course of a site, or of one of its routes. */
export interface Series {
  site: string | null;
  route?: string;
  buckets: Bucket[];
}

/** Beyond this many, buckets get longer than a minute. One busy site reaches it in two years. */
const MAX_SITE_BUCKETS = 1_000_000;
/** Of each route, where nothing stands out. */
const MAX_ROUTE_BUCKETS = 3000;
/** Routes that are followed for the time they take, and for an hour that stands out. */
const COSTLY_ROUTES = 12;
const HOT_HOURS = 150;
const MIN_HIT_IN_HOUR = 3;

const STALL_MS = 3000;
const STALL_TIMES_USUAL = 8;

const SIGNALS: Signal[] = ['faults', 'refused', 'slow'];

function countsSql({ context, is }: Subject): string {
  const ofSlow = (pick: string): string => `${pick}(${CLIENT}) FILTER (WHERE ${is.slow})`;
  const stalled = `time_taken >= ${STALL_MS} AND coalesce(time_taken >= ${STALL_TIMES_USUAL} * usual_ms, true) AND sc_status IS DISTINCT FROM 101 AND NOT ${isStaticSql(context.dialect)}`;
  return `count(*) AS entries, ${weightOf('true')} AS requests, ${weightOf(SERVED)} AS served,
  ${SIGNALS.map((signal) => `${weightOf(is[signal])} AS ${signal}`).join(',\n  ')},
  ${weightOf(is.timed)} AS timed, round(sum(CASE WHEN ${is.timed} THEN ${SLOWNESS} * weight ELSE 0 END), 3) AS slowness,
  CASE WHEN ${ofSlow('min')} = ${ofSlow('max')} THEN ${ofSlow('min')} END AS slow_client,
  max(CASE WHEN ${stalled} THEN time_taken END) AS stall_ms`;
}

type Row = Omit<Bucket, keyof Span> & { name: string | null; route?: string; start_ms: number; length_ms: number };

async function seriesOf({ context }: Subject, sql: string): Promise<Series[]> {
  const rows = await context.rows<Row & Span>(sql);
  for (const row of rows) [row.from, row.to] = [row.start_ms, row.start_ms + row.length_ms];
  return [...groupBy(rows, ({ name, route }) => JSON.stringify([name, route])).values()].map((buckets) => ({
    site: buckets[0].name,
    route: buckets[0].route,
    buckets,
  }));
}

export function siteSeriesSql(subject: Subject, bucketMs: number): string {
  return `SELECT ${subject.site} AS name, ${bucketNumberSql(subject.context, bucketMs)} * ${bucketMs} AS start_ms, ${bucketMs} AS length_ms,
  ${countsSql(subject)}
${subject.from()}
GROUP BY 1, 2
ORDER BY 1, 2`;
}

/** A minute, unless there would be too many. Only minutes with requests count, so a stray old line coarsens nothing. */
export async function siteBucketMs(subject: Subject): Promise<number> {
  const { context, filter, site } = subject;
  if (context.catalog.files.reduce((entries, file) => entries + file.entries, 0) <= MAX_SITE_BUCKETS) return MINUTE_MS;
  if (subject.site !== 'site' && (await spanMs(context, filter)) <= MAX_SITE_BUCKETS * MINUTE_MS) return MINUTE_MS;
  const [{ minutes }] = await context.rows<{ minutes: number }>(
    `SELECT count(*) AS minutes FROM (SELECT DISTINCT ${site}, ${bucketNumberSql(context, MINUTE_MS)} ${subject.from()}) AS busy`,
  );
  return Object.values(BUCKETS).find((size) => size >= MINUTE_MS * Math.max(1, minutes / MAX_SITE_BUCKETS)) ?? HOUR_MS;
}

export const siteSeries = (subject: Subject, bucketMs: number): Promise<Series[]> =>
  seriesOf(subject, siteSeriesSql(subject, bucketMs));

/**
 * The routes that had a bad hour, and those that take most of the time. They go by the minute around such an hour,
 * which is why a short incident is as sharp in a year of logs as in a day.
 */
export async function routeSeries(subject: Subject): Promise<Series[]> {
  const { context, filter, site } = subject;
  const { text, epochMs } = context.dialect;
  const watched = groupBy(
    await watchedRoutes(subject),
    ({ name, route }) => `${onSite(subject, name)} AND route = ${text(route)}`,
  );
  if (watched.size === 0) return [];
  const span = await spanMs(context, filter);
  const usualMs =
    [MINUTE_MS, BUCKETS['5m'], BUCKETS['15m']].find((size) => span / size <= MAX_ROUTE_BUCKETS) ?? HOUR_MS;
  const hour = bucketNumberSql(context, HOUR_MS);
  const fine = [...watched].flatMap(([isRoute, hot]) => {
    const hours = new Set(hot.flatMap((row) => (row.hour === null ? [] : [row.hour - 1, row.hour, row.hour + 1])));
    return hours.size > 0 ? `${isRoute} AND ${hour} IN (${[...hours].join(', ')})` : [];
  });
  const length =
    usualMs > MINUTE_MS && fine.length > 0
      ? `CASE WHEN ${fine.join(' OR ')} THEN ${MINUTE_MS} ELSE ${usualMs} END`
      : String(usualMs);
  return seriesOf(
    subject,
    `SELECT ${site} AS name, route, ${epochMs('timestamp')} - ${epochMs('timestamp')} % ${length} AS start_ms, ${length} AS length_ms,
  ${countsSql(subject)}
${subject.from(`(${[...watched.keys()].join(' OR ')})`)}
GROUP BY 1, 2, 3, 4
ORDER BY 1, 2, 3`,
  );
}

function watchedRoutes(subject: Subject): Promise<{ name: string | null; route: string; hour: number | null }[]> {
  const { context, site, is } = subject;
  const overRoute = 'OVER (PARTITION BY name, route)';
  // Against the route's other hours, with a few good requests added so that a route of one hour has a baseline.
  const expected = (signal: Signal): string =>
    `n * (sum(${signal}) ${overRoute} - ${signal} + 1) / (sum(n) ${overRoute} - n + 20)`;
  const hot = (
    signal: Signal,
  ): string => `(SELECT name, route, hour FROM judged WHERE ${signal} >= ${MIN_HIT_IN_HOUR} AND ${signal} > 2 * usual_${signal}
  ORDER BY ${signal} * ln(${signal} / usual_${signal}) - ${signal} + usual_${signal} DESC, name, route, hour LIMIT ${HOT_HOURS})`;
  return context.rows(`WITH judged AS (
SELECT *, ${SIGNALS.map((signal) => `${expected(signal)} AS usual_${signal}`).join(', ')}
FROM (
  SELECT ${site} AS name, route, ${bucketNumberSql(context, HOUR_MS)} AS hour, count(*) AS n,
    ${SIGNALS.map((signal) => `count(*) FILTER (WHERE ${is[signal]}) AS ${signal}`).join(', ')},
    sum(CASE WHEN ${is.timed} THEN time_taken * weight ELSE 0 END) AS total_ms
  ${subject.from('route IS NOT NULL')}
  GROUP BY 1, 2, 3
) AS hours)
${SIGNALS.map(hot).join('\nUNION ALL ')}
UNION ALL (SELECT name, route, NULL AS hour FROM judged GROUP BY 1, 2 ORDER BY sum(total_ms) DESC, 1, 2 LIMIT ${COSTLY_ROUTES})`);
}
