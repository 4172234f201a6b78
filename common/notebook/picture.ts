import type { Cell } from '../protocol/reports';
import { HUES, type Hue, type Series } from '../series';
import { formatDuration } from '../units';
import type { Drawing } from './drawing';
import { type Markup, element } from './markup';
import { type Axis, categoryAxis, numberAxis, timeAxis } from './pictureAxes';
import { plainCell } from './results';

/** A chart as SVG, for readers without the extension. It needs no browser, so a scheduled run has it too. */

const [WIDTH, LEFT, RIGHT, TOP, BOTTOM] = [800, 80, 765, 36, 260];
const COLOURS: Record<Hue, string> = {
  blue: '#1a73d9',
  red: '#d92b1f',
  green: '#388a34',
  yellow: '#bf8803',
  purple: '#652d90',
  grey: '#999999',
};

interface Plot {
  x: Axis;
  y: Axis;
  title: string;
  /** Whether the labels along the bottom are too long to stand level. */
  slanted?: boolean;
  legend: Series[];
  marks: Markup[];
}

const xOf = ({ min, max }: Axis, value: number): number => LEFT + ((value - min) / (max - min)) * (RIGHT - LEFT);
const yOf = ({ min, max }: Axis, value: number): number => BOTTOM - ((value - min) / (max - min)) * (BOTTOM - TOP);
const point = (x: number, y: number): string => `${x.toFixed(1)} ${y.toFixed(1)}`;
const box = (x: number, width: number, from: number, to: number): string =>
  `M${point(x, from)}h${Math.max(0.5, width).toFixed(1)}V${to.toFixed(1)}H${x.toFixed(1)}z`;
const cut = (text: string): string => (text.length > 24 ? `${text.slice(0, 23)}…` : text);
const valuesOf = (series: Series[]): number[] => series.flatMap(({ values }) => values.filter((one) => one !== null));

/** It breaks at a null, and where two places are more than `reach` apart. */
function line(x: Axis, y: Axis, places: number[], { values, hue }: Series, reach = Infinity): Markup {
  const steps = values.map((value, index) => {
    if (value === null) return '';
    const goesOn = index > 0 && values[index - 1] !== null && places[index] - places[index - 1] <= reach;
    return `${goesOn ? 'L' : 'M'}${point(xOf(x, places[index]), yOf(y, value))}${goesOn ? '' : 'h0.1'}`;
  });
  const stroke = { stroke: COLOURS[hue], 'stroke-width': 1.5, 'stroke-linecap': 'round', 'stroke-linejoin': 'round' };
  return element('path', { d: steps.join(''), fill: 'none', ...stroke });
}

function overTime({ bucketMs, starts, series }: Drawing & { kind: 'time' }): Plot {
  const x = timeAxis(starts[0], starts[starts.length - 1] + bucketMs);
  const lines = series.filter(({ kind }) => kind === 'line');
  if (lines.length > 0) {
    const logs = lines.map((one) => ({ ...one, values: one.values.map((ms) => ms && Math.log10(Math.max(1, ms))) }));
    const min = Math.floor(Math.min(...valuesOf(logs)));
    const max = Math.max(min + 1, Math.ceil(Math.max(...valuesOf(logs))));
    const powers = Array.from({ length: Math.min(20, max - min + 1) }, (_, index) => min + index);
    const y: Axis = { min, max, ticks: powers.map((power) => [power, formatDuration(10 ** power)]) };
    const middles = starts.map((start) => start + bucketMs / 2);
    return { x, y, title: 'UTC', legend: lines, marks: logs.map((one) => line(x, y, middles, one, bucketMs)) };
  }
  const below = (count: number, index: number): number =>
    series.slice(0, count).reduce((sum, { values }) => sum + (values[index] ?? 0), 0);
  const y = numberAxis(0, Math.max(...starts.map((_, index) => below(series.length, index))), true);
  const width = 0.9 * (xOf(x, x.min + bucketMs) - LEFT);
  const marks = series.map(({ hue, values }, order) => {
    const bars = starts.map((start, at) =>
      values[at] ? box(xOf(x, start), width, yOf(y, below(order, at)), yOf(y, below(order + 1, at))) : '',
    );
    return element('path', { d: bars.join(''), fill: COLOURS[hue] });
  });
  return { x, y, title: 'UTC', legend: series, marks };
}

const SHADES = 8;

function heat({ bucketMs, edges, cells }: Drawing & { kind: 'heat' }): Plot {
  const x = timeAxis(cells[0].start, cells[cells.length - 1].start + bucketMs);
  const { ticks } = categoryAxis(edges.slice(0, -1).map(formatDuration), 8);
  const y = { min: 0, max: edges.length - 1, ticks };
  const most = Math.max(2, ...cells.map(({ count }) => count));
  const width = xOf(x, x.min + bucketMs) - LEFT;
  const shades: string[] = Array.from({ length: SHADES + 1 }, () => '');
  for (const { start, fromMs, count } of cells) {
    const row = edges.indexOf(fromMs);
    const shade = Math.round((SHADES * Math.log(Math.max(1, count))) / Math.log(most));
    shades[shade] += box(xOf(x, start), width, yOf(y, row), yOf(y, row + 1));
  }
  const marks = shades.map((d, shade) =>
    element('path', { d, fill: COLOURS.blue, opacity: 0.22 + (0.78 * shade) / SHADES }),
  );
  return { x, y, title: 'UTC. Stronger colour is more requests.', legend: [], marks };
}

