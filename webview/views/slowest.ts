import { describeNeverFound } from '../../common/neverFound';
import { takePage as sortedPage } from '../../common/paging';
import type { Grouping } from '../../common/protocol/declarations';
import { equals, narrowed } from '../../common/protocol/filter';
import type { ReportResult, RowOf } from '../../common/protocol/reports';
import { formatDuration, formatShare } from '../../common/units';
import type { App } from '../app';
import { type Child, h } from '../dom';
import { type Part, type View, afterTheRest } from '../part';
import type { Options } from '../state';
import { barColumn, durationColumn, timeStatsColumns } from '../widgets/columns';
import { NO_MATCH, emptyState, notice } from '../widgets/messages';
import { type Column, table } from '../widgets/table';
import { dropdown, labelled, link } from '../widgets/toolkit';
import { groupingControl, groupingField } from './sharedParts';

type Row = RowOf<'slowest'>;

const MEASURES = { mean: 'Mean', p95: 'p95', total: 'Total time' };
const MIN_COUNTS = ['1', '2', '5', '10', '100', '1000'];
/** With fewer requests than this, the mean says more about one client's connection than about the resource. */
const ONE_OFF = 5;
/** These minimum counts are tried in order, until enough resources remain. */
const RAISED_COUNTS = [100, 10, ONE_OFF];
const ENOUGH_ROWS = 10;
const COSTLIEST = 10;

function labelledDropdown(
  label: string,
  choices: [string, string][],
  value: string,
  onChange: (value: string) => void,
): HTMLElement {
  return labelled(label, dropdown(label, choices, value, onChange));
}

function controls(app: App): Child {
  const { rank, top, minCount } = app.options;
  const asItIs = (text: string): [string, string] => [text, text];
  return [
    groupingControl(app),
    labelledDropdown('Rank by', Object.entries(MEASURES), rank, (measure) =>
      app.adjust({ rank: measure as Options['rank'] }),
    ),
    labelledDropdown('Min. count', [['', 'Automatic'], ...MIN_COUNTS.map(asItIs)], String(minCount ?? ''), (count) =>
      app.adjust({ minCount: Number(count) || undefined }),
    ),
    labelledDropdown('Top', ['10', '25', '50', '100'].map(asItIs), String(top), (count) =>
      app.adjust({ top: Number(count) }),
    ),
  ];
}

/** Draws a ranking. The column that it is ranked by gets a bar, and `note` after each figure. */
function ranking(
  app: App,
  id: string,
  label: string,
  by: Grouping,
  rank: Options['rank'],
  rows: Row[],
  note?: (row: Row) => string,
): Child {
  const field = groupingField(by);
  const key = `${rank}_ms` as const;
  const cell = (row: Row): Child => formatDuration(row[key] ?? 0) + (note?.(row) ?? '');
  const columns: Column<Row>[] = [
    { key: 'resource', label: by === 'route' ? 'Route' : 'Resource', kind: 'text', field },
    { key: 'count', label: 'Count', kind: 'number' },
    ...timeStatsColumns<Row>(),
    durationColumn('max_ms', 'Max', 'medium'),
    durationColumn('total_ms', 'Total'),
  ];
  const run = (row: Row): void =>
    app.go({ view: 'resource', filter: narrowed(app.filter, [equals(field, row.resource)]) });
  return table(app, {
    id,
    label,
    columns: columns.flatMap((column) =>
      column.key === key ? [{ ...column, cell }, barColumn(rows, key, true)] : column,
    ),
    rows: sortedPage(rows, { sort: app.pages[id]?.sort }).rows,
    open: { hint: 'Opens its details', run },
  });
}

/** Drops the report's own notice of what it left out, as the view words it with a link. */
function withoutNeverFoundNotice(result: ReportResult<'slowest'>, by: Grouping): ReportResult<'slowest'> {
  const text = describeNeverFound(result.neverFound ?? 0, by);
  return { ...result, notices: result.notices.filter((other) => other !== text) };
}

