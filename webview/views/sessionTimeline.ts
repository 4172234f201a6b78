import { printable } from '../../common/plainText';
import type { ReportResult, RowOf } from '../../common/protocol/reports';
import { formatCount, formatDuration } from '../../common/units';
import { durationAxis, timeScale } from '../charts/axes';
import { type Config, chart } from '../charts/chart';
import { hue } from '../charts/theme';
import { type Child, h } from '../dom';
import type { Clock } from '../../common/clock';
import { emptyState } from '../widgets/messages';

/** A mark for each request: when it came, how long it took, and whether it failed. */
export function sessionTimeline(
  clock: Clock,
  { rows: all, total }: ReportResult<'requests'>,
  open: (row: RowOf<'requests'>) => void,
): Child {
  const rows = all.filter((row) => row.timestamp !== null);
  if (rows.length === 0) return emptyState('These requests have no timestamp.');
  const times = rows.map((row) => Date.parse(row.timestamp ?? ''));
  const margin = Math.max(1000, (times[times.length - 1] - times[0]) / 40);
  const describe = ({ method, resource, status, time_taken }: RowOf<'requests'>): string =>
    printable([method, resource, status, time_taken !== null && formatDuration(time_taken)].filter(Boolean).join('  '));
  const colours = rows.map((row) => hue(row.is_error ? 'red' : 'blue'));
  const config: Config = {
    type: 'line',
    data: {
      datasets: [
        {
          data: rows.map((row, index) => ({ x: times[index], y: row.time_taken ?? 0 })),
          showLine: false,
          clip: false,
          pointStyle: rows.map((row) => (row.is_error ? 'triangle' : 'circle')),
          pointRadius: rows.map((row) => (row.is_error ? 5 : 3)),
          pointHoverRadius: 6,
          pointBackgroundColor: colours,
          pointBorderColor: colours,
        },
      ],
    },
    options: {
      interaction: { mode: 'nearest' },
      layout: { padding: { top: 8 } },
      scales: {
        x: timeScale(clock, times[0] - margin, times[times.length - 1] + margin),
        y: { ...durationAxis(), display: rows.some((row) => row.time_taken !== null) },
      },
      plugins: {
        legend: { display: false },
        tooltip: {
          callbacks: {
            title: ([item]) => (item ? clock.full(times[item.dataIndex]) : ''),
            label: ({ dataIndex }) => describe(rows[dataIndex]),
          },
        },
      },
    },
  };
  return [
    chart({ label: "The session's requests on a timeline", height: 120, config, onPick: (index) => open(rows[index]) }),
    total > all.length &&
      h(
        'p',
        { class: 'muted' },
        `The timeline shows the first ${formatCount(all.length)} of ${formatCount(total)} requests.`,
      ),
  ];
}
