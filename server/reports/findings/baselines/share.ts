import { median, sum as sumBy } from '../../../../common/statistics';

const sum = (values: number[]): number => sumBy(values, (value) => value);

/** Splits consecutive buckets into blocks. A new block starts wherever `isFull` says so. */
function splitIntoBlocks(length: number, isFull: (from: number, to: number) => boolean): [number, number][] {
  const blocks: [number, number][] = [];
  for (let from = 0, to = 1; to <= length; to++) {
    if (to < length && !isFull(from, to)) continue;
    blocks.push([from, to]);
    from = to;
  }
  return blocks;
}

/** Uses the median deviation, because incidents do not move it. */
function estimateDispersion(blocks: { observed: number; expected: number }[]): number {
  const residuals = blocks.map(
    ({ observed, expected }) => 2 * (Math.sqrt(observed + 0.375) - Math.sqrt(expected + 0.375)),
  );
  const centre = median(residuals);
  const deviations = residuals.map((residual) => Math.abs(residual - centre));
  return Math.max(1, (median(deviations) * 1.4826) ** 2);
}

const SLICES = 48;

export interface BaselineShare {
  share: number;
  dispersion: number;
}

/** The normal share of errors or slow requests: their median share over slices of the log. */
export function findBaselineShare(observed: number[], requests: number[]): BaselineShare {
  // Slices hold equal traffic, but a surge must not take most of them.
  const busy = 1.5 * median(requests.filter((count) => count > 0));
  const running = [0];
  for (const count of requests) running.push(running[running.length - 1] + Math.min(count, busy));
  const total = running[requests.length];
  const slices = splitIntoBlocks(requests.length, (from, to) => running[to] - running[from] >= total / SLICES)
    .map(([from, to]) => ({
      observed: sum(observed.slice(from, to)),
      requests: sum(requests.slice(from, to)),
    }))
    .filter((slice) => slice.requests > 0);
  const middle = median(slices.map((slice) => slice.observed / slice.requests));
  // Where events are rare the median is 0, so the share is pooled over the slices that agree with it.
  const normal = slices.filter((slice) => slice.observed <= middle * slice.requests * 2 + 3);
  // Each counts alike, however many requests a surge put in it.
  const typical = median(normal.map((slice) => slice.requests));
  const share =
    (sum(normal.map((slice) => (slice.observed / slice.requests) * typical)) + 1) / (normal.length * typical + 1);
  return {
    share,
    dispersion: estimateDispersion(
      normal.map((slice) => ({ observed: slice.observed, expected: slice.requests * share })),
    ),
  };
}
