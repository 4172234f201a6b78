import { groupBy, maxBy, sum } from '../../../common/statistics';
import { MINUTE_MS } from '../../../common/time';
import { type Baselines, minutesOf } from './baselines';
import type { Anomaly, Problem } from './kind';
import { foldRecurrences } from './recurrence';
import { type Span, cover, durationMs, overlap, overlapMs, widen } from './spans';

/** Anomalies this close together happened in the same minutes. */
const MARGIN_MS = 3 * MINUTE_MS;
/** The same thing after a pause of this length, or of a small part of its own, is still the same incident. */
const MAX_PAUSE_MS = 30 * MINUTE_MS;
const MAX_PAUSE_SHARE = 0.5;
const MAX_TRAFFIC_IN_PAUSE = 0.25;
/** Anomalies of different routes or sites are one problem if they share this much of their time. */
const MIN_SHARED_TIME = 0.6;

/** A minor anomaly of a site goes with a route's only if that has this share of its requests. */
const MIN_SHARE_OF_MINOR = 0.3;

/** The only place where anomalies become problems. The most harmful comes first. */
export function merge(baselines: Baselines, anomalies: Anomaly[]): Problem[] {
  const bySite = [...groupBy(anomalies, ({ site }) => site).values()];
  const problems = bySite.flatMap((own) => {
    const { kept, absorbed } = absorb(findRuns(baselines, own.toSorted(byHarm)));
    return cluster(kept, (a, b) => areSimultaneous(a.whole, b.whole))
      .map((runs) => runs.flatMap(({ anomalies: run }) => run).sort(byHarm))
      .filter((group) => group.some(({ isMinor }) => !isMinor))
      .map((group) => toProblem(group, absorbed));
  });
  return foldRecurrences(baselines.clock, joinSites(problems.sort(byHarm))).sort(byHarm);
}

const byHarm = (a: Span & { harm: number }, b: Span & { harm: number }): number => b.harm - a.harm || a.from - b.from;

/** The anomalies of one kind that are one incident with its pauses, the worst first, and all of them as one. */
interface Run {
  anomalies: Anomaly[];
  whole: Anomaly;
}

function findRuns(baselines: Baselines, anomalies: Anomaly[]): Run[] {
  const belongTogether = ({ whole: a }: Run, { whole: b }: Run): boolean =>
    a.kind === b.kind && (areSimultaneous(a, b) || isResumed(baselines, a, b));
  let runs = anomalies.map((anomaly) => toRun([anomaly]));
  // A run that has grown can bridge a longer pause.
  for (let before = Infinity; runs.length < before;) {
    before = runs.length;
    runs = cluster(runs, belongTogether).map((group) => toRun(group.flatMap((run) => run.anomalies).sort(byHarm)));
  }
  return runs;
}

/** A site's anomalies and its routes' count the same requests, so only the larger sum is used. */
function sumOnce(anomalies: Anomaly[], value: (anomaly: Anomaly) => number): number {
  const [ofSite, ofRoutes] = [true, false].map((isOfSite) =>
    anomalies.filter(({ route }) => (route === undefined) === isOfSite),
  );
  return Math.max(sum(ofSite, value), sum(ofRoutes, value));
}

function toRun(anomalies: Anomaly[]): Run {
  const [worst] = anomalies;
  if (anomalies.length === 1) return { anomalies, whole: worst };
  const whole = {
    ...{ ...worst, ...cover(anomalies) },
    route: anomalies.every(({ route }) => route !== undefined) ? worst.route : undefined,
    hits: worst.hits && sumOnce(anomalies, ({ hits = 0 }) => hits),
    minutes: anomalies.flatMap((anomaly) => anomaly.minutes ?? anomaly),
  };
  return { anomalies, whole };
}

/** Sets aside each run that is, as another one's kind knows, the same thing as that one. */
function absorb(runs: Run[]): { kept: Run[]; absorbed: Map<Anomaly, Anomaly[]> } {
  const kept = new Set(runs);
  // Whether events are part of another problem is decided by their site and pool, when that problem is explained.
  const isOfRequests = ({ whole }: Run): boolean => !whole.kind.isFromEvents;
  const absorbed = new Map<Anomaly, Anomaly[]>();
  for (const run of kept) {
    for (const own of run.anomalies.filter(({ kind }) => kind.absorbs)) {
      const others = [...kept].filter(
        (other) => other !== run && isOfRequests(other) && own.kind.absorbs?.(own, other.whole),
      );
      for (const other of others) kept.delete(other);
      absorbed.set(
        own,
        others.flatMap(({ anomalies }) => anomalies).flatMap((other) => [other, ...(absorbed.get(other) ?? [])]),
      );
    }
  }
  return { kept: [...kept], absorbed };
}

