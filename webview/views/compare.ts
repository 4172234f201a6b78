import { equals, narrowed } from '../../common/protocol/filter';
import type { Period, ReportResult, RowOf } from '../../common/protocol/reports';
import { counted, formatCount, formatShare } from '../../common/units';
import type { App } from '../app';
import { type Child, h } from '../dom';
import { type Part, type View, createPart } from '../part';
import type { Options } from '../state';
import type { Clock } from '../times';
import { durationColumn, errorColumns } from '../widgets/columns';
import { emptyState } from '../widgets/messages';
import { type Column, currentPage, table } from '../widgets/table';
import { durationOrDash, tiles } from '../widgets/tiles';
import { labelled, textField } from '../widgets/toolkit';
import { errorConditions } from './errors';
import { SLOWEST_FIRST, groupingControl, groupingField, latencyChart } from './sharedParts';

type Periods = NonNullable<Options['periods']>;

const MIN_COUNT = 5;
const iso = (time: number): string => new Date(time).toISOString();

function splitAt({ rows, bucketMs }: ReportResult<'latency'>, at?: string): Periods {
  const [first, last] = [rows[0], rows[rows.length - 1]].map((row) => Date.parse(row.bucket as string));
  const middle = at ?? iso(first + Math.round((last + bucketMs - first) / bucketMs / 2) * bucketMs);
  return { before: { from: iso(first), to: middle }, after: { from: middle, to: iso(last + bucketMs) } };
}

function periodFields(app: App, clock: Clock, periods: Periods): Child {
  const complaint = h('p', { class: 'complaint', role: 'alert' });
  const field = (side: keyof Periods, end: keyof Period): HTMLElement => {
    const input = textField(`${side} ${end}`, clock.short(periods[side][end]), {
      onchange: () => {
        try {
          app.adjust({ periods: { ...periods, [side]: { ...periods[side], [end]: clock.parse(input.value) } } });
        } catch (error) {
          complaint.textContent = (error as Error).message;
        }
      },
    });
    return input;
  };
  const pair = (side: keyof Periods, label: string): HTMLElement =>
    h('span', { class: 'labelled' }, labelled(label, field(side, 'from')), labelled('to', field(side, 'to')));
  return [h('div', { class: 'form actions periods' }, pair('before', 'Before'), pair('after', 'After')), complaint];
}

function periodsPart(app: App, clock: Clock): Part {
  const { periods } = app.options;
  return createPart(
    app,
    'latency',
    { filter: app.filter, bucket: 'auto' },
    {
      id: 'periods',
      title: 'Two periods',
      shown: periods,
      render: (result) => {
        if (result.rows.length < 2) return emptyState('These requests cover too short a time to compare.', 'info');
        if (!periods) queueMicrotask(() => app.adjust({ periods: splitAt(result) }));
        return [
          latencyChart(app, clock, result, 170, {
            bands: periods && [
              { ...periods.before, hue: 'blue' },
              { ...periods.after, hue: 'green' },
            ],
            hint: 'Click the time of the change, such as a deployment, or type the periods.',
            onPick: ({ from }: Period) => app.adjust({ periods: splitAt(result, from) }),
          }),
          periods && periodFields(app, clock, periods),
        ];
      },
    },
  );
}

function totalsPart(app: App, clock: Clock, periods: Periods): Part {
  const filters = [periods.before, periods.after].map((period) => ({ ...app.filter, ...period }));
  const part: Part<RowOf<'totals'>[]> = {
    id: 'before-and-after',
    title: `After (${clock.period(periods.after.from, periods.after.to)}) against before (${clock.period(periods.before.from, periods.before.to)})`,
    request: filters,
    load: (signal) =>
      Promise.all(filters.map(async (filter) => (await app.call('totals', { filter }, signal)).rows[0])),
    render: (both) => {
      const tile = (
        label: string,
        text: (totals: RowOf<'totals'>) => string,
      ): { label: string; value: string; note: string } => ({
        label,
        value: text(both[1]),
        note: `was ${text(both[0])}`,
      });
      return tiles([
        tile('Requests', ({ requests }) => formatCount(requests)),
        tile('Error rate', ({ errors, requests }) => (requests > 0 ? formatShare(errors / requests) : '–')),
        tile('p50', ({ p50_ms }) => durationOrDash(p50_ms)),
        tile('p95', ({ p95_ms }) => durationOrDash(p95_ms)),
      ]);
    },
  };
  return part;
}

export const compare: View = (app, clock) => {
  const { periods, by } = app.options;
  if (!periods) return [periodsPart(app, clock)];
  const field = groupingField(by);
  const comparison = { filter: app.filter, by, ...periods };
  const inAfter = { ...app.filter, ...periods.after };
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
    periodsPart(app, clock),
    totalsPart(app, clock, periods),
    createPart(
      app,
      'slower',
      { ...comparison, minCount: MIN_COUNT, page: currentPage(app, 'slower') },
      {
        id: 'slower',
        title: 'Got slower',
        heading: ({ total }) => `${counted(total, by === 'route' ? 'route' : 'resource')} got slower`,
        controls: () => groupingControl(app),
        render: ({ rows, total }) =>
          total === 0
            ? emptyState(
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
    createPart(
      app,
      'newErrors',
      { ...comparison, page: currentPage(app, 'new-errors') },
      {
        id: 'new-errors',
        title: 'New errors',
        heading: ({ total }) => counted(total, 'new kind of error', 'new kinds of error'),
        render: ({ rows, total }) =>
          total === 0
            ? emptyState('Every error of the second period also occurred in the first.', 'check')
            : table(app, {
                id: 'new-errors',
                label: 'New errors',
                columns: errorColumns(clock, field),
                rows,
                total,
                open: {
                  hint: 'Lists its requests',
                  run: (row) =>
                    app.go({
                      view: 'requests',
                      filter: narrowed(inAfter, [equals('error', true), ...errorConditions(row, field)]),
                    }),
                },
              }),
      },
    ),
  ];
};
