import { tookBetween } from '../../../../common/rowFilter';
import { groupBy, maxBy, poissonEvidence, sum } from '../../../../common/statistics';
import { counted, formatCount, formatStatus } from '../../../../common/units';
import { knownTimeouts } from '../../../formats/meanings/timeouts';
import { explainWin32, isDisconnect } from '../../../formats/meanings/win32';
import { COUNT } from '../../context';
import { fromRequests } from '../../where';
import { countWhere, total } from '../../aggregates';
import type { Baselines, Site } from '../baselines';
import { findPolledRoutes } from '../baselines/longPolls';
import { toConditions, describeCauses, nameRoutes } from '../cause';
import { countAudience, scoreHarm } from '../harm';
import type { Detected, Kind } from '../kind';
import { type Span, cover, minuteAt, sumDuring } from '../spans';
import { notHeldOpen, realWaits } from '../waits';
import { formatClients } from '../wording';

const MIN_LIMIT_S = 5;
const MIN_REQUESTS = 8;
/** Requests that were stuck together end together, so a limit must show in several minutes, and more if all went well. */
const MIN_MINUTES = 3;
const MIN_MINUTES_IF_CLEAN = 10;
/** The seconds at the limit must be this many times as frequent as those on either side. */
const MIN_PEAK = 6;
const MIN_EVIDENCE = 14;
/** A neighbouring second belongs to the limit if it has this share of the busiest one's requests. */
const SHOULDER_SHARE = 0.25;
const MAX_WIDTH_S = 3;
/** It stands for an anomaly with this share of its requests at the limit. */
const MIN_SHARE_ABSORBED = 0.6;
/** But a burst with this much of all the time-outs, and not nearly all, has a date that is worth a finding. */
const INCIDENT_SHARE = { from: 0.25, to: 0.8 };
const MAX_PAGES_NAMED = 3;
const MIN_SHARE_OF_PAGES = 0.85;

interface Second {
  site: Site;
  route: string | null;
  second: number;
  requests: number;
  clean: number;
  minutes: number;
  route_requests: number | null;
}

interface Peak {
  limit: number;
  /** The whole seconds that it spans, both included. */
  first: number;
  last: number;
}

interface Facts extends Peak {
  routes: string[];
  minutes: (Span & { hits: number; failed: number; clients: number })[];
}

/** Requests that end at one fixed duration, whatever their status. */
export const timeout: Kind<Facts, undefined> = {
  id: 'timeout',
  title: 'Time-out',
  category: 'slow',

  async detect(baselines) {
    const waits = await realWaits(baselines);
    const seconds = await baselines.context
      .rows<Second>(`SELECT site, route, floor((wait_ms + 500) / 1000) AS second, ${total('entries')} AS requests,
  ${countWhere('is_clean', 'entries')} AS clean, count(DISTINCT minute_ms) AS minutes, max(route_requests) AS route_requests
FROM ${waits} AS waits WHERE wait_ms >= ${MIN_LIMIT_S * 500} GROUP BY 1, 2, 3 ORDER BY 1, 3, 2`);
    const found: Detected<Facts>[] = [];
    for (const [site, own] of groupBy(seconds, ({ site: name }) => name)) {
      const ofRoutes = [...groupBy(own, ({ route }) => route).values()].flatMap(findPeaks);
      const peaks = [...findPeaks(own), ...ofRoutes];
      for (const [index, peak] of peaks.entries()) {
        const isRepeat = peaks
          .slice(0, index)
          .some((other) => other.first <= peak.last + 1 && peak.first <= other.last + 1);
        if (!isRepeat) found.push(...(await toAnomaly(baselines, site, peak, own)));
      }
    }
    return found;
  },

  absorbs({ facts, hits: all = 0 }, other) {
    const isOnItsRoutes = other.route === undefined || facts.routes.length === 0 || facts.routes.includes(other.route);
    if (other.hits === undefined || other.kind === timeout || !isOnItsRoutes) return false;
    const shared = sumDuring(facts.minutes, other, ({ hits, failed }) =>
      other.kind.category === 'slow' ? hits : failed,
    );
    const isIncidentOfItsOwn =
      !other.isStanding && shared > INCIDENT_SHARE.from * all && shared < INCIDENT_SHARE.to * all;
    return shared >= MIN_SHARE_ABSORBED * other.hits && !isIncidentOfItsOwn;
  },

  async select(baselines, { anomalies: [{ facts }] }) {
    const cause = facts.routes.length > 0 ? await nameRoutes(baselines, facts.routes) : undefined;
    const symptom = [
      ...tookBetween(facts.first * 1000 - 500, facts.last * 1000 + 500),
      ...(await notHeldOpen(baselines)),
    ];
    return { cause, scope: cause ? toConditions(cause) : [], symptom, evidence: undefined };
  },

  harm: (finding) => scoreHarm('cutOff', finding.count, countAudience(finding)),

  async explain({ context }, { filter, count, problem }) {
    const { limit } = problem.anomalies[0].facts;
    const outcomes = await context.rowsDuring<{
      status: number | null;
      substatus: number | null;
      win32: number | null;
      count: number;
    }>(
      filter,
      `SELECT sc_status AS status, sc_substatus AS substatus, sc_win32_status AS win32, ${COUNT} AS count
${fromRequests(context, filter)} GROUP BY 1, 2, 3 ORDER BY 4 DESC, 1 NULLS LAST, 2 NULLS LAST, 3 NULLS LAST`,
    );
    const endings = outcomes
      .slice(0, 2)
      .filter((outcome) => outcome.status !== null && outcome.count * 5 >= count)
      .map(({ status, substatus, win32, count: own }) => {
        const meaning = win32 ? ` and Win32 ${[win32, explainWin32(win32)?.meaning].filter(Boolean).join(': ')}` : '';
        return `${own === count ? 'All' : `${formatCount(own)} of them`} ended with ${formatStatus(status as number, substatus)}${meaning}.`;
      });
    const disconnected = sum(outcomes, (outcome) => (isDisconnect(outcome.win32) ? outcome.count : 0)) * 2 > count;
    const known = knownTimeouts(limit, disconnected);
    return {
      why: [...endings, known.cause],
      advice: known.advice,
    };
  },

  describe(finding) {
    const { count, cause, problem } = finding;
    const where = cause ? describeCauses([cause]) : ' across the site';
    return `${counted(count, 'request')}${where} ran into a limit of about ${problem.anomalies[0].facts.limit} s${formatClients(finding)}`;
  },
};