/** The groups that are linked by `belongTogether`, directly or through others. */
function cluster<Item>(items: Item[], belongTogether: (a: Item, b: Item) => boolean): Item[][] {
  const left = new Set(items);
  const groups: Item[][] = [];
  for (const first of left) {
    const group = [first];
    left.delete(first);
    for (const member of group)
      for (const other of left) if (belongTogether(member, other) && left.delete(other)) group.push(other);
    groups.push(group);
  }
  return groups;
}

const coincide = (a: Span, b: Span): boolean =>
  overlapMs(widen(a, MARGIN_MS), widen(b, MARGIN_MS)) >= MIN_SHARED_TIME * (durationMs(cover([a, b])) + 2 * MARGIN_MS);

function areSimultaneous(a: Anomaly, b: Anomaly): boolean {
  if (a.isStanding || b.isStanding || !overlap(widen(a, MARGIN_MS), b)) return false;
  if (a.route === b.route) return true;
  if (a.route !== undefined && b.route !== undefined) return coincide(a, b);
  // A short incident of the whole site does not take in a route's problem that lasts many hours.
  const [ofSite, ofRoute] = a.route === undefined ? [a, b] : [b, a];
  if (ofSite.isMinor) return (ofRoute.hits ?? 0) >= MIN_SHARE_OF_MINOR * (ofSite.hits ?? 0) && overlap(ofSite, ofRoute);
  return overlapMs(widen(ofSite, MAX_PAUSE_MS), ofRoute) >= durationMs(ofRoute) / 4;
}

function isResumed({ history }: Baselines, a: Anomaly, b: Anomaly): boolean {
  if (a.isStanding || b.isStanding || a.signature === undefined) return false;
  if (a.route !== b.route && a.route !== undefined && b.route !== undefined) return false;
  const pause = { from: Math.min(a.to, b.to), to: Math.max(a.from, b.from) };
  if (durationMs(pause) <= 0) return false;
  if (durationMs(pause) <= MAX_PAUSE_MS) return true;
  if (a.signature !== b.signature || durationMs(pause) > MAX_PAUSE_SHARE * (durationMs(a) + durationMs(b)))
    return false;
  const traffic = (span: Span): number => minutesOf(history, a.site).sum('requests', span);
  return traffic(pause) <= MAX_TRAFFIC_IN_PAUSE * (traffic(a) + traffic(b));
}

/** The most harmful kind leads, and the others are related to it. */
function toProblem(group: Anomaly[], absorbed: Map<Anomaly, Anomaly[]>): Problem {
  const ofKinds = [...groupBy(group, ({ kind }) => kind).values()].map((anomalies): Problem => {
    const span = cover(anomalies);
    return {
      ...{ ...span, kind: anomalies[0].kind, site: anomalies[0].site, anomalies, related: [], episodes: [span] },
      absorbed: anomalies.flatMap((anomaly) => absorbed.get(anomaly) ?? []),
      harm: sumOnce(anomalies, ({ harm }) => harm),
    };
  });
  const lead = maxBy(ofKinds, ({ anomalies, harm }) => (anomalies.every(({ isMinor }) => isMinor) ? -1 : harm));
  const related = ofKinds.filter((problem) => problem !== lead);
  // Errors and waits share one period, while a surge or a silence has a beginning and an end of its own.
  const isErrorOrWait = ({ kind }: Problem): boolean => kind.category === 'errors' || kind.category === 'slow';
  const period = cover(isErrorOrWait(lead) ? ofKinds.filter(isErrorOrWait) : [lead]);
  return { ...lead, ...period, episodes: [period], related, harm: sum(ofKinds, ({ harm }) => harm) };
}

/** When whole sites have the same problem at the same time, it lies with their server. */
function joinSites(problems: Problem[]): Problem[] {
  const isOfWholeSite = ({ anomalies }: Problem): boolean =>
    anomalies.some(({ route, isStanding }) => route === undefined && !isStanding);
  const left = new Set(problems);
  const joined: Problem[] = [];
  for (const problem of left) {
    const others = isOfWholeSite(problem)
      ? [...left].filter(
          (other) =>
            other.site !== problem.site &&
            other.kind === problem.kind &&
            isOfWholeSite(other) &&
            coincide(problem, other),
        )
      : [];
    for (const other of [problem, ...others]) left.delete(other);
    joined.push({
      ...problem,
      related: [...problem.related, ...others],
      harm: sum([problem, ...others], ({ harm }) => harm),
    });
  }
  return joined;
}
