import { createReadStream, statSync } from 'node:fs';
import type { Clock } from '../../common/clock';
import { printable } from '../../common/plainText';
import type { Column, ResultSet } from '../../common/protocol/analysis';
import type { Cell } from '../../common/protocol/reports';
import { type TextTable, formatCell, stringifyCell, textTable } from '../../common/render/tables';
import { inertCell, needsCsvQuotes, quoteCsv } from '../../common/spreadsheet';

export type TextFormat = 'table' | 'json' | 'csv';
type Sets = AsyncIterable<ResultSet> | Iterable<ResultSet>;

/** Matches printable ASCII that needs no escaping in JSON, which covers nearly all values. */
const PLAIN = /^[ !#-[\]-~]*$/;

function jsonCell(cell: Cell): string {
  if (typeof cell === 'number' && Number.isFinite(cell)) return String(cell);
  return typeof cell === 'string' && PLAIN.test(cell) ? `"${cell}"` : printable(JSON.stringify(cell));
}

async function* json(sets: Sets): AsyncGenerator<string> {
  let separator = '[\n';
  for await (const { columns, rows } of sets) {
    const keys = columns.map((column, index) => `${index > 0 ? ',' : '{'}${jsonCell(column.name)}:`);
    const objects = rows.map(
      (row) => `${row.reduce<string>((text, cell, index) => text + keys[index] + jsonCell(cell), '')}}`,
    );
    if (objects.length === 0) continue;
    yield separator + objects.join(',\n');
    separator = ',\n';
  }
  yield separator === '[\n' ? '[]\n' : '\n]\n';
}

/** Only a column that can hold log text needs guarding against formulas. In the others, a minus is a sign. */
const canHoldText = ({ kind, type }: Column): boolean => kind === 'other' && type !== 'INTERVAL';

function csvCell(cell: Cell, isGuarded = true): string {
  if (cell === null) return '';
  if (typeof cell === 'number') return String(cell);
  const safe = isGuarded ? inertCell(stringifyCell(cell)) : stringifyCell(cell);
  return needsCsvQuotes(safe) || safe === '' ? quoteCsv(safe) : safe;
}

async function* csv(sets: Sets): AsyncGenerator<string> {
  let first = true;
  for await (const { columns, rows } of sets) {
    const guarded = columns.map(canHoldText);
    const heading = first ? `${columns.map(({ name }) => csvCell(name)).join(',')}\n` : '';
    first = false;
    yield (
      heading + rows.map((row) => `${row.map((cell, index) => csvCell(cell, guarded[index])).join(',')}\n`).join('')
    );
  }
}

/** The first set of rows decides the widths of the columns, so that a long result can stream. */
async function* table(sets: Sets): AsyncGenerator<string> {
  let layout: TextTable | undefined;
  for await (const { columns, rows } of sets) {
    const texts = rows.map((row) => row.map((cell, index) => formatCell(cell, columns[index].name)));
    if (!layout) {
      const names = columns.map((column) => printable(column.name));
      const alignRight = columns.map((_, index) => rows.some((row) => typeof row[index] === 'number'));
      layout = textTable([names, ...texts], { alignRight });
      yield `${layout.formatRow(names)}\n${layout.rule}\n`;
    }
    const { formatRow } = layout;
    yield texts.map((row) => `${formatRow(row)}\n`).join('');
  }
}

export const TEXT_FORMATS: Record<TextFormat, (sets: Sets) => AsyncGenerator<string>> = { table, json, csv };

/** Gives a time in UTC the clock's offset. Any other value, such as a date or a time without a zone, stays as it is. */
export const toZone = (clock: Clock, cell: Cell): Cell =>
  typeof cell === 'string' && /^\d{4}-.*Z$/.test(cell) ? clock.iso(cell) : cell;

export async function* inZone(sets: Sets, clock: Clock): AsyncGenerator<ResultSet> {
  for await (const { columns, rows } of sets) {
    const convert = (cell: Cell, index: number): Cell => (columns[index].kind === 'time' ? toZone(clock, cell) : cell);
    yield { columns, rows: rows.map((row) => row.map(convert)) };
  }
}

export type LineFormat = 'json' | 'csv';

export const formatLineCell = (cell: Cell, format: LineFormat, isText: boolean): string =>
  format === 'json' ? jsonCell(cell) : csvCell(cell, isText);

/** A file with one line for each row. In JSON, each line ends in a comma. */
export interface FormattedRows {
  columns: Column[];
  path: string;
}

/** Adds the heading or the brackets to preformatted rows, so that the result equals that of `TEXT_FORMATS`. */
export async function* framed({ columns, path }: FormattedRows, format: LineFormat): AsyncGenerator<string | Buffer> {
  const { size } = statSync(path);
  if (format === 'csv' || size === 0) yield* TEXT_FORMATS[format]([{ columns, rows: [] }]);
  else yield '[\n';
  if (size === 0) return;
  const end = format === 'json' ? size - 1 - ',\n'.length : Infinity;
  yield* createReadStream(path, { end, highWaterMark: 1024 * 1024 }) as AsyncIterable<Buffer>;
  if (format === 'json') yield '\n]\n';
}
