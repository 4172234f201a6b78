import { type Condition, type Filter, equals } from '../../../../common/protocol/filter';
import { DAY_MS, MINUTE_MS } from '../../../../common/time';
import { counted, formatDuration } from '../../../../common/units';
import { isLogged } from '../../context';
import { routeSql } from '../../../sql/routes';
import { timeStatsSql } from '../../timeStats';
import { fromRequests } from '../../where';
import { IS_TIMED, LOG_TIME, startSql } from '../../aggregates';
import { type Baselines, minutesOf } from '../baselines';
import { joinBaselineTimes } from '../baselines/times';
import { toConditions, describeCauses, nameRoutes } from '../cause';
import { countAudience, scoreWaiting } from '../harm';
import type { Cause, Kind, Problem, Selection } from '../kind';
import { type LevelShift, findLevelShifts } from '../levelShifts';
import { filterFor, visitorSql } from '../measure';
import { type Span, cover, during, overlapMs, durationMs } from '../spans';
import { bestRun } from '../windows';
import { notHeldOpen } from '../waits';

/** How many times longer the median must be. `time-taken` includes the network, and moves with who happens to come. */
const MIN_RISE = { site: 2, route: 3 };
const MIN_RISE_IF_PASSED = 3;
const NOTICEABLE_MS = { site: 100, route: 500 };
/** The clients must have felt it too, or it is only that other clients came. */
const MIN_RISE_OF_CLIENTS = 1.7;
const MIN_CLIENTS_ON_BOTH_SIDES = 3;
/** A spike on top of a slowdown is a problem of its own if its requests were this many times slower still. */
const SPIKE_TIMES_LEVEL = 4;
/** A busy minute is often one visitor, so it counts for no more than this many requests. */
const MAX_MINUTE_WEIGHT = 5;
const MAX_STRAY_MINUTES = 2;

interface Evidence {
  causes: Cause[];
  /** Static files were as quick as before. */
  isOfPages: boolean;
  baselineMs: number;
}

function levelShiftKind(hasStayed: boolean): Omit<Kind<LevelShift, Evidence>, 'id' | 'title'> {
  return {
    category: 'slow',

    async detect(baselines) {
      const shifts = (await findLevelShifts(baselines)).filter((shift) => shift.hasStayed === hasStayed);
      return shifts
        .map((shift) => ({
          site: shift.site,
          route: shift.route,
          ...minutesOf(baselines.history, shift.site).during(shift).span,
          // A site's comes before its routes', which it explains.
          harm:
            scoreWaiting(1000 * (shift.high - shift.low), shift.requests, shift.requests) *
            (shift.route === undefined ? 10 : 1),
          isStanding: true,
          isDated: true,
          facts: shift,
        }))
        .filter(({ from, to }) => from < to);
    },

    absorbs(own, other) {
      if (
        other.kind.category !== 'slow' ||
        (own.route !== undefined && other.route !== undefined && other.route !== own.route)
      )
        return false;
      if (overlapMs(cover([own, own.facts.beginning]), other) * 2 < durationMs(other)) return false;
      if (other.isStanding) return other.isDated === true && other.route !== undefined;
      return (other.slowness ?? Infinity) < SPIKE_TIMES_LEVEL * Math.exp(own.facts.high - own.facts.low);
    },

    select,

    harm: (finding) =>
      scoreWaiting((finding.p50_ms ?? 0) - finding.evidence.baselineMs, finding.count, countAudience(finding)),

    explain: async (_, { evidence: { isOfPages } }) => ({
      why: [
        isOfPages &&
          'Static files did not get slower to the same degree, which points to the application and not to the network.',
      ],
      advice:
        'Find out what changed at the start of this period, such as a deployment, a setting, an update or the database.',
    }),

    describe({ count, p50_ms, evidence: { causes, isOfPages, baselineMs } }) {
      const who =
        causes.length > 0
          ? `${isOfPages ? 'pages' : 'requests'}${describeCauses(causes)}`
          : isOfPages
            ? 'all pages'
            : 'the whole site';
      return `${who} got slower${hasStayed ? ' and stayed so' : ' for a time'}: the median went from ${formatDuration(baselineMs)} to ${formatDuration(p50_ms ?? 0)}, over ${counted(count, 'successful request')}`;
    },
  };
}

/** Slower from some time on, until the logs end. */
export const slowdown: Kind<LevelShift, Evidence> = { id: 'slowdown', title: 'Slowdown', ...levelShiftKind(true) };
/** The same for hours or days, after which it recovered. */
export const slowPeriod: Kind<LevelShift, Evidence> = {
  id: 'latency-spike',
  title: 'Slow period',
  ...levelShiftKind(false),
};

