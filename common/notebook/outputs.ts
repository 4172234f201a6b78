import { printable, toBase64, truncate } from '../plainText';
import { type CellResult, RESULT_MIME } from '../protocol/notebook';
import { element } from '../render/markup';
import { svgChart } from '../render/svgChart';
import { formatCell, htmlTable, textTable } from '../render/tables';
import { shortened } from '../resultSet';
import { chooseDrawing } from './drawing';
import { describeExtent, readable } from './results';

const HTML_ROWS = 50;
const TEXT_ROWS = 25;
const ROWS_UNDER_CHART = 10;
const MAX_COLUMNS = 40;
const MAX_VALUE_LENGTH = 400;

interface Excerpt {
  names: string[];
  rows: string[][];
  isNumber: boolean[];
  /** The sentences under the table. */
  remarks: string[];
}

function buildExcerpt(result: CellResult, maxRows: number): Excerpt {
  const all = readable(result.asked.name, result);
  const columns = all.columns.slice(0, MAX_COLUMNS);
  const rows = all.rows
    .slice(0, maxRows)
    .map((row) => columns.map(({ name }, index) => formatCell(shortened(row[index], MAX_VALUE_LENGTH), name)));
  const columnsNote =
    columns.length < all.columns.length ? `, in ${columns.length} of ${all.columns.length} columns` : '';
  return {
    names: columns.map(({ name }) => printable(truncate(name, MAX_VALUE_LENGTH))),
    rows,
    isNumber: columns.map(({ kind }) => kind === 'number'),
    remarks: [`${describeExtent(result, rows.length)}${columnsNote}.`, ...result.notices, ...result.notes].map(
      printable,
    ),
  };
}

function toText({ names, rows, isNumber, remarks }: Excerpt): string {
  const lines = [names, ...rows];
  const { formatRow } = textTable(lines, { alignRight: isNumber });
  return [...lines.map(formatRow), ...remarks].map(withoutAnchors).join('\n');
}

function toHtml({ names, rows, isNumber, remarks }: Excerpt, picture?: { svg: string; label: string }): string {
  // A viewer that shows the HTML shows no other form of the output, so the HTML includes the picture.
  const source = picture && `data:image/svg+xml;base64,${toBase64(picture.svg)}`;
  return element(
    'div',
    // Jupyter would typeset log text between two dollar signs as a formula.
    { class: 'tex2jax_ignore mathjax_ignore' },
    source && element('p', {}, element('img', { src: source, alt: picture.label })),
    htmlTable(names, rows, isNumber),
    element('p', {}, element('small', {}, remarks.join(' '))),
  ).source;
}

/** VS Code makes a link of `<a href>` in plain output and in errors. */
const withoutAnchors = (text: string): string => text.replace(/<(?=a\s)/gi, '< ');

/** Renders a result in every form that is saved: one for our renderer, and the others for GitHub and Jupyter. */
export function renderOutputs(result: CellResult): Record<string, string | CellResult> {
  const drawing = chooseDrawing(result);
  const picture = drawing && { svg: svgChart(drawing).source, label: drawing.label };
  return {
    [RESULT_MIME]: result,
    'text/html': toHtml(buildExcerpt(result, picture ? ROWS_UNDER_CHART : HTML_ROWS), picture),
    ...(picture && { 'image/svg+xml': picture.svg }),
    'text/plain': toText(buildExcerpt(result, picture ? ROWS_UNDER_CHART : TEXT_ROWS)),
  };
}

/** Makes an error message safe to save in a notebook. It may quote a log. */
export function escapeErrorText(message: string): string {
  return withoutAnchors(truncate(message, 4000).split('\n').map(printable).join('\n'));
}
