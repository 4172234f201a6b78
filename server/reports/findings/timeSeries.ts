import type { ReportContext } from '../context';

/** Null where the logs are of one site. */
export type Site = string | null;

export type Key = 'site' | 'route';

/** The numbers of a site, or of one of its routes, as an array for each column. */
export type TimeSeries<Column extends string> = { site: Site; route: string | null } & Record<Column, Float64Array>;

/** For the column `route` of a series that is a whole site's. */
export const NO_ROUTE = 'CAST(NULL AS STRING)';

/**
 * Reads a series for each value of the `keys` in `sql`. A key that is not named is null. The `columns` must not be NULL,
 * and the first of them is the time.
 */
export async function readTimeSeries<Column extends string>(
  context: ReportContext,
  sql: string,
  keys: Key[],
  columns: Column[],
): Promise<TimeSeries<Column>[]> {
  // Making a text of each row's keys would take longer than all the rest, so their hash shows where a series ends.
  const numbers = [...columns, ...(keys.length > 0 ? [`hash(${keys.join(', ')})`] : [])];
  const order = keys.map((key) => (key === 'site' ? 'site NULLS LAST' : 'route NULLS FIRST'));
  const result = await context.columns(
    `SELECT ${[...numbers.map((number) => `CAST(${number} AS DOUBLE)`), ...keys].join(', ')} FROM (${sql}) AS series ORDER BY ${[...order, 1].join(', ')}`,
  );
  const values = numbers.map((_, index) => result.numbers(index));
  const all: TimeSeries<Column>[] = [];
  for (let first = 0, end; first < values[0].length; first = end) {
    end = keys.length > 0 ? findEndOfRun(values[columns.length], first) : values[0].length;
    const own = [
      ...keys.map((key, index) => [key, result.cell(first, numbers.length + index)]),
      ...columns.map((name, index) => [name, values[index].subarray(first, end)]),
    ];
    all.push({ site: null, route: null, ...Object.fromEntries(own) } as TimeSeries<Column>);
  }
  return all;
}

function findEndOfRun(values: Float64Array, first: number): number {
  let end = first + 1;
  while (end < values.length && values[end] === values[first]) end++;
  return end;
}
