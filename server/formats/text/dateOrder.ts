import type { ReadOptions } from '../options';
import type { ParserState } from './header';

/** A year-last date followed by a time, near the start of a line: a URL further on must not count. */
const DATE_IN_LINE =
  /^(?:[^\s,;]{1,64}[ \t,;]+){0,3}?["[]?(\d{1,2})([/.-])(\d{1,2})\2(?:\d{4}|\d\d)[ \t,;":]+\d{1,2}:\d\d/gm;
/** The last two digits of the year in a match of that pattern. */
const YEAR = /(\d\d)[ \t,;":]+\d{1,2}:\d\d$/;

/**
 * Detects the order of day and month from both ends of a file. The groups of `dates` are the first number, the separator,
 * the second number, and whatever else shows that the writer was not set to American English.
 */
export function detectDateOrder(
  head: Buffer,
  tail: Buffer | undefined,
  options: ReadOptions,
  dates?: RegExp,
): ParserState {
  if (options.dateOrder) return { dayFirst: options.dateOrder === 'dmy' };
  if (head.toString('latin1', 0, dates ? undefined : 4096).search(dates ?? DATE_IN_LINE) < 0) return {};
  const sample = `${head.toString()}\n${tail?.toString() ?? ''}`;
  let [dayFirst, monthFirst, foreign, ambiguous] = [0, 0, false, false];
  for (const [, first, separator, second, other] of sample.matchAll(dates ?? DATE_IN_LINE)) {
    if (Number(first) > 12) dayFirst++;
    if (Number(second) > 12) monthFirst++;
    foreign ||= separator === '.' || other !== undefined;
    ambiguous ||= Number(first) !== Number(second);
  }
  if (dayFirst !== monthFirst) return { dayFirst: dayFirst > monthFirst };
  return { dayFirst: foreign, dateOrderAssumed: ambiguous };
}

/** Returns a notice if the order of day and month in `state` is a guess. */
export function dateOrderNotice(state: ParserState): string | undefined {
  if (!state.dateOrderAssumed) return undefined;
  const order = state.dayFirst ? 'day/month/year' : 'month/day/year';
  return `The order of day and month is ambiguous, so dates are read as ${order}. If that is wrong, set the date order.`;
}

/** The year and month in a name such as `u_in240305.log` or `access-2024-03-05.log`. */
const MONTH_IN_NAME =
  /(?:(?<![a-z])(?:in|ex|nc)(?=\d{4}(?:\d\d){0,2}(?!\d))|(?<!\d)20(?=\d\d[_.-]?\d\d[_.-]?\d\d))(\d\d)[_.-]?(\d\d)[^\\/]*$/i;

/**
 * Where the dates leave the order open, the month in the file's name may agree with only one of their numbers. Only the
 * name can show that the year comes first, as in the Japanese `24/03/05`.
 */
export function settleByName(state: ParserState, head: Buffer, name: string): ParserState {
  const [, year, month] = (state.dayFirst === undefined ? null : MONTH_IN_NAME.exec(name)) ?? [];
  if (!year) return state;
  const dates = [...head.toString().matchAll(DATE_IN_LINE)];
  const ofYear = dates.filter(([text]) => YEAR.exec(text)?.[1] === year);
  const agreeing = (some: RegExpExecArray[], group: number): number =>
    some.filter((date) => Number(date[group]) === Number(month)).length;
  if (ofYear.length < dates.length && dates.every((date) => date[1] === year) && agreeing(dates, 3) > 0)
    return { dayFirst: true, yearFirst: true };
  const [first, second] = [agreeing(ofYear, 1), agreeing(ofYear, 3)];
  return first === second || !state.dateOrderAssumed ? state : { dayFirst: second > first };
}

/** Turns `24/03/05` into `05/03/24` if the year comes first in this log. */
export const withYearLast = (text: string, { yearFirst }: ParserState): string =>
  yearFirst ? text.replace(/^(\d\d)([/.-]\d\d?[/.-])(\d\d)(?!\d)/, '$3$2$1') : text;
