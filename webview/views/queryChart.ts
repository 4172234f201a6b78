import type { Column, EngineResult } from '../../common/protocol/analysis';
import type { Cell } from '../../common/protocol/reports';
import { HUES } from '../../common/series';
import { formatCount } from '../../common/units';
import { timeAxis } from '../charts/axes';
import { type Config, chart } from '../charts/chart';
import { faded, hue } from '../charts/theme';
import type { Child } from '../dom';
import type { Clock } from '../times';
import { emptyState, notice } from '../widgets/messages';

export const CHART_ROWS = 5000;

/** The first column runs along the bottom, and each later column of numbers is a series. */
export function queryChart(
  clock: Clock,
  { columns, rows: all, total }: EngineResult<'query'>,
  type: 'line' | 'bar',
  text: (cell: Cell, column: Column) => string,
): Child {
  const [along] = columns;
  const numeric = columns.flatMap((column, index) => (index > 0 && column.kind === 'number' ? index : []));
  if (numeric.length === 0)
    return emptyState('A chart needs a first column to run along, and at least one more column of numbers.', 'info');
  // Bars of numbers, such as statuses, stand side by side; times and lines need true distances.
  const isScaled = along.kind === 'time' || (type === 'line' && along.kind === 'number');
  const position = (row: Cell[]): number =>
    along.kind === 'time' ? Date.parse(row[0] as string) : Number(row[0] ?? NaN);
  const rows = isScaled
    ? all.filter((row) => Number.isFinite(position(row))).sort((a, b) => position(a) - position(b))
    : all;
  if (rows.length === 0) return emptyState('The result has no rows to draw.');

  const labels = rows.map((row) => text(row[0], along));
  const [min, max] = [position(rows[0]), position(rows[rows.length - 1])];
  const scaled =
    along.kind === 'time'
      ? timeAxis(clock, min, Math.max(max, min + 1000))
      : ({ type: 'linear', min, max, grid: { drawOnChartArea: false } } as const);
  const config: Config = {
    type,
    data: {
      labels: isScaled ? undefined : labels.map((label) => (label.length > 24 ? `${label.slice(0, 23)}…` : label)),
      datasets: numeric.slice(0, HUES.length).map((index, order) => ({
        label: columns[index].name,
        data: rows.map((row) => (isScaled ? { x: position(row), y: row[index] } : row[index])),
        borderColor: hue(HUES[order]),
        backgroundColor: faded(hue(HUES[order]), 0.8),
        borderWidth: type === 'line' ? 1.5 : 0,
        pointRadius: rows.length > 100 ? 0 : 2,
        maxBarThickness: 60,
      })),
    },
    options: {
      scales: {
        x: {
          ...(isScaled ? scaled : { grid: { display: false } }),
          offset: type === 'bar',
          title: { display: true, text: along.name },
        },
        y: { beginAtZero: true, border: { display: false } },
      },
      plugins: { tooltip: { callbacks: { title: ([item]) => (item ? labels[item.dataIndex] : '') } } },
    },
  };
  return [
    total > rows.length && notice(`The chart shows ${formatCount(rows.length)} of ${formatCount(total)} rows.`),
    numeric.length > HUES.length &&
      notice(`The chart shows the first ${HUES.length} of ${numeric.length} columns of numbers.`),
    chart({ label: `${type === 'line' ? 'Line' : 'Bar'} chart of the result by ${along.name}`, height: 340, config }),
  ];
}
