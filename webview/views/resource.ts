import { printable } from '../../common/plainText';
import type { Condition } from '../../common/protocol/filter';
import type { RowOf } from '../../common/protocol/reports';
import { formatCount, formatDuration, formatShare } from '../../common/units';
import { tookBetween } from '../../common/rowFilter';
import type { App } from '../app';
import { countAxis } from '../charts/axes';
import { type Config, chart } from '../charts/chart';
import { faded, hue } from '../charts/theme';
import type { Child } from '../dom';
import { createChartPart } from '../events/chartMarks';
import { type View, createPart } from '../part';
import { NO_MATCH, emptyState } from '../widgets/messages';
import { currentPage } from '../widgets/table';
import { durationOrDash, tiles } from '../widgets/tiles';
import { link } from '../widgets/toolkit';
import { SLOWEST_FIRST, latencyChart, requestsPart, showClients } from './sharedParts';
import { topValuesPart } from './topValues';

function histogramChart(app: App, rows: RowOf<'histogram'>[]): Child {
  if (rows.length === 0) return emptyState('None of these requests has a time taken.');
  const between = (first: number, last: number): Condition[] => tookBetween(rows[first].from_ms, rows[last].to_ms);
  const config: Config = {
    type: 'bar',
    data: {
      labels: rows.map((row) => formatDuration(row.from_ms)),
      datasets: [
        {
          label: 'Requests',
          data: rows.map((row) => row.count),
          backgroundColor: faded(hue('blue'), 0.8),
          categoryPercentage: 1,
          maxBarThickness: 60,
        },
      ],
    },
    options: {
      scales: { x: { grid: { display: false }, ticks: { maxRotation: 0 } }, y: countAxis() },
      plugins: {
        legend: { display: false },
        tooltip: {
          callbacks: {
            title: ([item]) => (item ? `${item.label} to under ${formatDuration(rows[item.dataIndex].to_ms)}` : ''),
          },
        },
      },
    },
  };
  const onPick = (index: number): void => app.showRequests(between(index, index), undefined, SLOWEST_FIRST);
  return chart({
    label: 'Requests by time taken',
    height: 170,
    config,
    onPick,
    onRange: (first, last) => app.narrow(...between(first, last)),
  });
}

const namesResource = ({ field, operator }: Condition): boolean =>
  (field === 'resource' || field === 'route') && operator === '=';

/** The details of whatever the filter holds, which is usually one resource or route. */
export const resource: View = (app, clock) => {
  const { filter } = app;
  const name = filter.conditions
    .filter(namesResource)
    .map(({ value }) => printable(value ?? '–'))
    .join(', ');
  const all = (): void =>
    app.go({
      view: 'slowest',
      filter: { ...filter, conditions: filter.conditions.filter((condition) => !namesResource(condition)) },
    });
  const page = currentPage(app, 'slowest-requests');
  return [
    createPart(
      app,
      'totals',
      { filter },
      {
        id: 'resource',
        title: name || 'All resources',
        controls: () => link('All resources', all),
        render: ({ rows: [{ requests, errors, p50_ms, p95_ms, clients }] }) =>
          requests === 0
            ? emptyState(NO_MATCH)
            : tiles([
                { label: 'Requests', value: formatCount(requests), open: () => app.showRequests([]) },
                { label: 'Error rate', value: formatShare(errors / requests), open: () => app.go({ view: 'errors' }) },
                { label: 'p50', value: durationOrDash(p50_ms) },
                { label: 'p95', value: durationOrDash(p95_ms) },
                { label: 'Clients', value: formatCount(clients), open: () => showClients(app) },
              ]),
      },
    ),
    createPart(
      app,
      'histogram',
      { filter },
      { id: 'histogram', title: 'Time taken', width: 'half', render: ({ rows }) => histogramChart(app, rows) },
    ),
    topValuesPart(app, 'status', 'Statuses', 'half'),
    createChartPart(
      app,
      'latency',
      { filter, bucket: 'auto' },
      { id: 'latency', title: 'Over time', render: (result, marks) => latencyChart(app, clock, result, 190, marks) },
    ),
    requestsPart(
      app,
      clock,
      'slowest-requests',
      filter,
      { ...page, sort: page.sort ?? SLOWEST_FIRST },
      { title: 'Slowest requests' },
    ),
  ];
};
