import type { RowOf } from './protocol/reports';

/** The series that the charts of reports show, both on a canvas and in SVG. */

export type Hue = 'blue' | 'green' | 'yellow' | 'red' | 'purple' | 'grey';

/** Bars count requests, lines are durations, and levels are mean numbers of requests at once. A null is a gap. */
export interface Series {
  label: string;
  kind: 'bar' | 'line' | 'level';
  hue: Hue;
  values: (number | null)[];
}

/** The colours of a query's columns, in order. */
export const HUES: Hue[] = ['blue', 'red', 'green', 'yellow', 'purple', 'grey'];

const STATUS_CLASSES: [label: string, hue: Hue, holds: (statusClass: number | null) => boolean][] = [
  ['2xx', 'blue', (statusClass) => statusClass === 2],
  ['3xx', 'purple', (statusClass) => statusClass === 3],
  ['4xx', 'yellow', (statusClass) => statusClass === 4],
  ['5xx', 'red', (statusClass) => statusClass === 5],
  ['Other', 'grey', (statusClass) => statusClass === null || statusClass < 2 || statusClass > 5],
];

export function trafficSeries(rows: RowOf<'traffic'>[]): { starts: number[]; series: Series[] } {
  const starts = [...new Set(rows.map((row) => Date.parse(row.bucket)))];
  const series = STATUS_CLASSES.flatMap(([label, hue, holds]): Series[] => {
    const counts = new Map<number, number>();
    for (const { bucket, status_class, count } of rows) {
      if (holds(status_class)) counts.set(Date.parse(bucket), (counts.get(Date.parse(bucket)) ?? 0) + count);
    }
    return counts.size > 0 ? [{ label, hue, kind: 'bar', values: starts.map((start) => counts.get(start) ?? 0) }] : [];
  });
  return { starts, series };
}

export function latencySeries(rows: (RowOf<'latency'> | undefined)[], hasTimes: boolean): Series[] {
  const line = (label: string, hue: Hue, key: keyof RowOf<'latency'>): Series => ({
    label,
    hue,
    kind: 'line',
    values: rows.map((row) => (row?.[key] ?? null) as number | null),
  });
  const volume: Series = { label: 'Requests', hue: 'grey', kind: 'bar', values: rows.map((row) => row?.count ?? null) };
  if (!hasTimes) return [volume];
  return [
    line('p99', 'purple', 'p99_ms'),
    line('p95', 'yellow', 'p95_ms'),
    line('Mean', 'green', 'mean_ms'),
    line('p50', 'blue', 'p50_ms'),
    volume,
  ];
}

export interface HeatCell {
  start: number;
  fromMs: number;
  count: number;
}

export const heatCells = (rows: RowOf<'heatMap'>[]): HeatCell[] =>
  rows.map(({ bucket, from_ms, count }) => ({ start: Date.parse(bucket), fromMs: from_ms, count }));
