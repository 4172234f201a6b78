import type { Filter } from '../../common/protocol/filter';
import type { ReportArguments, ReportResult, RowOf } from '../../common/protocol/reports';
import { counted } from '../../common/units';
import { COUNT, ERRORS, type ReportContext, chosenSources, isLogged, wholeTable } from './context';
import { fromEntries } from './where';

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
${fromEntries(context, filter)}`;
  const rows = await context.rows<RowOf<'summary'>>(sql);
  return wholeTable(rows, sql, closedConnectionNotices(await countClosedConnections(context, filter)));
}

export async function countClosedConnections(context: ReportContext, filter: Filter): Promise<number> {
  if (!isLogged(context, filter, 's_reason')) return 0;
  const [{ closed }] = await context.remembered<{ closed: number }>(
    `SELECT count(*) FILTER (WHERE weight = 0) AS closed ${fromEntries(context, filter)}`,
  );
  return closed;
}

/** Says why there are fewer requests than entries. */
export function closedConnectionNotices(closed: number): string[] {
  const what = closed === 1 ? 'is a connection' : 'are connections';
  return closed > 0
    ? [
        `${counted(closed, 'HTTPERR entry', 'HTTPERR entries')} ${what} closed without a request, and not counted as one.`,
      ]
    : [];
}
