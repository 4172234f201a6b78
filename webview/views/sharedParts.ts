import type { Grouping } from '../../common/protocol/declarations';
import { type Condition, type Filter, narrowed } from '../../common/protocol/filter';
import type { Page, Period, ReportResult, Sort } from '../../common/protocol/reports';
import { latencySeries, trafficSeries } from '../../common/series';
import { counted } from '../../common/units';
import type { App } from '../app';
import type { Band, Marks } from '../charts/marks';
import { type TimeChartSpec, timeChart } from '../charts/timeChart';
import type { Child } from '../dom';
import { createChartPart } from '../events/chartMarks';
import { type Part, createPart } from '../part';
import type { Clock } from '../../common/clock';
import { requestColumns } from '../widgets/columns';
import { icon } from '../widgets/icons';
import { NO_MATCH, emptyState } from '../widgets/messages';
import { table } from '../widgets/table';
import { dropdown, labelled, link } from '../widgets/toolkit';

export const SLOWEST_FIRST: Sort = { column: 'time_taken', descending: true };
const ZOOM_HINT = 'Drag to zoom. Click to list the requests of that time.';

export const groupingField = (by: Grouping): string => (by === 'route' ? 'route' : 'resource');

export function groupingControl(app: App): HTMLElement {
  return labelled(
    'Group by',
    dropdown(
      'Group by',
      [
        ['path', 'Path'],
        ['route', 'Route'],
      ],
      app.options.by,
      (by) => app.adjust({ by }),
    ),
  );
}

/** Opens the sessions of the clients that a tile counts, whatever was searched for or chosen there before. */
export const showClients = (app: App): void =>
  app.go({
    view: 'sessions',
    options: { search: '', sessionKey: undefined, session: undefined },
    pages: { sessions: {} },
  });

export const isUnfolded = (app: App, id: string): boolean => app.options.unfolded.includes(id);

/** Says what is folded away, and shows or hides it. */
export function foldLink(app: App, id: string, label: Child): HTMLElement {
  const isOpen = isUnfolded(app, id);
  const others = app.options.unfolded.filter((other) => other !== id);
  return link(
    [icon(isOpen ? 'down' : 'next'), label],
    () => app.adjust({ unfolded: isOpen ? others : [...others, id] }),
    {
      class: 'link fold',
      'aria-expanded': String(isOpen),
      'data-focus': `fold ${id}`,
    },
  );
}

export const zoom = (app: App) => (period: Period) => app.go({ filter: narrowed(app.filter, [], period) });

export function trafficPart(app: App, clock: Clock, title: string, conditions: Condition[], bands: Band[] = []): Part {
  const { filter } = app;
  const render = ({ rows, bucketMs }: ReportResult<'traffic'>, marks: Marks): Child => {
    if (rows.length === 0) return emptyState('Nothing to draw.');
    const { starts, series } = trafficSeries(rows);
    const onPick = (period: Period): void => app.showRequests(conditions, period);
    return timeChart({
      label: `${title}, by status class`,
      height: 190,
      clock,
      bucketMs,
      starts,
      within: filter,
      series,
      ...marks,
      bands,
      hint: ZOOM_HINT,
      onPick,
      onZoom: zoom(app),
    });
  };
  return createChartPart(
    app,
    'traffic',
    { filter: narrowed(filter, conditions) },
    { id: 'traffic', title, conditions, shown: bands, render },
  );
}

export function latencyChart(
  app: App,
  clock: Clock,
  { rows, bucketMs }: ReportResult<'latency'>,
  height: number,
  overrides: Partial<TimeChartSpec> = {},
): Child {
  if (rows.length === 0) return emptyState(NO_MATCH);
  return timeChart({
    label: 'Mean and percentiles of time taken, with the number of requests, over time',
    height,
    clock,
    bucketMs,
    starts: rows.map((row) => Date.parse(row.bucket as string)),
    within: app.filter,
    series: latencySeries(rows, app.isLogged('time_taken')),
    logScale: app.options.logScale,
    hint: ZOOM_HINT,
    onPick: (period) => app.showRequests([], period, SLOWEST_FIRST),
    onZoom: zoom(app),
    ...overrides,
  });
}

export function requestsPart(
  app: App,
  clock: Clock,
  id: string,
  filter: Filter,
  page: Page,
  options: Pick<Part, 'title' | 'controls'> & { highlight?: Filter },
): Part {
  const { title, controls, highlight } = options;
  return createPart(
    app,
    'requests',
    { filter, page },
    {
      id,
      title: title ?? 'Requests',
      controls,
      heading: title ? undefined : ({ total }) => counted(total, 'entry', 'entries'),
      render: ({ rows, total }) =>
        total === 0
          ? emptyState(NO_MATCH)
          : table(app, {
              id,
              label: title ?? 'Requests',
              columns: requestColumns(clock),
              rows,
              total,
              open: {
                hint: 'Opens its log line',
                run: ({ file, line }) => app.act('reveal', { place: { file, line }, highlight }),
              },
            }),
    },
  );
}
