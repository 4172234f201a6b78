import type { ResultSet } from '../protocol/analysis';
import type { CellResult, ChartChoice } from '../protocol/notebook';
import { findReport } from '../protocol/questions';
import type { ReportName, RowOf } from '../protocol/reports';
import { type Drawing, LATENCY_LABEL, latencyDrawing, trafficDrawing } from '../render/drawing';
import { rowObjects } from '../resultSet';
import { heatCells } from '../series';
import { formatDuration } from '../units';
import { withColumns } from './results';

/** The columns of each report that a line or bar chart shows. The first one is the x axis. */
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

function plottedColumns(result: CellResult): ResultSet | undefined {
  const { asked, columns } = result;
  if (asked.name === 'sql') return columns.slice(1).some(({ kind }) => kind === 'number') ? result : undefined;
  const names = asked.values.hits ? undefined : PLOTTED[findReport(asked) as ReportName];
  return names && withColumns(result, asked.values.by === 'city' ? names.with(0, 'city') : names);
}

function defaultDrawing(result: CellResult): Drawing | undefined {
  const bucketMs = Number(result.about.bucketMs);
  switch (findReport(result.asked)) {
    case 'latency': {
      const rows = rowObjects<RowOf<'latency'>>(result);
      const isByMinute = typeof rows[0].bucket === 'number';
      if (isByMinute) return { kind: 'line', label: LATENCY_LABEL, set: plottedColumns(result) as ResultSet };
      return latencyDrawing(rows, bucketMs);
    }
    case 'traffic':
      return trafficDrawing(rowObjects(result), bucketMs);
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

/** Chooses a result's chart, both for the editor and for the picture that is saved with the notebook. */
export function chooseDrawing(result: CellResult): Drawing | undefined {
  const { chart, rows } = result;
  if (chart === 'none' || rows.length === 0) return undefined;
  const set = chart === 'auto' ? undefined : plottedColumns(result);
  if (chart === 'auto' || !set) return defaultDrawing(result);
  return { kind: chart, label: `${chart === 'line' ? 'Line' : 'Bar'} chart by ${set.columns[0].name}`, set };
}

/** Lists the ways in which a result can be shown, with their labels. */
export function choicesFor(result: CellResult): [ChartChoice, string][] {
  if (result.rows.length === 0) return [];
  if (defaultDrawing(result))
    return [
      ['none', 'Table'],
      ['auto', 'Chart'],
    ];
  if (!plottedColumns(result)) return [];
  // A line would join a report's resources or clients, which have no order.
  const line: [ChartChoice, string][] =
    result.asked.name === 'sql' || result.chart === 'line' ? [['line', 'Line']] : [];
  return [['auto', 'Table'], ...line, ['bar', 'Bar']];
}
