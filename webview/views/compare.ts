import { isOnDuration, withoutConditions } from '../../common/outcome';
import type { Change } from '../../common/protocol/declarations';
import { type Filter, equals, narrowed } from '../../common/protocol/filter';
import type { Period, ReportResult, RowOf } from '../../common/protocol/reports';
import { DAY_MS, MINUTE_MS } from '../../common/time';
import { counted, formatCount, formatDuration, formatShare } from '../../common/units';
import type { App } from '../app';
import type { Moment } from '../charts/marks';
import { type Child, h } from '../dom';
import { type Part, type View, createPart, plainPart } from '../part';
import type { Periods } from '../state';
import type { Clock } from '../../common/clock';
import { formatPeriod } from '../times';
import { durationColumn } from '../widgets/columns';
import { type KindSymbol, symbol } from '../widgets/eventKinds';
import { NO_MATCH, emptyState, notice } from '../widgets/messages';
import { type Column, currentPage, table } from '../widgets/table';
import { type Tile, durationOrDash, tiles } from '../widgets/tiles';
import { link } from '../widgets/toolkit';
import { loadMoments } from './marks';
import { newErrorsParts } from './newErrors';
import { PeriodFields, type Side } from './periodFields';
import { SLOWEST_FIRST, groupingControl, groupingField, latencyChart } from './sharedParts';

const MIN_COUNT = 5;
const iso = (time: number): string => new Date(time).toISOString();
const lengthMs = ({ from, to }: Period): number => Date.parse(to) - Date.parse(from);
const formatLength = (period: Period): string =>
  lengthMs(period) >= 3 * DAY_MS ? counted(lengthMs(period) / DAY_MS, 'day') : formatDuration(lengthMs(period));

/** The chart from which the periods are chosen. */
interface Timeline extends ReportResult<'latency'> {
  /** The filter that it shows. */
  within: Filter;
  /** Where the logs begin, if the filter's period starts later than that. */
  earlierFrom?: string;
  /** Deployments and restarts are the likely times of a change. */
  moments: Moment[];
}

async function loadTimeline(app: App, filter: Filter, signal: AbortSignal): Promise<Timeline> {
  const everything = { source: filter.source, conditions: [] };
  const first = filter.from && (await app.call('coveredPeriod', { filter: everything }, signal)).rows[0]?.first;
  const earlierFrom =
    first && Date.parse(first) < Date.parse(filter.from ?? '')
      ? iso(Math.floor(Date.parse(first) / MINUTE_MS) * MINUTE_MS)
      : undefined;
  const within = { ...filter, from: earlierFrom ?? filter.from };
  const [latency, moments] = await Promise.all([
    app.call('latency', { filter: within, bucket: 'auto' }, signal),
    loadMoments(app, within, signal),
  ]);
  return { ...latency, within, earlierFrom, moments };
}

/** Divides the timeline at a time, or else in the middle. */
function splitAt({ rows, bucketMs, within, earlierFrom }: Timeline, at?: string): Periods {
  const [first, last] = [rows[0], rows[rows.length - 1]].map((row) => Date.parse(row.bucket as string));
  const middle = at ?? iso(first + Math.round((last + bucketMs - first) / bucketMs / 2) * bucketMs);
  const end = within.to ?? iso(Math.max(last, Date.parse(middle)) + bucketMs);
  return {
    before: { from: earlierFrom ?? iso(Math.max(first, Date.parse(within.from ?? iso(first)))), to: middle },
    after: { from: middle, to: end },
    isOpenEnded: !within.to,
  };
}

/** The filter's period is compared with all the time before it. If there is no such time, it is cut in half. */
function currentPeriods(app: App, timeline: Timeline): Periods {
  const { periods } = app.options;
  if (!periods) return splitAt(timeline, timeline.earlierFrom && app.presentFilter.from);
  if (!periods.isOpenEnded) return periods;
  const { to } = splitAt(timeline).after;
  return Date.parse(to) > Date.parse(periods.after.to) ? { ...periods, after: { ...periods.after, to } } : periods;
}

