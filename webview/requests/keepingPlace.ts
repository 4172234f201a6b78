import type { Sort } from '../../common/protocol/reports';
import type { Grid, GridPlace } from '../widgets/grid/grid';
import type { RowCache } from '../widgets/grid/rowCache';
import { type Selection, listSelected, selectedRange } from '../widgets/grid/selection';
import { type Entry, isSameEntry } from './entries';

/** When the logs grow, rows get new numbers. This finds the rows that the user was looking at, and had selected. */

/** How many rows may come between two selected ones before the selection is given up. */
const MAX_ROWS_BETWEEN = 10_000;

export interface NewList {
  rows: RowCache<Entry>;
  sort: Sort | undefined;
  /** Asks how many of its rows come before an entry. */
  countBefore(entry: Entry): Promise<number>;
}

export interface Succession {
  /** Whether the view goes on to the newest entries instead of staying with its rows. */
  follows: boolean;
  /** How many rows the view must move down to show the same rows. */
  shift: number;
  selection: Selection | undefined;
}

/** The end of the list at which new entries arrive. A list that is not sorted by time has none. */
export function newestEnd(sort: Sort | undefined): 'start' | 'end' | undefined {
  if (sort && sort.column !== 'timestamp') return undefined;
  return sort?.descending ? 'start' : 'end';
}

export const newestOffset = (total: number, sort: Sort | undefined): number =>
  newestEnd(sort) === 'end' ? Math.max(0, total - 1) : 0;

export function isAtNewestEnd({ isAt }: GridPlace, sort: Sort | undefined): boolean {
  const end = newestEnd(sort);
  return end !== undefined && isAt[end];
}

/** A list at its newest end follows, unless that would carry off the rows that the user is working with. */
function shouldFollow(place: GridPlace, sort: Sort | undefined, hasDetails: boolean): boolean {
  const { selection, isSelectionInView } = place;
  const isInUse = isSelectionInView && (hasDetails || selection?.row !== selection?.anchor);
  return isAtNewestEnd(place, sort) && !isInUse;
}

/** Returns undefined for an entry that is no longer in the list. */
async function findRow({ rows, countBefore }: NewList, entry: Entry | undefined): Promise<number | undefined> {
  if (!entry) return undefined;
  const find = (): number | undefined => rows.indexOf((row) => isSameEntry(row, entry));
  if (find() === undefined) {
    const index = await countBefore(entry);
    await rows.load(index, index);
  }
  return find();
}

async function findSelection(
  old: RowCache<Entry>,
  list: NewList,
  selection: Selection,
): Promise<Selection | undefined> {
  // After Ctrl+A, the far end has never been fetched. The whole list then stays selected.
  const findEnd = async (index: number): Promise<number | undefined> =>
    !old.at(index) && [0, old.total - 1].includes(index) ? index && list.rows.total - 1 : findRow(list, old.at(index));
  const [row, anchor] = [await findEnd(selection.row), await findEnd(selection.anchor)];
  if (row === undefined || anchor === undefined) return undefined;
  const moved = { row, anchor, column: selection.column };
  const [[first, last], [oldFirst, oldLast]] = [selectedRange(moved), selectedRange(selection)];
  const arrived = last - first - (oldLast - oldFirst);
  if (arrived === 0) return { ...moved, except: selection.except?.map((index) => index + first - oldFirst) };

  // New rows lie between the selected ones, and must not become selected.
  const selected = oldLast - oldFirst < MAX_ROWS_BETWEEN ? listSelected(selection).map((index) => old.at(index)) : [];
  // A range that the user has not seen in full is known only by its ends.
  if (selected.length === 0 || selected.includes(undefined)) return moved;
  if (last - first > MAX_ROWS_BETWEEN) return undefined;
  const places = new Set(selected.map((entry) => `${entry?.line} ${entry?.file}`));
  const between = await list.rows.slice(first, last);
  return {
    ...moved,
    except: between.flatMap(({ line, file }, at) => (places.has(`${line} ${file}`) ? [] : first + at)),
  };
}

/** Finds in `list` what the grid shows of `old`. */
export async function findPlace(
  grid: Grid<Entry>,
  old: RowCache<Entry>,
  list: NewList,
  hasDetails: () => boolean,
): Promise<Succession> {
  const { rows, sort } = list;
  const { place } = grid;
  const { first, last, selection } = place;
  const follows = shouldFollow(place, sort, hasDetails());
  const moved = selection && (await findSelection(old, list, selection));
  // If rows arrive in the middle of the view, it is the selection that stays still.
  const still = (selection && moved && selectedRange(selection).find((row) => first <= row && row <= last)) ?? first;
  const shift = follows ? 0 : ((await findRow(list, old.at(still))) ?? still) - still;
  // The rows that will be in view are fetched first, so that no placeholders flash.
  const top = follows ? newestOffset(rows.total, sort) : first + shift;
  await rows.load(top - (last - first) - 1, top + (last - first) + 1);

  // The user may have gone on meanwhile. The shift still holds after scrolling, but the rest does not.
  const isOutdated = grid.place.selection !== selection || follows !== shouldFollow(grid.place, sort, hasDetails());
  return isOutdated ? findPlace(grid, old, list, hasDetails) : { follows, shift, selection: moved };
}
