import { truncateToWidth } from '../../common/plainText';
import type { ResultSet } from '../../common/protocol/analysis';
import { MAX_LABEL_LENGTH, plotColumns } from '../../common/render/drawing';
import { formatCount } from '../../common/units';
import type { Child } from '../dom';
import type { Clock } from '../../common/clock';
import { emptyState, notice } from '../widgets/messages';
import { cellText } from '../widgets/resultGrid';
import { timeScale } from './axes';
import { type Config, chart } from './chart';
import { faded, hue } from './theme';

export const CHART_ROWS = 5000;

/** Draws a query's result. `total` is the number of rows that it has, of which `set` may hold only the first. */
export function queryChart(clock: Clock, set: ResultSet, type: 'line' | 'bar', total = set.rows.length): Child {
  const [xColumn] = set.columns;
  const { isScaled, rows, positions, series, numericColumns } = plotColumns(set, type);
  if (series.length === 0)
    return emptyState(
      'A chart needs a first column for the horizontal axis, and at least one more column of numbers.',
      'info',
    );
  if (rows.length === 0) return emptyState('The result has no rows to draw.');

  const labels = rows.map((row) => cellText(clock, row[0], xColumn));
  const [min, max] = [positions[0], positions[positions.length - 1]];
  const scaled =
    xColumn.kind === 'time'
      ? timeScale(clock, min, Math.max(max, min + 1000))
      : ({ type: 'linear', min, max, grid: { drawOnChartArea: false } } as const);
  const config: Config = {
    type,
    data: {
      labels: isScaled ? undefined : labels.map((label) => truncateToWidth(label, MAX_LABEL_LENGTH)),
      datasets: series.map(({ label, values, hue: name }) => ({
        label,
        data: isScaled ? values.map((y, index) => ({ x: positions[index], y })) : values,
        borderColor: hue(name),
        backgroundColor: faded(hue(name), 0.8),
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
          title: {
            display: true,
            text: xColumn.kind === 'time' && !clock.isUtc ? `${xColumn.name} (${clock.zone})` : xColumn.name,
          },
        },
        y: { beginAtZero: true, border: { display: false } },
      },
      plugins: { tooltip: { callbacks: { title: ([item]) => (item ? labels[item.dataIndex] : '') } } },
    },
  };
  return [
    total > rows.length && notice(`The chart shows ${formatCount(rows.length)} of ${formatCount(total)} rows.`),
    numericColumns > series.length &&
      notice(`The chart shows the first ${series.length} of ${numericColumns} columns of numbers.`),
    chart({ label: `${type === 'line' ? 'Line' : 'Bar'} chart of the result by ${xColumn.name}`, height: 340, config }),
  ];
}
