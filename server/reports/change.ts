import { isOnOutcome } from '../../common/outcome';
import { printable, truncate } from '../../common/plainText';
import type { Change } from '../../common/protocol/declarations';
import type { ReportArguments, ReportResult } from '../../common/protocol/reports';
import { maxBy, poissonEvidence, sum } from '../../common/statistics';
import { counted, formatDuration, formatShare } from '../../common/units';
import { HAS_LATENCY, isStaticSql } from '../sql/meaning';
import { type PeriodFilters, buildPeriodFilters } from './compare';
import { COUNT, type ReportContext, isLogged, wholeTable } from './context';
import { fieldSql, resourceSql } from './fields';
import { timeStatsSql } from './timeStats';
import { fromRequests } from './where';

/** Says in a sentence whether the second of two periods is better or worse than the first. */

/** A period, or a route in it, needs this many requests to be judged. */
const MIN_REQUESTS = 20;
/** Only the busiest routes are judged one by one. */
const MAX_ROUTES = 500;
const MAX_ROUTE_LENGTH = 80;

/** A log-likelihood ratio. Failures come in bursts, so this is far above what independent requests would need. */
const MIN_EVIDENCE = 10;
const MIN_FAILURES = 10;
const MIN_FAILURE_RATIO = 2;
/** By how much the share of failures must move. A missing page matters less than a fault of the server. */
const MIN_FAULT_STEP = 0.001;
const MIN_REFUSAL_STEP = 0.02;
const MIN_ROUTE_STEP = 0.25;

/** Percentiles, unlike a mean, are not moved by one cold start. The higher one needs more requests and a larger step. */
const TIME_MEASURES = [
  { key: 'p50_ms', name: 'median', minCount: MIN_REQUESTS, minRatio: 1.5, minStepMs: 50 },
  { key: 'p95_ms', name: 'p95', minCount: 200, minRatio: 3, minStepMs: 1000 },
] as const;
/**
 * On any day, a few routes are somewhat slower or faster. So either routes with half of the requests must have changed,
 * or those that changed sharply must have a twentieth of the requests or of the time spent.
 */
const MIN_SHARE_CHANGED = 0.5;
const MIN_SHARE_CHANGED_SHARPLY = 0.05;
const sharpRatio = (count: number): number => 2 + 8 / Math.sqrt(count);

interface Outcomes {
  requests: number;
  faults: number;
  refusals: number;
}
type Times = Record<'count' | 'p50_ms' | 'p95_ms', number>;

/** The same figures in both periods. */
interface Pair<Figures> {
  route: string;
  before: Figures;
  after: Figures;
}

interface Difference {
  isWorse: boolean;
  text: string;
}

type ShareDifference = Difference & { evidence: number };
type Whole = Omit<Pair<Outcomes>, 'route'>;

type Keyed<Figures> = Figures & { route: string | null; is_after: boolean };

/** `select` groups by `route` and `is_after`. This keeps the busiest routes that have enough requests in both periods. */
async function fetchPairs<Figures>(context: ReportContext, select: string, count: string): Promise<Pair<Figures>[]> {
  const rows = await context.rows<Keyed<Figures>>(`SELECT * FROM (
  SELECT *, count(*) OVER (PARTITION BY route) AS periods, min(${count}) OVER (PARTITION BY route) AS fewest
  FROM (\n${select}\n) AS grouped WHERE ${count} >= ${MIN_REQUESTS} AND route IS NOT NULL
) AS paired WHERE periods = 2
ORDER BY fewest DESC, route, is_after LIMIT ${2 * MAX_ROUTES}`);
  return rows.flatMap((after, index) =>
    after.is_after
      ? { route: printable(truncate(after.route ?? '', MAX_ROUTE_LENGTH)), before: rows[index - 1], after }
      : [],
  );
}

