import type { ResultSet } from '../protocol/analysis';
import type { Cell, RowOf } from '../protocol/reports';
import { HUES, type HeatCell, type Series, latencySeries, trafficSeries } from '../series';

/** Describes a chart, whether it is then drawn on a canvas or as SVG. `label` is its text alternative. */
export type Drawing = { label: string } & (
  | { kind: 'time'; bucketMs: number; starts: number[]; series: Series[] }
  | { kind: 'heat'; bucketMs: number; edges: number[]; cells: HeatCell[] }
  /** The first column is the x axis, and each later numeric column is a series. */
  | { kind: 'line' | 'bar'; set: ResultSet }
);

export function trafficDrawing(rows: RowOf<'traffic'>[], bucketMs: number): Drawing {
  return { kind: 'time', label: 'Requests by status class', bucketMs, ...trafficSeries(rows) };
}

export const LATENCY_LABEL = 'Mean and percentiles of time taken';

/** The rows must be time buckets, not minutes of the hour. */
export function latencyDrawing(rows: RowOf<'latency'>[], bucketMs: number): Drawing {
  const hasTimes = rows.some((row) => row.mean_ms !== null);
  const starts = rows.map((row) => Date.parse(row.bucket as string));
  return { kind: 'time', label: LATENCY_LABEL, bucketMs, starts, series: latencySeries(rows, hasTimes) };
}

/** The longest category name or legend entry that a chart shows in full. */
export const MAX_LABEL_LENGTH = 24;

/** Maps a heat map cell's strength, from 0 to 1, to its opacity. A single request must still be visible. */
export const heatOpacity = (strength: number): number => 0.22 + 0.78 * strength;

export interface ColumnPlot {
  /** Whether rows are placed by the value of their first column. Otherwise they are evenly spaced categories. */
  isScaled: boolean;
  /** The rows that can be drawn, from left to right. */
  rows: Cell[][];
  positions: number[];
  /** There is one series for each numeric column, until the colours run out. */
  series: Series[];
  numericColumns: number;
}

/** Decides how a query's result is drawn as a line or bar chart. */
export function plotColumns({ columns, rows: all }: ResultSet, kind: 'line' | 'bar'): ColumnPlot {
  const xKind = columns[0].kind;
  const position = ([cell]: Cell[]): number => (xKind === 'time' ? Date.parse(String(cell)) : Number(cell ?? NaN));
  // Bars for numbers, such as status codes, stand side by side. Times and lines need true distances.
  const needsScale = xKind === 'time' || (kind === 'line' && xKind === 'number');
  const placed = needsScale ? all.filter((row) => Number.isFinite(position(row))) : [];
  const isScaled = placed.length > 0;
  const rows = isScaled ? placed.sort((a, b) => position(a) - position(b)) : all;
  const numeric = columns.flatMap((column, index) => (index > 0 && column.kind === 'number' ? index : []));
  const series = numeric.slice(0, HUES.length).map((index, order): Series => {
    const values = rows.map((row) => (Number.isFinite(Number(row[index] ?? NaN)) ? Number(row[index]) : null));
    return { label: columns[index].name, kind, hue: HUES[order], values };
  });
  const positions = rows.map((row, index) => (isScaled ? position(row) : index));
  return { isScaled, rows, positions, series, numericColumns: numeric.length };
}
