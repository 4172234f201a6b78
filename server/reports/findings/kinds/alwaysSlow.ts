import { equals } from '../../../../common/protocol/filter';
import { MINUTE_MS } from '../../../../common/time';
import { counted, formatBytes, formatDuration } from '../../../../common/units';
import { isLogged } from '../../context';
import { fromRequests } from '../../where';
import type { Site } from '../baselines';
import { toConditions, nameRoutes } from '../cause';
import { countAudience, scoreWaiting } from '../harm';
import type { Kind } from '../kind';
import { findLevelShifts } from '../levelShifts';
import { isDownloadSql, notHeldOpen, realWaits } from '../waits';
import { formatClients } from '../wording';

const MIN_SLOW_MS = 3000;
/** In its good hours it must take that long too, or this share of its baseline time. */
const MIN_SHARE_IN_GOOD_HOURS = 0.55;
const MIN_REQUESTS = 20;
/** People accept this much. */
const ACCEPTED_MS = 1000;
/** Those who wait for the same page every day have come to expect it. */
const HABIT_FACTOR = 0.5;
const LARGE_RESPONSE_BYTES = 1 << 20;
const MAX_CANDIDATES = 20;

interface SlowPage {
  site: Site;
  route: string;
  asked: number;
  clients: number;
  baseline_ms: number;
  quick_ms: number;
  first_ms: number;
  last_ms: number;
}

/** A page that people use and that is slow all the time, which no comparison with its past can find. */
export const alwaysSlow: Kind<SlowPage, undefined> = {
  id: 'always-slow',
  title: 'Always slow',
  category: 'slow',

  async detect(baselines) {
    const { context } = baselines;
    const pages =
      await context.rows<SlowPage>(`SELECT site, route, max(route_timed) AS asked, count(DISTINCT client) AS clients,
  round(max(baseline_ms)) AS baseline_ms, round(max(quick_ms)) AS quick_ms, min(minute_ms) AS first_ms, max(minute_ms) AS last_ms
FROM ${await realWaits(baselines)} AS waits
WHERE baseline_ms >= ${MIN_SLOW_MS} AND quick_ms >= least(${MIN_SLOW_MS}, ${MIN_SHARE_IN_GOOD_HOURS} * baseline_ms) AND route_timed >= ${MIN_REQUESTS} AND NOT is_static AND NOT ${isDownloadSql(baselines)}
GROUP BY 1, 2 ORDER BY asked * (clients + 1) DESC, 1, 2 LIMIT ${MAX_CANDIDATES}`);
    // A page that only a slowdown has taken over the limit belongs to that finding.
    const shifts = await findLevelShifts(baselines);
    const wasSlowAnyway = (page: SlowPage): boolean =>
      page.quick_ms >= MIN_SLOW_MS ||
      !shifts.some(({ site, route = page.route }) => site === page.site && route === page.route);
    return pages.filter(wasSlowAnyway).map((page) => ({
      ...{ site: page.site, route: page.route, from: page.first_ms, to: page.last_ms + MINUTE_MS },
      harm: HABIT_FACTOR * scoreWaiting(page.baseline_ms - ACCEPTED_MS, page.asked, page.clients),
      hits: page.asked,
      isStanding: true,
      facts: page,
    }));
  },

  async select(baselines, { anomalies: [{ facts }] }) {
    const { context, filter } = baselines;
    const cause = await nameRoutes(baselines, [facts.route]);
    const succeeded = isLogged(context, filter, 'sc_status') ? equals('status', '2xx') : equals('error', false);
    return {
      cause,
      scope: toConditions(cause),
      symptom: [succeeded, ...(await notHeldOpen(baselines))],
      evidence: undefined,
    };
  },

  harm(page) {
    const { people, count, p50_ms } = page;
    if (people === 0 || count < MIN_REQUESTS || p50_ms === null || p50_ms < MIN_SLOW_MS) return 0;
    return HABIT_FACTOR * scoreWaiting(p50_ms - ACCEPTED_MS, count, countAudience(page));
  },

  async explain({ context }, { filter }) {
    const [{ bytes }] = await context.rowsDuring<{ bytes: number | null }>(
      filter,
      `SELECT round(avg(coalesce(sc_bytes, 0) + coalesce(cs_bytes, 0))) AS bytes ${fromRequests(context, filter)}`,
    );
    if (bytes !== null && bytes >= LARGE_RESPONSE_BYTES)
      return {
        why: [`Each request transfers ${formatBytes(bytes)} on average, and the time includes that.`],
        advice: 'Compress the data, or send less of it at once.',
      };
    return {
      why: ['It is slow even in its best hours.'],
      advice: 'Profile one request. Look for a slow database query, or a call to another service.',
    };
  },

  describe: (page) =>
    `${page.cause?.values[0]} is always slow: its median time is ${formatDuration(page.p50_ms ?? 0)} over ${counted(page.count, 'request')}${formatClients(page)}`,
};
