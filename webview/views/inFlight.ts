import type { Clock } from '../../common/clock';
import { MIN_LASTING_MS } from '../../common/protocol/declarations';
import { equals } from '../../common/protocol/filter';
import type { ReportResult } from '../../common/protocol/reports';
import type { Series } from '../../common/series';
import { counted, formatDuration } from '../../common/units';
import type { App } from '../app';
import type { Marks } from '../charts/marks';
import { timeChart } from '../charts/timeChart';
import { type Child, h } from '../dom';
import { type Part, createPart } from '../part';
import { emptyState } from '../widgets/messages';
import { link } from '../widgets/toolkit';
import { SLOWEST_FIRST, zoom } from './sharedParts';

function inFlightChart(app: App, clock: Clock, result: ReportResult<'inFlight'>, marks: Marks): Child {
  const { rows, bucketMs, slotMs } = result;
  if (rows.every(({ peak }) => peak === 0)) return emptyState('No request that matches the filter took any time.');
  const peak: Series = {
    label: `Busiest ${formatDuration(slotMs)}`,
    kind: 'level',
    hue: 'purple',
    values: rows.map((row) => row.peak),
  };
  const mean: Series = { label: 'Mean', kind: 'level', hue: 'blue', values: rows.map((row) => row.mean) };
  return timeChart({
    label: 'The number of requests that were being served at once, over time',
    height: 200,
    ...{ clock, bucketMs, within: app.filter, ...marks },
    starts: rows.map(({ bucket }) => Date.parse(bucket)),
    series: slotMs < bucketMs ? [peak, mean] : [mean],
    hint: 'A rise without more traffic means that requests are piling up. Drag to zoom. Click to list the slowest requests of that time.',
    onPick: (period) => app.showRequests([], period, SLOWEST_FIRST),
    onZoom: zoom(app),
  });
}

export function inFlightPart(app: App, clock: Clock, marks: Marks): Part {
  const showHeldOpen = (): void =>
    app.narrow(equals('held-open', true), { field: 'time_taken', operator: '>=', value: String(MIN_LASTING_MS) });
  return createPart(
    app,
    'inFlight',
    { filter: app.filter },
    {
      id: 'in-flight',
      title: 'Requests in flight',
      shown: marks,
      repeats: 'strays',
      render: (result) => [
        inFlightChart(app, clock, result, marks),
        result.heldOpen > 0 &&
          h(
            'p',
            { class: 'hint' },
            `${counted(result.heldOpen, 'held-open connection')}, such as WebSockets and long polls, ${result.heldOpen === 1 ? 'is' : 'are'} left out. `,
            link('Show only these', showHeldOpen),
          ),
      ],
    },
  );
}
