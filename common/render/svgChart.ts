import { type Clock, UTC } from '../clock';
import { truncateToWidth } from '../plainText';
import type { Hue, Series } from '../series';
import { formatDuration } from '../units';
import { type Axis, categoryAxis, numberAxis, timeAxis } from './axes';
import { type Drawing, MAX_LABEL_LENGTH, heatOpacity, plotColumns } from './drawing';
import { type Markup, element } from './markup';
import { formatCell } from './tables';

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
  /** Whether the labels of the x axis are too long to be written horizontally. */
  slanted?: boolean;
  legend: Series[];
  marks: Markup[];
}

const toX = ({ min, max }: Axis, value: number): number => LEFT + ((value - min) / (max - min)) * (RIGHT - LEFT);
const toY = ({ min, max }: Axis, value: number): number => BOTTOM - ((value - min) / (max - min)) * (BOTTOM - TOP);
const point = (x: number, y: number): string => `${x.toFixed(1)} ${y.toFixed(1)}`;
const box = (x: number, width: number, from: number, to: number): string =>
  `M${point(x, from)}h${Math.max(0.5, width).toFixed(1)}V${to.toFixed(1)}H${x.toFixed(1)}z`;
const shorten = (text: string): string => truncateToWidth(text, MAX_LABEL_LENGTH);
const clockAxis = (clock: Clock, min: number, max: number): Axis =>
  timeAxis(min, max, { intervals: 7, fullDates: true, offsetAt: (time) => clock.offset(time) });
const presentValues = (series: Series[]): number[] =>
  series.flatMap(({ values }) => values.filter((one) => one !== null));

/** The line breaks at a null, and where two positions are more than `maxGap` apart. */
function line(x: Axis, y: Axis, positions: number[], { values, hue }: Series, maxGap = Infinity): Markup {
  const steps = values.map((value, index) => {
    if (value === null) return '';
    const continues = index > 0 && values[index - 1] !== null && positions[index] - positions[index - 1] <= maxGap;
    return `${continues ? 'L' : 'M'}${point(toX(x, positions[index]), toY(y, value))}${continues ? '' : 'h0.1'}`;
  });
  const stroke = { stroke: COLOURS[hue], 'stroke-width': 1.5, 'stroke-linecap': 'round', 'stroke-linejoin': 'round' };
  return element('path', { d: steps.join(''), fill: 'none', ...stroke });
}

function plotOverTime({ bucketMs, starts, series }: Drawing & { kind: 'time' }, clock: Clock): Plot {
  const x = clockAxis(clock, starts[0], starts[starts.length - 1] + bucketMs);
  const lines = series.filter(({ kind }) => kind === 'line');
  if (lines.length > 0) {
    const logs = lines.map((one) => ({ ...one, values: one.values.map((ms) => ms && Math.log10(Math.max(1, ms))) }));
    const min = Math.floor(Math.min(...presentValues(logs)));
    const max = Math.max(min + 1, Math.ceil(Math.max(...presentValues(logs))));
    const powers = Array.from({ length: Math.min(20, max - min + 1) }, (_, index) => min + index);
    const y: Axis = { min, max, ticks: powers.map((power) => [power, formatDuration(10 ** power)]) };
    const middles = starts.map((start) => start + bucketMs / 2);
    return { x, y, title: clock.zone, legend: lines, marks: logs.map((one) => line(x, y, middles, one, bucketMs)) };
  }
  const below = (count: number, index: number): number =>
    series.slice(0, count).reduce((sum, { values }) => sum + (values[index] ?? 0), 0);
  const y = numberAxis(0, Math.max(...starts.map((_, index) => below(series.length, index))), true);
  const width = 0.9 * (toX(x, x.min + bucketMs) - LEFT);
  const marks = series.map(({ hue, values }, order) => {
    const bars = starts.map((start, at) =>
      values[at] ? box(toX(x, start), width, toY(y, below(order, at)), toY(y, below(order + 1, at))) : '',
    );
    return element('path', { d: bars.join(''), fill: COLOURS[hue] });
  });
  return { x, y, title: clock.zone, legend: series, marks };
}

const SHADES = 8;

function plotHeatMap({ bucketMs, edges, cells }: Drawing & { kind: 'heat' }, clock: Clock): Plot {
  const x = clockAxis(clock, cells[0].start, cells[cells.length - 1].start + bucketMs);
  const { ticks } = categoryAxis(edges.slice(0, -1).map(formatDuration), 8);
  const y = { min: 0, max: edges.length - 1, ticks };
  const maxCount = Math.max(2, ...cells.map(({ count }) => count));
  const width = toX(x, x.min + bucketMs) - LEFT;
  const shades: string[] = Array.from({ length: SHADES + 1 }, () => '');
  for (const { start, fromMs, count } of cells) {
    const row = edges.indexOf(fromMs);
    const shade = Math.round((SHADES * Math.log(Math.max(1, count))) / Math.log(maxCount));
    shades[shade] += box(toX(x, start), width, toY(y, row), toY(y, row + 1));
  }
  const marks = shades.map((d, shade) =>
    element('path', { d, fill: COLOURS.blue, opacity: heatOpacity(shade / SHADES) }),
  );
  return { x, y, title: `${clock.zone}. A stronger colour means more requests.`, legend: [], marks };
}

