import { Failure } from './failure';

export type TimeUnit = 's' | 'ms' | 'us' | 'ns';

export const MINUTE_MS = 60_000;
export const HOUR_MS = 3_600_000;
export const DAY_MS = 86_400_000;

const TWO_DIGITS = Array.from({ length: 60 }, (_, number) => String(number).padStart(2, '0'));
/** A cache of date prefixes such as `2024-03-01T`. Without it, `toISOString` dominates a long result's time. */
const recentDays = Array.from({ length: 64 }, () => ({ day: NaN, text: '' }));

/** ISO 8601 in UTC, with milliseconds only where there are some. */
export function isoTime(moment: number): string {
  const day = Math.floor(moment / DAY_MS);
  const recent = recentDays[day & (recentDays.length - 1)];
  if (recent.day !== day) [recent.text, recent.day] = [new Date(day * DAY_MS).toISOString().slice(0, -13), day];
  const ms = (moment - day * DAY_MS) | 0;
  const fraction = ms % 1000 === 0 ? '' : `.${String(ms % 1000).padStart(3, '0')}`;
  return `${recent.text}${TWO_DIGITS[(ms / HOUR_MS) | 0]}:${TWO_DIGITS[((ms / MINUTE_MS) | 0) % 60]}:${TWO_DIGITS[((ms / 1000) | 0) % 60]}${fraction}Z`;
}

/** Formats a time as logs and SQL write it: `2024-03-01 14:10:00`. */
export const plainTime = (moment: number): string => isoTime(moment).replace('T', ' ').slice(0, -1);

export const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];
const YEAR_FIRST = /^(\d{4})([-/.])(\d{1,2})\2(\d{1,2})$/;
const NAMED_MONTH = /^(\d{1,2})[-/ ]([a-z]{3})[-/ ](\d{4}|\d{2})$/i;
/** A date with the year last, in which either the day or the month can come first. */
export const YEAR_LAST = /^(\d{1,2})([-/.])(\d{1,2})\2(\d{4}|\d{2})$/;

function midnight(year: number, month: number, day: number): number {
  if (year < 1000 || month < 1 || month > 12 || day < 1) return NaN;
  const time = Date.UTC(year, month - 1, day);
  return time < Date.UTC(year, month, 1) ? time : NaN;
}

function fullYear(text: string): number {
  const year = Number(text);
  return text.length === 4 ? year : year + (year < 70 ? 2000 : 1900);
}

/** Midnight UTC of a date in milliseconds, or NaN when there is no such day. */
export function parseDate(text: string, dayFirst: boolean): number {
  let match = YEAR_FIRST.exec(text);
  if (match) return midnight(Number(match[1]), Number(match[3]), Number(match[4]));
  match = NAMED_MONTH.exec(text);
  if (match) return midnight(fullYear(match[3]), MONTHS.indexOf(match[2].toLowerCase()) + 1, Number(match[1]));
  match = YEAR_LAST.exec(text);
  if (!match) return NaN;
  const [day, month] = dayFirst ? [match[1], match[3]] : [match[3], match[1]];
  return midnight(fullYear(match[4]), Number(month), Number(day));
}

const TIME = /^(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d*))?)? ?([ap]m)?$/i;

/** Returns milliseconds since midnight, or NaN. Digits below a millisecond are dropped. */
export function parseTime(text: string): number {
  const match = TIME.exec(text);
  if (!match) return NaN;
  let hour = Number(match[1]);
  const [minute, second] = [Number(match[2]), Number(match[3] ?? 0)];
  if (hour > (match[5] ? 12 : 23) || minute > 59 || second > 59) return NaN;
  if (match[5]) hour = (hour % 12) + (match[5].toLowerCase() === 'pm' ? 12 : 0);
  return ((hour * 60 + minute) * 60 + second) * 1000 + Number((match[4] ?? '').slice(0, 3).padEnd(3, '0'));
}

const DATE_TIME = /^([\w/.-]{6,11}?)[T :](\d{1,2}:[\d:.,]+(?: ?[ap]m)?) ?(?:Z|UTC|GMT|([+-])(\d\d):?(\d\d))?$/i;

/** Parses an ISO 8601 or NCSA time to milliseconds, or NaN. A time without an offset is UTC. */
export function parseDateTime(text: string, dayFirst = false): number {
  const match = DATE_TIME.exec(text);
  if (!match) return NaN;
  const offset = match[3] ? (match[3] === '-' ? -1 : 1) * (Number(match[4]) * 60 + Number(match[5])) : 0;
  return parseDate(match[1], dayFirst) + parseTime(match[2]) - offset * 60_000;
}

/** ISO 8601, or a date alone for its midnight. Without an offset it is UTC. */
export function parseMoment(text: string): number {
  const moment = /^\d{4}-/.test(text) ? (text.length <= 10 ? parseDate(text, false) : parseDateTime(text)) : NaN;
  if (Number.isNaN(moment))
    throw new Failure(`"${text}" is not a time. Write it like 2024-03-01 or 2024-03-01T14:10:00Z.`);
  return moment;
}

/** The fast path for `HH:MM:SS`. It returns -1 for any other format, which is then left to `parseTime`. */
export function readClock(bytes: Uint8Array, start: number, end: number): number {
  if (end - start !== 8 || bytes[start + 2] !== 0x3a || bytes[start + 5] !== 0x3a) return -1;
  const hour = twoDigits(bytes, start);
  const minute = twoDigits(bytes, start + 3);
  const second = twoDigits(bytes, start + 6);
  return hour > 23 || minute > 59 || second > 59 ? -1 : ((hour * 60 + minute) * 60 + second) * 1000;
}

function twoDigits(bytes: Uint8Array, at: number): number {
  const tens = bytes[at] - 0x30;
  const ones = bytes[at + 1] - 0x30;
  return tens < 0 || tens > 9 || ones < 0 || ones > 9 ? 99 : tens * 10 + ones;
}
