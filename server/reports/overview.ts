import { SESSION_KEYS } from '../../common/protocol/filter';
import type { ReportArguments, ReportResult, RowOf } from '../../common/protocol/reports';
import { type ReportContext, timeTakenNotices, wholeTable } from './context';
import { fieldSql } from './fields';
import { defaultSessionKey } from './sessionsSql';
import { closedConnectionNotices, countClosedConnections } from './summary';
import { timeStatsSql } from './timeStats';
import { fromRequests } from './where';

export async function totals(
  context: ReportContext,
  { filter }: ReportArguments<'totals'>,
): Promise<ReportResult<'totals'>> {
  const client = fieldSql(context, SESSION_KEYS[defaultSessionKey(context, filter)]).sql;
  const sql = `SELECT count AS requests, errors, p50_ms, p95_ms, clients, bytes
FROM (
${timeStatsSql(context, { filter, keys: {}, errors: true, fewGroups: true })}
) AS times CROSS JOIN (
SELECT count(client) AS clients, sum(bytes) AS bytes
FROM (SELECT ${client} AS client, sum(sc_bytes * weight) AS bytes ${fromRequests(context, filter)} GROUP BY 1) AS per_client
) AS traffic`;
  const closedConnections = await countClosedConnections(context, filter);
  const notices = [...timeTakenNotices(context, filter), ...closedConnectionNotices(closedConnections)];
  return { ...wholeTable(await context.rows<RowOf<'totals'>>(sql), sql, notices), closedConnections };
}
