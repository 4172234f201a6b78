import { printable } from '../plainText';
import type { Cell } from '../protocol/reports';
import { type Markup, element } from './markup';

/** Converts a value to text. Structs and lists become JSON. */
export const stringifyCell = (cell: Cell): string => (typeof cell === 'object' ? JSON.stringify(cell) : String(cell));

/** Formats a value for a table. A column whose name ends in `_ms` is rounded to one decimal. */
export function formatCell(cell: Cell, columnName = ''): string {
  if (cell === null) return '-';
  const isDuration = typeof cell === 'number' && columnName.endsWith('_ms');
  return printable(stringifyCell(isDuration ? Number(cell.toFixed(1)) : cell));
}

export interface TextTableStyle {
  /** Says for each column whether it is aligned to the right, as numbers are. */
  alignRight?: boolean[];
  gap?: string;
  /** A longer value is printed in full, and pushes the rest of its row out of line. */
  maxWidth?: number;
}

export interface TextTable {
  formatRow(cells: string[]): string;
  /** The line of dashes that goes under the headings. */
  rule: string;
}

/** Lays out a table in plain text. Widths come from `sample`, so a long result can stream after its first rows. */
export function textTable(sample: string[][], style: TextTableStyle = {}): TextTable {
  const { alignRight = [], gap = '  ', maxWidth = 70 } = style;
  const widths = sample[0].map((_, index) => {
    const longest = sample.reduce((length, row) => Math.max(length, row[index].length), 0);
    return Math.min(maxWidth, longest);
  });
  const pad = (cell: string, index: number): string =>
    alignRight[index] ? cell.padStart(widths[index]) : cell.padEnd(widths[index]);
  const formatRow = (cells: string[]): string => cells.map(pad).join(gap).trimEnd();
  return { formatRow, rule: formatRow(widths.map((width) => '-'.repeat(width))) };
}

/** Builds an HTML table. Jupyter aligns cells to the right by default, so only the others carry a style. */
export function htmlTable(headings: string[], rows: string[][], alignRight: boolean[]): Markup {
  const row = (tag: 'th' | 'td', cells: string[]): Markup =>
    element(
      'tr',
      {},
      ...cells.map((cell, index) => element(tag, alignRight[index] ? {} : { style: 'text-align:left' }, cell)),
    );
  const body = rows.map((cells) => row('td', cells));
  return element('table', {}, element('thead', {}, row('th', headings)), element('tbody', {}, body));
}
