import { linesFileName } from '../../common/protocol/panel';
import type { Place, ReportResult, RowOf, Sort } from '../../common/protocol/reports';
import { counted, formatCount } from '../../common/units';
import type { App } from '../app';
import { h, refill } from '../dom';
import type { Part } from '../part';
import type { Clock } from '../../common/clock';
import { Grid, type GridSpec } from '../widgets/grid/grid';
import { BLOCK_ROWS, RowCache, blockStart } from '../widgets/grid/rowCache';
import { menuButton, openMenu } from '../widgets/menu';
import { NO_MATCH, emptyState } from '../widgets/messages';
import { button } from '../widgets/toolkit';
import { type Listed, copy, selectionItems } from './copying';
import { type Entry, entryCell, isSameEntry, toEntryKey, revealEntry } from './entries';
import { NARROW_WIDTHS, fieldDisplay } from './fieldDisplays';
import { type Succession, findPlace, isAtNewestEnd, newestEnd, newestOffset } from './keepingPlace';
import { chosenWidth, columnItems, orderForNarrow, setWidth, shownFields } from './layout';
import { savedTable } from './savedTable';

/** When a command shows an entry, this many earlier entries are visible above it. */
const ROWS_ABOVE = 3;
/** Room for a heading that names the zone. */
const ZONED_TIME_PX = 190;

/** One grid is reused for every redraw, so that the selection and the focus survive. */
export const grid = new Grid<Entry>();

interface LoadedList extends Listed {
  sql: string;
  /** Names the logs, the filter and the order. */
  key: string;
  version: string;
  /** Only for logs in which an entry need not be one request. */
  summary?: RowOf<'summary'>;
  /** If it succeeds an earlier version of the same list: where the user's place has gone, and whether to leave it. */
  succession?: Succession;
}

/** The list that the grid shows. */
let shown: LoadedList | undefined;
/** How many entries have arrived since the user last saw the newest end of that list. */
let unseen = 0;

function showNewest(app: App): void {
  const chosen = app.pages.requests?.sort;
  const sort: Sort | undefined = newestEnd(chosen) ? chosen : { column: 'timestamp', descending: true };
  unseen = 0;
  app.turnPage('requests', { sort, offset: newestOffset(shown?.rows.total ?? 0, sort) });
  grid.focus();
}

function drawUnseen(app: App): void {
  const { sort } = app.pages.requests ?? {};
  if (isAtNewestEnd(grid.place, sort)) unseen = 0;
  const label = unseen > 0 ? `${formatCount(unseen)} new` : '';
  if (grid.overlay.textContent === label) return;
  const title = newestEnd(sort) ? 'Go to the newest entries' : 'Sort by time, with the newest entries first';
  grid.overlay.classList.toggle('at-end', newestEnd(sort) === 'end');
  refill(
    grid.overlay,
    label && h('button', { type: 'button', title, 'data-focus': 'unseen', onclick: () => showNewest(app) }, label),
  );
}

/** Takes the user's place over from the list that was shown before. */
function succeed(app: App, list: LoadedList): void {
  const { succession, rows } = list;
  if (list.key !== shown?.key) unseen = 0;
  else if (succession) {
    const page = app.pages.requests;
    const kept = grid.renumber(succession.shift, succession.selection);
    const { follows } = succession;
    const offset = follows ? newestOffset(rows.total, page?.sort) : kept;
    unseen = follows ? 0 : Math.max(0, unseen + rows.total - shown.rows.total);
    app.remember({ pages: { ...app.pages, requests: { ...page, offset } } });
  }
  shown = list;
}

/** The number in a tile or row that leads here counts requests, so it is named wherever it differs. */
function describeCount(app: App, { rows, summary }: LoadedList): string {
  const entries = counted(rows.total, 'entry', 'entries');
  if (!summary || summary.requests === summary.entries) return entries;
  const requests = counted(summary.requests, 'request');
  return app.isLogged('weight')
    ? `About ${requests}, from ${counted(rows.total, 'sampled entry', 'sampled entries')}`
    : `${requests} and ${counted(summary.entries - summary.requests, 'closed connection')}`;
}

