import { expect, test } from 'vitest';
import type { ResultSet } from '../../../common/protocol/analysis';
import { type TimeAxisOptions, timeAxis } from '../../../common/render/axes';
import { plotColumns } from '../../../common/render/drawing';
import { svgChart } from '../../../common/render/svgChart';
import { formatCell, htmlTable, textTable } from '../../../common/render/tables';
import { HOUR_MS } from '../../../common/time';

const labels = (from: string, to: string, options: Partial<TimeAxisOptions> = {}) =>
  timeAxis(Date.parse(`${from}Z`), Date.parse(`${to}Z`), { intervals: 4, ...options }).ticks.map(([, label]) => label);

test('a time axis has ticks on round times, labelled as finely as its step needs', () => {
  expect(labels('2024-03-01T10:00:02', '2024-03-01T10:00:50')).toEqual(['10:00:15', '10:00:30', '10:00:45']);
  expect(labels('2024-03-01T22:10', '2024-03-02T01:10')).toEqual(['23:00', '2 Mar', '01:00']);
  expect(labels('2024-03-01T00:00', '2024-03-03T12:00')).toEqual(['1 Mar', '2 Mar', '3 Mar']);
  expect(labels('1970-01-01T00:00', '2024-01-01T00:00')).toHaveLength(4);
});

test('a time axis follows a zone, and can name the date for a chart that stands alone', () => {
  const india = { offsetAt: () => 5.5 * HOUR_MS };
  expect(labels('2024-03-01T17:00', '2024-03-01T20:00', india)).toEqual(['23:00', '2 Mar', '01:00']);
  expect(labels('2024-03-01T22:10', '2024-03-02T01:10', { fullDates: true })).toEqual([
    '2024-03-01 23:00',
    '2024-03-02',
    '01:00',
  ]);
});

test('a text table aligns its columns, and prints a value that is too long in full', () => {
  const rows = [
    ['path', 'mean_ms'],
    [formatCell('/a-long-path'), formatCell(1.26, 'mean_ms')],
    [formatCell('\u001b'), formatCell(null)],
  ];
  const { formatRow, rule } = textTable(rows, { alignRight: [false, true], maxWidth: 8 });
  expect([rule, ...rows.map(formatRow)]).toEqual([
    '--------  -------',
    'path      mean_ms',
    '/a-long-path      1.3',
    '\\u001b          -',
  ]);
});

const resultSet = (kind: 'number' | 'time' | 'other', rows: ResultSet['rows']): ResultSet => ({
  columns: [
    { name: 'x', type: '', kind },
    { name: 'y', type: '', kind: 'number' },
  ],
  rows,
});

test('a line places numbers by value and leaves out absent ones, while bars keep the order of the rows', () => {
  const set = resultSet('number', [
    [500, 1],
    [null, 2],
    [200, null],
  ]);
  expect(plotColumns(set, 'line')).toMatchObject({ positions: [200, 500], series: [{ values: [null, 1] }] });
  expect(plotColumns(set, 'bar')).toMatchObject({ positions: [0, 1, 2], series: [{ values: [1, 2, null] }] });
});

test('log text stays text in an HTML table and in an SVG chart', () => {
  const text = '<a href="x">&';
  const chart = svgChart({ kind: 'bar', label: '', set: resultSet('other', [[text, 1]]) });
  for (const { source } of [htmlTable([text], [[text]], []), chart]) {
    expect(source).toContain('&#60;a href=&#34;x&#34;&#62;&#38;');
    expect(source).not.toContain('<a');
  }
});
