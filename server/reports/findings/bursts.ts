import { HOUR_MS, MINUTE_MS } from '../../../common/time';
import { usualShare } from './baselines';
import { type Span, overlap } from './incident';
import { groupBy, median, shareEvidence, splitWhere, sum } from './numbers';
import type { Bucket, Series } from './series';
import type { Signal, Subject } from './subject';
import { bestRun, findWindows } from './windows';

/** A period in which too many requests of a site or route went wrong in one way. Not yet a finding. */
export interface Burst extends Span {
  signal: Signal;
  site: string | null;
  route?: string;
  hit: number;
  evidence: number;
}

const LIMITS: Record<Signal, { hit: number; evidence: number }> = {
  faults: { hit: 5, evidence: 14 },
  refused: { hit: 15, evidence: 25 },
  slow: { hit: 10, evidence: 16 },
};
/** Against the rest of the series, and against the hours around. Any site has somewhat better and worse hours. */
const MIN_RISE = 2.5;
export const AROUND_MS = 3 * HOUR_MS;
/** A route with few requests can be mostly incident, so it is also searched against this share. */
const HEALTHY_SHARE = 0.05;
const CORE_SHARE = 0.95;
/** A burst ends where nothing goes wrong for this long, and for many times its own usual pause. */
const MIN_LULL_MS = 15 * MINUTE_MS;
const LULL_TIMES_USUAL = 8;
/** Longer than this without a hit, it is another burst or a hole in the logs. */
const MAX_LULL_MS = HOUR_MS;
/** When one client has this share of the slow requests, it is that client's connection that is slow. */
export const PERSONAL_SHARE = 0.8;

export function burstsIn(subject: Subject, series: Series): Burst[] {
  // HTTPERR alone holds nothing but failures, so nothing can stand out in it.
  if (series.buckets.every(({ served }) => served === 0)) return [];
  return (['faults', 'refused', 'slow'] as const).flatMap((signal) => {
    const bursts = windowsOf(series, signal).flatMap((buckets) => judged(subject, series, signal, buckets) ?? []);
    return clearest(bursts);
  });
}

const baseOf = (bucket: Bucket, signal: Signal): number => (signal === 'slow' ? bucket.timed : bucket.requests);

const countsOf = (buckets: Bucket[], signal: Signal): [hit: number, all: number] => [
  sum(buckets, (bucket) => bucket[signal]),
  sum(buckets, (bucket) => baseOf(bucket, signal)),
];

/** How many requests an entry stands for. Evidence goes by entries, as a sample knows no more than it holds. */
export const meanWeight = (buckets: Bucket[]): number =>
  sum(buckets, ({ requests }) => requests) / sum(buckets, ({ entries }) => entries);

function windowsOf(series: Series, signal: Signal): Bucket[][] {
  const buckets = series.buckets.filter((bucket) => baseOf(bucket, signal) > 0);
  if (sum(buckets, (bucket) => bucket[signal]) < LIMITS[signal].hit) return [];
  const observed = buckets.map((bucket) => bucket[signal]);
  const base = buckets.map((bucket) => baseOf(bucket, signal));
  const { share, dispersion } = usualShare(observed, base);
  const thresholds = { evidence: LIMITS[signal].evidence / 2, ratio: 2, excess: LIMITS[signal].hit / 2 };
  // Slow requests come in clumps of one client, which `judged` weeds out.
  const noise = Math.max(meanWeight(buckets), signal === 'slow' ? 1 : dispersion);
  const against = (usual: number): Bucket[][] =>
    findWindows({ observed, expected: base.map((count) => count * usual), dispersion: noise }, thresholds).flatMap(
      ({ from, to }) => withoutLulls(core(buckets.slice(from, to), signal, usual), signal),
    );
  const isShortAndBad = (run: Bucket[]): boolean =>
    run[run.length - 1].to - run[0].from <= AROUND_MS &&
    sum(run, (bucket) => 2 * bucket[signal] - baseOf(bucket, signal)) > 0;
  return [...against(share), ...(share > 2 * HEALTHY_SHARE ? against(HEALTHY_SHARE).filter(isShortAndBad) : [])];
}

/** Where nearly all requests are hit, each one that is not speaks against a period, which sharpens its ends. */
function core(buckets: Bucket[], signal: Signal, usual: number): Bucket[] {
  const { from, to } = bestRun(0, buckets.length, (at) => {
    const [hit, all] = countsOf([buckets[at]], signal);
    return hit * Math.log(CORE_SHARE / usual) + (all - hit) * Math.log((1 - CORE_SHARE) / (1 - usual));
  });
  const evidenceOf = (some: Bucket[]): number => shareEvidence(...countsOf(some, signal), usual);
  const inner = buckets.slice(from, to);
  return usual < CORE_SHARE && evidenceOf(inner) > evidenceOf(buckets) ? inner : buckets;
}

function withoutLulls(buckets: Bucket[], signal: Signal): Bucket[][] {
  const hit = buckets.filter((bucket) => bucket[signal] > 0);
  const usualPause = median(hit.slice(1).map((bucket, index) => bucket.from - hit[index].from));
  const lull = Math.min(MAX_LULL_MS, Math.max(MIN_LULL_MS, LULL_TIMES_USUAL * usualPause));
  return splitWhere(hit, (before, after) => after.from - before.to > lull).map((run) =>
    buckets.filter(({ from }) => from >= run[0].from && from <= run[run.length - 1].from),
  );
}

function judged({ crowds }: Subject, series: Series, signal: Signal, inside: Bucket[]): Burst | undefined {
  const { site, route, buckets } = series;
  const span = { from: inside[0].from, to: inside[inside.length - 1].to };
  const [hit, all] = countsOf(inside, signal);
  const weight = meanWeight(inside);
  if (hit < LIMITS[signal].hit) return undefined;

  const others = buckets.filter((bucket) => !overlap(bucket, span));
  const around = others.filter((bucket) => overlap(bucket, { from: span.from - AROUND_MS, to: span.to + AROUND_MS }));
  const shareOf = (some: Bucket[], prior: number): number => {
    const [hitThere, allThere] = countsOf(some, signal);
    return (hitThere + 20 * weight * prior) / (allThere + 20 * weight);
  };
  const usual = shareOf(others, HEALTHY_SHARE / 2);
  const evidence = shareEvidence(hit, all, usual) / weight;
  if (hit / all < MIN_RISE * Math.max(usual, shareOf(around, usual)) || evidence < LIMITS[signal].evidence)
    return undefined;

  if (signal === 'slow') {
    const byClient = [...groupBy(inside, (bucket) => bucket.slow_client)];
    const isPersonal = byClient.some(
      ([client, own]) =>
        client !== null && !crowds.get(site)?.has(client) && countsOf(own, signal)[0] >= PERSONAL_SHARE * hit,
    );
    if (isPersonal) return undefined;
  }
  return { ...span, signal, site, route, hit, evidence };
}

/** Of several views of one burst, the clearest. */
function clearest(bursts: Burst[]): Burst[] {
  const kept: Burst[] = [];
  for (const burst of bursts.toSorted((a, b) => b.evidence - a.evidence))
    if (!kept.some((other) => overlap(other, burst))) kept.push(burst);
  return kept;
}
