import { printable } from '../../common/plainText';
import { VISITORS } from '../../common/protocol/declarations';
import { type Filter, SESSION_KEYS, type SessionKey, equals, sessionFilter } from '../../common/protocol/filter';
import type { Page, RowOf } from '../../common/protocol/reports';
import { counted, formatCount, formatDuration } from '../../common/units';
import type { App } from '../app';
import { h } from '../dom';
import { type Part, type View, createPart } from '../part';
import { toEntryKey } from '../requests/entries';
import type { Options } from '../state';
import type { Clock } from '../../common/clock';
import { timeColumn } from '../widgets/columns';
import { emptyState } from '../widgets/messages';
import { type Column, currentPage, table } from '../widgets/table';
import { button, dropdown, iconButton, labelled, textField } from '../widgets/toolkit';
import { sessionTimeline } from './sessionTimeline';
import { requestsPart } from './sharedParts';

const KEY_NAMES: Record<SessionKey, string> = {
  ip: 'Address',
  'ip+agent': 'Address and agent',
  forwarded: 'Forwarded address',
  user: 'User',
  session: 'Telemetry session',
};
const SEARCH_AFTER_MS = 250;
const TIMELINE_REQUESTS = 2000;

const sessionGapMs = (app: App): number => Math.round(app.settings.gapMinutes * 60_000);

/** Lists the session's requests, and opens the log at its first line with all its lines marked. */
function openSession(app: App, session: RowOf<'sessions'>, key: SessionKey): void {
  const highlight = sessionFilter(app.filter, key, session);
  const version = app.coverage?.version;
  app.go({
    options: { session: { ...session, key, version }, sessionAt: undefined },
    pages: { 'session-requests': {} },
  });
  void app.call('places', { filter: highlight, limit: 1 }).then(
    ({ rows: [first] }) => {
      const stillChosen = app.options.session?.client === session.client && app.options.session.start === session.start;
      if (first && stillChosen) app.act('reveal', { place: { file: first.file, line: first.line }, highlight });
    },
    // The list of requests below fails for the same reason, and says so.
    () => undefined,
  );
}

function searchField(app: App): HTMLElement {
  let timer: number | undefined;
  const field = textField('Search clients', app.options.search, {
    placeholder: 'Search clients',
    oninput: () => {
      window.clearTimeout(timer);
      timer = window.setTimeout(() => app.adjust({ search: field.value.trim() }), SEARCH_AFTER_MS);
    },
  });
  return field;
}

function listPart(app: App, clock: Clock): Part {
  const { search, sessionKey, session } = app.options;
  const hasTelemetry = app.sources.some(({ source }) => source === 'telemetry');
  const keys = (Object.entries(KEY_NAMES) as [SessionKey, string][]).filter(
    ([key]) => key !== 'session' || hasTelemetry,
  );
  const setKey = (key: SessionKey): void => app.adjust({ sessionKey: key, session: undefined });
  const columns = (key: SessionKey): Column<RowOf<'sessions'>>[] => [
    { key: 'client', label: 'Client', kind: 'text', field: SESSION_KEYS[key] },
    {
      key: 'visitor',
      label: 'Who',
      cell: ({ visitor = 0 }) => h('span', { class: visitor > 0 ? 'tag' : 'absent' }, VISITORS[visitor]),
    },
    timeColumn(clock, 'start', 'Start'),
    {
      key: 'duration_s',
      label: 'Length',
      needs: 'medium',
      kind: 'number',
      cell: ({ duration_s }) => (duration_s ? formatDuration(duration_s * 1000) : '0 s'),
    },
    { key: 'count', label: 'Requests', kind: 'number' },
    {
      key: 'errors',
      label: 'Errors',
      kind: 'number',
      cell: ({ errors }) => h('span', { class: errors > 0 ? 'bad' : 'absent' }, formatCount(errors)),
    },
  ];
  return createPart(
    app,
    'sessions',
    {
      filter: app.filter,
      gapMs: sessionGapMs(app),
      key: sessionKey,
      search,
      peopleFirst: true,
      page: currentPage(app, 'sessions'),
    },
    {
      id: 'sessions',
      title: 'Sessions',
      shown: session,
      heading: ({ total, clients }) => `${counted(total, 'session')} of ${counted(clients, 'client')}`,
      controls: () => [
        searchField(app),
        labelled('Client is', dropdown('Client is', keys, sessionKey ?? (hasTelemetry ? 'session' : 'ip'), setKey)),
      ],
      render: ({ rows, total, key, suggestedKey }) => [
        suggestedKey &&
          h(
            'p',
            { class: 'actions' },
            button(`Use ${KEY_NAMES[suggestedKey].toLowerCase()}`, () => setKey(suggestedKey)),
          ),
        total === 0
          ? emptyState(search ? 'No client matches the search.' : 'No session matches the filter.')
          : h(
              'div',
              { class: session && 'compact' },
              table(app, {
                id: 'sessions',
                label: 'Sessions',
                columns: columns(key),
                rows,
                total,
                isSelected: (row) => row.client === session?.client && row.start === session.start,
                open: { hint: 'Lists its requests and opens its log lines', run: (row) => openSession(app, row, key) },
              }),
            ),
        !session &&
          h(
            'p',
            { class: 'hint' },
            `People are listed first. A pause of more than ${app.settings.gapMinutes} minutes starts a new session.`,
          ),
      ],
    },
  );
}

