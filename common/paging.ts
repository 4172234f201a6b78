import type { Page } from './protocol/reports';

/** One page of a list that is in memory. */
export function takePage<Row extends object>(
  all: Row[],
  { sort, offset = 0, limit = Infinity }: Page,
): { rows: Row[]; total: number } {
  const compare = (a: Row, b: Row): number => {
    const [x, y] = [a, b].map((row) => row[sort?.column as keyof Row] ?? '');
    return (x < y ? -1 : x > y ? 1 : 0) * (sort?.descending ? -1 : 1);
  };
  return { rows: (sort ? all.toSorted(compare) : all).slice(offset, offset + limit), total: all.length };
}
