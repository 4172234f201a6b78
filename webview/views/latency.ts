import type { Scale } from 'chart.js';
import { equals } from '../../common/protocol/filter';
import type { RowOf } from '../../common/protocol/reports';
import { tookBetween } from '../../common/rowFilter';
import { heatCells, latencySeries } from '../../common/series';
import type { App } from '../app';
import { type Config, chart } from '../charts/chart';
import { heatMap } from '../charts/heatMap';
import type { Marks } from '../charts/marks';
import { toDatasets, seriesOptions } from '../charts/timeChart';
import { type Child, h } from '../dom';
import { type Part, type View, afterTheRest, createPart } from '../part';
import type { Options } from '../state';
import type { Clock } from '../../common/clock';
import { NO_MATCH, emptyState } from '../widgets/messages';
import { checkbox, dropdown, labelled } from '../widgets/toolkit';
import { inFlightPart } from './inFlight';
import { marksPart, shownMarks } from './marks';
import { SLOWEST_FIRST, latencyChart } from './sharedParts';

const BUCKET_NAMES: [Options['bucket'], string][] = [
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
    MINUTES.map((minute) => rows.find((row) => row.bucket === minute)),
    app.isLogged('time_taken'),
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
    data: { datasets: toDatasets(series, MINUTES) },
    options: { ...options, scales: { ...options.scales, x } },
  };
  const onPick = (minute: number): void => app.showRequests([equals('minute', minute)], undefined, SLOWEST_FIRST);
  return [
    chart({ label: 'Time taken by minute of the hour', height: 220, config, onPick }),
    h(
      'p',
      { class: 'hint' },
      'All hours (UTC) are combined, so an hourly job shows as a peak. Click a minute to list its requests.',
    ),
  ];
}

function heatMapPart(app: App, clock: Clock, marks: Marks): Part {
  const { filter } = app;
  return createPart(
    app,
    'heatMap',
    { filter, bucket: app.options.bucket },
    {
      id: 'heat-map',
      title: 'Requests by time and duration',
      shown: marks,
      controls: () =>
        labelled(
          'Bucket',
          dropdown('Bucket', BUCKET_NAMES, app.options.bucket, (size) => app.adjust({ bucket: size })),
        ),
      render: ({ rows, bucketMs, edges }) =>
        rows.length === 0
          ? emptyState(NO_MATCH)
          : heatMap({
              label: 'The number of requests by time and by time taken',
              height: 240,
              ...{ clock, bucketMs, edges, within: filter, ...marks },
              cells: heatCells(rows),
              hint: 'A stronger colour means more requests. Drag a box to list its requests.',
              onPick: (period, fromMs, toMs) =>
                app.showRequests(tookBetween(fromMs, toMs), period, SLOWEST_FIRST, 'conditions'),
            }),
    },
  );
}

export const latency: View = (app, clock) => {
  const { filter } = app;
  const { bucket, logScale } = app.options;
  const marks = shownMarks.get(filter) ?? {};
  const overTime = createPart(
    app,
    'latency',
    { filter, bucket },
    {
      id: 'latency',
      title: 'Latency over time',
      shown: [logScale, marks],
      repeats: app.isLogged('time_taken') ? 'strays' : undefined,
      controls: () => checkbox('Log scale', logScale, (on) => app.adjust({ logScale: on })),
      render: (result) => latencyChart(app, clock, result, 220, marks),
    },
  );
  const folded = createPart(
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
  return app.isLogged('time_taken')
    ? [
        heatMapPart(app, clock, marks),
        overTime,
        afterTheRest(app, inFlightPart(app, clock, marks)),
        afterTheRest(app, marksPart(app)),
        afterTheRest(app, folded),
      ]
    : [overTime];
};
