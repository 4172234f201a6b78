import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../../common/time';
import { type Span, isWithin, overlap } from './incident';
import { groupBy, quantile, sum } from './numbers';
import type { Bucket, Series } from './series';

/** A period in which a site served nothing, or next to nothing, though its rhythm says that requests were due. */
export interface Silence extends Span {
  site: string | null;
  due: number;
  served: number;
  /** The longest pause that is usual in the hours around. */
  pauseMs: number;
}

const MIN_SILENCE_MS = 5 * MINUTE_MS;
/** A longer one is a day without a file. */
const MAX_SILENCE_MS = 22 * HOUR_MS;
const AROUND_MS = 3 * HOUR_MS;
const TIMES_USUAL_PAUSE = 4;
/** On each side, the site must have kept its rhythm this long, or twice as long as the silence up to `AROUND_MS`. */
const MIN_STEADY_MS = 30 * MINUTE_MS;
/** A minute with less than this share of the usual traffic is as good as silent. */
const COLLAPSE_SHARE = 0.1;
/** Without other days to compare with, a longer silence may be the night. */
const MAX_WITHOUT_OTHER_DAYS_MS = 5 * HOUR_MS;
const DAYS_COMPARED = 7;

export function silencesIn({ site, buckets }: Series): Silence[] {
  const alive = aliveBuckets(buckets);
  const pauses = alive.slice(1).map((bucket, index) => ({ from: alive[index].to, to: bucket.from }));
  return pauses.flatMap((pause, index): Silence[] => {
    const length = pause.to - pause.from;
    if (length < MIN_SILENCE_MS || length > MAX_SILENCE_MS) return [];
    const sides = [steadyRun(alive, index, -1, length), steadyRun(alive, index + 1, 1, length)];
    if (!areSteady(sides, length) || isUsualAtThisHour(pause, alive, pauses)) return [];
    const due = Math.min(...sides.map(({ served, lengthMs }) => served / lengthMs)) * length;
    const served = sum(
      buckets.filter((bucket) => overlap(bucket, pause)),
      (bucket) => bucket.served,
    );
    return [{ ...pause, site, due, served, pauseMs: Math.max(...sides.map(({ pauseMs }) => pauseMs)) }];
  });
}

function aliveBuckets(buckets: Bucket[]): Bucket[] {
  const perHour = HOUR_MS / (buckets[0].to - buckets[0].from);
  const hourOf = ({ from }: Bucket): number => Math.floor(from / HOUR_MS);
  const levels = new Map<number, number>();
  for (const [hour, own] of groupBy(buckets, hourOf))
    levels.set(
      hour,
      own.length < perHour / 2
        ? 0
        : quantile(
            own.map(({ served }) => served),
            0.25,
          ),
    );
  const floors = new Map<number, number>();
  for (const hour of levels.keys()) {
    const side = (direction: number): number =>
      Math.max(...[1, 2, 3].map((step) => levels.get(hour + step * direction) ?? 0), levels.get(hour) ?? 0);
    floors.set(hour, COLLAPSE_SHARE * Math.min(side(-1), side(1)));
  }
  return buckets.filter((bucket) => bucket.served > (floors.get(hourOf(bucket)) ?? 0));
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
function steadyRun(alive: Bucket[], start: number, direction: 1 | -1, silenceMs: number): Run {
  const run = { lengthMs: 0, served: 0, pauseMs: 0, silences: 0, endsWithLogs: false };
  for (let at = start; run.lengthMs < AROUND_MS; at += direction) {
    const [bucket, next] = [alive[at], alive[at + direction] as Bucket | undefined];
    run.lengthMs += bucket.to - bucket.from;
    run.served += bucket.served;
    const pause = next ? Math.abs(next.from - bucket.from) - (bucket.to - bucket.from) : Infinity;
    if (pause > MAX_SILENCE_MS) return { ...run, endsWithLogs: true };
    // Two requests are up to a bucket further apart than their buckets.
    const isLong = (pause + (pause > 0 ? MINUTE_MS : 0)) * TIMES_USUAL_PAUSE > silenceMs;
    if (!isLong) [run.lengthMs, run.pauseMs] = [run.lengthMs + pause, Math.max(run.pauseMs, pause)];
    else if (run.silences === 0 && pause >= 2 * TIMES_USUAL_PAUSE * run.pauseMs) run.silences++;
    else break;
  }
  return run;
}

/** An office closes every night, and a job may stop the site at the same time each day. */
function isUsualAtThisHour(pause: Span, alive: Bucket[], pauses: Span[]): boolean {
  const length = pause.to - pause.from;
  const logs = { from: alive[0].from, to: alive[alive.length - 1].to };
  const long = pauses.filter(({ from, to }) => to - from >= length / 2);
  const quiet = Array.from({ length: 2 * DAYS_COMPARED + 1 }, (_, day) => (day - DAYS_COMPARED) * DAY_MS).flatMap(
    (shift) => {
      const then = { from: pause.from + shift, to: pause.to + shift };
      const same = long.filter((other) => overlap(other, then));
      const isLogged = shift !== 0 && isWithin(then, logs) && same.every(({ from, to }) => to - from <= MAX_SILENCE_MS);
      return isLogged ? [same.length > 0 ? 1 : 0] : [];
    },
  );
  return quiet.length === 0 ? length > MAX_WITHOUT_OTHER_DAYS_MS : sum(quiet, (one) => one) >= quiet.length / 2;
}
