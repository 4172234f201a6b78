import type { ResultSet } from '../../common/protocol/analysis';
import type { Cell } from '../../common/protocol/reports';

/** A result that is read by column. For many numbers, this is several times quicker than making rows. */
export interface ColumnarResult {
  /** The column must be of the type DOUBLE, and hold no NULL. */
  numbers(column: number): Float64Array;
  cell(row: number, column: number): Cell;
}

/** For a backend that only gives rows. */
export async function toColumnar(sets: AsyncIterable<ResultSet>): Promise<ColumnarResult> {
  const parts: Cell[][][] = [];
  for await (const set of sets) parts.push(set.rows);
  const rows = parts.flat();
  return {
    numbers: (column) => Float64Array.from(rows, (row) => row[column] as number),
    cell: (row, column) => rows[row][column],
  };
}
