import { baseName } from '../../common/fileNames';
import type { ReportResult } from '../../common/protocol/reports';
import { counted, formatBytes, formatCount, formatShare } from '../../common/units';
import { type App, sumCoverage } from '../app';
import { type Child, h } from '../dom';
import { type Part, type View, afterTheRest, createPart } from '../part';
import { notice } from '../widgets/messages';
import { durationOrDash, tiles } from '../widgets/tiles';
import { link } from '../widgets/toolkit';
import { topEventsPart } from './events';
import { readingNotes } from './files';
import { findingBands, findingsPart } from './findings';
import { showClients, trafficPart } from './sharedParts';
import { topValuesPart } from './topValues';

function totalsTiles(app: App, { rows: [totals], closedConnections }: ReportResult<'totals'>): Child {
  const { requests, errors, p50_ms, p95_ms, clients, bytes } = totals;
  const timeNote = (note: string): string => (app.isLogged('time_taken') ? note : 'not logged');
  const listRequests = (): void =>
    app.showRequests(closedConnections > 0 ? [{ field: 'weight', operator: '>', value: '0' }] : []);
  return tiles([
    { label: 'Requests', value: formatCount(requests), open: listRequests },
    {
      label: 'Error rate',
      value: requests > 0 ? formatShare(errors / requests) : '–',
      note: counted(errors, 'error'),
      open: () => app.go({ view: 'errors' }),
    },
    {
      label: 'p50',
      value: durationOrDash(p50_ms),
      note: timeNote('half are faster'),
      open: () => app.go({ view: 'latency' }),
    },
    {
      label: 'p95',
      value: durationOrDash(p95_ms),
      note: timeNote('1 in 20 is slower'),
      open: () => app.go({ view: 'slowest' }),
    },
    { label: 'Clients', value: formatCount(clients), open: () => showClients(app) },
    {
      label: 'Sent',
      value: bytes === null ? '–' : formatBytes(bytes),
      note: app.isLogged('sc_bytes') ? 'where logged' : 'not logged',
      open: listRequests,
    },
  ]);
}

function filesPart(app: App): Part {
  const { files, entries, malformed } = sumCoverage(app.sources);
  return createPart(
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
          app.hasOnlyEvents
            ? 'Read events, but found no web log; '
            : `Read ${counted(files, 'file')} with ${counted(entries, 'entry', 'entries')} and ${counted(malformed, 'malformed line')}; `,
          `left out ${counted(leftOut, 'file')}. `,
          link('See files, lines and reasons', () => app.go({ view: 'files' })),
        ),
        rows.map(({ file, reason }) =>
          notice([h('strong', { title: file }, baseName(file)), ` is left out: ${reason}.`]),
        ),
        readingNotes(app),
      ],
    },
  );
}

const requestsOverview: View = (app, clock) => [
  afterTheRest(app, findingsPart(app, clock)),
  createPart(
    app,
    'totals',
    { filter: app.filter },
    { id: 'totals', title: 'Totals', render: (result) => totalsTiles(app, result) },
  ),
  trafficPart(app, clock, 'Traffic', [], findingBands(app)),
  ...Object.entries({
    resource: 'Resources',
    status: 'Statuses',
    ...(app.isLogged('country') ? { country: 'Countries' } : { client: 'Clients' }),
    server: 'Servers',
  }).map(([field, title]) => afterTheRest(app, topValuesPart(app, field, title, 'quarter'))),
  filesPart(app),
];

export const overview: View = (app, clock) =>
  app.hasOnlyEvents
    ? [findingsPart(app, clock), topEventsPart(app, clock), filesPart(app)]
    : requestsOverview(app, clock);
