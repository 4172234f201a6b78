import { printable } from '../plainText';
import { type CellResult, RESULT_MIME } from '../protocol/notebook';
import type { Cell } from '../protocol/reports';
import { shortened } from '../resultSet';
import { drawingOf } from './drawing';
import { element } from './markup';
import { pictureOf } from './picture';
import { extentOf, plainCell, readable } from './results';

/** A result in every form that is saved: for our renderer, and for GitHub and Jupyter. */

const HTML_ROWS = 50;
const TEXT_ROWS = 25;
const BENEATH_CHART = 10;
const MOST_COLUMNS = 40;
const MOST_IN_VALUE = 400;

interface Excerpt {
  names: string[];
  rows: string[][];
  isNumber: boolean[];
  /** What is said beneath it. */
  remarks: string[];
}

function excerptOf(result: CellResult, most: number): Excerpt {
  const all = readable(result.asked.name, result);
  const columns = all.columns.slice(0, MOST_COLUMNS);
  const shown = (cell: Cell, name: string): string =>
    plainCell(
      typeof cell === 'number' && name.endsWith('_ms') ? Number(cell.toFixed(1)) : shortened(cell, MOST_IN_VALUE),
    );
  const rows = all.rows.slice(0, most).map((row) => columns.map(({ name }, index) => shown(row[index], name)));
  const ofColumns =
    columns.length < all.columns.length ? `, in ${columns.length} of ${all.columns.length} columns` : '';
  return {
    names: columns.map(({ name }) => plainCell(shortened(name, MOST_IN_VALUE))),
    rows,
    isNumber: columns.map(({ kind }) => kind === 'number'),
    remarks: [`${extentOf(result, rows.length)}${ofColumns}.`, ...result.notices, ...result.notes].map(printable),
  };
}

function textOf({ names, rows, isNumber, remarks }: Excerpt): string {
  const widths = names.map((name, index) =>
    Math.min(70, Math.max(name.length, ...rows.map((row) => row[index].length))),
  );
  const lines = [names, ...rows].map((row) =>
    row
      .map((text, index) => (isNumber[index] ? text.padStart(widths[index]) : text.padEnd(widths[index])))
      .join('  ')
      .trimEnd(),
  );
  return [...lines, ...remarks].map(withoutAnchors).join('\n');
}

function htmlOf({ names, rows, isNumber, remarks }: Excerpt, picture?: { svg: string; label: string }): string {
  const line = (tag: string, texts: string[]): ReturnType<typeof element> =>
    element(
      'tr',
      {},
      texts.map((text, index) => element(tag, isNumber[index] ? {} : { style: 'text-align:left' }, text)),
    );
  // Those who show the HTML show no other form, so it holds the picture too.
  const source = picture && `data:image/svg+xml;base64,${base64Of(picture.svg)}`;
  return element(
    'div',
    // Jupyter would typeset what a log has between two dollar signs.
    { class: 'tex2jax_ignore mathjax_ignore' },
    source && element('p', {}, element('img', { src: source, alt: picture.label })),
    element(
      'table',
      {},
      element('thead', {}, line('th', names)),
      element(
        'tbody',
        {},
        rows.map((row) => line('td', row)),
      ),
    ),
    element('p', {}, element('small', {}, remarks.join(' '))),
  ).source;
}

const base64Of = (text: string): string =>
  btoa(Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte)).join(''));

/** VS Code makes a link of `<a href>` in plain output and in errors. */
const withoutAnchors = (text: string): string => text.replace(/<(?=a\s)/gi, '< ');

export function outputDataOf(result: CellResult): Record<string, string | CellResult> {
  const drawing = drawingOf(result);
  const picture = drawing && { svg: pictureOf(drawing), label: drawing.label };
  return {
    [RESULT_MIME]: result,
    'text/html': htmlOf(excerptOf(result, picture ? BENEATH_CHART : HTML_ROWS), picture),
    ...(picture && { 'image/svg+xml': picture.svg }),
    'text/plain': textOf(excerptOf(result, picture ? BENEATH_CHART : TEXT_ROWS)),
  };
}

/** A failure as it is saved. Its message may quote a log. */
export function errorTextOf(message: string): string {
  return withoutAnchors((shortened(message, 4000) as string).split('\n').map(printable).join('\n'));
}
