import { groupBy, median, sum } from '../../../common/statistics';
import { HOUR_MS } from '../../../common/time';
import { quickSum } from '../aggregates';
import { type Site, shared } from './baselines';
import { findLongPolls } from './baselines/longPolls';
import { joinBaselineTimes } from './baselines/times';
import { type Span, cover, overlap } from './spans';
import { NO_ROUTE, readTimeSeries } from './timeSeries';
import { bestRun } from './windows';

/** Hours in which a site or route was slower throughout than in its other hours. */
export interface LevelShift extends Span {
  site: Site;
  route?: string;
  /** Whether it lasts until the logs end. */
  hasStayed: boolean;
  /** The mean logarithm of the times, against each route's baseline time: outside and inside. */
  low: number;
  high: number;
  requests: number;
  /** The hours around its first, in one of which it began. */
  beginning: Span;
}

interface Hour extends Span {
  level: number;
  timed: number;
}

/** Routes that began or ended with the change dilute it, so the measured rise may be larger. */
const MIN_RISE = Math.log(1.6);
const MIN_HOURS = 2;
const MIN_REQUESTS = 50;
/** A shorter one that passed is a latency spike. */
const MIN_HOURS_IF_PASSED = 6;
const MAX_SLOW_HOURS_OUTSIDE = 0.05;
const PARTS = 4;
/** One slow visitor can make an hour or two before the change look like part of it. */
const HOURS_OF_DOUBT = 3;
/** A busy hour is often one visitor, so it counts for no more than this many requests, and fewer of one route. */
const MAX_HOUR_WEIGHT = 100;
const MAX_ROUTE_WEIGHT = 50;
const COSTLY_ROUTES = 20;

export const findLevelShifts = shared(async (baselines): Promise<LevelShift[]> => {
  const { context, tables } = baselines.history;
  const polls = await findLongPolls(baselines);
  const cells = `(SELECT site, route, hour_ms, ${quickSum('timed')} AS timed, sum(log_ms) / ${quickSum('timed')} - max(baseline_log) AS level
  FROM ${tables.routeHours} AS hours ${joinBaselineTimes(tables.baselineTimes)}
  WHERE timed > 0 AND baseline_log IS NOT NULL AND timed_hours >= ${MIN_HOURS}${polls.length > 0 ? ` AND NOT ${context.dialect.isOneOf('route', polls)}` : ''} GROUP BY 1, 2, 3)`;
  const weight = `least(timed, ${MAX_ROUTE_WEIGHT})`;
  const sql = `WITH cells AS ${cells}
SELECT site, ${NO_ROUTE} AS route, hour_ms, round(sum(level * ${weight}) / sum(${weight}), 3) AS level, sum(timed) AS timed FROM cells GROUP BY site, hour_ms
UNION ALL SELECT site, route, hour_ms, round(level, 3), timed FROM cells JOIN (
  SELECT baseline_site, baseline_route FROM ${tables.baselineTimes} AS baseline WHERE baseline_ms IS NOT NULL AND NOT is_static
  ORDER BY round(baseline_ms * route_timed) DESC, 1, 2 LIMIT ${COSTLY_ROUTES}
) AS costly ON baseline_site IS NOT DISTINCT FROM site AND baseline_route = route`;
  const series = await readTimeSeries(context, sql, ['site', 'route'], ['hour_ms', 'level', 'timed']);
  return series.flatMap(({ site, route, hour_ms, level, timed }) => {
    const shift = findShift(
      Array.from(hour_ms, (from, at) => ({ from, to: from + HOUR_MS, level: level[at], timed: timed[at] })),
    );
    return shift && overlap(shift, baselines.period) ? { ...shift, site, route: route ?? undefined } : [];
  });
});

const hourWeight = ({ timed }: Hour): number => Math.min(timed, MAX_HOUR_WEIGHT);
const meanLevel = (hours: Hour[]): number =>
  sum(hours, (hour) => hour.level * hourWeight(hour)) / sum(hours, hourWeight);

function findShift(hours: Hour[]): Omit<LevelShift, 'site' | 'route'> | undefined {
  const stayed = judge(hours, steepestRise(hours), hours.length);
  if (stayed) return stayed;
  const mean = meanLevel(hours);
  const { from, to } = bestRun(0, hours.length, (at) => (hours[at].level - mean - 0.1) * hourWeight(hours[at]));
  return to < hours.length && to - from >= MIN_HOURS_IF_PASSED ? judge(hours, from, to) : undefined;
}

function judge(hours: Hour[], from: number, to: number): Omit<LevelShift, 'site' | 'route'> | undefined {
  const [inside, outside] = [hours.slice(from, to), [...hours.slice(0, from), ...hours.slice(to)]];
  const countRequests = (some: Hour[]): number => sum(some, ({ timed }) => timed);
  if ([inside, outside].some((side) => side.length < MIN_HOURS || countRequests(side) < MIN_REQUESTS)) return undefined;
  const [low, high] = [outside, inside].map(meanLevel);
  const middle = (low + high) / 2;
  const hasStayed = to === hours.length;
  const slowOutside = sum(outside, (hour) => (hour.level > middle ? hourWeight(hour) : 0)) / sum(outside, hourWeight);
  // The logs may begin with a cold start. But a slow period that passed must be unlike any other, or it is just a busy day.
  const isClear = hasStayed ? median(listPartLevels(outside)) < middle : slowOutside <= MAX_SLOW_HOURS_OUTSIDE;
  if (high - low < MIN_RISE || !isClear || listPartLevels(inside).some((level) => level <= middle)) return undefined;
  return {
    ...cover(inside),
    hasStayed,
    low,
    high,
    requests: countRequests(inside),
    beginning: cover(hours.slice(Math.max(0, from - HOURS_OF_DOUBT), Math.min(to, from + HOURS_OF_DOUBT + 1))),
  };
}

/** The levels of equal parts of the requests. */
function listPartLevels(hours: Hour[]): number[] {
  const all = sum(hours, hourWeight);
  let before = 0;
  const parts = groupBy(hours, (hour) =>
    Math.floor((PARTS * ((before += hourWeight(hour)) - hourWeight(hour) / 2)) / all),
  );
  return [...parts.values()].map(meanLevel);
}

/** The split into a lower and a higher level that fits best, by least squares. */
function steepestRise(hours: Hour[]): number {
  const [all, mean] = [sum(hours, hourWeight), meanLevel(hours)];
  let best = { at: 0, fit: 0 };
  for (let at = 1, weight = 0, shortfall = 0; at < hours.length; at++) {
    weight += hourWeight(hours[at - 1]);
    shortfall += (mean - hours[at - 1].level) * hourWeight(hours[at - 1]);
    const fit = shortfall > 0 ? shortfall ** 2 / (weight * (all - weight)) : 0;
    if (fit > best.fit) best = { at, fit };
  }
  return best.at;
}
