import type { Layout } from './layout';
import type { LineParser } from './parser';

/** The values of the entry that a parser has just read, by their columns in `requests`. */

const POSITIONS = new WeakMap<Layout, Map<string, number>>();

/** Returns the position of a column of `requests` in a layout, or -1 if it is not logged. */
export function findColumn(layout: Layout, column: string): number {
  let positions = POSITIONS.get(layout);
  if (!positions) POSITIONS.set(layout, (positions = new Map(layout.fields.map((field, at) => [field.column, at]))));
  return positions.get(column) ?? -1;
}

export function readText({ layout, row, entry: { values } }: LineParser, column: string): string | undefined {
  if (row) return row.request?.columns[column]?.toString();
  const index = layout ? findColumn(layout, column) : -1;
  return index < 0 || values.isAbsent(index) ? undefined : values.text(index);
}

/** NaN when absent. */
export function readNumber({ layout, row, entry }: LineParser, column: string): number {
  if (row) return Number(row.request?.columns[column]);
  const index = layout ? findColumn(layout, column) : -1;
  return index < 0 ? NaN : entry.numbers[index];
}
