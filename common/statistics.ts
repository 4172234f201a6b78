export const sum = <Item>(items: readonly Item[], value: (item: Item) => number): number =>
  items.reduce((total, item) => total + value(item), 0);

export function quantile(values: ArrayLike<number>, fraction: number): number {
  return new Float64Array(values).sort()[Math.floor((values.length - 1) * fraction)] ?? 0;
}

export const median = (values: ArrayLike<number>): number => quantile(values, 0.5);

/** The item with the highest value; of equal ones, the first. The list must not be empty. */
export const maxBy = <Item>(items: readonly Item[], value: (item: Item) => number): Item =>
  items.reduce((best, item) => (value(item) > value(best) ? item : best));

export function groupBy<Item, Key>(items: readonly Item[], getKey: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = getKey(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/** Splits a list wherever `isApart` holds of two neighbours. */
export function splitWhere<Item>(items: readonly Item[], isApart: (before: Item, after: Item) => boolean): Item[][] {
  const runs: Item[][] = [];
  for (let start = 0, end = 1; end <= items.length; end++) {
    if (end < items.length && !isApart(items[end - 1], items[end])) continue;
    runs.push(items.slice(start, end));
    start = end;
  }
  return runs;
}

/** The log-likelihood ratio of a count against what was expected. */
export function poissonEvidence(observed: number, expected: number): number {
  return (observed > 0 ? observed * Math.log(observed / expected) : 0) - (observed - expected);
}

/** The same for `hit` of `all`, which is the stronger where nearly all are hit. */
export function shareEvidence(hit: number, all: number, baselineShare: number): number {
  return poissonEvidence(hit, all * baselineShare) + poissonEvidence(all - hit, all * (1 - baselineShare));
}

/**
 * The evidence that chance reaches in none of so many comparisons. The best of n chance results has a log-likelihood
 * ratio of about ln n, and each further unit makes it e times rarer.
 */
export const evidenceNeeded = (comparisons: number): number => Math.max(12, Math.log(comparisons) + 5);