function durationsNotice(app: App): Child {
  if (!app.filter.conditions.some(isOnDuration)) return undefined;
  const isApplied = app.options.comparesWithinDurations;
  const toggle = (): void => app.adjust({ comparesWithinDurations: !isApplied });
  return notice([
    isApplied
      ? 'The filter on time taken applies to both periods, which can hide a change in speed. '
      : 'The filter on time taken is ignored here, because it would hide a change in speed. ',
    link(isApplied ? 'Ignore it' : 'Apply it', toggle, { 'data-focus': 'durations' }),
  ]);
}

function periodsPart(app: App, clock: Clock, filter: Filter): Part {
  const { periods } = app.options;
  const part: Part<Timeline> = {
    id: 'periods',
    title: 'Two periods',
    request: filter,
    load: (signal) => loadTimeline(app, filter, signal),
    shown: [periods, app.filter],
    share: ({ sql, within }) => ({ sql, call: ['latency', { filter: within, bucket: 'auto' }] }),
    render: (timeline) => {
      const { rows, within, earlierFrom, moments } = timeline;
      if (rows.length === 0) return [durationsNotice(app), emptyState(NO_MATCH)];
      if (rows.length < 2 && !earlierFrom)
        return [durationsNotice(app), emptyState('These requests cover too short a time to compare.', 'info')];
      const current = currentPeriods(app, timeline);
      if (current !== periods) queueMicrotask(() => app.choose({ periods: current }));
      return [
        durationsNotice(app),
        latencyChart(app, clock, timeline, 200, {
          within,
          bands: [
            { ...current.before, hue: 'blue' },
            { ...current.after, hue: 'green' },
          ],
          moments,
          onOpen: (_, marked) => {
            const { timestamp } = marked.find(({ kind }) => kind === 'deployment') ?? marked[0];
            app.adjust({ periods: splitAt(timeline, timestamp) });
          },
          hint: 'Click the time of the change, such as a deployment, or type the periods.',
          onPick: ({ from }: Period) => app.adjust({ periods: splitAt(timeline, from) }),
          // The chart reaches back beyond the filter's period, so a drag replaces that period.
          onZoom: (period) => app.go({ filter: { ...app.filter, ...period } }),
        }),
      ];
    },
  };
  return part;
}

let fields: PeriodFields | undefined;

function fieldsPart(app: App, clock: Clock, periods: Periods): Part {
  const change = (side: Side, end: keyof Period, text: string): void => {
    const current = app.options.periods ?? periods;
    const time = app.clock.parse(text);
    const isOpenEnded = current.isOpenEnded && !(side === 'after' && end === 'to');
    app.adjust({ periods: { ...current, [side]: { ...current[side], [end]: time }, isOpenEnded } });
  };
  return plainPart({
    id: 'period-fields',
    shown: periods,
    render() {
      if (!fields?.element.isConnected) fields = new PeriodFields(change);
      fields.show(clock, periods);
      return fields.element;
    },
  });
}

function totalsPart(app: App, clock: Clock, filter: Filter, { before, after }: Periods): Part {
  const filters = [before, after].map((period) => ({ ...filter, ...period }));
  // Counts from periods of different lengths cannot be compared without those lengths.
  const during = (period: Period): string =>
    formatLength(before) === formatLength(after) ? '' : ` in ${formatLength(period)}`;
  const part: Part<RowOf<'totals'>[]> = {
    id: 'before-and-after',
    title: `After (${formatPeriod(clock, after.from, after.to)}) against before (${formatPeriod(clock, before.from, before.to)})`,
    request: filters,
    load: (signal) =>
      Promise.all(filters.map(async (filter) => (await app.call('totals', { filter }, signal)).rows[0])),
    render: ([first, second]) => {
      const tile = (label: string, text: (totals: RowOf<'totals'>) => string, suffix = ''): Tile => ({
        label,
        value: text(second),
        note: `was ${text(first)}${suffix}`,
      });
      return tiles([
        tile(`Requests${during(after)}`, ({ requests }) => formatCount(requests), during(before)),
        tile('Error rate', ({ errors, requests }) => (requests > 0 ? formatShare(errors / requests) : '–')),
        tile('p50', ({ p50_ms }) => durationOrDash(p50_ms)),
        tile('p95', ({ p95_ms }) => durationOrDash(p95_ms)),
      ]);
    },
  };
  return part;
}