function ofColumns({ kind, set: { columns, rows: all } }: Drawing & { kind: 'line' | 'bar' }): Plot {
  const [along] = columns;
  const placeOf = ([cell]: Cell[]): number => (along.kind === 'time' ? Date.parse(String(cell)) : Number(cell ?? NaN));
  const placed = all.filter((row) => Number.isFinite(placeOf(row))).sort((a, b) => placeOf(a) - placeOf(b));
  const isScaled = placed.length > 0 && (along.kind === 'time' || (kind === 'line' && along.kind === 'number'));
  const rows = isScaled ? placed : all;
  const places = rows.map((row, index) => (isScaled ? placeOf(row) : index));
  const numeric = columns.flatMap((column, index) => (index > 0 && column.kind === 'number' ? index : []));
  const series = numeric.slice(0, HUES.length).map((index, order): Series => {
    const values = rows.map((row) => (Number.isFinite(Number(row[index] ?? NaN)) ? Number(row[index]) : null));
    return { label: columns[index].name, kind, hue: HUES[order], values };
  });

  const gaps = places.slice(1).map((place, index) => place - places[index]);
  const slot = gaps.some(Boolean) ? Math.min(...gaps.filter(Boolean)) : along.kind === 'time' ? 1000 : 1;
  const margin = kind === 'bar' || places.length === 1 ? slot / 2 : 0;
  const [min, max] = [places[0] - margin, places[places.length - 1] + margin];
  const labels = rows.map(([cell]) => cut(plainCell(cell)));
  const longest = Math.max(...labels.map(({ length }) => length));
  const slanted = !isScaled && longest > 4 && longest * 7 * labels.length > RIGHT - LEFT;
  const scaled = (): Axis =>
    along.kind === 'time' ? timeAxis(min, Math.max(max, min + 1)) : numberAxis(min, max, false);
  const x = isScaled ? scaled() : categoryAxis(labels, slanted ? 30 : 20);
  const y = numberAxis(Math.min(0, ...valuesOf(series)), Math.max(0, ...valuesOf(series)), true);
  const width = Math.min(60, (0.8 * (xOf(x, x.min + slot) - LEFT)) / series.length);
  const marks = series.map((one, order) => {
    if (kind === 'line') return line(x, y, places, one);
    const shift = width * (order - series.length / 2);
    const bars = one.values.map((value, at) =>
      value ? box(xOf(x, places[at]) + shift, width, yOf(y, 0), yOf(y, value)) : '',
    );
    return element('path', { d: bars.join(''), fill: COLOURS[one.hue] });
  });
  return { x, y, title: cut(along.name) + (along.kind === 'time' ? ' (UTC)' : ''), slanted, legend: series, marks };
}

function plotOf(drawing: Drawing): Plot {
  if (drawing.kind === 'time') return overTime(drawing);
  return drawing.kind === 'heat' ? heat(drawing) : ofColumns(drawing);
}

export function pictureOf(drawing: Drawing): string {
  const { x, y, title, slanted, legend, marks } = plotOf(drawing);
  const height = BOTTOM + 44 + (slanted ? 5 * Math.max(...x.ticks.map(([, label]) => label.length)) : 0);
  const text = (left: number, top: number, anchor: string, label: string, more = {}): Markup =>
    element('text', { x: left, y: top, 'text-anchor': anchor, ...more }, label);
  const rules = y.ticks.map(([value, label]) => [
    element('path', { d: `M${point(LEFT, yOf(y, value))}H${RIGHT}`, stroke: '#e2e2e2' }),
    text(LEFT - 6, yOf(y, value) + 4, 'end', label),
  ]);
  const places = x.ticks.map(([value, label]) => {
    const [left, top] = [xOf(x, value), BOTTOM + 16];
    return slanted
      ? text(left, top, 'end', label, { transform: `rotate(-55 ${point(left, top)})` })
      : text(left, top, 'middle', label);
  });
  let left = LEFT;
  const keys = legend.map(({ label, hue }) => {
    const key = [
      element('rect', { x: left, y: 12, width: 9, height: 9, fill: COLOURS[hue] }),
      text(left + 13, 20.5, 'start', cut(label)),
    ];
    left += 28 + 6.5 * cut(label).length;
    return key;
  });
  const frame = { xmlns: 'http://www.w3.org/2000/svg', width: WIDTH, height, viewBox: `0 0 ${WIDTH} ${height}` };
  return element(
    'svg',
    { ...frame, 'font-family': 'sans-serif', 'font-size': 11, fill: '#444444' },
    element('rect', { width: WIDTH, height, fill: '#ffffff' }),
    [rules, marks, places, keys].map((group) => element('g', {}, group)),
    text((LEFT + RIGHT) / 2, height - 8, 'middle', title),
  ).source;
}
