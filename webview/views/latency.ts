import type { Scale } from 'chart.js';
import type { Bucket } from '../../common/protocol/declarations';
import { equals } from '../../common/protocol/filter';
import type { RowOf } from '../../common/protocol/reports';
import type { App } from '../app';
import { type Config, chart } from '../charts/chart';
import { datasetsOf, seriesOptions } from '../charts/timeChart';
import { type Child, h } from '../dom';
import { type View, afterTheRest, partOf } from '../part';
import { NO_MATCH, emptyState } from '../widgets/messages';
import { checkbox, dropdown, labelled } from '../widgets/toolkit';
import { SLOWEST_FIRST, latencyChart, latencySeries } from './sharedParts';

const BUCKET_NAMES: [Bucket, string][] = [
  ['auto', 'Automatic'],
  ['1m', '1 minute'],
  ['5m', '5 minutes'],
  ['1h', '1 hour'],
  ['1d', '1 day'],
];
const MINUTES = Array.from({ length: 60 }, (_, minute) => minute);

function foldedChart(app: App, rows: RowOf<'latency'>[]): Child {
  if (rows.length === 0) return emptyState(NO_MATCH);
  const series = latencySeries(
    app,
    MINUTES.map((minute) => rows.find((row) => row.bucket === minute)),
  );
  const options = seriesOptions(series, app.options.logScale, (minute) => `Minute ${minute} of every hour`);
  const x = {
    type: 'linear',
    min: -0.5,
    max: 59.5,
    offset: false,
    grid: { drawOnChartArea: false, offset: false },
    afterBuildTicks: (scale: Scale) =>
      (scale.ticks = MINUTES.filter((minute) => minute % 5 === 0).map((value) => ({ value }))),
    ticks: { callback: (minute: string | number) => `:${String(minute).padStart(2, '0')}` },
  } as const;
  const config: Config = {
    type: 'bar',
    data: { datasets: datasetsOf(series, MINUTES) },
    options: { ...options, scales: { ...options.scales, x } },
  };
  const onPick = (minute: number): void => app.showRequests([equals('minute', minute)], undefined, SLOWEST_FIRST);
  return [
    chart({ label: 'Time taken by minute of the hour', height: 220, config, onPick }),
    h(
      'p',
      { class: 'hint' },
      'All hours laid over each other (UTC), so that an hourly job shows as a peak. Click a minute for its requests.',
    ),
  ];
}

export const latency: View = (app, clock) => {
  const { filter } = app;
  const { bucket, logScale } = app.options;
  const overTime = partOf(
    app,
    'latency',
    { filter, bucket },
    {
      id: 'latency',
      title: 'Latency over time',
      shown: logScale,
      controls: () => [
        labelled(
          'Bucket',
          dropdown('Bucket', BUCKET_NAMES, bucket, (size) => app.adjust({ bucket: size })),
        ),
        checkbox('Log scale', logScale, (on) => app.adjust({ logScale: on })),
      ],
      render: (result) => latencyChart(app, clock, result, 280),
    },
  );
  const folded = partOf(
    app,
    'latency',
    { filter, bucket: 'minute-of-hour' },
    {
      id: 'minute-of-hour',
      title: 'By minute of the hour',
      shown: logScale,
      render: ({ rows }) => foldedChart(app, rows),
    },
  );
  return app.isLogged('time_taken') ? [overTime, afterTheRest(app, folded)] : [overTime];
};
