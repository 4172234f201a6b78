import { DAY_MS, type TimeUnit, parseDate, parseDateTime, parseTime } from '../../../common/time';

/** Times and numbers as browsers, spreadsheets and PowerShell write them in each language. */

const DATE = /^(\d{1,4})([-/.]) ?(\d{1,2})\2 ?(\d{1,4})(?!\d)\.?(.*)$/s;
const CLOCK = /^(\D{0,12})(\d{1,2})(?:[:.]| h )(\d\d)(?:(?:[:.]| min )(\d\d)(?:[.,](\d+))?)?(\D{0,12})$/;
const MORNING = /^(am|vorm|öö|πμ|pg|sa|上午|午前|오전)$/;
const AFTERNOON = /^(pm|nachm|ös|μμ|ptg|ch|下午|午後|오후)$/;
/** Words between and after the numbers that change nothing. */
const FILLER = /^(|t|z|utc|gmt|klo|kl|s|uhr|г|ч|гч)$/;
const POWERSHELL_DATE = /^\/Date\((\d{1,14})\)\/$/;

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

/** A date with or without a time, in milliseconds; NaN when it is none. */
export function readMoment(text: string, dayFirst: boolean): number {
  if (text !== last.text || dayFirst !== last.dayFirst) last = { text, dayFirst, moment: momentOf(text, dayFirst) };
  return last.moment;
}

function momentOf(text: string, dayFirst: boolean): number {
  const usual = parseDateTime(text, dayFirst);
  if (!Number.isNaN(usual)) return usual;
  const [, first, , second, third, rest] = DATE.exec(text) ?? [];
  if (first === undefined) return Number(POWERSHELL_DATE.exec(text)?.[1] ?? parseDate(text, dayFirst));
  const day = parseDate(`${first}/${second}/${third}`, dayFirst);
  return rest === '' ? day : day + readClock(rest.replace(/\s/g, ' '));
}

/** The time of day in a column of its own, to which Log Parser and databases add a date that means nothing. */
export function readTimeOfDay(text: string, dayFirst: boolean): number {
  const usual = parseTime(text);
  const clock = Number.isNaN(usual) ? readClock(text.replace(/\s/g, ' ')) : usual;
  return Number.isNaN(clock) ? ((readMoment(text, dayFirst) % DAY_MS) + DAY_MS) % DAY_MS : clock;
}

/** A year-last date with which a value begins. */
export const DATE_IN_CELL =
  /(?:^|[,;\t"])(\d{1,2})([/.-]) ?(\d{1,2})\2 ?(?:\d{4}|\d\d)(?=[\s,;".]|$)(?!\.\d)(, \d\d?:[\d:.,]+(?![\d:.,]*\s[AP]M))?/gm;

const PLAIN = /^-?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const DECIMAL_COMMA = /^-?(\d+|\d{1,3}(\.\d{3})+),\d+(e[+-]?\d+)?$/i;
const GROUPED = /^-?[1-9]\d{0,2}([,.])\d{3}(\1\d{3})*$/;
const GROUPED_BY_COMMAS = /^-?\d{1,3}(,\d{3})+\.\d+$/;

/** Whether a comma could mark the decimals or the thousands. */
export const isAmbiguous = (text: string): boolean => /^[1-9]\d{0,2},\d{3}$/.test(text);

/** NaN when it is no number. `1,250` and `1.250` are over a thousand where only whole numbers are logged. */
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

const MILLISECONDS: Record<TimeUnit, number> = { s: 1e3, ms: 1, us: 1e-3, ns: 1e-6 };

/** Rounded to the digits that a double holds, so that 1.001 s is exactly 1001. */
export function inMilliseconds(duration: number, unit: TimeUnit): number {
  return unit === 'ms' ? duration : Number((duration * MILLISECONDS[unit]).toPrecision(15));
}
