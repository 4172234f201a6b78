import type { ResultSet } from './analysis';
import type { Cell } from './reports';

/** The named properties of rows, as a result. */
export function resultSetOf<Row>(rows: Row[], names: readonly (keyof Row & string)[]): ResultSet {
  return {
    columns: names.map((name) => ({ name, type: '', kind: 'other' })),
    rows: rows.map((row) => names.map((name) => (row[name] ?? null) as Cell)),
  };
}
