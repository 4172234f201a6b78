import { truncate } from './plainText';
import type { ResultSet } from './protocol/analysis';
import { REPORTS } from './protocol/declarations';
import type { Cell, ReportName, RowOf } from './protocol/reports';

/** Builds a result set from the named properties of some objects. */
export function toResultSet<Row>(rows: Row[], names: readonly (keyof Row & string)[]): ResultSet {
  return {
    columns: names.map((name) => ({ name, type: '', kind: 'other' })),
    rows: rows.map((row) => names.map((name) => (row[name] ?? null) as Cell)),
  };
}

export function rowObjects<Row>({ columns, rows }: ResultSet): Row[] {
  // Copying a template is several times faster, and treats a column named __proto__ like any other.
  const blank = Object.fromEntries(columns.map(({ name }) => [name, null as Cell]));
  return rows.map((row) => {
    const object = { ...blank };
    for (let index = 0; index < columns.length; index++) object[columns[index].name] = row[index];
    return object as Row;
  });
}

/** A report's declared columns, as they are printed and saved. */
export function reportResultSet<Name extends ReportName>(name: Name, rows: RowOf<Name>[]): ResultSet {
  return toResultSet<Record<string, unknown>>(rows, Object.keys(REPORTS[name].columns));
}

export async function allRows<Row>(sets: AsyncIterable<ResultSet>): Promise<Row[]> {
  const rows: Row[][] = [];
  for await (const set of sets) rows.push(rowObjects<Row>(set));
  return rows.flat();
}

/** Limits the size of a value. One that is too long becomes text that ends in an ellipsis. */
export function shortened(cell: Cell, maxLength: number): Cell {
  const text = typeof cell === 'string' ? cell : JSON.stringify(cell);
  return text.length > maxLength ? truncate(text, maxLength) : cell;
}