function neverFoundNotice(app: App, count: number | undefined): Child {
  const { by, notFound } = app.options;
  const toggle = (label: string, to: Options['notFound']): HTMLElement =>
    link(label, () => app.adjust({ notFound: to }), { 'data-focus': 'not found' });
  if (notFound === 'show')
    return notice(['What was never found (404) is ranked too. ', toggle('Leave it out', 'hide')]);
  return count !== undefined && notice([describeNeverFound(count, by), ' ', toggle('Rank them too', 'show')]);
}

function slowestPart(app: App): Part {
  const { by, rank, top, minCount, notFound } = app.options;
  const params = { filter: app.filter, by, sort: rank, top, minCount, notFound };
  const ask = async (minCount: number | undefined, signal: AbortSignal): Promise<ReportResult<'slowest'>> =>
    withoutNeverFoundNotice(await app.call('slowest', { ...params, minCount }, signal), by);
  const part: Part<ReportResult<'slowest'> & { raisedTo?: number }> = {
    id: 'slowest',
    title: 'Slowest resources',
    request: params,
    async load(signal) {
      const plain = await ask(minCount, signal);
      const oneOffs = plain.rows.filter(({ count }) => count < ONE_OFF).length;
      if (minCount !== undefined || plain.rows.length < top || oneOffs * 2 < top) return plain;
      for (const raisedTo of RAISED_COUNTS) {
        const raised = await ask(raisedTo, signal);
        if (raised.rows.length >= (raisedTo === ONE_OFF ? 1 : ENOUGH_ROWS)) return { ...raised, raisedTo };
      }
      return plain;
    },
    shown: app.pages.slowest?.sort,
    controls: () => controls(app),
    share: ({ sql, raisedTo }) => ({
      sql,
      sort: app.pages.slowest?.sort,
      call: ['slowest', { ...params, minCount: raisedTo ?? minCount }],
    }),
    render: ({ rows, notices, raisedTo, neverFound }) => {
      const nothing =
        (minCount ?? 1) > 1 ? `No resource has ${minCount} or more requests that match the filter.` : NO_MATCH;
      if (rows.length === 0) return notices.length === 0 && [neverFoundNotice(app, neverFound), emptyState(nothing)];
      return [
        neverFoundNotice(app, neverFound),
        raisedTo !== undefined &&
          notice([
            `Resources with fewer than ${raisedTo} requests are left out, as one-off requests would fill the list. `,
            link('Show them', () => app.adjust({ minCount: 1 })),
          ]),
        ranking(app, 'slowest', 'Slowest resources', by, rank, rows),
      ];
    },
  };
  return part;
}

function costliestPart(app: App): Part {
  const [id, title] = ['costliest', 'Where the time goes'];
  const params = {
    filter: app.filter,
    by: 'route',
    sort: 'total',
    top: COSTLIEST,
    notFound: app.options.notFound,
  } as const;
  const part: Part<ReportResult<'slowest'>> = {
    id,
    title,
    request: ['slowest', params],
    load: async (signal) => withoutNeverFoundNotice(await app.call('slowest', params, signal), 'route'),
    shown: app.pages[id]?.sort,
    share: ({ sql }) => ({ sql, sort: app.pages[id]?.sort }),
    render: ({ rows, all_ms, neverFound }) =>
      rows.length === 0
        ? emptyState(NO_MATCH)
        : [
            ranking(app, id, title, 'route', 'total', rows, ({ total_ms }) =>
              all_ms ? ` (${formatShare(total_ms / all_ms)})` : '',
            ),
            neverFound !== undefined &&
              h(
                'p',
                { class: 'hint' },
                describeNeverFound(neverFound, 'route'),
                ' The shares are of the time of all requests.',
              ),
          ],
  };
  return part;
}

export const slowest: View = (app) => [
  slowestPart(app),
  ...(app.isLogged('time_taken') ? [afterTheRest(app, costliestPart(app))] : []),
];
