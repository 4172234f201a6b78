import { BUCKETS, type FindingKind } from '../../../common/protocol/declarations';
import type { Filter } from '../../../common/protocol/filter';
import { bucketNumberSql, spanMs } from '../buckets';
import { type ReportContext, isLogged } from '../context';
import { timeStatsSql } from '../timeStats';
import { fromRequests } from '../where';
import { shareSeries, trafficSeries } from './baselines';
import { type Thresholds, findWindows } from './windows';

/** A period in which too many requests were of one kind. */
export interface Anomaly {
  kind: FindingKind;
  from: number;
  to: number;
  /** SQL that is true of those requests, over the rows of `relation`. */
  affected: string;
  observed: number;
  expected: number;
  evidence: number;
}

export interface Scan {
  anomalies: Anomaly[];
  /** `FROM …` for the filtered requests that meet further conditions, with `usual_ms` joined where times are logged. */
  from(...where: string[]): string;
  sql: string;
}

const THRESHOLDS: Record<FindingKind, Thresholds> = {
  'error-burst': { evidence: 20, ratio: 2.5, excess: 10 },
  'latency-spike': { evidence: 20, ratio: 2, excess: 10 },
  'traffic-surge': { evidence: 25, ratio: 1.8, excess: 100 },
};
/** No request quicker than this counts as slow, however quick the others are. */
const NOTICEABLE_MS = 50;
const TIMES_USUAL = 4;
/** A longer silence is a hole in the logs and not quiet traffic. */
const MAX_SILENCE_MS = 3 * 3_600_000;

/** Counts the requests of each kind per bucket, and finds where a count leaves its baseline. */
export async function scan(context: ReportContext, filter: Filter): Promise<Scan> {
  const signals: [FindingKind, string][] = [
    ['traffic-surge', 'true'],
    ['error-burst', 'is_error'],
    // Counted apart, or a steady flow of 404s would drown them.
    ['error-burst', 'is_error AND sc_status >= 500'],
  ];
  let join = '';
  if (isLogged(context, filter, 'time_taken')) {
    const [limits] = await context.rows<Record<'p95_ms' | 'p99_ms', number | null>>(
      timeStatsSql(context, { filter, keys: {}, fewGroups: true }),
    );
    for (const limit of new Set([limits.p95_ms, limits.p99_ms]))
      signals.push(['latency-spike', `time_taken > ${Math.max(NOTICEABLE_MS, limit ?? 0)}`]);
    // A quick page can become ten times slower and still be quicker than the site's slow pages.
    signals.push(['latency-spike', `time_taken > greatest(${NOTICEABLE_MS}, ${TIMES_USUAL} * usual_ms)`]);
    join = ` LEFT JOIN (
SELECT cs_uri_stem AS usual_for, exp(avg(ln(greatest(time_taken, 0) + 1))) AS usual_ms
${fromRequests(context, filter, 'time_taken IS NOT NULL')} GROUP BY 1 HAVING count(*) >= 10
) AS usual ON usual_for = cs_uri_stem`;
  }
  const from = (...where: string[]): string =>
    fromRequests(context, filter, ...where).replace('FROM requests', () => `FROM requests${join}`);

  const bucketMs = await scanBucketMs(context, filter);
  const sql = `SELECT ${bucketNumberSql(context, bucketMs)} AS slot,
  ${signals.map(([, affected], index) => `count(*) FILTER (WHERE ${affected}) AS signal${index}`).join(',\n  ')}
${from('timestamp IS NOT NULL')}
GROUP BY 1
ORDER BY 1`;
  const buckets = withQuietBuckets(await context.rows<Record<string, number>>(sql), MAX_SILENCE_MS / bucketMs);
  const counts = (index: number): number[] => buckets.map((bucket) => bucket[`signal${index}`] ?? 0);
  if (buckets.length < 10) return { anomalies: [], from, sql };

  const anomalies = signals.flatMap(([kind, affected], index) => {
    const series =
      kind === 'traffic-surge' ? trafficSeries(counts(0), bucketMs) : shareSeries(counts(index), counts(0));
    return findWindows(series, THRESHOLDS[kind]).map((window) => ({
      ...window,
      kind,
      affected,
      from: buckets[window.from].slot * bucketMs,
      to: (buckets[window.to - 1].slot + 1) * bucketMs,
    }));
  });
  return { anomalies, from, sql };
}

/** By the days that have requests: one stray line from years ago must not coarsen the rest. */
async function scanBucketMs(context: ReportContext, filter: Filter): Promise<number> {
  if ((await spanMs(context, filter)) <= 15 * BUCKETS['1d']) return BUCKETS['1m'];
  const day = bucketNumberSql(context, BUCKETS['1d']);
  const [{ days }] = await context.rows<{ days: number }>(
    `SELECT count(DISTINCT ${day}) AS days ${fromRequests(context, filter)}`,
  );
  return BUCKETS[days <= 16 ? '1m' : days <= 100 ? '5m' : '1h'];
}

function withQuietBuckets(rows: Record<string, number>[], maxSilence: number): Record<string, number>[] {
  return rows.flatMap((row, index) => {
    const silence = index > 0 ? row.slot - rows[index - 1].slot - 1 : 0;
    const quiet = Array.from({ length: silence > maxSilence ? 0 : silence }, (_, step) => ({
      slot: row.slot - silence + step,
    }));
    return [...quiet, row];
  });
}
