import { evidenceNeeded, groupBy, median, shareEvidence, splitWhere, sum } from '../../../common/statistics';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../../common/time';
import type { Baselines, Site } from './baselines';
import { type Bucket, type Series, listBuckets, readSeries, withDetails } from './series';
import { type Span, cover, overlap, sliceDuring, sumDuring } from './spans';
import { findWindows } from './windows';

/** A period in which far more of the requests of a site or route went wrong than usual. */
export interface Episode extends Span {
  site: Site;
  route?: string;
  /** Its minutes with hits. */
  buckets: Bucket[];
  hits: number;
  requests: number;
  /** The share of requests that are hit outside the episodes. */
  baselineShare: number;
  /** How many times noisier than independent requests its series is. */
  noise: number;
}

export interface Limits {
  minHits: number;
  /** Of the requests in the episode. */
  minShare: number;
}

/** Any site has somewhat better and worse hours. */
export const MIN_RISE = 3;
/** Where an incident fills most of the logs, it becomes the median. So this share is tried as a baseline too. */
const HEALTHY_SHARE = 0.02;
/** So many hits matter even where they are a small share of a busy site's requests. */
const MANY_HITS = 200;
/** An episode ends where nothing goes wrong for this long, and for many times its own median pause. */
const MIN_LULL_MS = 15 * MINUTE_MS;
const LULL_TIMES_PAUSE = 8;
/** Only where most requests are hit can a longer lull be just a quiet time. */
const MAX_LULL_MS = HOUR_MS;
const MIN_SHARE_AT_EDGE = 0.1;
/** Larger clumps are rare enough to be judged as episodes of one client. */
const MAX_CLUMP = 4;
/** An episode is the whole site's if this share of its hits are not on one route. */
const MIN_SHARE_ELSEWHERE = 0.1;

/**
 * The episodes of every site and route that have enough hits in the user's period. The subquery `hits`, which
 * `readSeries` describes, must select from the tables of the history.
 */
export async function findEpisodes({ history, period }: Baselines, hits: string, limits: Limits): Promise<Episode[]> {
  const series = await readSeries(history, hits);
  const needed = evidenceNeeded(sum([...history.minutes.values()], (minutes) => minutes.length));
  const search = (one: Series): Episode[] => episodesIn(one, limits, needed);
  // Knowing the clients only raises the noise, so a series that has no episode without them has none at all.
  const suspects = series.filter((one) => search(one).some((episode) => overlap(episode, period)));
  const routesBySite = groupBy(
    series.filter(({ route }) => route !== undefined),
    ({ site }) => site,
  );
  const episodes = (await withDetails(history, hits, suspects))
    .flatMap(search)
    .filter(({ buckets }) => sumDuring(buckets, period, (bucket) => bucket.hits) >= limits.minHits);
  const ofRoutes = episodes.filter(({ route }) => route !== undefined);
  return episodes.filter(
    (episode) =>
      episode.route !== undefined ||
      (isSiteWide(episode, routesBySite.get(episode.site) ?? [], limits) && !isOfOneRoute(episode, ofRoutes, needed)),
  );
}

/** Whether most of a site's episode is one route's own, and the rest is no more than chance gives now and then. */
function isOfOneRoute(episode: Episode, ofRoutes: Episode[], needed: number): boolean {
  return ofRoutes.some(({ site, buckets }) => {
    const own = site === episode.site ? sumDuring(buckets, episode, ({ hits }) => hits) : 0;
    if (own * 2 < episode.hits) return false;
    const rest = minus(episode, { hits: own, requests: own });
    return (
      episode.baselineShare > 0 &&
      shareEvidence(rest.hits, rest.requests, episode.baselineShare) / episode.noise < needed
    );
  });
}

interface Sums {
  hits: number;
  requests: number;
}

const addUp = (items: readonly Sums[]): Sums => ({
  hits: sum(items, ({ hits }) => hits),
  requests: sum(items, ({ requests }) => requests),
});
const minus = (a: Sums, b: Sums): Sums => ({ hits: a.hits - b.hits, requests: a.requests - b.requests });

/** The log-likelihood ratio for two groups of requests having different shares of hits. */
function contrast(a: Sums, b: Sums): number {
  const share = (a.hits + b.hits + 0.5) / (a.requests + b.requests + 1);
  return sum([a, b], ({ hits, requests }) =>
    requests > 0 ? shareEvidence(Math.min(hits, requests), requests, share) : 0,
  );
}

