import { evidenceNeeded, shareEvidence, sum } from '../../../common/statistics';
import { statusOfCode } from '../../sql/meaning';
import { countWhere, total } from '../aggregates';
import { type Baselines, type Site, minutesOf, shared } from './baselines';
import { hasLabelSql } from './baselines/clients';
import { joinStrangers } from './baselines/strangers';
import { joinBaselineTimes } from './baselines/times';
import type { Episode } from './episodes';
import { commonestCode, findFaultEpisodes, findRefusalEpisodes, isMissingOrRefusedSql } from './errorEpisodes';
import { findSchedule } from './recurrence';
import { type Span, cover, sliceDuring } from './spans';
import {
  type ErrorGroup,
  countHits,
  countHours,
  isKeptUp,
  outside,
  readErrorGroups,
  countByIncident,
} from './standingErrors';

/** A route that has errors again and again, and not just in one incident. */
export interface FailingRoute extends Span {
  site: Site;
  route: string;
  /** The status with which it is refused; null for server faults. */
  status: number | null;
  /** The commonest status with its sub-status. */
  code: number;
  hits: number;
  clients: number;
  hasWorked: boolean;
  /** Its own bursts with that code. */
  bursts: Episode[];
}

/** `minScore` is for errors times their share: 2 is reached by 10 errors of 50 requests, and by 100 of 5,000. */
const FAULTS = { minHits: 5, minScore: 2 };
const REFUSALS = { minHits: 30, minScore: 10 };
/** Some errors are spread evenly over every site. A route must have this many times the share of the others. */
const MIN_CONTRAST = 3;
/** Where only a few routes fail, this share is bad whatever the others do. */
const BAD_SHARE = 0.2;
const FEW_ROUTES = 3;
/** With this share of its errors in one incident, or in its only two, a route has a standing problem only if it fails often without it. */
const MAX_SHARE_IN_ONE_INCIDENT = 0.6;
const MAX_CANDIDATES = 40;

/** A condition on the errors. What a scanner makes fail, nobody else would have asked for. */
export const isStandingFaultSql = async (baselines: Baselines): Promise<string> =>
  `failure = 'server' AND served AND NOT ${await hasLabelSql(baselines, 'scanner')}`;

export const findFaultyRoutes = shared(async (baselines) =>
  findRoutes(baselines, await isStandingFaultSql(baselines), findFaultEpisodes, false),
);

/** A missing route is a broken link, and a failed logon is the client's own fault. */
export async function findRefusingRoutes(baselines: Baselines): Promise<FailingRoute[]> {
  const isHit = `${await isMissingOrRefusedSql(baselines)} AND failure = 'refused' AND NOT (status = 401 AND substatus = 1)`;
  return findRoutes(baselines, isHit, findRefusalEpisodes, true);
}

interface Candidate extends Pick<FailingRoute, 'site' | 'route' | 'status' | 'hits' | 'clients'> {
  requests: number;
  succeeded: number;
  site_hits: number;
}

