import type { ReportArguments, ReportResult, RowOf, Table } from '../../common/protocol/reports';
import { HAS_LATENCY, LATENCY } from '../sql/meaning';
import { type ReportContext, isLogged, timeTakenNotices, wholeTable } from './context';
import { resourceSql, routeSql } from './fields';
import { timeStatsSql } from './timeStats';
import { fromRequests } from './where';

const SORT_COLUMNS = { mean: 'mean_ms', p95: 'p95_ms', total: 'total_ms' };
const MAX_NAMED_PATHS = 1000;
const HAS_TIME = [HAS_LATENCY, 'cs_uri_stem IS NOT NULL'];

export async function slowest(
  context: ReportContext,
  params: ReportArguments<'slowest'>,
): Promise<ReportResult<'slowest'>> {
  const table = await ranking(context, params);
  if (params.sort !== 'total') return { ...table, all_ms: null };
  const [{ all_ms }] = await context.remembered<{ all_ms: number | null }>(
    `SELECT round(sum(time_taken * weight), 3) AS all_ms ${fromRequests(context, params.filter, ...HAS_TIME)}`,
  );
  return { ...table, all_ms };
}

async function ranking(context: ReportContext, params: ReportArguments<'slowest'>): Promise<Table<RowOf<'slowest'>>> {
  const { filter, by, sort } = params;
  const { dialect } = context;
  const resource = resourceSql(dialect, by);
  const order = `WHERE count >= ${params.minCount}
ORDER BY ${SORT_COLUMNS[sort]} DESC, resource
LIMIT ${params.top}`;
  const select = (
    ...where: string[]
  ): string => `SELECT resource, count, mean_ms, p50_ms, p95_ms, p99_ms, max_ms, total_ms
FROM (
${timeStatsSql(context, { filter, keys: { resource }, where: [...HAS_TIME, ...where] })}
) AS resources
${order}`;
  const sql = select();
  const notices = timeTakenNotices(context, filter);
  // The routes with most total time have most of the requests, so picking them first would save no work.
  const isOnePass = sort === 'p95' || params.top > 1000 || (sort === 'total' && by === 'route');
  if (isOnePass) return wholeTable(await context.rows<RowOf<'slowest'>>(sql), sql, notices);

  // Sums are cheap and percentiles are not, so the winners are picked first.
  const sums = isLogged(context, filter, 'weight')
    ? `sum(weight) FILTER (WHERE ${HAS_LATENCY}) AS n, sum(${LATENCY} * weight) AS ms`
    : `count(${LATENCY}) AS n, sum(${LATENCY}) AS ms`;
  const winners = await context.rows<{ resource: string; paths: string[] }>(`SELECT resource, paths FROM (
SELECT ${by === 'route' ? routeSql(dialect, 'path') : 'path'} AS resource, sum(n) AS count,
  round(sum(ms), 6) AS total_ms, round(sum(ms) / sum(n), 6) AS mean_ms,
  CASE WHEN count(*) <= ${MAX_NAMED_PATHS} THEN array_agg(path) END AS paths
FROM (SELECT cs_uri_stem AS path, ${sums} ${fromRequests(context, filter)} GROUP BY 1) AS paths
WHERE n > 0 AND path IS NOT NULL
GROUP BY 1) AS resources ${order}`);
  if (winners.length === 0) return wholeTable([], sql, notices);
  // If the winners' paths can be listed, the route need not be computed for any other request.
  const isWinner = winners.every(({ paths }) => paths)
    ? dialect.isOneOf(
        'cs_uri_stem',
        winners.flatMap(({ paths }) => paths),
      )
    : dialect.isOneOf(
        resource,
        winners.map((winner) => winner.resource),
      );
  return wholeTable(await context.rows<RowOf<'slowest'>>(select(isWinner)), sql, notices);
}