function plotResultSet({ kind, set }: Drawing & { kind: 'line' | 'bar' }, clock: Clock): Plot {
  const [xColumn] = set.columns;
  const { isScaled, rows, positions, series } = plotColumns(set, kind);
  const gaps = positions.slice(1).map((place, index) => place - positions[index]);
  const slot = gaps.some(Boolean) ? Math.min(...gaps.filter(Boolean)) : xColumn.kind === 'time' ? 1000 : 1;
  const margin = kind === 'bar' || positions.length === 1 ? slot / 2 : 0;
  const [min, max] = [positions[0] - margin, positions[positions.length - 1] + margin];
  const labels = rows.map(([cell]) => shorten(formatCell(cell)));
  const longest = Math.max(...labels.map(({ length }) => length));
  const slanted = !isScaled && longest > 4 && longest * 7 * labels.length > RIGHT - LEFT;
  const scaled = (): Axis =>
    xColumn.kind === 'time' ? clockAxis(clock, min, Math.max(max, min + 1)) : numberAxis(min, max, false);
  const x = isScaled ? scaled() : categoryAxis(labels, slanted ? 30 : 20);
  const y = numberAxis(Math.min(0, ...presentValues(series)), Math.max(0, ...presentValues(series)), true);
  const width = Math.min(60, (0.8 * (toX(x, x.min + slot) - LEFT)) / series.length);
  const marks = series.map((one, order) => {
    if (kind === 'line') return line(x, y, positions, one);
    const shift = width * (order - series.length / 2);
    const bars = one.values.map((value, at) =>
      value ? box(toX(x, positions[at]) + shift, width, toY(y, 0), toY(y, value)) : '',
    );
    return element('path', { d: bars.join(''), fill: COLOURS[one.hue] });
  });
  return {
    x,
    y,
    title: shorten(xColumn.name) + (xColumn.kind === 'time' ? ` (${clock.zone})` : ''),
    slanted,
    legend: series,
    marks,
  };
}

function buildPlot(drawing: Drawing, clock: Clock): Plot {
  if (drawing.kind === 'time') return plotOverTime(drawing, clock);
  return drawing.kind === 'heat' ? plotHeatMap(drawing, clock) : plotResultSet(drawing, clock);
}

/** Draws a chart that has at least one value as SVG. It needs no browser, so it also works in a scheduled run. */
export function svgChart(drawing: Drawing, clock = UTC): Markup {
  const { x, y, title, slanted, legend, marks } = buildPlot(drawing, clock);
  const height = BOTTOM + 44 + (slanted ? 5 * Math.max(...x.ticks.map(([, label]) => label.length)) : 0);
  const text = (left: number, top: number, anchor: string, label: string, more = {}): Markup =>
    element('text', { x: left, y: top, 'text-anchor': anchor, ...more }, label);
  const rules = y.ticks.map(([value, label]) => [
    element('path', { d: `M${point(LEFT, toY(y, value))}H${RIGHT}`, stroke: '#e2e2e2' }),
    text(LEFT - 6, toY(y, value) + 4, 'end', label),
  ]);
  const xLabels = x.ticks.map(([value, label]) => {
    const [left, top] = [toX(x, value), BOTTOM + 16];
    return slanted
      ? text(left, top, 'end', label, { transform: `rotate(-55 ${point(left, top)})` })
      : text(left, top, 'middle', label);
  });
  let left = LEFT;
  const keys = legend.map(({ label, hue }) => {
    const key = [
      element('rect', { x: left, y: 12, width: 9, height: 9, fill: COLOURS[hue] }),
      text(left + 13, 20.5, 'start', shorten(label)),
    ];
    left += 28 + 6.5 * shorten(label).length;
    return key;
  });
  const frame = { xmlns: 'http://www.w3.org/2000/svg', width: WIDTH, height, viewBox: `0 0 ${WIDTH} ${height}` };
  return element(
    'svg',
    { ...frame, 'font-family': 'sans-serif', 'font-size': 11, fill: '#444444' },
    element('rect', { width: WIDTH, height, fill: '#ffffff' }),
    [rules, marks, xLabels, keys].map((group) => element('g', {}, group)),
    text((LEFT + RIGHT) / 2, height - 8, 'middle', title),
  );
}
