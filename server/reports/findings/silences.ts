import { quantile, sum } from '../../../common/statistics';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../../common/time';
import type { Minutes } from './baselines';
import { type Span, floorTo, isWithin, durationMs, overlapMs, widen } from './spans';

/** A period in which a site served nothing, or next to nothing, though its rhythm says that requests were due. */
export interface Silence extends Span {
  due: number;
  served: number;
  /** The longest pause in the hours around. */
  pauseMs: number;
  /** Nothing has been served since it began. */
  isOpen?: true;
}

const MIN_SILENCE_MS = 5 * MINUTE_MS;
/** A longer one is a day without a file. */
const MAX_SILENCE_MS = 22 * HOUR_MS;
const AROUND_MS = 3 * HOUR_MS;
const TIMES_NORMAL_PAUSE = 4;
/** On each side, the site must have kept its rhythm this long, or twice as long as the silence up to `AROUND_MS`. */
const MIN_STEADY_MS = 30 * MINUTE_MS;
/** A minute with less than this share of the usual traffic is as good as silent. */
const COLLAPSE_SHARE = 0.1;
/** Without other days to compare with, a longer silence may be the night. */
const MAX_WITHOUT_OTHER_DAYS_MS = 5 * HOUR_MS;
const DAYS_COMPARED = 7;
const WEEKS_COMPARED = 26;
/** A silence is ordinary if this share of comparable days have one too. */
const MAX_SHARE_OF_DAYS = 0.1;
/** A silence that has not ended is also one if it is this many times as long as any pause before it. */
const TIMES_LONGEST_PAUSE = 1.5;

/**
 * `needed` is the evidence that chance does not reach among all the pauses of all sites. If the logs should go on
 * until `untilMs`, the time after their last request can be a silence too.
 */
export function findSilences(minutes: Minutes, needed: number, untilMs?: number): Silence[] {
  const alive = aliveMinutes(minutes);
  const toSilence = (pause: Span, sides: Run[]): Silence => ({
    ...pause,
    due:
      Math.min(...sides.map(({ served, lengthMs }) => served / lengthMs)) * Math.min(durationMs(pause), MAX_SILENCE_MS),
    served: minutes.sum('served', pause),
    pauseMs: Math.max(...sides.map(({ pauseMs }) => pauseMs)),
  });
  const standsOut = (pause: Span, sides: Run[]): boolean => {
    if (durationMs(pause) > MAX_SILENCE_MS || !areSteady(sides, durationMs(pause))) return false;
    const evidence = durationMs(pause) / expectedWaitMs(pause, alive);
    return evidence >= needed && !isOrdinary(pause, alive, evidence >= 2 * needed);
  };

  const silences: Silence[] = [];
  let longest = 0;
  for (let index = 1; index < alive.length; index++) {
    const length = alive.pauseBefore(index);
    longest = Math.max(longest, length);
    if (length < MIN_SILENCE_MS) continue;
    const pause = { from: alive.to(index - 1), to: alive.from(index) };
    const sides = [steadyRun(alive, index - 1, -1, length), steadyRun(alive, index, 1, length)];
    if (standsOut(pause, sides)) silences.push(toSilence(pause, sides));
  }
  if (untilMs === undefined || alive.length === 0) return silences;

  const open = { from: alive.span.to, to: untilMs };
  if (durationMs(open) < MIN_SILENCE_MS) return silences;
  const before = [steadyRun(alive, alive.length - 1, -1, durationMs(open))];
  // Logs of less than a day have not seen a night yet.
  const shortest = durationMs(alive.span) >= DAY_MS ? HOUR_MS : MAX_SILENCE_MS;
  const isSilent = durationMs(open) > Math.max(TIMES_LONGEST_PAUSE * longest, shortest) || standsOut(open, before);
  return isSilent ? [...silences, { ...toSilence(open, before), isOpen: true }] : silences;
}

/** The pauses that overlap a span, also those of no length between neighbouring minutes. */
function listPauses(alive: Minutes, span: Span): Span[] {
  const pauses: Span[] = [];
  for (let at = Math.max(1, alive.indexAt(span.from)); at < alive.length && alive.to(at - 1) < span.to; at++)
    if (alive.from(at) > span.from) pauses.push({ from: alive.to(at - 1), to: alive.from(at) });
  return pauses;
}

/**
 * How long it takes from a random moment around a silence to the next request. Visits come in clumps, so this says
 * more than the number of requests does. The chance of a silence falls by e for each such wait that it lasts.
 */
function expectedWaitMs(silence: Span, alive: Minutes): number {
  const around = widen(silence, Math.max(AROUND_MS, 2 * durationMs(silence)));
  const lengths = listPauses(alive, around)
    .map(durationMs)
    .filter((length) => length * 2 < durationMs(silence));
  const gaps = lengths.map((length) => (length > 0 ? length + MINUTE_MS : MINUTE_MS / 2));
  const busiest = alive.sum('entries', around) / Math.max(1, lengths.length);
  const wait = sum(gaps, (gap) => gap * gap) / (2 * sum(gaps, (gap) => gap));
  return lengths.every((length) => length === 0) ? Math.min(wait, MINUTE_MS / busiest) : wait;
}

