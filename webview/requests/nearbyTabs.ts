import { printable } from '../../common/plainText';
import { type Filter, SESSION_KEYS, sessionFilter } from '../../common/protocol/filter';
import type { EntryKey } from '../../common/protocol/reports';
import { MINUTE_MS, isoTime } from '../../common/time';
import { counted, formatDuration } from '../../common/units';
import type { App } from '../app';
import { type Child, h } from '../dom';
import type { Clock } from '../../common/clock';
import { emptyState } from '../widgets/messages';
import { type Column, table } from '../widgets/table';
import { link } from '../widgets/toolkit';
import { type Entry, entryCell, isSameEntry, toEntryKey } from './entries';
import { fieldDisplay } from './fieldDisplays';
import type { Tab } from './tab';

/** How many entries are shown on each side of the request. */
const NEIGHBOURS = 5;

/** A table of the entries of `filter` that came just before and after `entry`. */
async function around(
  app: App,
  filter: Filter,
  entry: EntryKey,
  signal: AbortSignal,
  ...more: string[]
): ReturnType<Tab> {
  const [{ earlier }] = (await app.call('position', { filter, at: entry }, signal)).rows;
  const page = { offset: Math.max(0, earlier - NEIGHBOURS), limit: 2 * NEIGHBOURS + 1 };
  const rows = (await app.call('requests', { filter, page }, signal)).rows as Entry[];
  const column = (clock: Clock, key: string): Column<Entry> => ({
    key,
    label: fieldDisplay(key).label,
    kind: key === 'resource' ? 'text' : key === 'time_taken' ? 'number' : undefined,
    unsortable: true,
    // The date is left out, because the request's details already show it.
    cell: (row) =>
      key === 'timestamp' && row.timestamp ? clock.full(row.timestamp).slice(11) : entryCell(app, clock, row, key),
  });
  return (clock) =>
    table(app, {
      id: 'nearby',
      label: 'Entries before and after',
      columns: ['timestamp', 'status', 'time_taken', 'resource', ...more].map((key) => column(clock, key)),
      rows,
      isSelected: (row) => isSameEntry(row, entry),
      open: { hint: 'Shows its details', run: (row) => app.choose({ entry: toEntryKey(row) }) },
    });
}

const showAll = (app: App, label: string, filter: Filter): HTMLElement =>
  link(label, () =>
    app.go({ filter, drillDown: 'all', options: { entryAt: app.options.entry }, pages: { requests: {} } }),
  );

export const neighboursTab: Tab = async (app, { entry }, signal) => {
  const everything: Filter = { source: app.filter.source, conditions: [] };
  const draw = await around(app, everything, entry, signal, 'client');
  const time = Date.parse(entry.timestamp ?? '');
  const minute = (): Filter => ({ ...everything, from: isoTime(time - MINUTE_MS), to: isoTime(time + MINUTE_MS) });
  return (clock) => [
    h(
      'p',
      {},
      h('span', { class: 'muted' }, 'These entries come from all clients, and the filter does not apply. '),
      entry.timestamp && showAll(app, 'Show a minute either side', minute()),
    ),
    draw(clock),
  ];
};

export const sessionTab: Tab = async (app, { entry }, signal) => {
  const everything: Filter = { source: app.filter.source, conditions: [] };
  const { rows, key } = await app.call(
    'entrySession',
    { filter: everything, entry, key: app.options.sessionKey },
    signal,
  );
  const [session] = rows;
  if (!session)
    return () =>
      emptyState(`This request is not part of a session. Sessions are grouped by the field ${SESSION_KEYS[key]}.`);
  const filter = sessionFilter(everything, key, session);
  const draw = await around(app, filter, entry, signal);
  const { client, start, count, errors, duration_s } = session;
  const openSessions = (): void =>
    app.go({
      view: 'sessions',
      filter: everything,
      options: { session: { ...session, key, visitor: undefined }, search: client },
    });
  const when = (clock: Clock): Child =>
    start && ` in ${formatDuration((duration_s ?? 0) * 1000)}, from ${clock.full(start)}`;
  return (clock) => [
    h(
      'p',
      {},
      h('strong', {}, printable(client)),
      `: ${counted(count, 'request')} and ${counted(errors, 'error')}`,
      when(clock),
    ),
    h('p', { class: 'links' }, showAll(app, 'Show all its requests', filter), link('Open in Sessions', openSessions)),
    draw(clock),
  ];
};