async function findRoutes(
  baselines: Baselines,
  isHit: string,
  findBursts: (baselines: Baselines) => Promise<Episode[]>,
  byStatus: boolean,
): Promise<FailingRoute[]> {
  const { context, tables } = baselines;
  const { minHits, minScore } = byStatus ? REFUSALS : FAULTS;
  const isEnough = (hits: number, requests: number): boolean => hits >= minHits && hits * hits >= minScore * requests;
  const status = byStatus ? 'status' : 'CAST(NULL AS BIGINT)';
  // A client that never gets anything from the site is probably refused on purpose.
  const isWanted = byStatus ? 'of_strangers * 2 < hits' : 'true';
  const candidates =
    await context.rows<Candidate>(`SELECT *, asked AS requests FROM (SELECT *, CAST(sum(hits) OVER (PARTITION BY site) AS BIGINT) AS site_hits FROM (
  SELECT site, route, ${status} AS status, ${total('requests')} AS hits, ${countWhere('stranger IS NOT NULL', 'requests')} AS of_strangers,
    count(DISTINCT client) AS clients, max(route_requests) AS asked, max(route_succeeded) AS succeeded
  FROM ${tables.errors} AS errors ${joinBaselineTimes(tables.baselineTimes)} ${joinStrangers(tables)}
  WHERE ${isHit} AND route IS NOT NULL GROUP BY 1, 2, 3
) AS routes) AS shares WHERE hits >= ${minHits} AND hits * hits >= ${minScore} * asked AND ${isWanted}
ORDER BY hits * (clients + 1) DESC, 1, 2, 3 LIMIT ${MAX_CANDIDATES}`);
  const episodes = await findBursts(baselines);
  const isCandidate = (): string =>
    context.dialect.isOneOf('route', [...new Set(candidates.map(({ route }) => route))]);
  let groups: ErrorGroup[] | undefined;
  const found: FailingRoute[] = [];
  for (const { site, route, status, clients, requests, succeeded, site_hits, hits: allHits } of candidates) {
    const onSite = episodes.filter((episode) => episode.site === site);
    const ofWholeSite = onSite.filter((episode) => episode.route === undefined);
    // The site's incidents and its other failing routes are left out of its baseline.
    const explained = sum(found, (other) => (other.site === site ? other.hits : 0)) + allHits;
    const standsOut = (hits: number, inIncidents: number): boolean => {
      const baseline =
        (Math.max(0, site_hits - explained - inIncidents) + 0.5) /
        Math.max(50, minutesOf(baselines, site).sum('served') - requests);
      const isWorse =
        hits >= MIN_CONTRAST * baseline * requests &&
        shareEvidence(Math.min(hits, requests), requests, baseline) >= evidenceNeeded(candidates.length);
      const isOneOfFew =
        hits >= BAD_SHARE * requests && candidates.filter((other) => other.site === site).length <= FEW_ROUTES;
      return isWorse || isOneOfFew;
    };
    // Most candidates fail even with the best figures that they could have, so their minutes need not be read.
    if (
      !standsOut(
        allHits,
        sum(ofWholeSite, ({ hits }) => hits),
      )
    )
      continue;

    groups ??= await readErrorGroups(baselines, 'route', `${isHit} AND ${isCandidate()}`);
    const hasStatus = (code: number): boolean => status === null || statusOfCode(code) === status;
    const all =
      groups
        .find((group) => group.site === site && group.key === route)
        ?.minutes.filter(({ code }) => hasStatus(code)) ?? [];
    const bursts = onSite.filter((episode) => episode.route === route && hasStatus(commonestCode(episode.buckets)));
    const minutes = outside(all, ofWholeSite);
    const hits = countHits(minutes);
    if (!isEnough(hits, requests) || !isKeptUp(hits, countHours(minutes)) || findSchedule(bursts)) continue;

    const incidents = countByIncident(minutes, bursts);
    const worst = incidents.slice(0, incidents.length === 2 ? 2 : 1);
    const [restHits, restRequests] = [
      hits - sum(worst, (one) => one.hits),
      requests - sum(worst, (one) => one.requests),
    ];
    const failsAnyway = isEnough(restHits, restRequests) && restHits >= BAD_SHARE * restRequests;
    if (hits - restHits >= MAX_SHARE_IN_ONE_INCIDENT * hits && !failsAnyway) continue;

    if (
      !standsOut(
        hits,
        sum(ofWholeSite, (episode) => episode.hits - countHits(sliceDuring(all, episode))),
      )
    )
      continue;

    const code = commonestCode(minutes);
    found.push({
      ...{ site, route, status, code, clients, ...cover(all), hits: countHits(all), hasWorked: succeeded > 0 },
      bursts: bursts.filter(({ buckets }) => commonestCode(buckets) === code),
    });
  }
  return found;
}
