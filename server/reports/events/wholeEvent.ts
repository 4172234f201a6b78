import { Failure } from '../../../common/failure';
import type { RecordKey, ReportArguments, ReportResult, RowOf } from '../../../common/protocol/reports';
import { splitEventText } from '../../formats/server/exceptions';
import { type ReportContext, wholeNumber, wholeTable } from '../context';
import { GROUP_KEY } from './groups';

export const recordSql = ({ dialect }: ReportContext, { file, record }: RecordKey): string =>
  `file = ${dialect.text(file)} AND record = ${wholeNumber(record, 'A record')}`;

export async function event(context: ReportContext, { at }: ReportArguments<'event'>): Promise<ReportResult<'event'>> {
  const sql = `SELECT timestamp, kind, level, provider, event_id, summary, resource, client, site, app_pool, process, process_id,
  computer, file, record, message, ${GROUP_KEY} AS group_key
FROM server_events WHERE ${recordSql(context, at)}`;
  const [found] = await context.rows<Omit<RowOf<'event'>, 'lines'> & { message: string | null }>(sql);
  if (!found) throw new Failure(`Event ${at.record} of ${at.file} is no longer among the loaded events.`);
  const { message, ...row } = found;
  return wholeTable([{ ...row, lines: splitEventText(message ?? '') }], sql);
}
