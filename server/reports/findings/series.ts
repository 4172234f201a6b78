import { BUCKETS } from '../../../common/protocol/declarations';
import { HOUR_MS, MINUTE_MS } from '../../../common/time';
import { CLIENT } from '../../sql/meaning';
import { bucketNumberSql, spanMs } from '../buckets';
import { COUNT, entryCount, isLogged } from '../context';
import type { Span } from './incident';
import { groupBy } from './numbers';
import { SERVED, SLOWNESS, type Signal, type Subject, weightOf } from './subject';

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

const STALL_MS = 3000;
const STALL_TIMES_USUAL = 8;

export const SIGNALS: Signal[] = ['faults', 'refused', 'slow'];

/** `SELECT` of buckets. Each request is judged once, before the counts that need the judgement. */
export function bucketsSql(subject: Subject, series: string, length: string, ...where: string[]): string {
  const { context, filter, is } = subject;
  const stalled = `time_taken >= ${STALL_MS} AND coalesce(time_taken >= ${STALL_TIMES_USUAL} * usual_ms, true) AND sc_status IS DISTINCT FROM 101 AND NOT is_static`;
  return `SELECT series, at_ms - at_ms % length_ms AS start_ms, length_ms, count(*) AS entries, ${COUNT} AS requests,
  ${['served', 'timed', ...SIGNALS].map((flag) => `${weightOf(flag)} AS ${flag}`).join(',\n  ')},
  round(coalesce(sum(slowness * weight), 0), 3) AS slowness, max(stall_ms) AS stall_ms,
  CASE WHEN min(slow_client) = max(slow_client) THEN min(slow_client) END AS slow_client
FROM (
  SELECT ${series} AS series, ${context.dialect.epochMs('timestamp')} AS at_ms, ${length} AS length_ms, weight,
    ${isLogged(context, filter, 's_reason') ? SERVED : 'true'} AS served, ${is.timed} AS timed,
    ${SIGNALS.map((signal) => `${is[signal]} AS ${signal}`).join(',\n    ')},
    CASE WHEN ${is.timed} THEN ${SLOWNESS} END AS slowness,
    CASE WHEN ${is.slow} THEN ${CLIENT} END AS slow_client,
    CASE WHEN ${stalled} THEN time_taken END AS stall_ms
  ${subject.from(...where)}
) AS judged
GROUP BY series, at_ms - at_ms % length_ms, length_ms
ORDER BY series, start_ms`;
}

export async function bucketsBy<Key>({ context }: Subject, sql: string): Promise<Map<Key, Bucket[]>> {
  const rows = await context.rows<Bucket & { series: Key; start_ms: number; length_ms: number }>(sql);
  for (const row of rows) [row.from, row.to] = [row.start_ms, row.start_ms + row.length_ms];
  return groupBy(rows, ({ series }) => series);
}

export const siteSeriesSql = (subject: Subject, bucketMs: number): string =>
  bucketsSql(subject, subject.site, String(bucketMs));

/** A minute, unless there would be too many. Only minutes with requests count, so a stray old line coarsens nothing. */
export async function siteBucketMs(subject: Subject): Promise<number> {
  const { context, filter, site } = subject;
  if (entryCount(context) <= MAX_SITE_BUCKETS) return MINUTE_MS;
  if (subject.site !== 'site' && (await spanMs(context, filter)) <= MAX_SITE_BUCKETS * MINUTE_MS) return MINUTE_MS;
  const [{ minutes }] = await context.rows<{ minutes: number }>(
    `SELECT count(*) AS minutes FROM (SELECT DISTINCT ${site}, ${bucketNumberSql(context, MINUTE_MS)} ${subject.from()}) AS busy`,
  );
  return Object.values(BUCKETS).find((size) => size >= MINUTE_MS * Math.max(1, minutes / MAX_SITE_BUCKETS)) ?? HOUR_MS;
}

export async function siteSeries(subject: Subject, bucketMs: number): Promise<Series[]> {
  const bySite = await bucketsBy<string | null>(subject, siteSeriesSql(subject, bucketMs));
  return [...bySite].map(([site, buckets]) => ({ site, buckets }));
}