function aliveMinutes(minutes: Minutes): Minutes {
  const { served } = minutes;
  if (served.every((count) => count * COLLAPSE_SHARE < 1)) return minutes.where((index) => served[index] > 0);
  const toHour = (index: number): number => Math.floor(minutes.firstMs[index] / HOUR_MS);
  const levels = new Map<number, number>();
  for (let first = 0, end; first < minutes.length; first = end) {
    end = minutes.indexAt((toHour(first) + 1) * HOUR_MS);
    levels.set(toHour(first), end - first < 30 ? 0 : quantile(served.subarray(first, end), 0.25));
  }
  const floors = new Map<number, number>();
  for (const hour of levels.keys()) {
    const side = (direction: number): number =>
      Math.max(...[0, 1, 2, 3].map((step) => levels.get(hour + step * direction) ?? 0));
    floors.set(hour, COLLAPSE_SHARE * Math.min(side(-1), side(1)));
  }
  return minutes.where((index) => served[index] > (floors.get(toHour(index)) ?? 0));
}

interface Run {
  lengthMs: number;
  served: number;
  pauseMs: number;
  silences: number;
  endsWithLogs: boolean;
}

function areSteady(sides: Run[], silenceMs: number): boolean {
  const needed = Math.max(MIN_STEADY_MS, Math.min(AROUND_MS, 2 * silenceMs));
  return (
    sides.every(({ lengthMs, endsWithLogs }) => lengthMs >= (endsWithLogs ? MIN_STEADY_MS : needed)) &&
    sum(sides, ({ lengthMs }) => lengthMs) >= needed &&
    sum(sides, ({ silences }) => silences) <= 1
  );
}

/** Walks away from a silence while no pause comes near its length. One other silence is stepped over. */
function steadyRun(alive: Minutes, start: number, direction: 1 | -1, silenceMs: number): Run {
  const run = { lengthMs: 0, served: 0, pauseMs: 0, silences: 0, endsWithLogs: false };
  for (let at = start; run.lengthMs < AROUND_MS; at += direction) {
    run.lengthMs += MINUTE_MS;
    run.served += alive.served[at];
    const pause = alive.pauseBefore(direction > 0 ? at + 1 : at);
    if (pause > MAX_SILENCE_MS) return { ...run, endsWithLogs: true };
    // Two requests are up to a minute further apart than their minutes.
    const isLong = (pause + (pause > 0 ? MINUTE_MS : 0)) * TIMES_NORMAL_PAUSE > silenceMs;
    if (!isLong) [run.lengthMs, run.pauseMs] = [run.lengthMs + pause, Math.max(run.pauseMs, pause)];
    else if (run.silences === 0 && pause >= 2 * TIMES_NORMAL_PAUSE * run.pauseMs) run.silences++;
    else break;
  }
  return run;
}

/** How silent the same hours of another day were. */
interface Comparison {
  /** It has a pause half as long. */
  isSimilar: boolean;
  /** It was silent nearly throughout. */
  isSame: boolean;
  /** It was, and not just because the site was out of use for many more hours. */
  isRepeat: boolean;
}

/**
 * An office closes every night, a factory on some Sundays, and a job may stop the site at the same time each day.
 * A silence that `isClear` from the hours around it takes more to be called ordinary.
 */
function isOrdinary(silence: Span, alive: Minutes, isClear: boolean): boolean {
  const compareWith = (count: number, stepMs: number): Comparison[] =>
    Array.from({ length: 2 * count + 1 }, (_, step) => (step - count) * stepMs).flatMap(
      (shift) => (shift !== 0 && compare({ from: silence.from + shift, to: silence.to + shift }, alive)) || [],
    );
  const [days, weeks] = [compareWith(DAYS_COMPARED, DAY_MS), compareWith(WEEKS_COMPARED, 7 * DAY_MS)];
  if (days.length + weeks.length === 0) return durationMs(silence) > MAX_WITHOUT_OTHER_DAYS_MS;
  const count = (some: Comparison[], key: keyof Comparison): number => some.filter((one) => one[key]).length;
  const share = (some: Comparison[], key: keyof Comparison): number => count(some, key) / Math.max(1, some.length);
  if (!isClear) return [days, weeks].some((some) => share(some, 'isSimilar') >= MAX_SHARE_OF_DAYS);
  const isWeekly = count(weeks, 'isRepeat') >= 2 && share(weeks, 'isRepeat') >= MAX_SHARE_OF_DAYS;
  const isCommon = (some: Comparison[]): boolean =>
    share(some, some.length >= DAYS_COMPARED ? 'isSimilar' : 'isSame') >= 0.5;
  return isWeekly || isCommon(days) || isCommon(weeks);
}

/** Undefined for a day without a file, which says nothing. */
function compare(then: Span, alive: Minutes): Comparison | undefined {
  const length = durationMs(then);
  const hasFile = (moment: number): boolean => {
    const from = floorTo(moment, DAY_MS);
    return alive.indexAt(from) < alive.indexAt(from + DAY_MS);
  };
  if (!isWithin(then, alive.span) || !hasFile(then.from) || !hasFile(then.to - 1)) return undefined;
  const long = listPauses(alive, then).filter((pause) => durationMs(pause) * 5 >= length);
  const isSame = sum(long, (pause) => overlapMs(pause, then)) >= 0.75 * length;
  return {
    isSimilar: long.some((pause) => overlapMs(pause, widen(then, length / 2)) * 2 >= length),
    isSame,
    isRepeat: isSame && long.every((pause) => durationMs(pause) <= TIMES_NORMAL_PAUSE * length),
  };
}
