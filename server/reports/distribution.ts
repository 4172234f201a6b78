import type { ReportArguments, ReportResult, RowOf } from '../../common/protocol/reports';
import { HAS_LATENCY } from '../sql/meaning';
import { COUNT, type ReportContext, limitClause, timeTakenNotices, wholeTable } from './context';
import { fieldSql, groupSql, shownSql } from './fields';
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

/** A binary search over the steps, because a chain of fifty comparisons would be slow for every request. */
export function stepSql(edges = EDGES): string {
  const middle = edges.length >> 1;
  if (middle === 0) return String(edges[0]);
  return `CASE WHEN time_taken < ${edges[middle]} THEN ${stepSql(edges.slice(0, middle))} ELSE ${stepSql(edges.slice(middle))} END`;
}

/** The edges of all steps from that of the fastest request to that of the slowest. */
export function edgesAround(steps: number[]): number[] {
  const used = new Set(steps);
  return [...EDGES, Number.MAX_SAFE_INTEGER].slice(
    EDGES.findIndex((edge) => used.has(edge)),
    EDGES.findLastIndex((edge) => used.has(edge)) + 2,
  );
}

export async function histogram(
  context: ReportContext,
  { filter }: ReportArguments<'histogram'>,
): Promise<ReportResult<'histogram'>> {
  const sql = `SELECT ${stepSql()} AS from_ms, ${COUNT} AS count
FROM (SELECT time_taken, sum(weight) AS weight ${fromRequests(context, filter, HAS_LATENCY)} GROUP BY 1) AS times
GROUP BY 1
ORDER BY 1`;
  const found = await context.rows<RowOf<'histogram'>>(sql);
  const counts = new Map(found.map((row) => [row.from_ms, row.count]));
  const edges = edgesAround([...counts.keys()]);
  const rows = edges
    .slice(1)
    .map((to_ms, step) => ({ from_ms: edges[step], to_ms, count: counts.get(edges[step]) ?? 0 }));
  return wholeTable(rows, sql, timeTakenNotices(context, filter));
}

/** The commonest values of a field. */
export async function values(
  context: ReportContext,
  { filter, field, limit }: ReportArguments<'values'>,
): Promise<ReportResult<'values'>> {
  const chosen = fieldSql(context, field);
  const sql = `SELECT CAST(logged AS STRING) AS value, count
FROM (SELECT ${shownSql(chosen)} AS logged, ${COUNT} AS count ${fromRequests(context, filter)} GROUP BY ${groupSql(chosen)}) AS counted
ORDER BY 2 DESC, 1 NULLS LAST`;
  return wholeTable(await context.rows<RowOf<'values'>>(sql + limitClause({ limit })), sql);
}
