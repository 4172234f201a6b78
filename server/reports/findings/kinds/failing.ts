import { equals } from '../../../../common/protocol/filter';
import { counted, formatCount, formatShare } from '../../../../common/units';
import { total } from '../aggregates';
import type { Baselines, Site } from '../baselines';
import { hasLabelSql, joinClients } from '../baselines/clients';
import { joinUsualTimes } from '../baselines/usualTimes';
import { conditionsOf, nameRoutes } from '../cause';
import type { Episode } from '../episodes';
import { commonestCode, findFaultEpisodes, findRefusalEpisodes, isRefusalSql, statusOfCode } from '../errorEpisodes';
import { explainErrors, findReferrer } from '../explainErrors';
import { audienceOf, harmOf } from '../harm';
import type { Detected, Kind } from '../kind';
import { findSchedule } from '../recurrence';
import { cover } from '../spans';
import { countHits, countHours, isKeptUp, outside, readErrorGroups, shareOfWorst } from '../standingErrors';
import { groupBy, sum } from '../statistics';
import { clientsText, listText, periodText } from '../wording';

const MIN_FAULTS = 10;
const MIN_REFUSALS = 30;
/** One request in five is bad enough. With ten times the errors, so is one in fifty. */
const MIN_SHARE = 0.2;
const MANY = 10;
/** Some errors are spread evenly over every site. A route must have this many times the share of the others. */
const MIN_CONTRAST = 3;
/** With this share of its errors in one burst, a route had an incident and no standing problem. */
const MAX_SHARE_IN_ONE_BURST = 0.6;
/** Where this many routes keep failing, and most of a site's requests with them, it is the site that is broken. */
const MIN_ROUTES_OF_BROKEN_SITE = 3;
const MAX_CANDIDATES = 40;

interface Facts {
  /** The status with which it is refused; null for server faults. */
  status: number | null;
  hits: number;
  hasWorked: boolean;
  bursts: Episode[];
}

interface Candidate {
  site: Site;
  route: string;
  status: number | null;
  clients: number;
  route_requests: number;
  route_succeeded: number;
}

/** A page that has server faults, or refuses the site's own visitors, again and again. */
export const failing: Kind<Facts, undefined> = {
  id: 'failing',
  title: 'Keeps failing',
  category: 'broken',

  async detect(baselines) {
    const isFault = `failure = 'server' AND served AND NOT ${await hasLabelSql(baselines, 'scanner')}`;
    const isRefusal = `${await isRefusalSql(baselines)} AND failure = 'refused' AND substatus IS DISTINCT FROM 1`;
    const faults = await findRoutes(baselines, isFault, await findFaultEpisodes(baselines), false);
    const refusals = await findRoutes(baselines, isRefusal, await findRefusalEpisodes(baselines), true);
    return [...foldBrokenSites(baselines, faults), ...refusals];
  },

  absorbs: (own, other) =>
    own.route === undefined
      ? other.kind.id === 'error-burst' && other.signature === own.signature
      : own.facts.bursts.some((burst) => burst === other.facts),

  async select(baselines, { anomalies: [{ route, facts }] }) {
    const cause = route === undefined ? undefined : await nameRoutes(baselines, [route]);
    const symptom =
      facts.status === null
        ? [equals('failure', 'server')]
        : [equals('status', facts.status), equals('failure', 'refused')];
    return { cause, scope: cause ? conditionsOf(cause) : [], symptom, evidence: undefined };
  },

  harm: (finding) =>
    harmOf(
      finding.problem.anomalies[0].facts.status === null ? 'standingFault' : 'refused',
      finding.count,
      audienceOf(finding),
    ),

  async explain(baselines, finding) {
    const { hasWorked, bursts } = finding.problem.anomalies[0].facts;
    const { why, advice } = await explainErrors(baselines, finding);
    const worst = bursts.toSorted((a, b) => b.hits - a.hits).at(0);
    return {
      why: [
        ...why,
        !hasWorked && 'It never worked in these logs.',
        worst && bursts.length > 1 && `They came in bursts, and the worst was ${periodText(worst)}.`,
        (await findReferrer(baselines, finding))?.text,
      ],
      advice,
    };
  },

  describe(finding) {
    const { count, total: all, cause, problem } = finding;
    const { status } = problem.anomalies[0].facts;
    const what = `${cause ? listText(cause.values) : 'the site'} ${status === null ? 'failed' : `answered ${status}`}`;
    const share =
      count === all
        ? `each of ${counted(all, 'request')}`
        : `${formatCount(count)} of ${counted(all, 'request')} (${formatShare(count / all)})`;
    return `${what} on ${share}${clientsText(finding)}`;
  },
};