/** Scanners' probes, sign-in handshakes and files that browsers try unasked say nothing about a site. */
function outcomesSql(context: ReportContext, { filter, before, after }: PeriodFilters, route: string): string {
  const failure = fieldSql(context, 'failure').sql;
  const count = (condition: string): string => `CAST(coalesce(sum(n) FILTER (WHERE ${condition}), 0) AS BIGINT)`;
  return `SELECT ${route} AS route, is_after, ${count("failure IS NULL OR failure IN ('server', 'missing', 'refused')")} AS requests,
  ${count("failure = 'server'")} AS faults, ${count("failure IN ('missing', 'refused')")} AS refusals
FROM (
  SELECT cs_uri_stem, ${after} AS is_after, ${failure} AS failure, ${COUNT} AS n
  ${fromRequests(context, filter, `(${before} OR ${after})`)} GROUP BY 1, 2, 3
) AS outcomes GROUP BY 1, 2`;
}

/** Describes how the share of some failures moved, if that is large enough to matter. */
function compareShares(
  { before, after }: Whole,
  subject: string,
  countFailed: (outcomes: Outcomes) => number,
  minStep: number,
): ShareDifference[] {
  const [first, second] = [before, after].map((period) => countFailed(period) / period.requests);
  const pooled = sum([before, after], countFailed) / (before.requests + after.requests);
  const evidence = sum([before, after], (period) => poissonEvidence(countFailed(period), pooled * period.requests));
  const [low, high] = [Math.min(first, second), Math.max(first, second)];
  // A high share cannot double, so a large step is enough.
  const isLarge = high - low >= minStep && (high >= MIN_FAILURE_RATIO * low || high - low >= MIN_ROUTE_STEP);
  if (!isLarge || sum([before, after], countFailed) < MIN_FAILURES) return [];
  const isWorse = second > first;
  const text = `${subject} ${isWorse ? 'rose' : 'fell'} from ${formatShare(first)} to ${formatShare(second)} of requests`;
  return [{ isWorse, text, evidence }];
}

const compareFaults = (whole: Whole): ShareDifference[] =>
  compareShares(whole, 'server faults', ({ faults }) => faults, MIN_FAULT_STEP);

/** The shares of the whole, and in a direction in which those did not move, the route that moved most. */
function compareOutcomes(whole: Whole, routes: Pair<Outcomes>[]): Difference[] {
  const ofWhole = [
    ...compareFaults(whole),
    ...compareShares(whole, 'client errors (4xx)', ({ refusals }) => refusals, MIN_REFUSAL_STEP),
  ];
  const ofRoutes = routes.flatMap((pair) =>
    compareShares(pair, `errors on ${pair.route}`, ({ faults, refusals }) => faults + refusals, MIN_ROUTE_STEP),
  );
  return [true, false].flatMap((isWorse) => {
    const [general, particular] = [ofWhole, ofRoutes].map((all) =>
      all.filter((one) => one.isWorse === isWorse && one.evidence >= MIN_EVIDENCE),
    );
    return general.length > 0 || particular.length === 0 ? general : maxBy(particular, ({ evidence }) => evidence);
  });
}

/** Each route is compared with itself, because another mix of requests moves the figures of the whole. */
function compareTimes(routes: Pair<Times>[], isWorse: boolean): Difference[] {
  const changed = routes.flatMap((pair) => {
    const [fast, slow] = isWorse ? [pair.before, pair.after] : [pair.after, pair.before];
    const count = Math.min(fast.count, slow.count);
    const measure = TIME_MEASURES.find(
      ({ key, minCount, minRatio, minStepMs }) =>
        count >= minCount && slow[key] >= minRatio * fast[key] && slow[key] - fast[key] >= minStepMs,
    );
    if (!measure) return [];
    const isSharp = slow[measure.key] >= sharpRatio(count) * fast[measure.key];
    return {
      ...pair,
      measure,
      isSharp,
      impact: count * (slow.p50_ms - fast.p50_ms + (slow.p95_ms - fast.p95_ms) / 10),
    };
  });
  const sharp = changed.filter(({ isSharp }) => isSharp);
  const requests = ({ before, after }: Pair<Times>): number => Math.min(before.count, after.count);
  const timeSpent = (pair: Pair<Times>): number => requests(pair) * Math.max(pair.before.p50_ms, pair.after.p50_ms);
  const matters =
    sum(changed, requests) > MIN_SHARE_CHANGED * sum(routes, requests) ||
    [requests, timeSpent].some((weigh) => sum(sharp, weigh) > MIN_SHARE_CHANGED_SHARPLY * sum(routes, weigh));
  if (!matters) return [];
  const { route, measure, before, after } = maxBy(changed, ({ impact }) => impact);
  const figures = `${measure.name} ${formatDuration(before[measure.key])} to ${formatDuration(after[measure.key])}`;
  const got = `got ${isWorse ? 'slower' : 'faster'}`;
  const text =
    changed.length === 1
      ? `${route} ${got} (${figures})`
      : `${counted(changed.length, 'route')} ${got}, above all ${route} (${figures})`;
  return [{ isWorse, text }];
}

