import { HOUR_MS, MINUTE_MS } from '../../../common/time';
import { formatCount, formatShare } from '../../../common/units';
import { usualTraffic } from './baselines';
import { AROUND_MS, meanWeight } from './bursts';
import { describeCause, isClient, tally } from './cause';
import { conditionsOf, during } from './evidence';
import { type Incident, type Span, harmOf, overlap } from './incident';
import { quantile, splitWhere, sum } from './numbers';
import type { Series } from './series';
import { type Subject, onSite } from './subject';
import { bestRun, findWindows } from './windows';

/** A period with far more requests than the hours around. Most are no finding. */
export interface Surge extends Span {
  site: string | null;
  requests: number;
  expected: number;
  isFlood: boolean;
}

const THRESHOLDS = { evidence: 25, ratio: 1.8, excess: 100 };
/** A longer silence is a hole in the logs and not quiet traffic. */
const HOLE_MS = 3 * HOUR_MS;
/** A flood is many times the usual traffic. It is more even than a person who leafs through pictures, or far larger. */
const FLOOD = { ratio: 4, excess: 1000, perMinute: 40, lengthMs: 15 * MINUTE_MS, evenness: 0.7, excessAtOnce: 10_000 };
/** A source has this much of the excess, and twice its usual share of the traffic. */
const SOURCE_SHARE = 0.6;
/** One without a single source is a rush of visitors, and has to be larger. */
const RUSH_RATIO = 10;

export function surgesIn({ site, buckets }: Series): Surge[] {
  const size = buckets[0].to - buckets[0].from;
  const known = new Map(buckets.map(({ from, requests }) => [from, requests]));
  const stretches = splitWhere(buckets, (before, after) => after.from - before.to > HOLE_MS);
  const starts = stretches.flatMap((run) =>
    Array.from({ length: (run[run.length - 1].to - run[0].from) / size }, (_, step) => run[0].from + step * size),
  );
  if (starts.length < 10) return [];
  const requestsAt = starts.map((start) => known.get(start) ?? 0);
  const counts = { observed: requestsAt, expected: usualTraffic(requestsAt, size), dispersion: meanWeight(buckets) };
  return findWindows(counts, THRESHOLDS).flatMap((window) => {
    const [from, to] = tightened(counts.observed, window.from, window.to);
    const span = { from: starts[from], to: starts[to - 1] + size };
    if (span.to - span.from > (to - from) * size) return [];
    const observed = counts.observed.slice(from, to);
    const [requests, expected] = [observed, counts.expected.slice(from, to)].map((some) => sum(some, (count) => count));
    const steady = quantile(observed, 0.25);
    const isSustained =
      steady * observed.length >= FLOOD.evenness * requests &&
      (steady * MINUTE_MS) / size >= FLOOD.perMinute &&
      span.to - span.from >= FLOOD.lengthMs;
    const isFlood =
      requests >= FLOOD.ratio * expected && requests - expected >= (isSustained ? FLOOD.excess : FLOOD.excessAtOnce);
    return { ...span, site, requests, expected, isFlood };
  });
}

/** A flood in a busy hour is found together with that hour; this keeps the part that is near its peak. */
function tightened(observed: number[], from: number, to: number): [number, number] {
  const total = sum(observed.slice(from, to), (count) => count);
  const level = sum(observed.slice(from, to), (count) => count * count) / total / 3;
  const run = bestRun(from, to, (at) => observed[at] - level);
  return [run.from, run.to];
}

/** Undefined unless it is a flood, or errors or slowness came with it. */
export async function explainSurge(
  subject: Subject,
  surge: Surge,
  troubles: Incident[],
): Promise<Incident | undefined> {
  const { from, to, site, requests, expected, isFlood } = surge;
  // Trouble that was there before is not the surge's doing.
  const harmed = troubles.filter(
    (other) =>
      other.site === site &&
      overlap(other, surge) &&
      other.from >= from - 2 * MINUTE_MS &&
      (!other.cause || other.cause.field === 'server'),
  );
  if (!isFlood && harmed.length === 0) return undefined;
  const around = during({ from: from - AROUND_MS, to: to + AROUND_MS });
  const tallies = await tally(subject, {
    where: [onSite(subject, site), around],
    inside: during(surge),
    badness: '1',
    hit: 'true',
  });
  const { all } = tallies;
  const sources = tallies.values.filter(
    (value) =>
      value.inside - (expected * value.around) / (all.around + 1) >= SOURCE_SHARE * (requests - expected) &&
      value.inside / all.inside >= 2 * (value.around / (all.around + 1)),
  );
  const source = sources.find(isClient) ?? sources.sort((a, b) => b.inside - a.inside)[0];
  if (!source && harmed.length === 0 && requests < RUSH_RATIO * expected) return undefined;

  const cause = source && { field: source.field, value: source.value };
  const perMinute = (count: number): string => {
    const rate = (count * MINUTE_MS) / (to - from);
    return rate < 10 ? rate.toFixed(1) : formatCount(rate);
  };
  const who = source
    ? `; ${formatShare(source.inside / all.inside)} of them were ${describeCause(source)}`
    : ', from no single source';
  const effects = [...new Set(harmed.map(({ kind }) => (kind === 'error-burst' ? 'errors' : 'times')))];
  return {
    kind: 'traffic-surge',
    ...{ from, to, site, cause },
    conditions: conditionsOf(cause),
    detail: `traffic rose from ${perMinute(expected)} to ${perMinute(requests)} requests a minute${who}${effects.length > 0 ? `. With it, ${effects.join(' and ')} rose` : ''}`,
    harm: harmOf('flooded', requests - expected, 1) + sum(harmed, ({ harm }) => harm) / 2,
  };
}
