import { type Clock, UTC } from '../../../common/clock';
import { type Condition, equals } from '../../../common/protocol/filter';
import { groupBy, maxBy, median, sum } from '../../../common/statistics';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../../common/time';
import { type Problem, type Recurrence, listAnomalies } from './kind';
import { type Span, cover, floorTo, durationMs } from './spans';
import { formatDay, formatTimeOfDay } from './wording';

const MIN_TIMES = 3;
/** Episodes this close together are one bad day. */
export const SAME_INCIDENT_MS = 6 * HOUR_MS;
/** Of the times that it happened, this share must keep to a schedule for it to be one. */
const MIN_SHARE_ON_SCHEDULE = 0.7;
/** An episode with this many times the harm of the typical one is an incident of its own. */
const STANDS_OUT = 3;
/** With more days than this, a filter names the days to leave out instead. */
const MAX_LISTED_DAYS = 8;

const WEEKDAYS = ['Sunday', 'Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday'];

interface Schedule {
  cycleMs: number;
  toleranceMs: number;
  describe(clock: Clock, start: number): string;
}

const atAbout = (clock: Clock, start: number): string => `at about ${formatTimeOfDay(clock, start)} ${clock.zone}`;

const SCHEDULES: Schedule[] = [
  {
    cycleMs: 7 * DAY_MS,
    toleranceMs: 30 * MINUTE_MS,
    describe: (clock, start) =>
      `on a ${WEEKDAYS[new Date(formatDay(clock, start)).getUTCDay()]} ${atAbout(clock, start)}`,
  },
  { cycleMs: DAY_MS, toleranceMs: 20 * MINUTE_MS, describe: atAbout },
  {
    cycleMs: HOUR_MS,
    toleranceMs: 2 * MINUTE_MS,
    describe: (clock, start) => `at about ${Number(formatTimeOfDay(clock, start).slice(3))} minutes past the hour`,
  },
];

/** Makes one problem of those that are the same thing happening again and again. */
export function foldRecurrences(clock: Clock, problems: Problem[]): Problem[] {
  const alike = groupBy(problems, (problem) => {
    const [{ signature, isStanding }] = problem.anomalies;
    // A flood must not vanish among the errors or waits that it caused.
    const hasFlood = problem.related.some(
      ({ kind, anomalies }) => kind.category === 'traffic' && !anomalies[0].isMinor,
    );
    if (signature === undefined || isStanding || hasFlood) return problem;
    const routes = new Set(problem.anomalies.map(({ route }) => route));
    const where = routes.size === 1 ? [...routes] : [];
    return JSON.stringify([problem.kind.title, problem.site, signature, where[0]]);
  });
  return [...alike.values()].flatMap((group) => {
    group.sort((a, b) => a.from - b.from);
    if (group.length < MIN_TIMES) {
      const [first, second] = [group[0], group.at(1)];
      const isRepeat = second && first.anomalies[0].route !== undefined && second.from - first.to <= SAME_INCIDENT_MS;
      return isRepeat ? fold(group, { text: 'twice', isScheduled: false, conditions: [] }) : group;
    }
    return foldScheduled(clock, group) ?? foldIrregular(group);
  });
}

/** The schedule that most of these episodes keep to, if there is one, and those that do. They must be in time order. */
export function findSchedule<Episode extends Span>(
  episodes: Episode[],
): { schedule: Schedule; onTime: Episode[] } | undefined {
  if (episodes.length < MIN_TIMES) return undefined;
  for (const schedule of SCHEDULES) {
    const { cycleMs, toleranceMs } = schedule;
    const brief = episodes.filter((episode) => durationMs(episode) <= cycleMs / 2);
    const around = ({ from: anchor }: Span): Episode[] =>
      brief.filter(({ from }) => Math.abs(offsetInCycle(from - anchor, cycleMs)) <= toleranceMs);
    const onTime = maxBy(episodes.map(around), ({ length }) => length);
    const cycles = new Set(onTime.map(({ from }) => Math.round((from - onTime[0].from) / cycleMs)));
    if (cycles.size >= Math.max(MIN_TIMES, MIN_SHARE_ON_SCHEDULE * episodes.length)) return { schedule, onTime };
  }
  return undefined;
}

