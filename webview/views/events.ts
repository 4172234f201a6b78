import { describeNoise, describeOrigin } from '../../common/eventLabels';
import { printable } from '../../common/plainText';
import type { CitedRecord } from '../../common/protocol/declarations';
import { isFiltered } from '../../common/protocol/filter';
import type { ReportResult, RowOf } from '../../common/protocol/reports';
import { counted } from '../../common/units';
import type { App } from '../app';
import { type Child, h } from '../dom';
import { recordPart } from '../events/details';
import { showRecord } from '../events/links';
import { type Part, type View, createPart, plainPart } from '../part';
import type { Options } from '../state';
import type { Clock } from '../../common/clock';
import { durationColumn, statusBadge, timeColumn } from '../widgets/columns';
import { eventGroupColumns } from '../widgets/eventColumns';
import { emptyState } from '../widgets/messages';
import { type Column, currentPage, table } from '../widgets/table';
import { link } from '../widgets/toolkit';
import { foldLink, isUnfolded } from './sharedParts';

type Groups = ReportResult<'events'>;

const NOISE = 'event-noise';
const GROUPS_IN_OVERVIEW = 5;

const WHERE_TO_FETCH: [what: string, command: string, note: string][] = [
  ['Exceptions, failed starts and deployments', 'wevtutil epl Application Application.evtx', 'Run this on the server.'],
  ['Crashes and recycles of pools', 'wevtutil epl System System.evtx', 'Run this on the server.'],
  [
    'On App Service',
    'az webapp log download --resource-group GROUP --name APP',
    'The zip holds LogFiles/eventlog.xml, and need not be unpacked.',
  ],
  [
    'Failed request traces',
    '%SystemDrive%\\inetpub\\logs\\FailedReqLogFiles',
    'Copy this folder, if tracing is turned on. On App Service, fetch LogFiles/W3SVC<id> in Kudu.',
  ],
];

function howToFetch(app: App): Child {
  return h(
    'div',
    { class: 'fetching' },
    h(
      'p',
      {},
      'A web log shows that a request failed, and the event log usually says why. Put any of these files in the folder with the logs, and then ',
      link('read the folder again', () => void app.load()),
      '.',
    ),
    WHERE_TO_FETCH.map(([what, command, note]) => [
      h('h3', {}, what),
      h('pre', {}, command),
      h('p', { class: 'muted' }, note),
    ]),
  );
}

function open(app: App, record: CitedRecord & { group?: string }): void {
  if (app.here.view === 'events') app.choose({ record }, { occurrences: {} });
  else showRecord(app, record);
}

function groupTable(app: App, clock: Clock, id: string, { rows, total }: Pick<Groups, 'rows' | 'total'>): Child {
  return table(app, {
    ...{ id, rows, total },
    label: id === NOISE ? 'Other events' : 'Events',
    columns: eventGroupColumns(clock, app.coverage?.siteNames),
    isSelected: ({ group_key }) => group_key === app.options.record?.group,
    open: {
      hint: 'Shows its latest event',
      run: ({ file, record, group_key }) => open(app, { kind: 'event', file, record, group: group_key }),
    },
  });
}

function traceTable(app: App, clock: Clock, { rows, total }: ReportResult<'traces'>): Child {
  const describe = (trace: RowOf<'traces'>): Child => [
    printable([trace.cs_method, trace.resource].filter(Boolean).join(' ')),
    h(
      'div',
      { class: 'muted' },
      printable(
        [...describeOrigin(app.coverage?.siteNames, { ...trace, resource: null }), trace.module]
          .filter(Boolean)
          .join(' · '),
      ),
    ),
  ];
  const columns: Column<RowOf<'traces'>>[] = [
    { key: 'resource', label: 'Request', kind: 'prose', cell: describe },
    { key: 'sc_status', label: 'Status', cell: (row) => statusBadge(row.sc_status, row.sc_substatus) },
    durationColumn('time_taken', 'Took'),
    timeColumn(clock, 'timestamp', 'Time'),
  ];
  return [
    h('h3', {}, counted(total, 'failed request trace')),
    table(app, {
      ...{ id: 'traces', label: 'Failed request traces', columns, rows, total },
      isSelected: ({ file }) => file === app.options.record?.file,
      open: { hint: 'Shows the trace', run: ({ file, record }) => open(app, { kind: 'trace', file, record }) },
    }),
  ];
}

let revealedRow: string | undefined;

/** Opening the details shrinks the list, and a mark or a finding may open a row that is far down. */
function revealOpenRow(lists: HTMLElement, { record }: Options): HTMLElement {
  const row = record?.group ?? record?.file;
  if (row !== revealedRow)
    queueMicrotask(() => lists.querySelector('[aria-current]')?.scrollIntoView({ block: 'nearest' }));
  revealedRow = row;
  return lists;
}

function listPart(app: App, clock: Clock): Part {
  const { filter } = app;
  const [page, noisePage, tracePage] = ['events', NOISE, 'traces'].map((id) => currentPage(app, id));
  const showsNoise = isUnfolded(app, NOISE);
  const part: Part<Groups & { noise?: Groups; traces?: ReportResult<'traces'> }> = {
    id: 'events',
    title: 'Events',
    request: [filter, page, showsNoise && noisePage, tracePage],
    shown: app.options.record,
    async load(signal) {
      const [groups, noise, traces] = await Promise.all([
        app.call('events', { filter, page, isNoise: false }, signal),
        showsNoise ? app.call('events', { filter, page: noisePage, isNoise: true }, signal) : undefined,
        app.hasTable('request_traces') ? app.call('traces', { filter, page: tracePage }, signal) : undefined,
      ]);
      return { ...groups, noise, traces };
    },
    share: ({ sql }) => (sql ? { sql, call: ['events', { filter }] } : {}),
    render({ noise, traces, ...groups }) {
      const nothing = `There are no failures, deployments or recycles${isFiltered(filter) ? ' within this filter' : ' in the event log'}.`;
      const lists = h(
        'div',
        { class: 'event-lists', 'data-scroll': 'events' },
        groups.total > 0
          ? groupTable(app, clock, 'events', groups)
          : app.hasTable('server_events') && emptyState(nothing),
        groups.noiseCount > 0 && [
          foldLink(app, NOISE, describeNoise(groups.noiseCount)),
          noise && groupTable(app, clock, NOISE, noise),
        ],
        traces && traces.total > 0 && traceTable(app, clock, traces),
      );
      return revealOpenRow(lists, app.options);
    },
  };
  return part;
}

/** Takes the place of the Overview's charts where there are events and no requests. */
export function topEventsPart(app: App, clock: Clock): Part {
  return createPart(
    app,
    'events',
    { filter: app.filter, page: { ...app.pages['top-events'], limit: GROUPS_IN_OVERVIEW }, isNoise: false },
    {
      id: 'top-events',
      title: 'Events',
      render: ({ rows }) => [
        rows.length > 0 && groupTable(app, clock, 'top-events', { rows, total: rows.length }),
        h(
          'p',
          {},
          link(app.hasTable('request_traces') ? 'See all events and traces' : 'See all events', () =>
            showRecord(app, undefined),
          ),
        ),
      ],
    },
  );
}

export const events: View = (app, clock) => {
  if (!app.hasEvents)
    return [plainPart({ id: 'no-events', title: 'No event log is among these files', render: () => howToFetch(app) })];
  const { record } = app.options;
  return [listPart(app, clock), ...(record ? [recordPart(app, clock, record)] : [])];
};
