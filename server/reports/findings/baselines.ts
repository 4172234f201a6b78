import type { Series } from './windows';

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);

function quantile(values: number[], fraction: number): number {
  return values.toSorted((a, b) => a - b)[Math.floor((values.length - 1) * fraction)] ?? 0;
}

/** Sums over consecutive buckets, a new block starting wherever `isFull` says so. */
function blocksOf(length: number, isFull: (from: number, to: number) => boolean): [number, number][] {
  const blocks: [number, number][] = [];
  for (let from = 0, to = 1; to <= length; to++) {
    if (to < length && !isFull(from, to)) continue;
    blocks.push([from, to]);
    from = to;
  }
  return blocks;
}

/** From the median deviation, which incidents do not reach. */
function dispersionOf(blocks: { observed: number; expected: number }[]): number {
  const residuals = blocks.map(
    ({ observed, expected }) => 2 * (Math.sqrt(observed + 0.375) - Math.sqrt(expected + 0.375)),
  );
  const centre = quantile(residuals, 0.5);
  const deviations = residuals.map((residual) => Math.abs(residual - centre));
  return Math.max(1, (quantile(deviations, 0.5) * 1.4826) ** 2);
}

const SLICES = 48;

/** For errors and slow requests: their median share over slices of the log, applied to each bucket's traffic. */
export function shareSeries(observed: number[], requests: number[]): Series {
  // Slices hold equal traffic, but a surge must not take most of them.
  const busy =
    1.5 *
    quantile(
      requests.filter((count) => count > 0),
      0.5,
    );
  const running = [0];
  for (const count of requests) running.push(running[running.length - 1] + Math.min(count, busy));
  const total = running[requests.length];
  const slices = blocksOf(requests.length, (from, to) => running[to] - running[from] >= total / SLICES)
    .map(([from, to]) => ({
      observed: sum(observed.slice(from, to)),
      requests: sum(requests.slice(from, to)),
    }))
    .filter((slice) => slice.requests > 0);
  const median = quantile(
    slices.map((slice) => slice.observed / slice.requests),
    0.5,
  );
  // Where events are rare the median is 0, so the share is pooled over the slices that agree with it.
  const usual = slices.filter((slice) => slice.observed <= median * slice.requests * 2 + 3);
  // Each counts alike, however many requests a surge put in it.
  const typical = quantile(
    usual.map((slice) => slice.requests),
    0.5,
  );
  const share =
    (sum(usual.map((slice) => (slice.observed / slice.requests) * typical)) + 1) / (usual.length * typical + 1);
  return {
    observed,
    expected: requests.map((count) => count * share),
    dispersion: dispersionOf(usual.map((slice) => ({ observed: slice.observed, expected: slice.requests * share }))),
  };
}

const REACH_MS = 3 * 3_600_000;
const REQUESTS_PER_BLOCK = 40;

/** For traffic: the median of the hours around each bucket, which follows a daily rhythm but not a surge. */
export function trafficSeries(requests: number[], bucketMs: number): Series {
  const mean = sum(requests) / requests.length;
  const size = Math.max(
    1,
    Math.min(Math.ceil(Math.max(300_000 / bucketMs, REQUESTS_PER_BLOCK / mean)), Math.floor(requests.length / 12)),
  );
  const blocks = blocksOf(requests.length, (from, to) => to - from >= size);
  const rates = blocks.map(([from, to]) => sum(requests.slice(from, to)) / (to - from));
  const reach = Math.max(3, Math.round(REACH_MS / bucketMs / size));
  const busy = rates.filter((rate) => rate > 0);
  // At night a single visit is many times the median, and still no surge.
  const floor = quantile(busy, 0.5) / 2;
  const medians = rates.map((_, at) => {
    const around = rates.slice(Math.max(0, at - reach), at + reach + 1).filter((rate) => rate > 0);
    return Math.max(floor, quantile(around, 0.5));
  });
  // Where traffic steps up, as when an office opens, the median follows a block late.
  const usual = medians.map((_, at) => Math.max(...medians.slice(Math.max(0, at - 2), at + 3)));
  const compared = rates.flatMap((rate, at) =>
    rate > 0 && medians[at] > floor ? { observed: rate * size, expected: medians[at] * size } : [],
  );
  return {
    observed: requests,
    expected: requests.map((_, at) => usual[Math.floor(at / size)]),
    dispersion: dispersionOf(compared),
  };
}