const offsetInCycle = (elapsedMs: number, cycleMs: number): number =>
  elapsedMs - Math.round(elapsedMs / cycleMs) * cycleMs;

function foldScheduled(clock: Clock, problems: Problem[]): Problem[] | undefined {
  const found = findSchedule(problems);
  if (!found) return undefined;
  const { schedule, onTime } = found;
  const anchor = onTime[0].from;
  const slots = onTime.map((problem) => {
    const from = anchor + offsetInCycle(problem.from - anchor, schedule.cycleMs);
    return { from, to: from + durationMs(problem) };
  });
  const isDaily = schedule.cycleMs === DAY_MS && Math.round(durationMs(cover(onTime)) / DAY_MS) + 1 === onTime.length;
  const recurrence = {
    text: `${onTime.length} times, ${isDaily ? 'every day' : 'each time'} ${schedule.describe(clock, median(slots.map(({ from }) => from)))}`,
    isScheduled: true,
    conditions: [
      ...slotConditions(cover(slots), Math.min(schedule.cycleMs, DAY_MS)),
      ...(isDaily ? [] : dayConditions(onTime)),
    ],
  };
  return [fold(onTime, recurrence), ...problems.filter((problem) => !onTime.includes(problem))];
}

/** Conditions cannot express a slot that runs past the end of its day or hour. */
function slotConditions({ from, to }: Span, cycleMs: number): Condition[] {
  if (floorTo(from, cycleMs) !== floorTo(to, cycleMs)) return [];
  const [field, format] =
    cycleMs === DAY_MS
      ? ['time', (moment: number): string => formatTimeOfDay(UTC, moment)]
      : ['minute', (moment: number): string => String(new Date(moment).getUTCMinutes())];
  return [
    { field, operator: '>=', value: format(from) },
    { field, operator: '<', value: format(to) },
  ];
}

function foldIrregular(problems: Problem[]): Problem[] {
  const typical = median(problems.map(({ harm }) => harm));
  const notable = problems.filter(({ harm }) => harm >= STANDS_OUT * typical);
  const notableDays = new Set(notable.flatMap(listEpisodeDays));
  const rest = problems.filter((problem) => !notable.includes(problem));
  // A filter can leave out only whole days, so a lesser episode on such a day goes with the notable one.
  const lesser = rest.filter((problem) => !listEpisodeDays(problem).some((day) => notableDays.has(day)));
  if (lesser.length < MIN_TIMES) return problems;

  const days = listDays(lesser);
  const between = [...notableDays].filter((day) => day > days[0] && day < days[days.length - 1]);
  const conditions =
    days.length <= MAX_LISTED_DAYS
      ? dayConditions(lesser)
      : between.map((value): Condition => ({ field: 'date', operator: '!=', value }));
  const text = `${lesser.length} times${days.length > 1 ? ` on ${days.length} days` : ''}`;
  return [
    ...problems.filter((problem) => !lesser.includes(problem)),
    fold(lesser, { text, isScheduled: false, conditions }),
  ];
}

function dayConditions(spans: Span[]): Condition[] {
  const days = listDays(spans);
  return days.length > 1 && days.length <= MAX_LISTED_DAYS ? days.map((day) => equals('date', day)) : [];
}

const listDays = (spans: Span[]): string[] => [...new Set(spans.flatMap(listEpisodeDays))];

function listEpisodeDays({ from, to }: Span): string[] {
  const first = floorTo(from, DAY_MS);
  return Array.from({ length: Math.ceil((to - first) / DAY_MS) }, (_, day) => formatDay(UTC, first + day * DAY_MS));
}

function fold(problems: Problem[], recurrence: Recurrence): Problem {
  return {
    ...problems[0],
    ...cover(problems),
    anomalies: problems.flatMap(({ anomalies }) => anomalies).sort((a, b) => b.harm - a.harm),
    absorbed: problems.flatMap(({ absorbed, related }) => [...absorbed, ...related.flatMap(listAnomalies)]),
    related: [],
    episodes: problems.flatMap(({ episodes }) => episodes),
    recurrence,
    harm: Math.sqrt(sum(problems, ({ harm }) => harm * harm)),
  };
}
