import { groupBy, sum } from '../../../../common/statistics';
import { MINUTE_MS } from '../../../../common/time';
import { counted, formatCount, formatDuration, formatShare } from '../../../../common/units';
import { fromRequests } from '../../where';
import { FLOOR_MS, MIN_WAIT_MS } from '../../aggregates';
import type { Baselines } from '../baselines';
import { findProxies } from '../baselines/clients';
import { attribute, describeCauses } from '../cause';
import { type Episode, MIN_RISE, estimateClients, findEpisodes } from '../episodes';
import { countAudience, scoreWaiting } from '../harm';
import type { Cause, Kind, Measured } from '../kind';
import { filterFor } from '../measure';
import type { Bucket } from '../series';
import { cover, floorTo, durationMs, overlapMs } from '../spans';
import { trimPeriod } from '../trimPeriod';
import { isDownloadSql, notHeldOpen, realWaits, tookAtLeast } from '../waits';
import { formatClients } from '../wording';

const LIMITS = { minHits: 10, minShare: 0.05 };
/** A request is slow above this many times its route's baseline time, and 100 ms more. */
const TIMES_BASELINE = 3;
const NOTICEABLE_MS = 100;
/** A page that is too rare to have a baseline time is slow from here. */
const SLOW_FOR_ANY_PAGE_MS = 10_000;
/** What all the slow requests together must have lost. */
const MIN_LOST_MS = 25_000;
/** `time-taken` includes the network. So it must not be one client that waits, nor only a few of those who came. */
const PERSONAL_SHARE = 0.75;
const MIN_SHARE_OF_CLIENTS = 0.25;
const MIN_CLIENTS_OF_MOST = 4;
/** From this wait, requests were stuck and not merely slow. */
const HANG_MS = 10_000;
const ROUND_TIMES_MS = [500, 1000, 1500, 2000, 3000, 5000, 10_000, 20_000, 30_000, 60_000];

interface Facts extends Episode {
  /** Geometric means over the slow requests. */
  waitMs: number;
  baselineMs: number;
}

interface Evidence {
  causes: Cause[];
  limitMs: number;
}

/** Far more requests than usual were slow for a while. A hang is one in which they waited long. */
export const latencySpike: Kind<Facts, Evidence> = {
  id: 'latency-spike',
  title: 'Latency spike',
  category: 'slow',

  async detect(baselines) {
    const isSlow = `coalesce(wait_ms >= ${TIMES_BASELINE} * baseline_ms + ${NOTICEABLE_MS}, wait_ms >= ${SLOW_FOR_ANY_PAGE_MS} AND NOT is_static)`;
    const hits = `(SELECT site, route, minute_ms, client, requests, entries, 0 AS code, ln(wait_ms + ${FLOOR_MS}) AS log_ms,
  coalesce(baseline_log, ln(${MIN_WAIT_MS})) AS baseline_log_ms, started_ms FROM ${await realWaits(baselines.history)} AS waits WHERE ${isSlow} AND NOT ${isDownloadSql(baselines)})`;
    const episodes = await findEpisodes(baselines, hits, LIMITS);
    if (episodes.length === 0) return [];
    const isProxy = await findProxies(baselines);
    return episodes.flatMap((episode) => {
      const { site, route, buckets, to } = episode;
      const [waitMs, baselineMs] = [meanMs(buckets, 'log_ms'), meanMs(buckets, 'baseline_log_ms')];
      const isPersonal = [...groupBy(buckets, ({ client }) => client)].some(
        ([client, own]) =>
          client !== null &&
          !isProxy(site, client) &&
          sum(own, ({ client_hits }) => client_hits) >= PERSONAL_SHARE * episode.hits,
      );
      if (isPersonal || (waitMs - baselineMs) * episode.hits < MIN_LOST_MS) return [];
      return {
        ...{
          site,
          route,
          from: startOfWaiting(episode),
          to,
          hits: episode.hits,
          minutes: buckets,
          slowness: waitMs / baselineMs,
        },
        harm: scoreWaiting(waitMs - baselineMs, episode.hits, estimateClients(episode)),
        signature: waitMs >= HANG_MS ? 'hang' : 'slow',
        facts: { ...episode, waitMs, baselineMs },
      };
    });
  },

  // A line is written when its request ends, so a hang leaves a silence behind it.
  absorbs: (own, other) =>
    other.kind.category === 'outage' &&
    overlapMs(own, other) * 2 >= durationMs(other) &&
    own.facts.waitMs * 4 >= durationMs(other),

  async select(baselines, problem) {
    const { waitMs, baselineMs } = problem.anomalies[0].facts;
    const wanted = Math.max(TIMES_BASELINE * baselineMs + NOTICEABLE_MS, waitMs / 2);
    const limitMs = ROUND_TIMES_MS.findLast((ms) => ms <= wanted) ?? MIN_WAIT_MS;
    const symptom = [tookAtLeast(limitMs), ...(await notHeldOpen(baselines))];
    const attribution = await attribute(baselines, problem, symptom);
    const { cause, causes, scope } = attribution;
    const [worst] = problem.anomalies;
    const { clients } = problem.recurrence
      ? await attribute(
          baselines,
          { ...problem, ...cover([worst]), anomalies: [worst], recurrence: undefined },
          symptom,
        )
      : attribution;
    const isProxy = clients.worst !== undefined && (await findProxies(baselines))(problem.site, clients.worst);
    // A crawler may have most of the slow requests just because it sends most of the requests.
    const hitMostClients = clients.hit >= MIN_CLIENTS_OF_MOST && clients.hit * 2 > clients.all;
    const isPersonal = clients.shareOfWorst >= PERSONAL_SHARE && !hitMostClients;
    if (!isProxy && (isPersonal || clients.hit < MIN_SHARE_OF_CLIENTS * clients.all)) return undefined;
    // A hang is dated from when its requests began, which is before their lines.
    const period = waitMs >= HANG_MS ? problem : await trimPeriod(baselines, problem, scope, symptom);
    return { cause, scope, symptom, period, evidence: { causes, limitMs } };
  },

  harm(spike) {
    const { count, total, p50_ms, problem } = spike;
    const { baselineShare, baselineMs } = problem.anomalies[0].facts;
    const standsOut = problem.recurrence !== undefined || count >= MIN_RISE * baselineShare * total;
    return count >= LIMITS.minHits && standsOut
      ? scoreWaiting((p50_ms ?? 0) - baselineMs, count, countAudience(spike))
      : 0;
  },

  async explain(baselines, spike) {
    const first = await findFirstToWait(baselines, spike);
    if (first)
      return {
        why: [
          `The first request to wait was ${first.request}. It began at ${baselines.clock.full(Math.round(first.started_ms / 1000) * 1000).slice(11)} ${baselines.clock.zone} and ran for ${formatDuration(first.time_taken)}, while the others queued.`,
        ],
        advice: `Check whether ${first.request} holds a lock or uses up a pool of threads or connections.`,
      };
    const { cause } = spike;
    if (cause?.field === 'server' || cause?.field === 's_computername')
      return {
        why: ['The other servers were not affected.'],
        advice: "Check this server's processor, memory and disks at that time, and what else was running on it.",
      };
    return {
      why: [],
      advice: cause
        ? 'Check what these requests wait for, such as a database query or another service, at that time.'
        : 'Check what all pages share, such as the database, the network and the load on the server, at that time.',
    };
  },

  describe(spike) {
    const { count, total, p50_ms, evidence, problem } = spike;
    const where = evidence.causes.length > 0 ? describeCauses(evidence.causes) : ' across the site';
    const which = problem.recurrence
      ? counted(count, 'request')
      : `${formatCount(count)} of ${counted(total, 'request')}`;
    const share = problem.recurrence ? '' : ` (${formatShare(count / total)})`;
    const baseline = formatDuration(problem.anomalies[0].facts.baselineMs);
    return `${which}${where}${share} took ${formatDuration(evidence.limitMs)} or more${formatClients(spike)}. Their median was ${formatDuration(p50_ms ?? 0)}, where about ${baseline} is usual`;
  },
};