function episodesIn(series: Series, limits: Limits, needed: number): Episode[] {
  const { site, route, timeline, typical } = series;
  const all = { hits: sum(timeline.hits, (count) => count), requests: sum(timeline.requests, (count) => count) };
  if (all.hits < limits.minHits) return [];
  // Evidence counts lines and not weights, because sampling adds no information.
  const weight = all.hits / sum(timeline.entries, (count) => count);

  const searchAgainst = (share: number, dispersion: number): Episode[] => {
    const counts = { observed: timeline.hits, expected: timeline.requests.map((count) => count * share), dispersion };
    const windows = findWindows(counts, { evidence: needed / 2, ratio: 2, excess: limits.minHits / 2 });
    if (windows.length === 0) return [];
    const buckets = listBuckets(series);
    const runs = windows.map(({ from, to }) => buckets.slice(from, to));
    const inside = addUp(runs.flat());
    const inRuns = new Set(runs.flat());
    const noise = Math.max(
      dispersion,
      weight *
        clumpSize(
          buckets.filter((bucket) => !inRuns.has(bucket)),
          weight,
        ),
    );
    // Without a time in which things were clearly better, it is a standing problem and no episode.
    if (contrast(inside, minus(all, inside)) / noise < (needed * (runs.length + 1)) / 2) return [];

    // What turns out to be chance belongs to the baseline, and raises it for the others.
    let found = runs.flatMap(splitAtLulls).map((run) => ({ run, ...addUp(run) }));
    let outside = all;
    for (let before = Infinity; found.length < before;) {
      before = found.length;
      outside = minus(all, addUp(found));
      const baseline = (outside.hits + weight / 2) / (outside.requests + weight);
      found = found.filter(
        ({ hits, requests }) =>
          hits >= limits.minHits &&
          hits / requests >= Math.max(MIN_RISE * baseline, hits >= MANY_HITS ? limits.minShare / 5 : limits.minShare) &&
          shareEvidence(Math.min(hits, requests), requests, baseline) / noise >= needed,
      );
    }
    const baselineShare = outside.hits / outside.requests;
    return found.map(({ run, hits, requests }) => ({
      ...{ ...cover(run), site, route, hits, requests, baselineShare, noise },
      buckets: run.filter((bucket) => bucket.hits > 0),
    }));
  };

  const againstTypical = searchAgainst(typical.share, Math.max(weight, typical.dispersion));
  if (typical.share <= 2 * HEALTHY_SHARE) return againstTypical;
  const againstHealthy = searchAgainst(HEALTHY_SHARE, weight);
  return [...againstHealthy, ...againstTypical.filter((one) => !againstHealthy.some((other) => overlap(one, other)))];
}

/** How many lines a visitor who is hit at all usually has hit. A slow connection makes all of one visit slow. */
function clumpSize(buckets: Bucket[], weight: number): number {
  const hit = buckets.filter(({ hits }) => hits > 0);
  const visits = [...groupBy(hit, ({ client }) => client).values()].flatMap((own) =>
    splitWhere(own, (before, after) => after.from - before.to > MIN_LULL_MS),
  );
  const sizes = visits.map((visit) => sum(visit, ({ client_hits }) => client_hits) / weight);
  const all = sum(hit, ({ entries }) => entries);
  return all === 0 ? 1 : Math.min(MAX_CLUMP, 1 + sum(sizes, (size) => size * Math.max(0, size - 1)) / all);
}

function splitAtLulls(buckets: Bucket[]): Bucket[][] {
  const hit = buckets.filter(({ hits }) => hits > 0);
  const medianPause = median(hit.slice(1).map((bucket, index) => bucket.from - hit[index].from));
  const { hits, requests } = addUp(buckets);
  const lull = Math.min(
    hits * 2 >= requests ? DAY_MS : MAX_LULL_MS,
    Math.max(MIN_LULL_MS, LULL_TIMES_PAUSE * medianPause),
  );
  const splitAt = (some: Bucket[], pauseMs: number): Bucket[][] =>
    splitWhere(some, (before, after) => after.from - before.to >= pauseMs);
  return splitAt(hit, lull).map((run) => {
    // A few hits well before or after the others are those that a site always has.
    const parts = splitAt(run, Math.max(MIN_LULL_MS / 3, (LULL_TIMES_PAUSE / 2) * medianPause));
    const core =
      hits * 2 >= requests ? parts.filter((part) => addUp(part).hits >= MIN_SHARE_AT_EDGE * addUp(run).hits) : [];
    const isCompact = addUp(core.flat()).hits >= (1 - MIN_SHARE_AT_EDGE) * addUp(run).hits;
    return sliceDuring(buckets, cover(isCompact && medianPause <= 2 * MINUTE_MS ? core.flat() : run));
  });
}

/** Whether a site's episode is still one without its worst route, and without the routes that always go wrong. */
function isSiteWide(episode: Episode, routes: Series[], { minHits }: Limits): boolean {
  const parts = routes.map(listBuckets).map((buckets) => {
    const inside = addUp(sliceDuring(buckets, episode));
    const outside = minus(addUp(buckets), inside);
    const isAlwaysSo = outside.hits >= minHits && 2 * outside.hits * inside.requests >= inside.hits * outside.requests;
    return { hits: inside.hits, isAlwaysSo };
  });
  const worst = Math.max(0, ...parts.filter(({ isAlwaysSo }) => !isAlwaysSo).map(({ hits }) => hits));
  const elsewhere = episode.hits - worst - sum(parts, ({ hits, isAlwaysSo }) => (isAlwaysSo ? hits : 0));
  const expected = episode.baselineShare * (episode.requests - worst);
  return elsewhere >= Math.max(minHits, MIN_SHARE_ELSEWHERE * episode.hits, MIN_RISE * expected);
}

/** An estimate, as the aggregates know the clients of each minute but not of a period. */
export const estimateClients = ({ buckets }: Episode): number =>
  new Set(buckets.map(({ client }) => client)).size +
  Math.sqrt(sum(buckets, ({ clients }) => Math.max(0, clients - 1) ** 2));