type OpenSession = NonNullable<Options['session']>;

/** Looks up the open session again by its first request, as it may have grown since it was opened. */
async function updateSession(app: App, session: OpenSession, signal: AbortSignal): Promise<OpenSession> {
  const { filter } = app;
  const { key } = session;
  const version = app.coverage?.version;
  if (session.version === version) return session;
  const firstOnly = { filter: sessionFilter(filter, key, session), page: { limit: 1 } };
  const [first] = (await app.call('requests', firstOnly, signal)).rows;
  if (!first) return session;
  const params = { filter, entry: toEntryKey(first), key, gapMs: sessionGapMs(app) };
  const [found] = (await app.call('entrySession', params, signal)).rows;
  const updated = { ...session, ...found, version };
  app.choose({ session: updated });
  return updated;
}

/** A part on the requests of the open session. A session that grows is refreshed in place, like any other list. */
function sessionPart(app: App, session: OpenSession, page: Page, build: (filter: Filter, page: Page) => Part): Part {
  const buildFor = (current: OpenSession): Part => build(sessionFilter(app.filter, current.key, current), page);
  const part = buildFor(session);
  return {
    ...part,
    request: [app.filter, session.key, session.client, session.start, page],
    load: async (signal) => buildFor(await updateSession(app, session, signal)).load(signal),
    share: (data) => ({ ...part.share?.(data), call: part.request as ['requests', object] }),
  };
}

function timelinePart(app: App, clock: Clock, title: string, filter: Filter, page: Page): Part {
  return createPart(
    app,
    'requests',
    { filter, page },
    {
      id: 'session',
      title,
      controls: () => [
        button('Open as log', () => app.act('openAsLog', { filter, title })),
        iconButton('close', 'Close the session', () => app.go({ options: { session: undefined } })),
      ],
      render: (result) =>
        sessionTimeline(clock, result, ({ file, line }) =>
          app.act('reveal', { place: { file, line }, highlight: filter }),
        ),
    },
  );
}

function detailParts(app: App, clock: Clock, session: OpenSession): Part[] {
  const title = `Session of ${printable(session.client)}`;
  return [
    sessionPart(app, session, { limit: TIMELINE_REQUESTS }, (filter, page) =>
      timelinePart(app, clock, title, filter, page),
    ),
    sessionPart(app, session, currentPage(app, 'session-requests'), (filter, page) =>
      requestsPart(app, clock, 'session-requests', filter, page, { highlight: filter }),
    ),
  ];
}

/** Finds the session of a line that the user chose in an editor. The session's details then replace this part. */
function lookupPart(app: App, { client, timestamp }: NonNullable<Options['sessionAt']>): Part {
  const filter: Filter = { conditions: [equals('client', client)] };
  return {
    id: 'session-lookup',
    request: [client, timestamp],
    async load(signal) {
      const { rows } = await app.call('sessions', { filter, gapMs: sessionGapMs(app), key: 'ip' }, signal);
      const time = Date.parse(timestamp ?? '');
      const found = rows.find(({ start, end }) =>
        start === null || end === null ? timestamp === null : Date.parse(start) <= time && time <= Date.parse(end),
      );
      if (found) app.adjust({ sessionAt: undefined, session: { ...found, key: 'ip' } });
    },
    render: () =>
      emptyState('That line is not part of any session in these logs. If you changed the file, save it first.', 'info'),
  };
}

export const sessions: View = (app, clock) => {
  const { session, sessionAt } = app.options;
  return [
    ...(sessionAt ? [lookupPart(app, sessionAt)] : []),
    listPart(app, clock),
    ...(session ? detailParts(app, clock, session) : []),
  ];
};
