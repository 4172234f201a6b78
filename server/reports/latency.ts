import { BUCKETS } from '../../common/protocol/declarations';
import type { ReportArguments, ReportResult, RowOf } from '../../common/protocol/reports';
import { HAS_LATENCY } from '../sql/meaning';
import { autoBucketMs, bucketNumberSql } from './buckets';
import { type ReportContext, timeTakenNotices, wholeTable } from './context';
import { minuteSql } from './fields';
import { timeStatsSql } from './timeStats';
import { fromRequests } from './where';

export async function latency(
  context: ReportContext,
  { filter, bucket }: ReportArguments<'latency'>,
): Promise<ReportResult<'latency'>> {
  const { dialect } = context;
  const folded = bucket === 'minute-of-hour';
  const bucketMs = bucket === 'auto' ? await autoBucketMs(context, filter) : BUCKETS[folded ? '1m' : bucket];
  const slot = folded ? minuteSql(dialect) : bucketNumberSql(context, bucketMs);
  const sql = `SELECT ${folded ? 'slot' : dialect.fromEpochMs(`slot * ${bucketMs}`)} AS bucket, count, errors, mean_ms, p50_ms, p95_ms, p99_ms
FROM (
${timeStatsSql(context, { filter, keys: { slot }, where: ['timestamp IS NOT NULL'], errors: true, fewGroups: true })}
) AS slots
ORDER BY 1`;
  const rows = await context.rows<RowOf<'latency'>>(sql);
  const [{ untimed }] = await context.remembered<{ untimed: number }>(
    `SELECT count(*) AS untimed ${fromRequests(context, { source: filter.source, conditions: [] }, 'timestamp IS NULL')}`,
  );
  const notices = timeTakenNotices(context, filter);
  if (untimed > 0) notices.push(`${untimed} entries have no date or time, and are in no bucket.`);
  return { ...wholeTable(rows, sql, notices), bucketMs };
}

/** The `AverageTime` view. */
export function averageTimeSql(context: ReportContext): string {
  return `SELECT ${minuteSql(context.dialect)} AS Minutes, round(sum(time_taken * weight) / sum(weight), 6) AS ${context.dialect.name('Time')}
${fromRequests(context, { conditions: [] }, 'timestamp IS NOT NULL', HAS_LATENCY)}
GROUP BY 1
ORDER BY 1`;
}
