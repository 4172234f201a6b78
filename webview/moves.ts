import type { Filter } from '../common/protocol/filter';
import type { ViewName } from '../common/protocol/panel';
import type { Options, HistoryEntry } from './state';

export interface Move {
  view?: ViewName;
  filter?: Filter;
  options?: Partial<Options>;
  pages?: HistoryEntry['pages'];
}

export const same = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b);

/** Returns the position after a move. Choices that only made sense for the old filter or view are dropped. */
export function applyMove(from: HistoryEntry, move: Move): HistoryEntry {
  const { view = from.view, filter = from.filter } = move;
  const refiltered = !same(filter, from.filter);
  const newPeriod =
    filter.from !== from.filter.from || filter.to !== from.filter.to || filter.source !== from.filter.source;
  const options: Options = {
    ...from.options,
    ...(refiltered && { session: undefined }),
    ...((view !== from.view || filter.source !== from.filter.source) && { entry: undefined }),
    ...(newPeriod && { periods: undefined, bucket: 'auto' }),
    ...(filter.source !== from.filter.source && { sessionKey: undefined }),
    ...move.options,
  };
  const pages = { ...(refiltered ? firstPages(from.pages) : from.pages), ...move.pages };
  return { view, filter, options, pages, scroll: view === from.view ? from.scroll : 0 };
}

export function firstPages(pages: HistoryEntry['pages']): HistoryEntry['pages'] {
  return Object.fromEntries(Object.entries(pages).map(([table, { sort }]) => [table, { sort }]));
}