const CHANGE_SYMBOLS: Record<Change['direction'], KindSymbol> = {
  worse: { icon: 'errors', hue: 'red' },
  mixed: { icon: 'warning', hue: 'yellow' },
  better: { icon: 'check', hue: 'green' },
  same: { icon: 'check', hue: 'grey' },
  unknown: { icon: 'info', hue: 'blue' },
};

function changePart(app: App, filter: Filter, { before, after }: Periods): Part {
  return createPart(
    app,
    'change',
    { filter, before, after },
    {
      id: 'change',
      title: 'Better or worse',
      share: undefined,
      render: ({ rows: [{ direction }], verdict }) =>
        h('p', { class: 'change', role: 'status' }, symbol(CHANGE_SYMBOLS[direction]), h('span', {}, verdict.text)),
    },
  );
}

export const compare: View = (app, clock) => {
  const { periods, by, comparesWithinDurations } = app.options;
  const filter = comparesWithinDurations ? app.filter : withoutConditions(app.filter, isOnDuration);
  if (!periods) return [periodsPart(app, clock, filter)];
  const field = groupingField(by);
  const comparison = { filter, by, before: periods.before, after: periods.after };
  const inAfter = { ...filter, ...periods.after };
  const slowerColumns: Column<RowOf<'slower'>>[] = [
    { key: 'resource', label: by === 'route' ? 'Route' : 'Resource', kind: 'text', field },
    {
      key: 'ratio',
      label: 'Change',
      kind: 'number',
      cell: ({ ratio }) => h('span', { class: 'bad' }, `×${ratio.toFixed(1)}`),
    },
    durationColumn('before_mean_ms', 'Mean before'),
    durationColumn('after_mean_ms', 'Mean after'),
    durationColumn('before_p95_ms', 'p95 before', 'medium'),
    durationColumn('after_p95_ms', 'p95 after', 'medium'),
    { key: 'after_count', label: 'Requests after', kind: 'number', needs: 'medium' },
  ];
  const openSlower = (row: RowOf<'slower'>): void =>
    app.go({
      view: 'requests',
      filter: narrowed(inAfter, [equals(field, row.resource)]),
      pages: { requests: { sort: SLOWEST_FIRST } },
    });
  return [
    periodsPart(app, clock, filter),
    fieldsPart(app, clock, periods),
    changePart(app, filter, periods),
    totalsPart(app, clock, filter, periods),
    createPart(
      app,
      'slower',
      { ...comparison, minCount: MIN_COUNT, page: currentPage(app, 'slower') },
      {
        id: 'slower',
        title: 'Got slower',
        heading: ({ total, isComparable }) =>
          isComparable ? `${counted(total, by === 'route' ? 'route' : 'resource')} got slower` : 'Got slower',
        controls: () => groupingControl(app),
        render: ({ rows, total, isComparable }) =>
          total === 0
            ? isComparable &&
              emptyState(
                `No mean time rose by more than chance would explain. Only resources with at least ${MIN_COUNT} requests in both periods are compared.`,
                'check',
              )
            : table(app, {
                id: 'slower',
                label: 'Got slower',
                columns: slowerColumns,
                rows,
                total,
                open: { hint: 'Lists its requests', run: openSlower },
              }),
      },
    ),
    ...newErrorsParts(app, clock, comparison),
  ];
};
