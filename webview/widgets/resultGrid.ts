import { baseName } from '../../common/fileNames';
import { printable, truncate } from '../../common/plainText';
import type { Column as ResultColumn, ResultSet } from '../../common/protocol/analysis';
import type { Cell, Destination } from '../../common/protocol/reports';
import { stringifyCell } from '../../common/render/tables';
import { type Child, h } from '../dom';
import type { Clock } from '../../common/clock';
import { type Column, type TableHost, table } from './table';

const MAX_CELL_CHARACTERS = 2000;
/** The file, the line and the record, by our names and by Log Parser's. */
const PLACE_COLUMNS = [/^(file|LogFilename)$/i, /^(line|LogRow|RowNumber)$/i, /^record$/i];

export function cellText(clock: Clock, cell: Cell, { kind }: ResultColumn): string {
  if (kind === 'time' && typeof cell === 'string' && /^\d{4}-.*Z$/.test(cell))
    return clock.full(cell) + (/\.\d+/.exec(cell)?.[0] ?? '');
  return printable(truncate(stringifyCell(cell), MAX_CELL_CHARACTERS));
}

/** One page of a query's result. A row that has a file and a line or a record leads to it. */
export function resultGrid(
  host: TableHost,
  clock: Clock,
  { columns, rows, total, pageRows }: ResultSet & { total: number; pageRows?: number },
  onReveal: (place: Destination) => void,
): Child {
  const [file, line, record] = PLACE_COLUMNS.map((pattern) => columns.findIndex(({ name }) => pattern.test(name)));
  const hasPlace = file >= 0 && (line >= 0 || record >= 0);
  const shown = columns.map((column, index): Column<Cell[]> => ({
    key: column.name,
    label: column.name,
    kind: column.kind === 'number' ? 'number' : undefined,
    cell: (row) => {
      if (row[index] === null) return h('span', { class: 'absent' }, 'NULL');
      const text = cellText(clock, row[index], column);
      return h('span', { title: text }, index === file && hasPlace ? baseName(text) : text);
    },
  }));
  const reveal = (row: Cell[]): void => {
    if (typeof row[file] !== 'string') return;
    if (typeof row[record] === 'number') onReveal({ file: row[file], record: row[record] });
    else if (typeof row[line] === 'number') onReveal({ file: row[file], line: row[line] });
  };
  const open = hasPlace
    ? { hint: record >= 0 ? 'Opens its record as text' : 'Opens its log line', run: reveal }
    : undefined;
  return h(
    'div',
    { class: 'grid' },
    table(host, { id: 'query', label: 'Result', columns: shown, rows, total, pageRows, open }),
  );
}
