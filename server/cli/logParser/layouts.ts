import { EOL } from 'node:os';
import { printable } from '../../../common/plainText';
import { inertCell } from '../../../common/spreadsheet';
import { plainTime } from '../../../common/time';
import type { Select } from '../../logparser/select';

export const OUTPUT_FORMATS = ['NAT', 'CSV', 'TSV', 'W3C'] as const;

export type Row = (string | null)[];

export interface Layout {
  format: (typeof OUTPUT_FORMATS)[number];
  columns: Select['columns'];
  headers: boolean;
  /** Between the values of CSV or TSV. */
  separator: string;
  /** Whether CSV's texts are in quotes. Unless set, those that need them are. */
  quotes?: boolean;
}

/** How a format begins and writes a row, given the first rows. */
type Writer = (layout: Layout, first: Row[]) => { heading: string[]; line(row: Row): string };

/** Longer values are written whole and push their row out of line. */
const MAX_WIDTH = 200;

const aligned: Writer = ({ columns, headers }, first) => {
  const shown = (cell: string | null): string => printable(cell ?? '-');
  const names = columns.map(({ name }) => name);
  const widths = names.map((name, index) =>
    Math.min(MAX_WIDTH, Math.max(headers ? name.length : 0, ...first.map((row) => shown(row[index]).length))),
  );
  const line = (row: Row): string =>
    row
      .map((cell, index) => shown(cell).padEnd(widths[index]))
      .join(' ')
      .trimEnd();
  return { heading: [line(names), line(widths.map((width) => '-'.repeat(width)))], line };
};

const separated: Writer = ({ format, columns, separator, quotes }) => {
  const text = (value: string): string => {
    const safe = inertCell(value);
    const needsQuotes = format === 'CSV' ? /[",;]/.test(safe) : /^\s*"/.test(safe) || safe.includes(separator);
    return (quotes ?? needsQuotes) ? `"${safe.replaceAll('"', '""')}"` : safe;
  };
  const cell = (value: string | null, index: number): string =>
    value === null ? '' : columns[index].type === 'string' || value.includes(separator) ? text(value) : value;
  return {
    heading: [columns.map(({ name }) => text(name)).join(separator)],
    line: (row) => row.map(cell).join(separator),
  };
};

const w3c: Writer = ({ columns }) => {
  const names = columns.map(({ name }) => printable(name).replace(/\s/g, '-'));
  const now = plainTime(Date.now()).slice(0, 19);
  return {
    heading: ['#Software: IIS Log', '#Version: 1.0', `#Date: ${now}`, `#Fields: ${names.join(' ')}`],
    // A first value must not pass for a directive.
    line: (row) =>
      row
        .map((cell) => printable(cell || '-').replace(/\s/g, '+'))
        .join(' ')
        .replace(/^#/, '%23'),
  };
};

const WRITERS = { NAT: aligned, CSV: separated, TSV: separated, W3C: w3c };

export async function* textOf(layout: Layout, sets: AsyncIterable<Row[]>): AsyncGenerator<string> {
  let writer: ReturnType<Writer> | undefined;
  for await (const rows of sets) {
    const isFirst = !writer;
    writer ??= WRITERS[layout.format](layout, rows);
    const lines = [...(isFirst && layout.headers ? writer.heading : []), ...rows.map(writer.line)];
    yield lines.map((line) => line + EOL).join('');
  }
}
