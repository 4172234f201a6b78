import { median } from '../../common/statistics';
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

/**
 * Whether durations without a unit are probably seconds: some have a fraction, and most are small. Seconds are mostly
 * written to three places, while ASP.NET Core writes milliseconds to four.
 */
export function looksLikeSeconds(values: readonly string[], toNumber: (text: string) => number = Number): boolean {
  const places = Math.max(0, ...values.map((text) => /[.,](\d+)/.exec(text)?.[1].length ?? 0));
  return places > 0 && median(values.map((text) => toNumber(text))) < (places <= 3 ? 10 : 1);
}
