import { pageOf as sortedPage } from '../../common/paging';
import { printable } from '../../common/plainText';
import { equals, narrowed } from '../../common/protocol/filter';
import type { RowOf } from '../../common/protocol/reports';
import { formatDuration } from '../../common/units';
import type { App } from '../app';
import { durationAxis } from '../charts/axes';
import { type Config, chart } from '../charts/chart';
import { faded, hue } from '../charts/theme';
import { type Child, h } from '../dom';
import { type View, partOf } from '../part';
import { durationColumn, timeStatsColumns } from '../widgets/columns';
import { NO_MATCH, emptyState } from '../widgets/messages';
import { type Column, table } from '../widgets/table';
import { dropdown, labelled } from '../widgets/toolkit';
import { groupingControl, groupingField } from './sharedParts';

const MEASURES = { mean: 'Mean', p95: 'p95', total: 'Total time' };
/** That of the table's rows, so that each bar stands beside its own. */
const ROW_PX = 25;

function numberChoice(label: string, choices: number[], value: number, onChange: (value: number) => void): HTMLElement {
  return labelled(
    label,
    dropdown(
      label,
      choices.map((choice) => [String(choice), String(choice)]),
      String(value),
      (text) => onChange(Number(text)),
    ),
  );
}

function barChart(app: App, rows: RowOf<'slowest'>[], open: (row: RowOf<'slowest'>) => void): Child {
  const { rank } = app.options;
  const values = rows.map((row) => row[`${rank}_ms`] ?? 0);
  const shortened = (text: string): string =>
    printable(text.length > 28 ? `${text.slice(0, 12)}…${text.slice(-15)}` : text);
  const config: Config = {
    type: 'bar',
    data: {
      labels: rows.map((row) => shortened(row.resource)),
      datasets: [{ data: values, backgroundColor: faded(hue('blue'), 0.8), maxBarThickness: 14 }],
    },
    options: {
      indexAxis: 'y',
      layout: { autoPadding: false },
      interaction: { axis: 'y' },
      scales: {
        x: { ...durationAxis(), position: 'top', afterFit: (scale) => (scale.height = ROW_PX) },
        y: { grid: { display: false }, ticks: { autoSkip: false } },
      },
      plugins: {
        legend: { display: false },
        tooltip: {
          callbacks: {
            title: ([item]) => (item ? printable(rows[item.dataIndex].resource) : ''),
            label: ({ dataIndex }) => `${MEASURES[rank]}: ${formatDuration(values[dataIndex])}`,
          },
        },
      },
    },
  };
  return chart({
    label: `${MEASURES[rank]} of the slowest resources`,
    height: (rows.length + 1) * ROW_PX,
    config,
    onPick: (index) => open(rows[index]),
  });
}

export const slowest: View = (app) => {
  const { by, rank, top, minCount } = app.options;
  const field = groupingField(by);
  const open = (row: RowOf<'slowest'>): void =>
    app.go({ view: 'resource', filter: narrowed(app.filter, [equals(field, row.resource)]) });
  const columns: Column<RowOf<'slowest'>>[] = [
    { key: 'resource', label: by === 'route' ? 'Route' : 'Resource', kind: 'text', field },
    { key: 'count', label: 'Count', kind: 'number' },
    ...timeStatsColumns<RowOf<'slowest'>>(),
    durationColumn('max_ms', 'Max', 'medium'),
    durationColumn('total_ms', 'Total'),
  ];
  const { sort } = app.here.pages.slowest ?? {};
  return [
    partOf(
      app,
      'slowest',
      { filter: app.filter, by, sort: rank, top, minCount },
      {
        id: 'slowest',
        title: 'Slowest resources',
        shown: sort,
        controls: () => [
          groupingControl(app),
          labelled(
            'Rank by',
            dropdown('Rank by', Object.entries(MEASURES) as [typeof rank, string][], rank, (measure) =>
              app.adjust({ rank: measure }),
            ),
          ),
          numberChoice('Min. count', [1, 2, 5, 10, 100, 1000], minCount, (count) => app.adjust({ minCount: count })),
          numberChoice('Top', [10, 25, 50, 100], top, (count) => app.adjust({ top: count })),
        ],
        render: (result) => {
          if (result.rows.length === 0) return result.notices.length === 0 && emptyState(NO_MATCH);
          const { rows } = sortedPage(result.rows, { sort });
          const list = table(app, {
            id: 'slowest',
            label: 'Slowest resources',
            columns,
            rows,
            open: { hint: 'Opens its details', run: open },
          });
          return h('div', { class: 'table-and-chart' }, list, barChart(app, rows, open));
        },
      },
    ),
  ];
};