/** The time before the change may lie outside the user's period. */
async function select(
  { history: baselines }: Baselines,
  problem: Problem<LevelShift>,
): Promise<Selection<Evidence> | undefined> {
  const { context, filter } = baselines;
  const { route, hasStayed } = problem.anomalies[0].facts;
  const page = route === undefined ? [] : [await nameRoutes(baselines, [route])];
  const period = { from: await findStart(baselines, problem, page.flatMap(toConditions)), to: problem.to };
  const succeeded = [
    isLogged(context, filter, 'sc_status') ? equals('status', '2xx') : equals('error', false),
    ...(await notHeldOpen(baselines)),
  ];
  const level = route === undefined ? 'site' : 'route';
  const minRise = Math.max(MIN_RISE[level], hasStayed ? 0 : MIN_RISE_IF_PASSED);

  // Static files may be most of a site's requests, and need no application.
  for (const pages of route === undefined ? [[], [equals('static', false)]] : [[]]) {
    const symptom = [...succeeded, ...pages];
    const whole = filterFor(
      baselines,
      problem,
      [...page.flatMap(toConditions), ...symptom],
      minutesOf(baselines, problem.site).span,
    );
    const medians = await readMedians(baselines, whole, period);
    if (!medians || medians.inside < Math.max(minRise * medians.outside, medians.outside + NOTICEABLE_MS[level]))
      continue;
    if ((await readRiseOfClients(baselines, whole, period)) < Math.log(MIN_RISE_OF_CLIENTS)) continue;
    const causes = [...page];
    return {
      cause: causes[0],
      scope: causes.flatMap(toConditions),
      symptom,
      period,
      evidence: { causes, isOfPages: pages.length > 0, baselineMs: medians.outside },
    };
  }
  return undefined;
}

/** As a logarithm: the median rise of the clients that came both in the period and outside it, else that of the median client. */
async function readRiseOfClients(baselines: Baselines, filter: Filter, period: Span): Promise<number> {
  const median = (sql: string): string => `round(percentile_cont(0.5) WITHIN GROUP (ORDER BY ${sql}), 3)`;
  const [{ paired, of_paired, of_all }] = await baselines.context.rowsDuring<
    Record<'paired' | 'of_paired' | 'of_all', number>
  >(
    filter,
    `SELECT count(inside - outside) AS paired, ${median('inside - outside')} AS of_paired, ${median('inside')} - ${median('outside')} AS of_all FROM (
  SELECT avg(CASE WHEN ${during(period)} THEN ${LOG_TIME} END) AS inside, avg(CASE WHEN NOT ${during(period)} THEN ${LOG_TIME} END) AS outside
  ${fromRequests(baselines.context, filter, 'time_taken IS NOT NULL')} GROUP BY ${visitorSql(baselines)}
) AS clients`,
  );
  return paired >= MIN_CLIENTS_ON_BOTH_SIDES ? of_paired : of_all;
}

async function readMedians(
  { context }: Baselines,
  filter: Filter,
  period: Span,
): Promise<Record<'inside' | 'outside', number> | undefined> {
  const rows = await context.rowsDuring<{ inside: boolean; p50_ms: number | null }>(
    filter,
    timeStatsSql(context, { filter, keys: { inside: during(period) }, fewGroups: true }),
  );
  const [inside, outside] = [true, false].map((side) => rows.find((row) => row.inside === side)?.p50_ms ?? null);
  return inside === null || outside === null ? undefined : { inside, outside };
}

/** Routes are counted by the hour, so the minute in which it began is read from the requests. */
async function findStart(baselines: Baselines, problem: Problem<LevelShift>, scope: Condition[]): Promise<number> {
  const { context, tables, siteSql } = baselines;
  const { beginning, low, high } = problem.anomalies[0].facts;
  const minutes = await context.rows<{
    minute_ms: number;
    level: number;
    timed: number;
  }>(`SELECT minute_ms, round(avg(log_ms - baseline_log), 3) AS level, count(*) AS timed FROM (
  SELECT ${siteSql} AS site, ${routeSql(context.dialect, 'cs_uri_stem')} AS route, ${startSql(context, MINUTE_MS)} AS minute_ms, ${LOG_TIME} AS log_ms
  ${fromRequests(context, filterFor(baselines, problem, scope, beginning), IS_TIMED)}
) AS timed_requests ${joinBaselineTimes(tables.baselineTimes)} WHERE baseline_log IS NOT NULL GROUP BY 1 ORDER BY 1`);
  // The run must reach the end, where the slow hours go on.
  const run = bestRun(0, minutes.length + 1, (at) =>
    at === minutes.length
      ? Number.MAX_SAFE_INTEGER
      : (minutes[at].level - (low + high) / 2) * Math.min(minutes[at].timed, MAX_MINUTE_WEIGHT),
  );
  const slow = minutes.slice(run.from);
  // A slow minute or two before days without logs is chance, and does not date the change.
  const afterHole = slow
    .slice(0, MAX_STRAY_MINUTES + 1)
    .findLast(({ minute_ms }, at) => at > 0 && minute_ms - slow[at - 1].minute_ms >= DAY_MS);
  return (afterHole ?? slow.at(0))?.minute_ms ?? problem.from;
}
