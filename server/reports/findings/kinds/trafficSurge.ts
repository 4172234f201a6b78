import { quantile, sum } from '../../../../common/statistics';
import { HOUR_MS, MINUTE_MS } from '../../../../common/time';
import { counted, formatCount } from '../../../../common/units';
import { isLogged } from '../../context';
import { fieldSql } from '../../fields';
import { fromRequests } from '../../where';
import { countWhere, startSql } from '../../aggregates';
import type { Baselines, Minutes, Site } from '../baselines';
import { baselineTraffic } from '../baselines/traffic';
import { clientField, toConditions, describeCauses, isPage, nameRoutes } from '../cause';
import { scoreHarm } from '../harm';
import type { Cause, Detected, Kind, Problem } from '../kind';
import { filterFor } from '../measure';
import { type Span, during, durationMs, overlap, widen } from '../spans';
import { bestRun, findWindows } from '../windows';

const THRESHOLDS = { evidence: 25, ratio: 1.8, excess: 100 };
/** A longer silence is a hole in the logs and not quiet traffic. */
const HOLE_MS = 3 * HOUR_MS;
const AROUND_MS = 3 * HOUR_MS;
/** A flood is many times the usual traffic. It is more even than a person who leafs through pictures, or far larger. */
const FLOOD = { ratio: 4, excess: 1000, perMinute: 40, lengthMs: 15 * MINUTE_MS, evenness: 0.7, excessAtOnce: 10_000 };
/** A source has this much of the excess, and twice its usual share of the traffic. */
const SOURCE_SHARE = 0.6;
/** One without a single source is a rush of visitors, and has to be larger. */
const RUSH_RATIO = 10;

interface Facts {
  requests: number;
  expected: number;
}

/** A flood. A lesser surge is only mentioned beside the errors or waits that came with it. */
export const trafficSurge: Kind<Facts, undefined> = {
  id: 'traffic-surge',
  title: 'Traffic surge',
  category: 'traffic',

  detect: async ({ history, period }) =>
    [...history.minutes].flatMap(([site, own]) => findSurges(site, own)).filter((surge) => overlap(surge, period)),

  async select(baselines, problem) {
    const { cause, period } = (await findSource(baselines.history, problem)) ?? {};
    const { requests, expected } = problem.anomalies[0].facts;
    const isBesideHarm = problem.anomalies.every(({ isMinor }) => isMinor) || problem.related.length > 0;
    if (!cause && requests < (isBesideHarm ? FLOOD.ratio : RUSH_RATIO) * expected) return undefined;
    return { cause, scope: [], symptom: cause ? toConditions(cause) : [], period, evidence: undefined };
  },

  harm: ({ count }) => scoreHarm('flooded', count, 1),

  explain: async (_, { cause }) => ({
    why: [],
    advice:
      cause && !isPage(cause)
        ? 'Look at what it asked for. If it is unwanted, block it or limit its rate, for instance with Dynamic IP Restrictions.'
        : undefined,
  }),

  describe({ count, total, clients, cause, problem, from, to }) {
    const perMinute = (requests: number, lengthMs: number): string => {
      const rate = (requests * MINUTE_MS) / lengthMs;
      return rate < 10 ? rate.toFixed(1) : formatCount(rate);
    };
    const [worst] = problem.anomalies;
    const rise = `traffic rose from ${perMinute(worst.facts.expected, durationMs(worst))} to ${perMinute(total, to - from)} requests a minute`;
    return cause
      ? `${rise}: ${count === total ? 'all' : `${formatCount(count)} of`} ${counted(total, 'request')} were${describeCauses([cause])}`
      : `${rise}: ${counted(count, 'request')} came${clients > 1 ? `, from ${counted(clients, 'client')}` : ''}`;
  },
};