const meanMs = (buckets: Bucket[], column: 'log_ms' | 'baseline_log_ms'): number =>
  Math.max(1, Math.exp(sum(buckets, (bucket) => bucket[column]) / sum(buckets, ({ hits }) => hits)) - FLOOR_MS);

/** A line's time is its request's end. One download that took hours does not date the others' wait. */
function startOfWaiting({ buckets, from }: Episode): number {
  const starts = buckets
    .filter(({ entries }) => entries >= 3)
    .map((bucket) => ({ bucket, waitMs: meanMs([bucket], 'log_ms') }))
    .filter(({ waitMs }) => waitMs >= HANG_MS)
    .map(({ bucket, waitMs }) => Math.max(bucket.started_ms, bucket.from - 4 * waitMs));
  return floorTo(
    starts.reduce((first, start) => Math.min(first, start), from),
    MINUTE_MS,
  );
}

interface FirstToWait {
  request: string;
  started_ms: number;
  time_taken: number;
  requests: number;
}

/** In a hang: the request that began before all the others and outlasted their typical wait, if it is unlike them. */
async function findFirstToWait(
  baselines: Baselines,
  spike: Measured<Facts, Evidence>,
): Promise<FirstToWait | undefined> {
  const { context } = baselines;
  const { problem, p50_ms, count } = spike;
  if (problem.recurrence || p50_ms === null || p50_ms < HANG_MS) return undefined;
  const filter = filterFor(baselines, problem, [tookAtLeast(HANG_MS), ...(await notHeldOpen(baselines))]);
  const [first] = await context.rowsDuring<FirstToWait>(
    filter,
    `SELECT coalesce(cs_method || ' ', '') || cs_uri_stem AS request,
  min(${context.dialect.epochMs('timestamp')} - time_taken) AS started_ms, max(time_taken) AS time_taken, count(*) AS requests
${fromRequests(context, filter, 'cs_uri_stem IS NOT NULL')}
GROUP BY 1 ORDER BY 2, 1 LIMIT 1`,
  );
  const spansTheHang =
    first && first.started_ms >= spike.from - MINUTE_MS && first.time_taken * 2 >= durationMs(spike) - 2 * MINUTE_MS;
  return spansTheHang && first.time_taken >= p50_ms && first.requests <= Math.max(1, count / 50) ? first : undefined;
}
