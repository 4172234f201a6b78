import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../../common/time';
import { during } from './evidence';
import { median, sum } from './numbers';
import type { Scene } from './scene';
import type { Bucket, Series } from './series';

/** As logarithms: times must double, and each part of the time after must be clearly above each part before. */
const MIN_STEP = Math.log(2);
const PARTS = 4;
/** Anything shorter at the end of the logs may still be a spike. */
const MIN_SITE_STAY_MS = 45 * MINUTE_MS;
const MIN_ROUTE_STAY_MS = 2 * HOUR_MS;
const MIN_BUCKETS = 2 * PARTS;
const MIN_ENTRIES = 50;
/** A busy minute is often one visitor, so it counts for no more than this many requests. */
const MAX_MINUTE_WEIGHT = 5;
/** This few slow buckets before a day without requests are chance, and do not date the change. */
const MAX_STRAY_BUCKETS = 2;

const levelOf = (bucket: Bucket): number => bucket.slowness / bucket.timed;
const weightOf = ({ timed, from, to }: Bucket): number =>
  Math.min(timed, (MAX_MINUTE_WEIGHT * (to - from)) / MINUTE_MS);

/** The moment from which a site or route was slower until the logs end, if there is one. */
export function slowdownIn({ site, route, buckets: all }: Series): Scene | undefined {
  const buckets = all.filter(({ timed }) => timed > 0);
  const at = pastHole(buckets, steepestRise(buckets));
  const [before, after] = [buckets.slice(0, at), buckets.slice(at)];
  if ([before, after].some((side) => side.length < MIN_BUCKETS || sum(side, ({ timed }) => timed) < MIN_ENTRIES))
    return undefined;
  const span = { from: after[0].from, to: all[all.length - 1].to };
  if (span.to - span.from < (route === undefined ? MIN_SITE_STAY_MS : MIN_ROUTE_STAY_MS)) return undefined;

  const [low, high] = [before, after].map(meanLevel);
  const middle = (low + high) / 2;
  // One part before may be above the middle, as when the logs begin with a cold start.
  const stayed =
    partsOf(after).every((level) => level > middle) && median(partsOf(before).map((level) => -level)) > -middle;
  if (high - low < MIN_STEP || !stayed) return undefined;
  return { ...span, site, route, compared: during({ from: before[0].from, to: span.to }) };
}

function pastHole(buckets: Bucket[], at: number): number {
  const first = buckets.slice(at, at + MAX_STRAY_BUCKETS + 1);
  const afterHole = first.findIndex(({ from }, index) => index > 0 && from - first[index - 1].to >= DAY_MS);
  return at + Math.max(0, afterHole);
}

function meanLevel(buckets: Bucket[]): number {
  return sum(buckets, (bucket) => levelOf(bucket) * weightOf(bucket)) / sum(buckets, weightOf);
}

function partsOf(buckets: Bucket[]): number[] {
  const cut = (part: number): number => Math.floor((buckets.length * part) / PARTS);
  return Array.from({ length: PARTS }, (_, part) => meanLevel(buckets.slice(cut(part), cut(part + 1))));
}

/** The split into a lower and a higher level that fits best, by least squares. */
function steepestRise(buckets: Bucket[]): number {
  const [total, mean] = [sum(buckets, weightOf), meanLevel(buckets)];
  let best = { at: 0, fit: 0 };
  for (let at = 1, weight = 0, shortfall = 0; at < buckets.length; at++) {
    weight += weightOf(buckets[at - 1]);
    shortfall += (mean - levelOf(buckets[at - 1])) * weightOf(buckets[at - 1]);
    const fit = shortfall > 0 ? shortfall ** 2 / (weight * (total - weight)) : 0;
    if (fit > best.fit) best = { at, fit };
  }
  return best.at;
}
