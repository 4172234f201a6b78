import { median, sum } from '../../../../common/statistics';
import { HOUR_MS, MINUTE_MS } from '../../../../common/time';

const WINDOW_MS = 3 * HOUR_MS;
const MIN_BLOCK_MINUTES = 5;
const REQUESTS_PER_BLOCK = 40;

/** For each minute, the median traffic of the hours around it. This follows a daily rhythm, but not a surge. */
export function baselineTraffic(requests: number[]): number[] {
  const mean = (counts: number[]): number => sum(counts, (count) => count) / counts.length;
  const wanted = Math.ceil(Math.max(MIN_BLOCK_MINUTES, REQUESTS_PER_BLOCK / mean(requests)));
  const size = Math.max(1, Math.min(wanted, Math.floor(requests.length / 12)));
  const rates = Array.from({ length: Math.ceil(requests.length / size) }, (_, block) =>
    mean(requests.slice(block * size, (block + 1) * size)),
  );
  const blocks = Math.max(3, Math.round(WINDOW_MS / MINUTE_MS / size));
  const busyMedian = (some: number[]): number => median(some.filter((rate) => rate > 0));
  // At night a single visit is many times the median, and still no surge.
  const floor = busyMedian(rates) / 2;
  const medians = rates.map((_, at) =>
    Math.max(floor, busyMedian(rates.slice(Math.max(0, at - blocks), at + blocks + 1))),
  );
  // Where traffic steps up, as when an office opens, the median follows a block late.
  const baseline = medians.map((_, at) => Math.max(...medians.slice(Math.max(0, at - 2), at + 3)));
  return requests.map((_, at) => baseline[Math.floor(at / size)]);
}
