import type { ReportContext } from '../context';

/** Null where the logs are of one site. */
export type Site = string | null;

/** The numbers of a site, or of one of its routes, as an array for each column. */
export type TimeSeries<Column extends string> = { site: Site; route: string | null } & Record<Column, Float64Array>;

/** For the column `route` of a series that is a whole site's. */
export const NO_ROUTE = 'CAST(NULL AS STRING)';

/** Reads `site`, `route` and these columns of `sql`, which must not be NULL. The first is the time, and orders each series. */
export async function readTimeSeries<Column extends string>(
  context: ReportContext,
  sql: string,
  columns: Column[],
): Promise<TimeSeries<Column>[]> {
  const numbers = ['dense_rank() OVER (ORDER BY site NULLS LAST, route NULLS FIRST)', ...columns];
  const result = await context.columns(
    `SELECT site, route, ${numbers.map((number) => `CAST(${number} AS DOUBLE)`).join(', ')} FROM (${sql}) AS series ORDER BY 3, 4`,
  );
  const [ranks, ...values] = numbers.map((_, index) => result.numbers(2 + index));
  const all: TimeSeries<Column>[] = [];
  for (let first = 0, end; first < ranks.length; first = end) {
    const next = ranks.indexOf(ranks[first] + 1, first);
    end = next < 0 ? ranks.length : next;
    const own = Object.fromEntries(columns.map((name, index) => [name, values[index].subarray(first, end)]));
    all.push({ site: result.cell(first, 0), route: result.cell(first, 1), ...own } as TimeSeries<Column>);
  }
  return all;
}