function describe(differences: Difference[], judged: string[], caveat: string): Change {
  const [worse, better] = [true, false].map((isWorse) =>
    differences.flatMap((one) => (one.isWorse === isWorse ? one.text : [])).join(', and '),
  );
  if (worse && better) return { direction: 'mixed', text: `It got worse in part: ${worse}. But ${better}.${caveat}` };
  if (worse) return { direction: 'worse', text: `It got worse: ${worse}.${caveat}` };
  if (better) return { direction: 'better', text: `It got better: ${better}.${caveat}` };
  return {
    direction: 'same',
    text: `It got neither better nor worse: there is no clear change in ${judged.join(' or ')}.${caveat}`,
  };
}

async function judgeChange(context: ReportContext, periods: PeriodFilters): Promise<Change> {
  const { dialect } = context;
  const { filter } = periods;
  const unknown = (reason: string): Change => ({
    direction: 'unknown',
    text: `Whether it got better or worse cannot be judged, because ${reason}.`,
  });
  if (filter.conditions.some(isOnOutcome)) return unknown('the filter selects requests by their status or time taken');
  const totals = await context.rows<Keyed<Outcomes>>(outcomesSql(context, periods, "''"));
  const [before, after] = [false, true].map((isAfter) => totals.find(({ is_after }) => is_after === isAfter));
  if (!before || before.requests < MIN_REQUESTS) return unknown('the first period has too few requests');
  if (!after || after.requests < MIN_REQUESTS) return unknown('the second period has too few requests');

  const route = resourceSql(dialect, 'route');
  // Failing fast is no gain in speed, and the time of a static file is that of the client's connection.
  const where = [`(${periods.before} OR ${periods.after})`, HAS_LATENCY, 'NOT is_error'];
  const stats = timeStatsSql(context, { filter, keys: { route, is_after: periods.after }, where });
  const ofPages = `SELECT * FROM (SELECT *, route AS cs_uri_stem FROM (\n${stats}\n) AS stats) AS named WHERE NOT ${isStaticSql(dialect)}`;
  const [outcomes, times] = await Promise.all([
    fetchPairs<Outcomes>(context, outcomesSql(context, periods, route), 'requests'),
    fetchPairs<Times>(context, ofPages, 'count'),
  ]);
  const hasStatus = isLogged(context, filter, 'sc_status');
  const whyNoSpeed = isLogged(context, filter, 'time_taken')
    ? `no page or API has ${MIN_REQUESTS} successful requests in both periods`
    : 'time-taken is not logged';
  if (!hasStatus && times.length === 0) return unknown(`the status is not logged, and ${whyNoSpeed}`);
  const differences = [
    ...compareOutcomes({ before, after }, outcomes),
    ...compareTimes(times, true),
    ...compareTimes(times, false),
  ];
  const [uncertain] = differences.length === 0 ? compareFaults({ before, after }) : [];
  if (uncertain) return unknown(`${uncertain.text}, but with so few requests that could be chance`);
  return describe(
    differences,
    [...(hasStatus ? ['failures'] : []), ...(times.length > 0 ? ['typical response times'] : [])],
    times.length > 0 ? '' : ` Speed cannot be judged, because ${whyNoSpeed}.`,
  );
}

export async function change(
  context: ReportContext,
  params: ReportArguments<'change'>,
): Promise<ReportResult<'change'>> {
  const periods = buildPeriodFilters(params);
  const { direction, text } = await judgeChange(context, periods);
  const verdict = { text, isHealthy: direction === 'better' || direction === 'same' };
  return {
    ...wholeTable([{ direction }], ''),
    verdict,
  };
}