/** The durations at which far more requests end than shortly before and after. */
function findPeaks(rows: Second[]): Peak[] {
  if (sum(rows, ({ requests }) => requests) < MIN_REQUESTS) return [];
  const counts = new Map(
    [...groupBy(rows, ({ second }) => second)].map(([second, own]) => [second, sum(own, ({ requests }) => requests)]),
  );
  const countAt = (second: number): number => counts.get(second) ?? 0;
  const between = (first: number, last: number): number =>
    sum([...counts], ([second, count]) => (second >= first && second <= last ? count : 0));

  return [...counts].flatMap(([limit, count]) => {
    if (limit < MIN_LIMIT_S || count * 2 < MIN_REQUESTS || count < countAt(limit + 1) || count <= countAt(limit - 1))
      return [];
    const peak = { limit, first: limit, last: limit };
    if (countAt(limit - 1) >= SHOULDER_SHARE * count) peak.first--;
    while (peak.last - peak.first + 1 < MAX_WIDTH_S && countAt(peak.last + 1) >= SHOULDER_SHARE * count) peak.last++;
    const [hits, width] = [between(peak.first, peak.last), peak.last - peak.first + 1];
    const side = Math.max(2, Math.round(limit / 4));
    const neighbourRate =
      (Math.max(between(peak.first - side, peak.first - 1), between(peak.last + 2, peak.last + 1 + side)) + 1) / side;
    const isPeak =
      hits >= Math.max(MIN_REQUESTS, MIN_PEAK * neighbourRate * width) &&
      poissonEvidence(hits, neighbourRate * width) >= MIN_EVIDENCE;
    return isPeak ? peak : [];
  });
}

async function toAnomaly(baselines: Baselines, site: Site, peak: Peak, seconds: Second[]): Promise<Detected<Facts>[]> {
  const { context } = baselines;
  const polled = new Set<string | null>((await findPolledRoutes(baselines)).map(({ route }) => route));
  const pages = [
    ...groupBy(
      seconds.filter(({ second }) => second >= peak.first && second <= peak.last),
      ({ route }) => route,
    ),
  ]
    .map(([route, own]) => ({
      route,
      hits: sum(own, ({ requests }) => requests),
      clean: sum(own, ({ clean }) => clean),
      all: own[0].route_requests ?? 0,
    }))
    // A page that nearly always succeeds in this time is just slow, and a long poll is meant to end so.
    .filter(
      ({ route, hits, clean, all }) =>
        (all < MIN_REQUESTS || clean * 2 < all) && !(polled.has(route) && clean * 2 > hits),
    )
    .sort((a, b) => b.hits - a.hits);
  const hits = sum(pages, (page) => page.hits);
  if (hits < MIN_REQUESTS) return [];
  const named =
    pages.findIndex((_, index) => sum(pages.slice(0, index + 1), (page) => page.hits) >= MIN_SHARE_OF_PAGES * hits) + 1;
  const routes = named <= MAX_PAGES_NAMED ? pages.slice(0, named).flatMap(({ route }) => route ?? []) : [];

  const rows = await context.rows<{ minute_ms: number; hits: number; failed: number; clients: number }>(
    `SELECT minute_ms, ${total('requests')} AS hits, ${countWhere('failed', 'requests')} AS failed, count(DISTINCT client) AS clients
FROM ${await realWaits(baselines)} AS waits
WHERE site IS NOT DISTINCT FROM ${site === null ? 'NULL' : context.dialect.text(site)} AND wait_ms >= ${peak.first * 1000 - 500} AND wait_ms < ${peak.last * 1000 + 500}
  AND ${routes.length > 0 ? context.dialect.isOneOf('route', routes) : 'true'}
GROUP BY 1 ORDER BY 1`,
  );
  const isClean = sum(pages, ({ clean }) => clean) * 2 > hits;
  // A real limit leaves few requests beyond it. A lost packet also delays many by the same time, but ends none.
  const beyond = sum(seconds, (row) =>
    row.second > peak.last && pages.some(({ route }) => route === row.route) ? row.requests : 0,
  );
  if (isClean && beyond * 2 > hits) return [];
  if (rows.length < (isClean ? MIN_MINUTES_IF_CLEAN : MIN_MINUTES)) return [];
  const minutes = rows.map(({ minute_ms, ...counts }) => ({ ...minuteAt(minute_ms), ...counts }));
  const harm = scoreHarm('cutOff', hits, maxBy(minutes, ({ clients }) => clients).clients);
  return [
    {
      site,
      ...cover(minutes),
      harm,
      hits: sum(minutes, (minute) => minute.hits),
      minutes,
      isStanding: true,
      facts: { ...peak, routes, minutes },
    },
  ];
}
