import { describeNeverFound } from '../../common/neverFound';
import type { ReportArguments, ReportResult, RowOf, Table } from '../../common/protocol/reports';
import { counted } from '../../common/units';
import { HAS_LATENCY, HELD_OPEN, LATENCY } from '../sql/meaning';
import { routeSql } from '../sql/routes';
import { COUNT, type ReportContext, isLogged, timeTakenNotices, wholeTable } from './context';
import { resourceSql } from './fields';
import { timeStatsSql } from './timeStats';
import { fromRequests } from './where';

const SORT_COLUMNS = { mean: 'mean_ms', p95: 'p95_ms', total: 'total_ms' };
const MAX_NAMED_PATHS = 1000;
const HAS_TIME = [HAS_LATENCY, 'cs_uri_stem IS NOT NULL'];

/**
 * The best answer that a resource gave: 2 if it exists, 1 if it was not found, and 0 if it was only refused or moved.
 * Those tell nothing, as a site also refuses a probe's method, or redirects it to HTTPS, before it looks for the file.
 */
const BEST_ANSWER =
  'max(CASE WHEN sc_status IN (404, 410) THEN 1 WHEN sc_status BETWEEN 400 AND 499 OR sc_status IN (301, 308) THEN 0 ELSE 2 END)';
const NOT_FOUND = 1;

export async function slowest(
  context: ReportContext,
  params: ReportArguments<'slowest'>,
): Promise<ReportResult<'slowest'>> {
  const neverFound = params.notFound === 'hide' ? await countNeverFound(context, params) : undefined;
  const table = { ...(await ranking(context, params, neverFound !== undefined)), neverFound };
  if (neverFound) table.notices.push(describeNeverFound(neverFound, params.by));
  table.notices.push(...(await heldOpenNotices(context, params)));
  if (params.sort !== 'total') return { ...table, all_ms: null };
  const [{ all_ms }] = await context.remembered<{ all_ms: number | null }>(
    `SELECT round(sum(time_taken * weight), 3) AS all_ms ${fromRequests(context, params.filter, ...HAS_TIME)}`,
  );
  return { ...table, all_ms };
}

async function heldOpenNotices(context: ReportContext, { filter }: ReportArguments<'slowest'>): Promise<string[]> {
  const [{ count }] = await context.remembered<{ count: number }>(
    `SELECT ${COUNT} AS count ${fromRequests(context, filter, 'time_taken IS NOT NULL', HELD_OPEN)}`,
  );
  if (count === 0) return [];
  return [
    `The times leave out ${counted(count, 'connection that was', 'connections that were')} held open, as for a WebSocket or a long poll. To see them, list the requests with held-open=true.`,
  ];
}

/** A subquery with a row for each resource that has a time taken. It has sums but no percentiles, so it is cheap. */
function sumsSql(context: ReportContext, { filter, by }: ReportArguments<'slowest'>): string {
  const sums = isLogged(context, filter, 'weight')
    ? 'sum(weight) FILTER (WHERE latency IS NOT NULL) AS n, sum(latency * weight) AS ms'
    : 'count(latency) AS n, sum(latency) AS ms';
  return `(
SELECT ${by === 'route' ? routeSql(context.dialect, 'path') : 'path'} AS resource, sum(n) AS count,
  round(sum(ms), 6) AS total_ms, round(sum(ms) / sum(n), 6) AS mean_ms, max(best_answer) AS best_answer,
  CASE WHEN count(*) <= ${MAX_NAMED_PATHS} THEN array_agg(path) END AS paths
FROM (
  SELECT cs_uri_stem AS path, ${sums}, ${BEST_ANSWER} AS best_answer
  FROM (SELECT cs_uri_stem, sc_status, weight, ${LATENCY} AS latency ${fromRequests(context, filter)}) AS timed GROUP BY 1
) AS paths
WHERE path IS NOT NULL
GROUP BY 1 HAVING sum(n) > 0) AS resources`;
}

/** Returns undefined if there is nothing to leave out, or if nothing else would be left, as with `status=404`. */
async function countNeverFound(
  context: ReportContext,
  params: ReportArguments<'slowest'>,
): Promise<number | undefined> {
  const [{ never_found, total }] = await context.remembered<{ never_found: number; total: number }>(
    `SELECT count(*) FILTER (WHERE best_answer = ${NOT_FOUND}) AS never_found, count(*) AS total FROM ${sumsSql(context, params)}`,
  );
  return never_found > 0 && never_found < total ? never_found : undefined;
}

async function ranking(
  context: ReportContext,
  params: ReportArguments<'slowest'>,
  onlyFound: boolean,
): Promise<Table<RowOf<'slowest'>>> {
  const { filter, by, sort } = params;
  const { dialect } = context;
  const resource = resourceSql(dialect, by);
  const order = (
    condition?: string | false,
  ): string => `WHERE count >= ${params.minCount}${condition ? ` AND ${condition}` : ''}
ORDER BY ${SORT_COLUMNS[sort]} DESC, resource
LIMIT ${params.top}`;
  const select = (
    condition: string | false,
    ...where: string[]
  ): string => `SELECT resource, count, mean_ms, p50_ms, p95_ms, p99_ms, max_ms, total_ms
FROM (
${timeStatsSql(context, { filter, keys: { resource }, where: [...HAS_TIME, ...where] })}
) AS resources
${order(condition)}`;
  const wasFound = `resource IN (
SELECT ${resource} ${fromRequests(context, filter)}
GROUP BY 1 HAVING ${BEST_ANSWER} <> ${NOT_FOUND}
)`;
  const sql = select(onlyFound && wasFound);
  const notices = timeTakenNotices(context, filter);
  // The routes with most total time have most of the requests, so picking them first would save no work.
  const isOnePass = sort === 'p95' || params.top > 1000 || (sort === 'total' && by === 'route');
  if (isOnePass) return wholeTable(await context.rows<RowOf<'slowest'>>(sql), sql, notices);

  // Sums are cheap and percentiles are not, so the winners are picked first.
  const winners = await context.rows<{ resource: string; paths: string[] }>(
    `SELECT resource, paths FROM ${sumsSql(context, params)} ${order(onlyFound && `best_answer <> ${NOT_FOUND}`)}`,
  );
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
  return wholeTable(await context.rows<RowOf<'slowest'>>(select(false, isWinner)), sql, notices);
}
