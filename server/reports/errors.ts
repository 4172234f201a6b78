import type { Filter } from '../../common/protocol/filter';
import type { Page, ReportArguments, ReportResult, RowOf, Table } from '../../common/protocol/reports';
import { explainReason } from '../formats/meanings/reasons';
import { explainStatus } from '../formats/meanings/status';
import { explainWin32 } from '../formats/meanings/win32';
import { IIS_FTP } from '../formats/producers';
import { COUNT, type ReportContext, isLogged, groupedTableOf } from './context';
import { fromRequests } from './where';

interface Group extends Omit<RowOf<'errors'>, 'meaning'> {
  win32: number | null;
  reason: string | null;
  ftp: boolean;
}

/** The value that a column has throughout its group, else NULL. */
const sole = (column: string): string => `CASE WHEN min(${column}) = max(${column}) THEN min(${column}) END`;

export async function errors(
  context: ReportContext,
  { filter, page }: ReportArguments<'errors'>,
): Promise<ReportResult<'errors'>> {
  const table = await errorGroups(context, filter, { resource: 'cs_uri_stem' }, page);
  const canTell = isLogged(context, filter, 'sc_status') || filter.source === 'telemetry' || table.total > 0;
  return { ...table, notices: canTell ? [] : ['sc-status is not logged, so errors cannot be told from successes.'] };
}

/** Errors by status, sub-status and resource, each with its meaning. */
export async function errorGroups(
  context: ReportContext,
  filter: Filter,
  { resource, where = [], having }: { resource: string; where?: string[]; having?: string },
  page?: Page,
): Promise<Table<RowOf<'errors'>>> {
  const hasFtp = context.catalog.files.some((file) => file.producers.includes(IIS_FTP.name));
  const select = `SELECT sc_status AS status, sc_substatus AS substatus, ${resource} AS resource,
  ${COUNT} AS count, min(timestamp) AS first, max(timestamp) AS last,
  ${sole('sc_win32_status')} AS win32,
  ${sole('s_reason')} AS reason${hasFtp ? `,\n  max(producer = '${IIS_FTP.id}') AS ftp` : ''}
${fromRequests(context, filter, 'is_error', ...where)}
GROUP BY 1, 2, 3${having ? `\nHAVING ${having}` : ''}`;
  const table = await groupedTableOf<Group>(context, select, ['-count', 'status', 'substatus', 'resource'], page);
  const rows = table.rows.map((group): RowOf<'errors'> => {
    const { status, substatus, count, first, last } = group;
    return { status, substatus, resource: group.resource, count, meaning: meaningOf(group), first, last };
  });
  return { ...table, rows };
}

function meaningOf({ status, substatus, win32, reason, ftp }: Group): string {
  if (status === null) return 'The application marked the request as failed';
  const { name, cause } = explainStatus(status, substatus, ftp);
  if (status < 400) return `${name}, but the application marked the request as failed`;
  const detail = (reason && explainReason(reason)) ?? cause;
  // "File not found" adds nothing to a 404.
  const windows = win32 && status !== 404 ? explainWin32(win32)?.meaning : undefined;
  return `${name}${detail ? `: ${detail}` : ''}${windows ? `. Win32 ${win32}: ${windows}` : ''}`;
}
