import type { Filter } from '../../common/protocol/filter';
import type { Page, ReportArguments, ReportResult, RowOf, Table } from '../../common/protocol/reports';
import { type Codes, explainError } from '../formats/meanings/errors';
import { COUNT, type ReportContext, chosenSources, queryGroupedPage, isLogged, requestSources } from './context';
import { resourceSql } from './fields';
import { findReferers } from './referers';
import { fromRequests } from './where';

type Group = Omit<RowOf<'errors'>, 'meaning' | 'referer'> & Codes;

/** The value of a column if it is the same throughout the group, and otherwise NULL. */
const sole = (column: string): string => `CASE WHEN min(${column}) = max(${column}) THEN min(${column}) END`;

/** What `explainError` needs to know about a group in addition to its status and sub-status. */
const CODES_OF_GROUP = `${sole('sc_win32_status')} AS win32,
  ${sole('s_reason')} AS reason, min(producer) AS producer`;

export async function errors(
  context: ReportContext,
  { filter, by, page, referers }: ReportArguments<'errors'>,
): Promise<ReportResult<'errors'>> {
  const resource = resourceSql(context.dialect, by);
  const table = await errorGroups(context, filter, { resource }, page);
  const names = referers ? table.rows.flatMap((row) => row.resource ?? []) : [];
  const linking = await findReferers(context, filter, resource, names);
  const rows = table.rows.map((row) => ({ ...row, referer: linking.get(row.resource ?? '')?.referer ?? null }));
  const canDetect =
    isLogged(context, filter, 'sc_status') ||
    chosenSources(context.catalog, filter).includes('telemetry') ||
    table.total > 0;
  return {
    ...table,
    rows,
    notices:
      canDetect || requestSources(context.catalog).length === 0
        ? []
        : ['sc-status is not logged, so errors cannot be distinguished from successful requests.'],
  };
}

/** Errors by status, sub-status and resource, each with its meaning. */
export async function errorGroups(
  context: ReportContext,
  filter: Filter,
  { resource, where = [], having }: { resource: string; where?: string[]; having?: string },
  page?: Page,
): Promise<Table<RowOf<'newErrors'>>> {
  const select = `SELECT sc_status AS status, sc_substatus AS substatus, ${resource} AS resource,
  ${COUNT} AS count, min(timestamp) AS first, max(timestamp) AS last,
  ${CODES_OF_GROUP}
${fromRequests(context, filter, 'is_error', ...where)}
GROUP BY 1, 2, 3${having ? `\nHAVING ${having}` : ''}`;
  const table = await queryGroupedPage<Group>(context, select, ['-count', 'status', 'substatus', 'resource'], page);
  const rows = table.rows.map((group) => {
    const { status, substatus, count, first, last } = group;
    return { status, substatus, resource: group.resource, count, meaning: explainError(group), first, last };
  });
  return { ...table, rows };
}
