import type { ReportArguments, ReportResult, RowOf } from '../../common/protocol/reports';
import { type ReportContext, orderClause, queryPage } from './context';

const SELECT = 'SELECT file, line, severity, code, message FROM problems';
const IN_FILE_ORDER = ['file', 'line', 'message'];

export function problemsSql({ dialect }: ReportContext): string {
  return SELECT + orderClause(dialect, IN_FILE_ORDER);
}

export function problems(
  context: ReportContext,
  { page }: ReportArguments<'problems'>,
): Promise<ReportResult<'problems'>> {
  return queryPage<RowOf<'problems'>>(context, SELECT, IN_FILE_ORDER, page);
}
