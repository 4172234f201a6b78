import { BUCKETS } from '../../common/protocol/declarations';
import type { Filter } from '../../common/protocol/filter';
import type { ReportContext } from './context';
import { fromRequests, parseMoment } from './where';

const MAX_BUCKETS = 300;

/** The length of the filter's period, clipped to the period of the logs. Conditions are ignored. */
async function spanMs(context: ReportContext, filter: Filter): Promise<number> {
  const from = fromRequests(context, { source: filter.source, conditions: [] });
  const [{ first, last }] = await context.remembered<{ first: string | null; last: string | null }>(
    `SELECT min(timestamp) AS first, max(timestamp) AS last ${from}`,
  );
  if (first === null || last === null) return 0;
  const start = Math.max(Date.parse(first), filter.from ? parseMoment(filter.from) : -Infinity);
  return Math.min(Date.parse(last), filter.to ? parseMoment(filter.to) : Infinity) - start;
}

/** The smallest bucket that keeps a chart readable. Only the filter's period affects it. */
export async function autoBucketMs(context: ReportContext, filter: Filter): Promise<number> {
  const span = await spanMs(context, filter);
  // Seconds are for zooming in; a log that is merely short still gets buckets of a minute.
  const smallest = filter.from && filter.to ? 0 : BUCKETS['1m'];
  return Object.values(BUCKETS).find((size) => size >= smallest && span / size <= MAX_BUCKETS) ?? BUCKETS['1d'];
}

/** The number of the bucket that a request falls in, counted from 1970. */
export function bucketNumberSql({ dialect }: ReportContext, bucketMs: number): string {
  return dialect.divide(dialect.epochMs('timestamp'), bucketMs);
}