function gridSpec(app: App, clock: Clock, listed: Listed): GridSpec<Entry> {
  const { sort, offset = 0 } = app.pages.requests ?? {};
  const { entry } = app.options;
  return {
    label: 'Requests',
    columns: listed.fields.map((key) => {
      const width = chosenWidth(key);
      const narrowWidth = grid.isNarrow ? NARROW_WIDTHS.get(key) : undefined;
      return {
        key,
        ...fieldDisplay(key),
        ...(key === 'timestamp' &&
          !grid.isNarrow &&
          !clock.isUtc && { label: `Time (${clock.zone})`, width: ZONED_TIME_PX }),
        ...(narrowWidth && { width: narrowWidth }),
        ...(width && { width, grows: false }),
        cell: (row) => entryCell(app, clock, row, key),
      };
    }),
    rows: listed.rows,
    offset,
    sort: sort ?? { column: 'timestamp', descending: false },
    current: entry && { id: JSON.stringify(entry), is: (row) => isSameEntry(row, entry) },
    open: { hint: 'Open its log line', run: (row) => revealEntry(app, row) },
    onNarrow: () => app.onChange(),
    onScroll(offset) {
      drawUnseen(app);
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
  const key = JSON.stringify([app.state.target, filter, sort]);
  const part: Part<LoadedList> = {
    id: 'requests',
    title: 'Requests',
    request: [filter, sort, fields],
    shown: [offset, app.options.entry, fields.map(chosenWidth), grid.isNarrow],
    async load(signal) {
      const { version } = app;
      const mayDiffer = app.isLogged('weight') || app.isLogged('s_reason');
      const [{ rows: block, total, sql }, summary] = await Promise.all([
        ask(blockStart(offset), BLOCK_ROWS, signal),
        mayDiffer ? app.call('summary', { filter }, signal) : undefined,
      ]);
      const fetch = async (offset: number, limit: number): Promise<Entry[]> => {
        const answer = await ask(offset, limit);
        // Something else, such as a notebook, has read new lines, so the rows on the screen have old numbers.
        if (answer.total !== total) void app.load(true);
        return answer.rows as Entry[];
      };
      const rows = new RowCache(total, fetch, blockStart(offset), block as Entry[]);
      const list = { rows, fields, sql, key, version, summary: summary?.rows[0] };
      // Back or a command may have asked for another place in the same list.
      const isSamePlace = shown?.key === key && grid.place.first === (app.pages.requests?.offset ?? 0);
      if (!shown || !isSamePlace || shown.version === version) return list;

      const countBefore = async (entry: Entry): Promise<number> =>
        (await app.call('position', { filter, at: toEntryKey(entry), sort }, signal)).rows[0].earlier;
      const succession = await findPlace(
        grid,
        shown.rows,
        { rows, sort, countBefore },
        () => app.options.entry !== undefined,
      );
      return { ...list, succession };
    },
    heading: (list) => describeCount(app, list),
    share: ({ sql }) => ({ sql, call: ['requests', { filter, page: { sort } }] }),
    controls: () => [
      menuButton('Columns', () => columnItems(app)),
      button('Open as log', () => app.act('openAsLog', { filter, title: 'Filtered requests' })),
      button('Export lines…', () => app.act('saveLines', { filter, name })),
    ],
    renderToSave: (listed) => savedTable(app, clock, listed, app.pages.requests?.offset ?? 0),
    render(list) {
      if (list !== shown) succeed(app, list);
      if (list.rows.total === 0) return emptyState(NO_MATCH);
      const listed = { rows: list.rows, fields: grid.isNarrow ? orderForNarrow(list.fields) : list.fields };
      grid.show(gridSpec(app, clock, listed), list.key, `${clock.zone} ${grid.isNarrow}`);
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