function findSurges(site: Site, minutes: Minutes): Detected<Facts>[] {
  if (minutes.requests.every((requests) => requests < FLOOD.perMinute / 2)) return [];
  const starts: number[] = [];
  const observed: number[] = [];
  for (let index = 0; index < minutes.length; index++) {
    const [from, pause] = [minutes.from(index), minutes.pauseBefore(index)];
    for (let start = pause > HOLE_MS ? from : from - pause; start <= from; start += MINUTE_MS) {
      starts.push(start);
      observed.push(start === from ? minutes.requests[index] : 0);
    }
  }
  if (starts.length < 10) return [];
  const weight = minutes.sum('requests') / minutes.sum('entries');
  const counts = { observed, expected: baselineTraffic(observed), dispersion: weight };
  return findWindows(counts, THRESHOLDS).flatMap((window) => {
    const { from, to } = nearPeak(observed, window.from, window.to);
    const span = { from: starts[from], to: starts[to - 1] + MINUTE_MS };
    if (durationMs(span) > (to - from) * MINUTE_MS) return [];
    const [requests, expected] = [observed, counts.expected].map((all) => sum(all.slice(from, to), (count) => count));
    if (requests - expected < THRESHOLDS.excess) return [];
    const steady = quantile(observed.slice(from, to), 0.25);
    const isSustained =
      steady * (to - from) >= FLOOD.evenness * requests &&
      steady >= FLOOD.perMinute &&
      durationMs(span) >= FLOOD.lengthMs;
    const isFlood =
      requests >= FLOOD.ratio * expected && requests - expected >= (isSustained ? FLOOD.excess : FLOOD.excessAtOnce);
    return {
      ...span,
      site,
      harm: scoreHarm('flooded', requests - expected, 1),
      hits: requests - expected,
      isMinor: !isFlood,
      facts: { requests, expected },
    };
  });
}

/** A flood in a busy hour is found together with that hour; this keeps the part that is near its peak. */
function nearPeak(observed: number[], from: number, to: number): { from: number; to: number } {
  const counts = observed.slice(from, to);
  const level = sum(counts, (count) => count * count) / sum(counts, (count) => count) / 3;
  return bestRun(from, to, (at) => observed[at] - level);
}

/** The client, else the agent, else the route that most of the excess came from or went to, and when that was active. */
async function findSource(
  baselines: Baselines,
  problem: Problem<Facts>,
): Promise<{ cause: Cause; period?: Span } | undefined> {
  const { context, filter } = baselines;
  const [surge] = problem.anomalies;
  const minuteInside = `CASE WHEN ${during(problem)} THEN ${startSql(context, MINUTE_MS)} END`;
  const columns = { [clientField(baselines)]: 'c_ip', agent: 'cs_user_agent', route: 'cs_uri_stem' };
  const around = filterFor(baselines, problem, [], widen(surge, AROUND_MS));
  for (const field of Object.keys(columns).filter((name) => isLogged(context, filter, columns[name]))) {
    const [top] = await context.rowsDuring<{
      value: string | null;
      inside: number;
      around: number;
      all_around: number;
      first_ms: number;
      last_ms: number;
    }>(
      around,
      `SELECT *, CAST(sum(around) OVER () AS BIGINT) AS all_around FROM (
  SELECT ${fieldSql(context, field).sql} AS value, ${countWhere(during(surge))} AS inside, ${countWhere(`NOT ${during(surge)}`)} AS around,
    min(${minuteInside}) AS first_ms, max(${minuteInside}) AS last_ms
  ${fromRequests(context, around)} GROUP BY 1
) AS sources ORDER BY inside DESC, value NULLS LAST LIMIT 1`,
    );
    if (!top || top.value === null) continue;
    const { requests, expected } = surge.facts;
    const baselineShare = top.around / (top.all_around + 1);
    if (
      top.inside - expected * baselineShare >= SOURCE_SHARE * (requests - expected) &&
      top.inside >= 2 * baselineShare * requests
    )
      return field === 'route'
        ? { cause: await nameRoutes(baselines, [top.value]) }
        : { cause: { field, values: [top.value] }, period: { from: top.first_ms, to: top.last_ms + MINUTE_MS } };
  }
  return undefined;
}
