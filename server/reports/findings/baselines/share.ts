import { median, sum } from '../../../../common/statistics';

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

/** Each kind asks about the same minutes of a site, and a year of them is slow to sort. */
const medians = new WeakMap<Float64Array, number>();

function findMedianTraffic(requests: Float64Array): number {
  const found = medians.get(requests) ?? median(requests.includes(0) ? requests.filter(Boolean) : requests);
  medians.set(requests, found);
  return found;
}

type Slice = Record<'observed' | 'requests', number>;

/** Slices hold equal traffic, but a surge must not take most of them, so no place counts for more than `busy`. */
function cutIntoSlices(observed: Float64Array, requests: Float64Array, busy: number): Slice[] {
  let traffic = 0;
  for (let at = 0; at < requests.length; at++) traffic += Math.min(requests[at], busy);
  const slices: Slice[] = [];
  for (let at = 0; at < requests.length;) {
    let ofSlice = 0;
    const slice = { observed: 0, requests: 0 };
    do {
      slice.observed += observed[at];
      slice.requests += requests[at];
      ofSlice += Math.min(requests[at], busy);
    } while (++at < requests.length && ofSlice < traffic / SLICES);
    if (slice.requests > 0) slices.push(slice);
  }
  return slices;
}

/** The normal share of errors or slow requests: their median share over slices of the log. */
export function findBaselineShare(observed: Float64Array, requests: Float64Array): BaselineShare {
  const slices = cutIntoSlices(observed, requests, 1.5 * findMedianTraffic(requests));
  const middle = median(slices.map((slice) => slice.observed / slice.requests));
  // Where events are rare the median is 0, so the share is pooled over the slices that agree with it.
  const normal = slices.filter((slice) => slice.observed <= middle * slice.requests * 2 + 3);
  // Each counts alike, however many requests a surge put in it.
  const typical = median(normal.map((slice) => slice.requests));
  const share =
    (sum(normal, (slice) => (slice.observed / slice.requests) * typical) + 1) / (normal.length * typical + 1);
  return {
    share,
    dispersion: estimateDispersion(
      normal.map((slice) => ({ observed: slice.observed, expected: slice.requests * share })),
    ),
  };
}
