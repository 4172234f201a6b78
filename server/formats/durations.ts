import type { TimeUnit } from '../../common/time';

const UNIT_WORDS: Record<TimeUnit, RegExp> = {
  s: /^(s|secs?|seconds?)$/i,
  ms: /^(ms|msecs?|millis|milliseconds?)$/i,
  // Both signs for micro, also as UTF-8 that was read byte by byte.
  us: /^((u|µ|μ|Âµ|Î¼)s(ecs?)?|micros|microseconds?)$/i,
  ns: /^(ns|nsecs?|nanos|nanoseconds?)$/i,
};

/** Returns the unit that a word such as `ms` or `seconds` names. */
export function parseUnit(word: string): TimeUnit | undefined {
  return (Object.keys(UNIT_WORDS) as TimeUnit[]).find((unit) => UNIT_WORDS[unit].test(word));
}

/** No site takes this many seconds for half of its requests. */
const MAX_MEDIAN_SECONDS = 60;

/** Whether durations without a unit are probably seconds: some have a fraction, and most are small. */
export function looksLikeSeconds(values: readonly string[]): boolean {
  const small = values.filter((value) => Number(value) < MAX_MEDIAN_SECONDS);
  return values.some((value) => value.includes('.')) && small.length * 2 >= values.length;
}
