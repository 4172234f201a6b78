import type { ReportArguments, ReportResult, RowOf } from '../../common/protocol/reports';
import { COUNT, ERRORS, type ReportContext, chosenSources, wholeTable } from './context';
import { fromRequests } from './where';

export async function summary(
  context: ReportContext,
  { filter }: ReportArguments<'summary'>,
): Promise<ReportResult<'summary'>> {
  const sources = chosenSources(context.catalog, filter);
  const files = context.catalog.files.filter((file) => file.sources.some((source) => sources.includes(source)));
  // A malformed line has no time or value to filter by, so those of all the files are counted.
  const sql = `SELECT ${files.length} AS files, count(*) AS entries, ${COUNT} AS requests,
  ${ERRORS} AS errors,
  ${files.reduce((sum, file) => sum + file.malformed, 0)} AS malformed, min(timestamp) AS first, max(timestamp) AS last
${fromRequests(context, filter)}`;
  return wholeTable(await context.rows<RowOf<'summary'>>(sql), sql);
}
