import { type Condition, type Filter, equals, narrowed } from '../../../common/protocol/filter';
import { MINUTE_MS, isoTime } from '../../../common/time';
import { CLIENT, LATENCY } from '../../sql/meaning';
import { COUNT } from '../context';
import { fieldSql, labelSql } from '../fields';
import { statsOfTimesSql } from '../timeStats';
import { fromRequests } from '../where';
import { countWhere, total } from '../aggregates';
import { type Baselines, minutesOf } from './baselines';
import type { Counts, Measured, Problem, Selection } from './kind';
import type { Span } from './spans';

/** A problem is still going on if no more than this many requests, or minutes, follow it in the logs. */
const LAST_REQUESTS = 5;
const LAST_MS = 5 * MINUTE_MS;

/** The user's filter, narrowed to a problem's site and times and to further conditions. */
export function filterFor(
  { filter }: Baselines,
  problem: Problem,
  conditions: Condition[],
  period: Span = problem,
): Filter {
  return narrowed(filter, ownConditions(problem, conditions), { from: isoTime(period.from), to: isoTime(period.to) });
}

function ownConditions({ site, recurrence }: Problem, conditions: Condition[]): Condition[] {
  return [...(site === null ? [] : [equals('site', site)]), ...conditions, ...(recurrence?.conditions ?? [])];
}

/** Telemetry masks addresses, and has sessions in their place. */
export const visitorSql = ({ context }: Baselines): string =>
  `coalesce(session_id, user_id, ${CLIENT}, ${fieldSql(context, 'agent').sql})`;

const isPersonSql = ({ context }: Baselines): string =>
  `NOT (${(['bot', 'monitor', 'scanner'] as const).map((label) => labelSql(context, label)).join(' OR ')})`;

/** Counts a problem's requests through the same filter that the finding will show. */
export async function measure(baselines: Baselines, problem: Problem, selection: Selection): Promise<Measured> {
  const { context } = baselines;
  const { cause, scope, symptom, evidence, period = problem } = selection;
  const filter = filterFor(baselines, problem, [...scope, ...symptom], period);
  const withAgent = "(coalesce(visitor, '') || ' ' || coalesce(cs_user_agent, ''))";
  const times = '(SELECT latency AS time_taken, n FROM counted WHERE is_by_latency) AS times';
  const inScope = fromRequests(context, filterFor(baselines, problem, scope, period), `NOT ${baselines.isHandshake}`);
  const [counts] = await context.rowsDuring<Counts>(
    filter,
    `WITH counted AS (
  SELECT latency, visitor, address, cs_user_agent, grouping(latency) = 0 AS is_by_latency,
    ${COUNT} AS n, ${countWhere('is_static')} AS static_files, max(is_person) AS has_person
  FROM (
    SELECT weight, ${LATENCY} AS latency, ${fieldSql(context, 'static').sql} AS is_static, ${visitorSql(baselines)} AS visitor,
      ${CLIENT} AS address, cs_user_agent, ${isPersonSql(baselines)} AS is_person
    ${fromRequests(context, filter)}
  ) AS hit
  GROUP BY GROUPING SETS ((visitor, address, cs_user_agent), (latency))
)
SELECT * FROM (
  SELECT ${total('n')} AS count, ${total('static_files')} AS static_files, count(DISTINCT visitor) AS clients,
    count(DISTINCT ${withAgent}) AS visitors, count(DISTINCT CASE WHEN has_person THEN ${withAgent} END) AS people,
    CASE WHEN min(visitor) = max(visitor) AND min(address) = max(address) THEN min(address) END AS client
  FROM counted WHERE NOT is_by_latency
) AS counts
CROSS JOIN (SELECT ${COUNT} AS total ${inScope}) AS in_scope
CROSS JOIN (SELECT p50_ms FROM (${statsOfTimesSql(times, { filter, keys: {} })}) AS stats) AS median`,
  );

  const after = { from: period.to + LAST_MS, to: Infinity };
  return {
    ...counts,
    total: Math.max(counts.total, counts.count),
    // The user's own period may cut the problem's.
    from: Date.parse(filter.from as string),
    to: Date.parse(filter.to as string),
    ...{ problem, cause, filter, evidence },
    beganMs: (problem.anomalies[0].isDated ? period : problem).from,
    conditions: ownConditions(problem, [...scope, ...symptom]),
    isOngoing: minutesOf(baselines.history, problem.site).sum('entries', after) <= LAST_REQUESTS,
  };
}