async function findRoutes(
  baselines: Baselines,
  isHit: string,
  episodes: Episode[],
  isRefusal: boolean,
): Promise<Detected<Facts>[]> {
  const { context, tables } = baselines;
  const minHits = isRefusal ? MIN_REFUSALS : MIN_FAULTS;
  const isEnough = (hits: number, requests: number): boolean =>
    (hits >= minHits && hits >= MIN_SHARE * requests) ||
    (hits >= MANY * minHits && hits >= (MIN_SHARE / MANY) * requests);
  const status = isRefusal ? 'status' : 'CAST(NULL AS BIGINT)';
  // A client that never gets anything from the site is refused with reason.
  const isWanted = isRefusal ? `AND sum(CASE WHEN client_visits = 0 THEN 0 ELSE requests END) * 2 > sum(requests)` : '';
  const candidates =
    await context.rows<Candidate>(`SELECT site, route, ${status} AS status, count(DISTINCT client) AS clients,
  max(route_requests) AS route_requests, max(route_succeeded) AS route_succeeded
FROM ${tables.errors} AS errors ${joinUsualTimes(tables.usualTimes)} ${joinClients(tables)}
WHERE ${isHit} AND route IS NOT NULL GROUP BY 1, 2, 3
HAVING sum(requests) >= greatest(${minHits}, ${MIN_SHARE / MANY} * max(route_requests)) ${isWanted}
ORDER BY ${total('requests')} * (count(DISTINCT client) + 1) DESC, 1, 2, 3 LIMIT ${MAX_CANDIDATES}`);
  if (candidates.length === 0) return [];

  const isCandidate = context.dialect.isOneOf('route', [...new Set(candidates.map(({ route }) => route))]);
  const groups = await readErrorGroups(
    baselines,
    isRefusal ? "route || ' ' || CAST(status AS STRING)" : 'route',
    `${isHit} AND ${isCandidate}`,
  );
  const siteHits = await context.rows<{ site: Site; hits: number }>(
    `SELECT site, ${total('requests')} AS hits FROM ${tables.errors} AS errors WHERE ${isHit} GROUP BY 1`,
  );

  return candidates.flatMap(({ site, route, status, clients, route_requests, route_succeeded }) => {
    const all =
      groups.find((group) => group.site === site && group.key === (isRefusal ? `${route} ${status}` : route))
        ?.minutes ?? [];
    const onSite = episodes.filter((episode) => episode.site === site);
    const minutes = outside(
      all,
      onSite.filter((episode) => episode.route === undefined),
    );
    const bursts = onSite.filter(
      (episode) => episode.route === route && (!isRefusal || statusOfCode(commonestCode(episode.buckets)) === status),
    );
    const hits = countHits(minutes);
    if (!isEnough(hits, route_requests) || !isKeptUp(hits, countHours(minutes))) return [];
    if (shareOfWorst(minutes, bursts) >= MAX_SHARE_IN_ONE_BURST || findSchedule(bursts)) return [];
    const otherHits = (siteHits.find((row) => row.site === site)?.hits ?? 0) - countHits(all);
    const otherShare = otherHits / Math.max(1, countRequests(baselines, site) - route_requests);
    if (hits / route_requests < Math.min(MIN_SHARE, MIN_CONTRAST * otherShare)) return [];
    const code = commonestCode(minutes);
    return {
      ...{ site, route, ...cover(all), hits: countHits(all), isStanding: true, signature: String(code) },
      harm: harmOf(isRefusal ? 'refused' : 'standingFault', hits, clients),
      facts: {
        status,
        hits,
        hasWorked: route_succeeded > 0,
        bursts: bursts.filter(({ buckets }) => commonestCode(buckets) === code),
      },
    };
  });
}

const countRequests = ({ minutes }: Baselines, site: Site): number =>
  sum(minutes.get(site) ?? [], ({ served }) => served);

function foldBrokenSites(baselines: Baselines, routes: Detected<Facts>[]): Detected<Facts>[] {
  return [...groupBy(routes, ({ site }) => site)].flatMap(([site, own]) => {
    const hits = sum(own, ({ facts }) => facts.hits);
    if (own.length < MIN_ROUTES_OF_BROKEN_SITE || hits * 2 < countRequests(baselines, site)) return own;
    const facts = { status: null, hits, hasWorked: true, bursts: [] };
    return { ...own[0], ...cover(own), route: undefined, harm: sum(own, ({ harm }) => harm), facts };
  });
}
