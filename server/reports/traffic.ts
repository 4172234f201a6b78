import type { ReportArguments, ReportResult, RowOf } from '../../common/protocol/reports';
import { bucketNumberSql, chooseTimeAxis } from './buckets';
import { COUNT, type ReportContext, wholeTable } from './context';
import { fromRequests } from './where';

export async function traffic(
  context: ReportContext,
  { filter }: ReportArguments<'traffic'>,
): Promise<ReportResult<'traffic'>> {
  const { dialect } = context;
  const { filter: charted, bucketMs, strays, notices } = await chooseTimeAxis(context, filter);
  const sql = `SELECT ${dialect.fromEpochMs(`slot * ${bucketMs}`)} AS bucket, status_class, count
FROM (
SELECT ${bucketNumberSql(context, bucketMs)} AS slot, ${dialect.divide('sc_status', 100)} AS status_class, ${COUNT} AS count
${fromRequests(context, charted, 'timestamp IS NOT NULL')}
GROUP BY 1, 2
) AS counted
ORDER BY 1, 2 NULLS LAST`;
  return { ...wholeTable(await context.rows<RowOf<'traffic'>>(sql), sql, notices), bucketMs, strays };
}
