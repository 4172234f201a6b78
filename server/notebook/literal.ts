import { printable } from '../../common/plainText';
import type { Column, ResultSet } from '../../common/protocol/analysis';
import type { Cell } from '../../common/protocol/reports';
import type { Dialect } from '../sql/dialect';

function chooseType({ kind, type }: Column, cells: Cell[]): string {
  // A local time is of another kind, because it must not be shown as UTC.
  if (kind === 'time' || type === 'TIMESTAMP') return type === 'DATE' ? type : 'TIMESTAMP';
  if (kind !== 'number') return type.toUpperCase() === 'BOOLEAN' ? 'BOOLEAN' : 'STRING';
  return cells.every((cell) => cell === null || /^-?\d{1,18}$/.test(String(cell))) ? 'BIGINT' : 'DOUBLE';
}

/** `tableOf` reads an empty string as NULL, so each value gets a prefix. It also cannot hold NUL or the unit separator. */
function packed(cell: Cell): string | undefined {
  if (cell === null) return undefined;
  const text = typeof cell === 'object' ? JSON.stringify(cell) : String(cell);
  return `=${text.replaceAll('\0', printable).replaceAll('\u001f', printable)}`;
}

/** A SELECT that gives these rows. Lists and structures become JSON text. */
export function literalSql(dialect: Dialect, { columns, rows }: ResultSet): string {
  const names = columns.map((_, index) => `c${index}`);
  const texts = rows.map((row) => Object.fromEntries(names.map((name, index) => [name, packed(row[index])])));
  const list = columns.map((column, index) => {
    const cells = rows.map((row) => row[index]);
    return `CAST(substr(${names[index]}, 2) AS ${chooseType(column, cells)}) AS ${dialect.name(column.name)}`;
  });
  const none = rows.length === 0 ? ' WHERE false' : '';
  return `SELECT ${list.join(', ')} FROM (${dialect.tableOf(names, texts)}) AS texts${none}`;
}
