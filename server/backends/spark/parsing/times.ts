import { caseSql, group, like, text } from './sql';

/** Ports the parser's date and time formats to SQL that gives milliseconds or NULL. The most common is tried first. */

const ISO_DATE = String.raw`[1-9]\d{3}-\d\d-\d\d`;
const CLOCK = String.raw`(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d`;
const YEAR_FIRST = String.raw`^([1-9]\d{3})([-/.])(\d\d?)\2(\d\d?)\z`;
const NAMED_MONTH = String.raw`^(\d\d?)[-/ ]([a-zA-Z]{3})[-/ ](?:[1-9]\d{3}|\d\d)\z`;
const YEAR_LAST = String.raw`^(\d\d?)([-/.])(\d\d?)\2(?:[1-9]\d{3}|\d\d)\z`;
const MONTHS = "split('jan feb mar apr may jun jul aug sep oct nov dec', ' ')";
const TIME = String.raw`(?i)^(\d\d?):([0-5]\d)(?::([0-5]\d)(?:[.,](\d*))?)? ?([ap]m)?\z`;
const DATE_TIME = String.raw`(?i)^([\w/.-]{6,11}?)[T :](\d\d?:[\d:.,]+(?: ?[ap]m)?) ?(?:Z|UTC|GMT|([+-])(\d\d):?(\d\d))?\z`;

/** A group that matched nothing counts as 0. */
const numberIn = (sql: string, pattern: string, index: number): string =>
  `CAST(concat('0', ${group(sql, pattern, index)}) AS BIGINT)`;

export function dateMs(sql: string, dayFirst: boolean): string {
  const digits = group(sql, String.raw`\d+\z`, 0);
  const year = `concat(IF(length(${digits}) = 4, '', IF(${digits} < '70', '20', '19')), ${digits})`;
  const rewritten = (pattern: string, order: string): string => `regexp_replace(${sql}, ${text(pattern)}, '${order}')`;
  const month = `array_position(${MONTHS}, lower(${group(sql, NAMED_MONTH, 2)}))`;
  const iso = caseSql([
    [like(sql, `^${ISO_DATE}\\z`), sql],
    [like(sql, YEAR_FIRST), rewritten(YEAR_FIRST, '$1-$3-$4')],
    [like(sql, NAMED_MONTH), `concat(${year}, '-', ${month}, '-', ${group(sql, NAMED_MONTH, 1)})`],
    [like(sql, YEAR_LAST), `concat(${year}, ${rewritten(YEAR_LAST, dayFirst ? '-$3-$1' : '-$1-$3')})`],
  ]);
  return `(unix_date(try_cast(${iso} AS DATE)) * 86400000L)`;
}

export function timeMs(sql: string): string {
  const pair = (at: number): string => `CAST(substr(${sql}, ${at}, 2) AS BIGINT)`;
  const [hour, minute, second] = [1, 2, 3].map((index) => numberIn(sql, TIME, index));
  const half = `lower(${group(sql, TIME, 5)})`;
  const hourOfDay = caseSql([
    [`${half} = ''`, `IF(${hour} < 24, ${hour}, NULL)`],
    [`${hour} <= 12`, `${hour} % 12 + IF(${half} = 'pm', 12, 0)`],
  ]);
  const fraction = `CAST(rpad(${group(sql, TIME, 4)}, 3, '0') AS BIGINT)`;
  return caseSql([
    [like(sql, `^${CLOCK}\\z`), `((${pair(1)} * 60 + ${pair(4)}) * 60 + ${pair(7)}) * 1000`],
    [like(sql, TIME), `((${hourOfDay} * 60 + ${minute}) * 60 + ${second}) * 1000 + ${fraction}`],
  ]);
}

export function dateTimeMs(sql: string, dayFirst: boolean): string {
  const sign = `IF(${group(sql, DATE_TIME, 3)} = '-', -1, 1)`;
  const offset = `${sign} * (${numberIn(sql, DATE_TIME, 4)} * 60 + ${numberIn(sql, DATE_TIME, 5)}) * 60000`;
  const parts = `array(named_struct('day', ${group(sql, DATE_TIME, 1)}, 'clock', ${group(sql, DATE_TIME, 2)}))`;
  return caseSql([
    [like(sql, String.raw`^${ISO_DATE}T${CLOCK}(\.\d{1,9})?Z\z`), `unix_millis(try_cast(${sql} AS TIMESTAMP))`],
    [
      like(sql, DATE_TIME),
      `transform(${parts}, part -> ${dateMs('part.day', dayFirst)} + ${timeMs('part.clock')})[0] - ${offset}`,
    ],
  ]);
}
