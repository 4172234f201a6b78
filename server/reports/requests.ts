import type { Place, ReportArguments, ReportResult, RowOf } from '../../common/protocol/reports';
import { type ReportContext, tableOf } from './context';
import { fieldSql } from './fields';
import { fromEntries } from './where';

const IN_TIME_ORDER = ['timestamp', 'file', 'line'];

export function requests(
  context: ReportContext,
  { filter, page }: ReportArguments<'requests'>,
): Promise<ReportResult<'requests'>> {
  const select = `SELECT timestamp, cs_method AS method, cs_uri_stem AS resource, sc_status AS status, sc_substatus AS substatus,
  is_error, time_taken, c_ip AS client, ${fieldSql(context, 'server').sql} AS server, file, line
${fromEntries(context, filter)}`;
  return tableOf<RowOf<'requests'>>(context, select, IN_TIME_ORDER, page);
}

export function places(
  context: ReportContext,
  { filter, limit }: ReportArguments<'places'>,
): Promise<ReportResult<'places'>> {
  return tableOf<Place>(context, `SELECT timestamp, file, line ${fromEntries(context, filter)}`, IN_TIME_ORDER, {
    limit,
  });
}
