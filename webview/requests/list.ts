import { linesFileName } from '../../common/protocol/panel';
import type { Place, ReportResult } from '../../common/protocol/reports';
import { counted } from '../../common/units';
import type { App } from '../app';
import type { Part } from '../part';
import type { Clock } from '../times';
import { Grid, type GridSpec } from '../widgets/grid/grid';
import { BLOCK_ROWS, RowCache, blockStart } from '../widgets/grid/rowCache';
import { menuButton, openMenu } from '../widgets/menu';
import { NO_MATCH, emptyState } from '../widgets/messages';
import { button } from '../widgets/toolkit';
import { type Listed, copy, selectionItems } from './copying';
import { type Entry, entryCell, isSameEntry, toEntryKey, revealEntry } from './entries';
import { fieldDisplay } from './fieldDisplays';
import { chosenWidth, columnItems, setWidth, shownFields } from './layout';
import { savedTable } from './savedTable';

/** When a command shows an entry, this many earlier entries are visible above it. */
const ROWS_ABOVE = 3;

/** One grid is reused for every redraw, so that the selection and the focus survive. */
export const grid = new Grid<Entry>();

function gridSpec(app: App, clock: Clock, listed: Listed): GridSpec<Entry> {
  const { sort, offset = 0 } = app.pages.requests ?? {};
  const { entry } = app.options;
  return {
    label: 'Requests',
    columns: listed.fields.map((key) => {
      const width = chosenWidth(key);
      return {
        key,
        ...fieldDisplay(key),
        ...(width && { width, grows: false }),
        cell: (row) => entryCell(clock, row, key),
      };
    }),
    rows: listed.rows,
    offset,
    sort: sort ?? { column: 'timestamp', descending: false },
    current: entry && { id: JSON.stringify(entry), is: (row) => isSameEntry(row, entry) },
    open: { hint: 'Open its log line', run: (row) => revealEntry(app, row) },
    onScroll(offset) {
      const page = app.pages.requests;
      // While another list is loading, the offset in the state already belongs to that list.
      if (offset === (page?.offset ?? 0) || grid.element.closest('[aria-busy]')) return;
      app.remember({ pages: { ...app.pages, requests: { ...page, offset } } });
    },
    onSort: (sort) => app.turnPage('requests', { sort }),
    onResize: (field, width) => setWidth(app, field, width),
    onSelect: (row, isPicked) => (isPicked || app.options.entry) && app.choose({ entry: toEntryKey(row) }),
    onCopy: (selection, wholeRows) => void copy(app, listed, selection, wholeRows),
    onMenu: (selection, anchor, at) => openMenu(anchor, selectionItems(app, listed, selection), at),
  };
}

export function listPart(app: App, clock: Clock): Part {
  const { filter } = app;
  const { sort, offset = 0 } = app.pages.requests ?? {};
  const fields = shownFields(app);
  const name = linesFileName('requests', app.sources[0]?.source);
  const ask = (offset: number, limit: number, signal?: AbortSignal): Promise<ReportResult<'requests'>> =>
    app.call('requests', { filter, fields, page: { sort, offset, limit } }, signal);
  const part: Part<Listed & { sql: string }> = {
    id: 'requests',
    title: 'Requests',
    request: [filter, sort, fields],
    shown: [offset, app.options.entry, fields.map(chosenWidth)],
    async load(signal) {
      const { rows, total, sql } = await ask(blockStart(offset), BLOCK_ROWS, signal);
      const fetch = async (offset: number, limit: number): Promise<Entry[]> =>
        (await ask(offset, limit)).rows as Entry[];
      return { rows: new RowCache(total, fetch, blockStart(offset), rows as Entry[]), fields, sql };
    },
    heading: ({ rows }) => counted(rows.total, 'entry', 'entries'),
    share: ({ sql }) => ({ sql, call: ['requests', { filter, page: { sort } }] }),
    controls: () => [
      menuButton('Columns', () => columnItems(app)),
      button('Open as log', () => app.act('openAsLog', { filter, title: 'Filtered requests' })),
      button('Export lines…', () => app.act('saveLines', { filter, name })),
    ],
    renderToSave: (listed) => savedTable(clock, listed, app.pages.requests?.offset ?? 0),
    render(listed) {
      if (listed.rows.total === 0) return emptyState(NO_MATCH);
      grid.show(gridSpec(app, clock, listed), JSON.stringify([app.state.target, filter, sort]), clock.zone);
      return grid.element;
    },
  };
  return part;
}

/** Finds the entry for the line that a command named. The list then replaces this part. */
export function lookupPart(app: App, at: Place): Part {
  return {
    id: 'entry-lookup',
    title: 'Requests',
    request: at,
    async load(signal) {
      const [found] = (await app.call('position', { filter: app.filter, at }, signal)).rows;
      const offset = Math.max(0, (found?.earlier ?? 0) - ROWS_ABOVE);
      app.choose({ entryAt: undefined, entry: found && toEntryKey(found) }, { requests: { offset } });
    },
    render: () => undefined,
  };
}
