import { DAY_MS, MINUTE_MS, type TimeUnit, parseDate, parseDateTime, parseTime } from '../../../common/time';

/** Times and numbers as browsers, spreadsheets and PowerShell write them in each language. */

const DATE = /^(\d{1,4})([-/.]) ?(\d{1,2})\2 ?(\d{1,4})(?!\d)\.?(.*)$/s;
const CLOCK = /^(\D{0,12})(\d{1,2})(?:[:.]| h )(\d\d)(?:(?:[:.]| min )(\d\d)(?:[.,](\d+))?)?(\D{0,12})$/;
const MORNING = /^(am|vorm|öö|πμ|pg|sa|上午|午前|오전)$/;
const AFTERNOON = /^(pm|nachm|ös|μμ|ptg|ch|下午|午後|오후)$/;
/** Words between and after the numbers that can be ignored. */
const FILLER = /^(|@|t|z|utc|gmt|at|klo|kl|s|uhr|г|ч|гч)$/;
/** Milliseconds since 1970, as PowerShell writes them. */
const POWERSHELL_DATE = /^\/Date\((\d{1,14})\)\/$/;
/** Seconds since 1970, or a thousand, million or billion times that. The groups are the seconds and their fraction. */
const SINCE_1970 = /^([12]\d{9})((?:\d{3}){0,3}(?:[.,]\d+)?)$/;
const OFFSET = /(?<=:\d\d(?:[.,]\d{1,9})?(?:\s?[AP]M)?) ?(?:GMT|UTC)?([+-])(\d\d):?(\d\d)$/;
/** `Thursday, March 14, 2024` and `14 Mar 2024`. */
const NAMED_MONTH =
  /^(?:[a-z]{3,9},? )?(?:([a-z]{3})[a-z]{0,6} (\d\d?),?|(\d\d?) ([a-z]{3})[a-z]{0,6}) (\d{4})(?!\d)(.*)$/is;

/** Milliseconds since midnight, or NaN. */
function readClock(text: string): number {
  const [, before, hour, minute, second = '00', fraction = '', after] = CLOCK.exec(text) ?? [];
  if (hour === undefined) return NaN;
  const words = (before + after).toLowerCase().replace(/[\s.,]/g, '');
  const half = MORNING.test(words) ? 'am' : AFTERNOON.test(words) ? 'pm' : FILLER.test(words) ? '' : '?';
  return parseTime(`${hour}:${minute}:${second}.${fraction}${half}`);
}

/** A column of dates rarely changes. */
let last = { text: '', dayFirst: false, moment: NaN };

/** Parses a date with or without a time into milliseconds, or returns NaN. */
export function readTimestamp(text: string, dayFirst: boolean): number {
  if (text !== last.text || dayFirst !== last.dayFirst)
    last = { text, dayFirst, moment: parseTimestamp(text, dayFirst) };
  return last.moment;
}

function parseTimestamp(text: string, dayFirst: boolean): number {
  const parsed = parseDateTime(text, dayFirst);
  if (!Number.isNaN(parsed)) return parsed;
  const [, whole, fraction] = SINCE_1970.exec(text) ?? [];
  const count = whole ? whole + `${fraction.replace(/[.,]/, '')}000`.slice(0, 3) : POWERSHELL_DATE.exec(text)?.[1];
  if (count) return Number(count);
  const [offset = '', sign = '', hours = 0, minutes = 0] = OFFSET.exec(text) ?? [];
  const [date, rest] = cutDate(text.slice(0, text.length - offset.length));
  const clock = rest === '' ? 0 : readClock(rest.replace(/\s/g, ' '));
  return parseDate(date, dayFirst) + clock - Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes)) * MINUTE_MS;
}

/** Whether a time says itself how far it is from UTC. */
export const statesZone = (text: string): boolean =>
  /(\d ?Z|UTC|GMT)$/i.test(text) || [OFFSET, SINCE_1970, POWERSHELL_DATE].some((form) => form.test(text));

/** Returns the date in a form that `parseDate` reads, and the text that follows it. */
function cutDate(text: string): [string, string] {
  const digits = DATE.exec(text);
  if (digits) return [`${digits[1]}/${digits[3]}/${digits[4]}`, digits[5]];
  const named = NAMED_MONTH.exec(text);
  return named ? [`${named[2] ?? named[3]}-${named[1] ?? named[4]}-${named[5]}`, named[6]] : [text, ''];
}

/** Parses a column that holds only the time. Log Parser and databases add a meaningless date to it. */
export function readTimeOfDay(text: string, dayFirst: boolean): number {
  const parsed = parseTime(text);
  const clock = Number.isNaN(parsed) ? readClock(text.replace(/\s/g, ' ')) : parsed;
  return Number.isNaN(clock) ? ((readTimestamp(text, dayFirst) % DAY_MS) + DAY_MS) % DAY_MS : clock;
}

/** Matches a date with the year last, at the start of a value. */
export const DATE_IN_CELL =
  /(?:^|[,;\t"])(\d{1,2})([/.-]) ?(\d{1,2})\2 ?(?:\d{4}|\d\d)(?=[\s,;".]|$)(?!\.\d)(, \d\d?:[\d:.,]+(?![\d:.,]*\s[AP]M))?/gm;

const PLAIN = /^-?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const DECIMAL_COMMA = /^-?(\d+|\d{1,3}(\.\d{3})+),\d+(e[+-]?\d+)?$/i;
const GROUPED = /^-?[1-9]\d{0,2}([,.])\d{3}(\1\d{3})*$/;
const GROUPED_BY_COMMAS = /^-?\d{1,3}(,\d{3})+\.\d+$/;

/** Whether a comma could mark the decimals or the thousands. */
export const isAmbiguous = (text: string): boolean => /^[1-9]\d{0,2},\d{3}$/.test(text);

/** Returns NaN if it is not a number. With `isWhole`, `1,250` and `1.250` both mean 1250. */
export function readNumber(text: string, isWhole: boolean): number {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  let digits = text.replace(/(?<=\d)[\s'’](?=\d{3}(?!\d))/g, '');
  const grouped = GROUPED.exec(digits);
  if (grouped && (isWhole || grouped[2])) digits = digits.replace(/[,.]/g, '');
  else if (GROUPED_BY_COMMAS.test(digits)) digits = digits.replaceAll(',', '');
  else if (DECIMAL_COMMA.test(digits)) digits = digits.replaceAll('.', '').replace(',', '.');
  const number = PLAIN.test(digits) ? Number(digits) : NaN;
  return Math.abs(number) <= Number.MAX_SAFE_INTEGER ? number : NaN;
}

const TRUE = /^(true|1|wahr|vrai|verdadero|verdadeiro|vero|waar|sant|sann|sand|tosi|prawda|pravda|igaz|истина)$/i;
const FALSE = /^(false|0|falsch|faux|falso|onwaar|falskt?|usann|epätosi|fałsz|nepravda|hamis|ложь)$/i;

/** A spreadsheet saves these in its own language, and a database as digits. */
export const readTruth = (text: string): boolean | undefined =>
  TRUE.test(text) || (FALSE.test(text) ? false : undefined);

const MILLISECONDS: Record<TimeUnit, number> = { s: 1e3, ms: 1, us: 1e-3, ns: 1e-6 };

/** Rounded to the digits that a double holds, so that 1.001 s is exactly 1001. */
export function inMilliseconds(duration: number, unit: TimeUnit): number {
  return unit === 'ms' ? duration : Number((duration * MILLISECONDS[unit]).toPrecision(15));
}
