import { EOL } from 'node:os';
import { printable } from '../../../common/plainText';
import { formatCell, textTable } from '../../../common/render/tables';
import { inertCell, needsCsvQuotes, quoteCsv } from '../../../common/spreadsheet';
import { plainTime } from '../../../common/time';
import type { Select } from '../../logparser/select';

export const OUTPUT_FORMATS = ['NAT', 'CSV', 'TSV', 'W3C'] as const;

export type Row = (string | null)[];

export interface Layout {
  format: (typeof OUTPUT_FORMATS)[number];
  columns: Select['columns'];
  headers: boolean;
  /** The separator between values in CSV or TSV. */
  separator: string;
  /** Whether text values are quoted. By default, only those that need it are. */
  quotes?: boolean;
}

/** Given the first rows, returns a format's heading and a function that formats each row. */
type Writer = (layout: Layout, first: Row[]) => { heading: string[]; line(row: Row): string };

const aligned: Writer = ({ columns, headers }, first) => {
  const names = columns.map(({ name }) => name);
  const format = (row: Row): string[] => row.map((cell) => formatCell(cell));
  const sample = [headers ? names : names.map(() => ''), ...first.map(format)];
  const { formatRow, rule } = textTable(sample, { gap: ' ', maxWidth: 200 });
  return { heading: [formatRow(format(names)), rule], line: (row) => formatRow(format(row)) };
};

const separated: Writer = ({ format, columns, separator, quotes }) => {
  const text = (value: string): string => {
    const safe = inertCell(value);
    const needsQuotes = format === 'CSV' ? needsCsvQuotes(safe) : /^\s*"/.test(safe) || safe.includes(separator);
    return (quotes ?? needsQuotes) ? quoteCsv(safe) : safe;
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
    // The first value must not look like a directive.
    line: (row) =>
      row
        .map((cell) => printable(cell || '-').replace(/\s/g, '+'))
        .join(' ')
        .replace(/^#/, '%23'),
  };
};

const WRITERS = { NAT: aligned, CSV: separated, TSV: separated, W3C: w3c };

export async function* formatRows(layout: Layout, sets: AsyncIterable<Row[]>): AsyncGenerator<string> {
  let writer: ReturnType<Writer> | undefined;
  for await (const rows of sets) {
    const isFirst = !writer;
    writer ??= WRITERS[layout.format](layout, rows);
    const lines = [...(isFirst && layout.headers ? writer.heading : []), ...rows.map(writer.line)];
    yield lines.map((line) => line + EOL).join('');
  }
}
