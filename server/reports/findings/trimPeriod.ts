import type { Condition } from '../../../common/protocol/filter';
import { sum } from '../../../common/statistics';
import { MINUTE_MS } from '../../../common/time';
import { COUNT } from '../context';
import { conditionsSql, fromRequests } from '../where';
import { countWhere, startSql } from '../aggregates';
import type { Baselines } from './baselines';
import type { Problem } from './kind';
import { filterFor } from './measure';
import type { Span } from './spans';
import { bestRun } from './windows';

/** Minutes at either end are cut off if their share of hits is under this part of the whole period's. */
const MAX_LEVEL_AT_EDGE = 0.25;
const MIN_SHARE_OF_HITS_KEPT = 0.95;

/**
 * Routes are aggregated by the hour, so the detector cannot see that a stray hit came among many good requests.
 * This reads the minutes from the requests, and cuts such hits off the ends of the period.
 */
export async function trimPeriod(
  baselines: Baselines,
  problem: Problem,
  scope: Condition[],
  symptom: Condition[],
): Promise<Span> {
  const { context } = baselines;
  const { recurrence, related, anomalies } = problem;
  if (recurrence || related.length > 0 || anomalies.every(({ route }) => route === undefined)) return problem;
  const filter = filterFor(baselines, problem, scope);
  const minutes = await context.rowsDuring<{ minute_ms: number; requests: number; hits: number }>(
    filter,
    `SELECT ${startSql(context, MINUTE_MS)} AS minute_ms, ${COUNT} AS requests, ${countWhere(conditionsSql(context, filter, symptom))} AS hits
${fromRequests(context, filter, `NOT ${baselines.isHandshake}`)} GROUP BY 1 ORDER BY 1`,
  );
  const allHits = sum(minutes, ({ hits }) => hits);
  if (allHits === 0) return problem;
  const level = (MAX_LEVEL_AT_EDGE * allHits) / sum(minutes, ({ requests }) => requests);
  const run = bestRun(0, minutes.length, (at) => minutes[at].hits - level * minutes[at].requests);
  const kept = minutes.slice(run.from, run.to);
  if (sum(kept, ({ hits }) => hits) < MIN_SHARE_OF_HITS_KEPT * allHits) return problem;
  return { from: kept[0].minute_ms, to: kept[kept.length - 1].minute_ms + MINUTE_MS };
}
