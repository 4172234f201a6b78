import type { ResultSet } from '../protocol/analysis';
import type { CellResult, ChartChoice } from '../protocol/notebook';
import { reportOf } from '../protocol/questions';
import type { ReportName, RowOf } from '../protocol/reports';
import { rowObjects } from '../resultSet';
import { type HeatCell, type Series, heatCells, latencySeries, trafficSeries } from '../series';
import { formatDuration } from '../units';
import { withColumns } from './results';

/** Which chart a result is drawn as, in the editor and in its saved picture alike. */
export type Drawing = { label: string } & (
  | { kind: 'time'; bucketMs: number; starts: number[]; series: Series[] }
  | { kind: 'heat'; bucketMs: number; edges: number[]; cells: HeatCell[] }
  /** The first column runs along the bottom, and each later column of numbers is a series. */
  | { kind: 'line' | 'bar'; set: ResultSet }
);

const PLOTTED: { [Name in ReportName]?: string[] } = {
  errors: ['resource', 'count'],
  newErrors: ['resource', 'count'],
  slowest: ['resource', 'mean_ms', 'p95_ms'],
  slower: ['resource', 'before_mean_ms', 'after_mean_ms'],
  latency: ['bucket', 'mean_ms', 'p50_ms', 'p95_ms', 'p99_ms'],
  sessions: ['client', 'count', 'errors'],
  top: ['value', 'count', 'errors'],
  locations: ['country', 'count', 'errors'],
};

function plotted(result: CellResult): ResultSet | undefined {
  const { asked, columns } = result;
  if (asked.name === 'sql') return columns.slice(1).some(({ kind }) => kind === 'number') ? result : undefined;
  const names = asked.values.hits ? undefined : PLOTTED[reportOf(asked) as ReportName];
  return names && withColumns(result, asked.values.by === 'city' ? names.with(0, 'city') : names);
}

function ownDrawing(result: CellResult): Drawing | undefined {
  const bucketMs = Number(result.about.bucketMs);
  switch (reportOf(result.asked)) {
    case 'latency': {
      const rows = rowObjects<RowOf<'latency'>>(result);
      const label = 'Mean and percentiles of time taken';
      if (typeof rows[0].bucket === 'number') return { kind: 'line', label, set: plotted(result) as ResultSet };
      const hasTimes = rows.some((row) => row.mean_ms !== null);
      const starts = rows.map((row) => Date.parse(row.bucket as string));
      return { kind: 'time', label, bucketMs, starts, series: latencySeries(rows, hasTimes) };
    }
    case 'traffic':
      return { kind: 'time', label: 'Requests by status class', bucketMs, ...trafficSeries(rowObjects(result)) };
    case 'heatMap':
      return {
        kind: 'heat',
        label: 'The number of requests by time and by time taken',
        bucketMs,
        edges: result.about.edges as number[],
        cells: heatCells(rowObjects(result)),
      };
    case 'histogram': {
      const { columns, rows } = withColumns(result, ['from_ms', 'count']);
      const set: ResultSet = {
        columns: columns.with(0, { name: 'time taken, from', type: 'text', kind: 'other' }),
        rows: rows.map(([from, count]) => [formatDuration(Number(from)), count]),
      };
      return { kind: 'bar', label: 'Requests by time taken', set };
    }
    default:
      return undefined;
  }
}

export function drawingOf(result: CellResult): Drawing | undefined {
  const { chart, rows } = result;
  if (chart === 'none' || rows.length === 0) return undefined;
  const set = chart === 'auto' ? undefined : plotted(result);
  if (chart === 'auto' || !set) return ownDrawing(result);
  return { kind: chart, label: `${chart === 'line' ? 'Line' : 'Bar'} chart by ${set.columns[0].name}`, set };
}

/** The ways in which a result can be shown, with their names. */
export function choicesFor(result: CellResult): [ChartChoice, string][] {
  if (result.rows.length === 0) return [];
  if (ownDrawing(result))
    return [
      ['none', 'Table'],
      ['auto', 'Chart'],
    ];
  if (!plotted(result)) return [];
  // A line would join a report's resources or clients, which have no order.
  const line: [ChartChoice, string][] =
    result.asked.name === 'sql' || result.chart === 'line' ? [['line', 'Line']] : [];
  return [['auto', 'Table'], ...line, ['bar', 'Bar']];
}
