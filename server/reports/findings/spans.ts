import { sum } from '../../../common/statistics';
import { MINUTE_MS } from '../../../common/time';
import { periodSql } from '../../sql/time';

/** In milliseconds since 1970; `to` is excluded. */
export interface Span {
  from: number;
  to: number;
}

export const durationMs = ({ from, to }: Span): number => to - from;
export const overlap = (a: Span, b: Span): boolean => a.from < b.to && b.from < a.to;
export const overlapMs = (a: Span, b: Span): number => Math.max(0, Math.min(a.to, b.to) - Math.max(a.from, b.from));
export const isWithin = (inner: Span, outer: Span): boolean => inner.from >= outer.from && inner.to <= outer.to;
export const widen = ({ from, to }: Span, marginMs: number): Span => ({ from: from - marginMs, to: to + marginMs });
export const during = ({ from, to }: Span): string => periodSql(from, to);

export const floorTo = (moment: number, unitMs: number): number => Math.floor(moment / unitMs) * unitMs;
export const minuteAt = (moment: number): Span => {
  const from = floorTo(moment, MINUTE_MS);
  return { from, to: from + MINUTE_MS };
};

/** The shortest span that covers all of these. */
export const cover = (spans: readonly Span[]): Span => ({
  from: spans.reduce((first, { from }) => Math.min(first, from), Infinity),
  to: spans.reduce((last, { to }) => Math.max(last, to), -Infinity),
});

/** The index of the first span that ends after `moment`, in a list that is in time order. */
export function indexAt(spans: readonly Span[], moment: number): number {
  let [low, high] = [0, spans.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (spans[middle].to <= moment) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The items that overlap a span, from a list that is in time order. */
export function sliceDuring<Item extends Span>(items: readonly Item[], span: Span): Item[] {
  const last = indexAt(items, span.to - 1);
  return items.slice(indexAt(items, span.from), items[last]?.from < span.to ? last + 1 : last);
}

export const sumDuring = <Item extends Span>(
  items: readonly Item[],
  span: Span,
  value: (item: Item) => number,
): number => sum(sliceDuring(items, span), value);
