import { printable } from '../../common/plainText';
import type { FindingKind } from '../../common/protocol/declarations';
import { equals } from '../../common/protocol/filter';
import type { ReportResult, RowOf } from '../../common/protocol/reports';
import { reportResultSet } from '../../common/resultSet';
import { counted, formatBytes, formatCount, formatShare } from '../../common/units';
import type { App } from '../app';
import type { Hue } from '../charts/theme';
import type { Band } from '../charts/timeChart';
import { type Child, h } from '../dom';
import { type Part, type View, afterTheRest, partOf } from '../part';
import { readingNotes } from '../shell/coverage';
import type { Clock } from '../times';
import { fileName } from '../widgets/columns';
import { icon } from '../widgets/icons';
import { emptyState, notice } from '../widgets/messages';
import { durationOrDash, tiles } from '../widgets/tiles';
import { link } from '../widgets/toolkit';
import { SLOWEST_FIRST, trafficPart } from './sharedParts';
import { topValuesPart } from './topValues';

const KINDS: Record<FindingKind, { name: string; hue: Hue }> = {
  'error-burst': { name: 'Error burst', hue: 'red' },
  'latency-spike': { name: 'Latency spike', hue: 'yellow' },
  'traffic-surge': { name: 'Traffic surge', hue: 'blue' },
};

/** The periods of the findings last shown, for the traffic chart to shade. */
let shaded: { filter: string; bands: Band[] } = { filter: '', bands: [] };

function findingCard(app: App, clock: Clock, finding: RowOf<'findings'>): HTMLElement {
  const { kind, start, end, field, value, detail } = finding;
  const conditions = [
    ...(field === null ? [] : [equals(field, value)]),
    ...(kind === 'error-burst' ? [equals('error', true)] : []),
  ];
  const onclick = (): void =>
    app.showRequests(conditions, { from: start, to: end }, kind === 'latency-spike' ? SLOWEST_FIRST : undefined);
  return h(
    'button',
    {
      type: 'button',
      class: `finding ${kind}`,
      'data-focus': `${kind} ${start}`,
      title: 'Filter by this and list the requests',
      onclick,
    },
    icon(kind),
    h(
      'span',
      { class: 'finding-head' },
      h('strong', {}, KINDS[kind].name),
      h('span', { class: 'muted' }, clock.period(start, end)),
    ),
    h(
      'span',
      { class: 'finding-text' },
      `${printable(detail.replace(/^(?!p\d)./, (letter) => letter.toUpperCase()))}.`,
    ),
    icon('next'),
  );
}

function findingsPart(app: App, clock: Clock): Part {
  const { filter } = app;
  return partOf(
    app,
    'findings',
    { filter },
    {
      id: 'findings',
      title: 'Findings',
      share: ({ rows, sql }) => ({
        sql,
        rows: async () => reportResultSet('findings', rows),
      }),
      render: ({ rows }) => {
        shaded = {
          filter: JSON.stringify(filter),
          bands: rows.map(({ start, end, kind }) => ({ from: start, to: end, hue: KINDS[kind].hue })),
        };
        if (rows.length === 0)
          return emptyState(
            'No latency spike, error burst or traffic surge stands out from the rest of these requests.',
            'check',
          );
        return h(
          'div',
          { class: 'findings' },
          rows.map((finding) => findingCard(app, clock, finding)),
        );
      },
    },
  );
}

function totalsTiles(app: App, { rows: [totals] }: ReportResult<'totals'>): Child {
  const { requests, errors, p50_ms, p95_ms, clients, bytes } = totals;
  const timeNote = (note: string): string => (app.isLogged('time_taken') ? note : 'not logged');
  return tiles([
    { label: 'Requests', value: formatCount(requests), open: () => app.showRequests([]) },
    {
      label: 'Error rate',
      value: requests > 0 ? formatShare(errors / requests) : '–',
      note: counted(errors, 'error'),
      open: () => app.go({ view: 'errors' }),
    },
    {
      label: 'p50',
      value: durationOrDash(p50_ms),
      note: timeNote('half are quicker'),
      open: () => app.go({ view: 'latency' }),
    },
    {
      label: 'p95',
      value: durationOrDash(p95_ms),
      note: timeNote('1 in 20 is slower'),
      open: () => app.go({ view: 'slowest' }),
    },
    { label: 'Clients', value: formatCount(clients), open: () => app.go({ view: 'sessions' }) },
    {
      label: 'Sent',
      value: bytes === null ? '–' : formatBytes(bytes),
      note: app.isLogged('sc_bytes') ? 'where logged' : 'not logged',
      open: () => app.showRequests([]),
    },
  ]);
}

function filesPart(app: App): Part {
  const total = (count: 'files' | 'entries' | 'malformed'): number =>
    app.sources.reduce((sum, source) => sum + source[count], 0);
  return partOf(
    app,
    'leftOut',
    { page: { limit: 5 } },
    {
      id: 'reading',
      title: 'Files',
      shown: app.sources,
      render: ({ rows, total: leftOut }) => [
        h(
          'p',
          {},
          `Read ${counted(total('files'), 'file')} with ${counted(total('entries'), 'entry', 'entries')} and ${counted(total('malformed'), 'malformed line')}; `,
          `left out ${counted(leftOut, 'file')}. `,
          link('See files, lines and reasons', () => app.go({ view: 'files' })),
        ),
        rows.map(({ file, reason }) =>
          notice([h('strong', { title: file }, fileName(file)), ` is left out: ${reason}.`]),
        ),
        readingNotes(app),
      ],
    },
  );
}

export const overview: View = (app, clock) => [
  afterTheRest(app, findingsPart(app, clock)),
  partOf(
    app,
    'totals',
    { filter: app.filter },
    { id: 'totals', title: 'Totals', render: (result) => totalsTiles(app, result) },
  ),
  trafficPart(app, clock, 'Traffic', [], shaded.filter === JSON.stringify(app.filter) ? shaded.bands : []),
  ...Object.entries({
    resource: 'Resources',
    status: 'Statuses',
    ...(app.isLogged('country') ? { country: 'Countries' } : { client: 'Clients' }),
    server: 'Servers',
  }).map(([field, title]) => afterTheRest(app, topValuesPart(app, field, title, 'quarter'))),
  filesPart(app),
];
