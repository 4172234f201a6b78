import type { ResultSet } from './protocol/analysis';
import type { Cell } from './protocol/reports';

/** The named properties of rows, as a result. */
export function resultSetOf<Row>(rows: Row[], names: readonly (keyof Row & string)[]): ResultSet {
  return {
    columns: names.map((name) => ({ name, type: '', kind: 'other' })),
    rows: rows.map((row) => names.map((name) => (row[name] ?? null) as Cell)),
  };
}

export function rowObjects<Row>({ columns, rows }: ResultSet): Row[] {
  return rows.map((row) => Object.fromEntries(columns.map((column, index) => [column.name, row[index]])) as Row);
}
