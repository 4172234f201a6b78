import type { Filter } from '../common/protocol/filter';
import { type PanelRequest, UNFILTERED_VIEWS, type ViewName } from '../common/protocol/panel';
import { type DrillDown, updateOwnFilter } from './ownFilter';
import type { RelativePeriod } from './relativePeriod';
import type { Options, HistoryEntry } from './state';

export interface Move {
  view?: ViewName;
  filter?: Filter;
  /** By default, a change of filter is a drill-down if it leads to another view. */
  drillDown?: DrillDown;
  /** Replaces the user's own filter, which otherwise follows the change. */
  ownFilter?: Filter;
  relative?: RelativePeriod;
  options?: Partial<Options>;
  pages?: HistoryEntry['pages'];
}

export const same = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b);

/** Returns the position after a move. Choices that only made sense for the old filter or view are dropped. */
export function applyMove(from: HistoryEntry, move: Move): HistoryEntry {
  const { view = from.view, filter = from.filter, relative = from.relative } = move;
  const refiltered = !same(filter, from.filter);
  const newPeriod =
    filter.from !== from.filter.from || filter.to !== from.filter.to || filter.source !== from.filter.source;
  const options: Options = {
    ...from.options,
    ...(refiltered && { session: undefined, comparesWithinDurations: undefined }),
    ...((view !== from.view || filter.source !== from.filter.source) && { entry: undefined }),
    ...((view !== from.view || refiltered) && { record: undefined }),
    ...(newPeriod && { periods: undefined, bucket: 'auto' }),
    ...(filter.source !== from.filter.source && { sessionKey: undefined }),
    ...move.options,
  };
  const pages = { ...(refiltered ? firstPages(from.pages) : from.pages), ...move.pages };
  const ownFilter = ownFilterAfter(from, move);
  return { view, filter, ownFilter, relative, options, pages, scroll: view === from.view ? from.scroll : 0 };
}

/** A command keeps the user's own filter and drops a drill-down, unless it names what to show. */
export function commandMove(from: HistoryEntry, { view, filter, sessionAt, entryAt, sql }: PanelRequest): Move {
  const ownFilter = from.ownFilter ?? from.filter;
  const everything: Filter = { conditions: [] };
  if (sql !== undefined) return { view, options: { sql, run: from.options.run + 1 }, pages: { query: {} } };
  if (sessionAt)
    return { view, filter: everything, ownFilter, options: { sessionAt, sessionKey: 'ip', search: sessionAt.client } };
  if (entryAt) return { view, filter: filter ?? everything, ownFilter: filter ?? everything, options: { entryAt } };
  if (filter) return { view, filter, ownFilter: view === 'resource' ? ownFilter : filter };
  if (UNFILTERED_VIEWS.includes(view)) return { view };
  return { view, filter: ownFilter, ownFilter, options: { session: undefined, sessionAt: undefined, search: '' } };
}

/** Returns undefined if the move leaves no drill-down. */
function ownFilterAfter(from: HistoryEntry, move: Move): Filter | undefined {
  const { view = from.view, filter = from.filter, drillDown = view === from.view ? 'none' : 'all' } = move;
  if (move.ownFilter) return same(move.ownFilter, filter) ? undefined : move.ownFilter;
  if (same(filter, from.filter)) return from.ownFilter;
  if (drillDown === 'none' && !from.ownFilter) return undefined;
  return updateOwnFilter(from.ownFilter ?? from.filter, from.filter, filter, drillDown);
}

export function firstPages(pages: HistoryEntry['pages']): HistoryEntry['pages'] {
  return Object.fromEntries(Object.entries(pages).map(([table, { sort }]) => [table, { sort }]));
}
