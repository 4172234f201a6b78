import type { Filter } from '../../common/protocol/filter';
import { HAS_LATENCY, LATENCY } from '../sql/meaning';
import { COUNT, ERRORS, type ReportContext, fitsInMemory, isLogged } from './context';
import { fromRequests } from './where';

const PERCENTILES = [50, 95, 99];

export interface TimeStatsQuery {
  filter: Filter;
  /** Output column and expression of each key to group by. */
  keys: Record<string, string>;
  where?: string[];
  /** Whether to count errors too, which means reading one more column. */
  errors?: boolean;
  /** With few groups, counting each distinct time is quicker than holding them all. */
  fewGroups?: boolean;
}

const list = (...items: (string | false | undefined)[]): string => items.filter(Boolean).join(', ');
const keyColumns = (keys: TimeStatsQuery['keys']): string[] =>
  Object.entries(keys).map(([name, sql]) => `${sql} AS ${name}`);
const groupBy = (count: number): string =>
  count > 0 ? `\nGROUP BY ${Array.from({ length: count }, (_, index) => index + 1).join(', ')}` : '';

/** `LATENCY` holds patterns, so it is tested only once in a statement. */
const latencySql = (where: string[]): string => (where.includes(HAS_LATENCY) ? 'time_taken' : LATENCY);

/**
 * A SELECT of the keys, `count`, `timed` (those with a time), `mean_ms`, `p50_ms`, `p95_ms`, `p99_ms`, `max_ms`
 * and `total_ms`. Percentiles are exact, by nearest rank, and weighted.
 */
export function timeStatsSql(context: ReportContext, query: TimeStatsQuery): string {
  const { filter, keys, where = [], errors, fewGroups } = query;
  const percentiles = context.dialect.percentiles?.(
    'latency',
    PERCENTILES.map((percent) => percent / 100),
  );
  if (!percentiles || fewGroups || isLogged(context, filter, 'weight') || !fitsInMemory(context))
    return statsOfTimesSql(`(\n    ${timesSql(context, query)}\n  ) AS times`, query);
  return `SELECT ${list(...Object.keys(keys), 'count(*) AS count', errors && 'count(*) FILTER (WHERE is_error) AS errors')},
  count(latency) AS timed, round(avg(latency), 6) AS mean_ms,
  ${PERCENTILES.map((percent, index) => `${percentiles}[${index + 1}] AS p${percent}_ms`).join(',\n  ')},
  max(latency) AS max_ms, round(sum(latency), 6) AS total_ms
FROM (
  SELECT ${list(...keyColumns(keys), `${latencySql(where)} AS latency`, errors && 'is_error')}
  ${fromRequests(context, filter, ...where)}
) AS timed_requests${groupBy(Object.keys(keys).length)}`;
}

/** A SELECT of the keys, each distinct `time_taken`, and the `n` requests that took it. */
export function timesSql(context: ReportContext, { filter, keys, where = [], errors }: TimeStatsQuery): string {
  return `SELECT ${list(...keyColumns(keys), `${latencySql(where)} AS time_taken`, `${COUNT} AS n`, errors && `${ERRORS} AS failed`)}
    ${fromRequests(context, filter, ...where)}${groupBy(Object.keys(keys).length + 1)}`;
}

/** The columns of `timeStatsSql`, from a table that `timesSql` gave. */
export function statsOfTimesSql(times: string, { keys, errors }: TimeStatsQuery): string {
  const names = Object.keys(keys);
  const partition = names.length > 0 ? `PARTITION BY ${names.join(', ')}` : '';
  const timed = 'CASE WHEN time_taken IS NOT NULL THEN n END';
  return `SELECT ${list(...names, 'CAST(coalesce(sum(n), 0) AS BIGINT) AS count', errors && 'CAST(coalesce(sum(failed), 0) AS BIGINT) AS errors')},
  CAST(coalesce(max(total), 0) AS BIGINT) AS timed, round(sum(time_taken * n) / max(total), 6) AS mean_ms,
  ${PERCENTILES.map((percent) => `min(CASE WHEN up_to * 100 >= total * ${percent} THEN time_taken END) AS p${percent}_ms`).join(',\n  ')},
  max(time_taken) AS max_ms, round(sum(time_taken * n), 6) AS total_ms
FROM (
  SELECT *, sum(${timed}) OVER (${partition} ORDER BY time_taken ROWS UNBOUNDED PRECEDING) AS up_to,
    sum(${timed}) OVER (${partition}) AS total
  FROM ${times}
) AS ranked${groupBy(names.length)}`;
}
