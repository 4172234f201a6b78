import { BUCKETS, type Strays } from '../../common/protocol/declarations';
import type { Filter } from '../../common/protocol/filter';
import { DAY_MS, isoTime, parseMoment } from '../../common/time';
import { counted } from '../../common/units';
import { COUNT, type ReportContext } from './context';
import { type Extent, findCoveredPeriod } from './coveredPeriod';
import { fromRequests } from './where';

const MAX_BUCKETS = 300;

/** What a chart over time shows. */
export interface TimeAxis {
  /** The filter's period, clipped to that of the logs. There is none if no entry has a time. */
  extent?: Extent;
  /** The filter of the chart's requests, which leaves out the strays. */
  filter: Filter;
  bucketMs: number;
  strays?: Strays[];
  notices: string[];
}

/**
 * Chooses the period of a chart and, unless it is given, the smallest bucket that keeps it readable. The filter's
 * conditions affect neither. Strays are left off an open end of the period, so a user who asks for their time sees them.
 */
export async function chooseTimeAxis(
  context: ReportContext,
  filter: Filter,
  bucket: keyof typeof BUCKETS | 'auto' = 'auto',
): Promise<TimeAxis> {
  const covered = await findCoveredPeriod(context, filter);
  const chooseBucket = (span: number): number => (bucket === 'auto' ? fitBucket(filter, span) : BUCKETS[bucket]);
  if (!covered) return { filter, bucketMs: chooseBucket(0), notices: [] };
  const { withStrays } = covered;
  const from = filter.from ? parseMoment(filter.from) : -Infinity;
  const to = filter.to ? parseMoment(filter.to) : Infinity;
  const overlaps = from <= covered.last && to > covered.first;
  const cutsStart = overlaps && !filter.from && withStrays.first < covered.first;
  const cutsEnd = overlaps && !filter.to && withStrays.last > covered.last;
  const extent = {
    first: cutsStart ? covered.first : Math.max(from, withStrays.first),
    last: cutsEnd ? covered.last : Math.min(to - 1, withStrays.last),
  };
  const [start, end] = [covered.first, covered.last + DAY_MS].map((time) => isoTime(startOfDay(time)));
  const strays = [
    ...(cutsStart ? await findStrays(context, filter, { to: start }) : []),
    ...(cutsEnd ? await findStrays(context, filter, { from: end }) : []),
  ];
  return {
    extent,
    filter: { ...filter, ...(cutsStart && { from: start }), ...(cutsEnd && { to: end }) },
    bucketMs: chooseBucket(extent.last - extent.first),
    strays: strays.length > 0 ? strays : undefined,
    notices: strays.map(
      ({ text, period }) =>
        `${text} For the lines, use the requests command with ${period.to ? `--to ${period.to}` : `--from ${period.from}`}.`,
    ),
  };
}

const startOfDay = (time: number): number => Math.floor(time / DAY_MS) * DAY_MS;

function fitBucket(filter: Filter, span: number): number {
  // Seconds are for zooming in; a log that is merely short still gets buckets of a minute.
  const smallest = filter.from && filter.to ? 0 : BUCKETS['1m'];
  return Object.values(BUCKETS).find((size) => size >= smallest && span / size <= MAX_BUCKETS) ?? BUCKETS['1d'];
}

/** Counts the filter's requests on one side of the axis. */
async function findStrays(context: ReportContext, filter: Filter, period: Strays['period']): Promise<Strays[]> {
  const [{ count, first, last }] = await context.remembered<{ count: number; first: string; last: string }>(
    `SELECT ${COUNT} AS count, min(timestamp) AS first, max(timestamp) AS last ${fromRequests(context, { ...filter, ...period })}`,
  );
  if (count === 0) return [];
  const dates = [...new Set([first, last].map((time) => time.slice(0, 10)))].join(' to ');
  const side = period.to ? 'before' : 'after';
  const text = `${counted(count, 'request is', 'requests are')} dated ${dates}, long ${side} the rest of the logs, and left off the time axis.`;
  return [{ count, period, text }];
}

/** The number of the bucket that a request falls in, counted from 1970. */
export function bucketNumberSql({ dialect }: ReportContext, bucketMs: number): string {
  return dialect.divide(dialect.epochMs('timestamp'), bucketMs);
}
