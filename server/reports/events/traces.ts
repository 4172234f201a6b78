import { Failure } from '../../../common/failure';
import { EVENT_REPORTS } from '../../../common/protocol/eventDeclarations';
import type { ReportArguments, ReportResult, RowOf } from '../../../common/protocol/reports';
import { type ReportContext, queryPage, wholeTable } from '../context';
import { fromRecords } from './groups';
import { recordSql } from './wholeEvent';

const SELECT_TRACE = `SELECT ${Object.keys(EVENT_REPORTS.traces.columns).join(', ')}`;

export async function traces(
  context: ReportContext,
  { filter, page }: ReportArguments<'traces'>,
): Promise<ReportResult<'traces'>> {
  const from = await fromRecords(context, 'request_traces', filter);
  return queryPage(context, `${SELECT_TRACE} ${from}`, ['-timestamp', 'file'], page);
}

export async function traceSteps(
  context: ReportContext,
  { at }: ReportArguments<'traceSteps'>,
): Promise<ReportResult<'traceSteps'>> {
  const where = `WHERE ${recordSql(context, at)}`;
  const [trace] = await context.rows<RowOf<'traces'>>(`${SELECT_TRACE} FROM request_traces ${where}`);
  if (!trace) throw new Failure(`${at.file} is no longer among the loaded traces.`);
  const sql = `SELECT step, module, notification, start_ms, duration_ms, depth FROM trace_steps ${where} ORDER BY step`;
  return { ...wholeTable(await context.rows<RowOf<'traceSteps'>>(sql), sql), trace };
}
