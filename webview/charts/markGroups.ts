import type { RecordKey } from '../../common/protocol/reports';
import type { EventKind } from '../../common/protocol/tables';

/** Something that happened at one moment: an event, or a restart of logging. */
export interface Moment {
  timestamp: string;
  kind: EventKind | 'restart';
  label: string;
  summary?: string;
  event?: RecordKey;
}

/** Moments that are drawn as one mark: a symbol for each of their kinds, and their number. */
export interface MarkGroup {
  /** In time order. */
  moments: Moment[];
  kinds: Set<Moment['kind']>;
  /** The position of the first moment. */
  x: number;
  left: number;
  width: number;
}

export const SYMBOL_PX = 14;
const DIGIT_PX = 7;
const GAP_PX = 10;

/** Moments whose marks would come closer than a gap share one mark, so marks never run into each other. */
export function groupMoments(
  moments: Moment[],
  toPixel: (time: string) => number,
  left: number,
  right: number,
): MarkGroup[] {
  const placed = moments
    .map((moment) => ({ moment, x: toPixel(moment.timestamp) }))
    .filter(({ x }) => x >= left && x <= right)
    .sort((a, b) => a.x - b.x);
  const fit = (group: MarkGroup): MarkGroup => {
    const count = group.moments.length;
    group.width = group.kinds.size * SYMBOL_PX + (count > 1 ? String(count).length * DIGIT_PX : 0);
    group.left = Math.min(group.x - SYMBOL_PX / 2, right - group.width);
    return group;
  };
  const groups: MarkGroup[] = [];
  for (const { moment, x } of placed) {
    let group = fit({ moments: [moment], kinds: new Set([moment.kind]), x, left: 0, width: 0 });
    // At the right edge a mark grows to the left, so it may reach more than one earlier mark.
    for (let last = groups.at(-1); last && group.left < last.left + last.width + GAP_PX; last = groups.at(-1)) {
      for (const joined of group.moments) last.moments.push(joined);
      for (const kind of group.kinds) last.kinds.add(kind);
      group = fit(last);
      groups.pop();
    }
    groups.push(group);
  }
  return groups;
}
