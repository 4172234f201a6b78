import type { ReportArguments, ReportResult, RowOf } from '../../common/protocol/reports';
import { HAS_LATENCY } from '../sql/meaning';
import { COUNT, type ReportContext, limitClause, timeTakenNotices, wholeTable } from './context';
import { fieldSql } from './fields';
import { fromRequests } from './where';

/** Round steps of about equal width on a logarithmic scale, from 1 ms to beyond a day. */
const EDGES = [
  0,
  1,
  2,
  3,
  5,
  7,
  ...[1, 10, 100, 1e3, 1e4, 1e5, 1e6].flatMap((scale) => [10, 15, 20, 30, 50, 70].map((step) => step * scale)),
];

export async function histogram(
  context: ReportContext,
  { filter }: ReportArguments<'histogram'>,
): Promise<ReportResult<'histogram'>> {
  const steps = EDGES.slice(1).map((edge, index) => `WHEN time_taken < ${edge} THEN ${EDGES[index]}`);
  const sql = `SELECT CASE ${steps.join(' ')} ELSE ${EDGES.at(-1)} END AS from_ms, ${COUNT} AS count
FROM (SELECT time_taken, sum(weight) AS weight ${fromRequests(context, filter, HAS_LATENCY)} GROUP BY 1) AS times
GROUP BY 1
ORDER BY 1`;
  const found = await context.rows<RowOf<'histogram'>>(sql);
  const counts = new Map(found.map((row) => [row.from_ms, row.count]));
  const rows = EDGES.map((edge, index) => ({
    from_ms: edge,
    to_ms: EDGES[index + 1] ?? Number.MAX_SAFE_INTEGER,
    count: counts.get(edge) ?? 0,
  }));
  const used = rows.filter(
    (row) => found.length > 0 && row.from_ms >= found[0].from_ms && row.from_ms <= found[found.length - 1].from_ms,
  );
  return wholeTable(used, sql, timeTakenNotices(context, filter));
}

/** The commonest values of a field. */
export async function values(
  context: ReportContext,
  { filter, field, limit }: ReportArguments<'values'>,
): Promise<ReportResult<'values'>> {
  const sql = `SELECT CAST(logged AS STRING) AS value, count
FROM (SELECT ${fieldSql(context, field).sql} AS logged, ${COUNT} AS count ${fromRequests(context, filter)} GROUP BY 1) AS counted
ORDER BY 2 DESC, 1 NULLS LAST`;
  return wholeTable(await context.rows<RowOf<'values'>>(sql + limitClause({ limit })), sql);
}
