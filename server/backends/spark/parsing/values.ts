import { YEAR_LAST } from '../../../../common/time';
import { STANDARD_COLUMNS } from '../../../formats/fields';
import { dateOrderHint } from '../../../formats/problem';
import { caseSql, group, like, quoted, quotedValue } from './sql';
import { dateMs, dateTimeMs, timeMs } from './times';

/**
 * Ports the parser's checks of single values. A layout gives each column's 1-based position, or NULL if it is missing.
 */

export const INTEGER_COLUMNS = Object.entries(STANDARD_COLUMNS).flatMap(([name, kind]) =>
  kind === 'integer' ? name : [],
);
const itemAt = (list: string, position: string): string => `try_element_at(${list}, ${position})`;
export const positionName = (column: string): string => `at_${column}`;
export const positionSql = (column: string): string => quoted(positionName(column));
export const valueSql = (values: string, column: string): string => itemAt(values, positionSql(column));
export const unlessAbsent = (sql: string): string => `IF(${sql} IN ('-', ''), NULL, ${sql})`;

export const isExact = (sql: string): string =>
  `${sql} BETWEEN -${Number.MAX_SAFE_INTEGER} AND ${Number.MAX_SAFE_INTEGER}`;
const WHOLE_NUMBER = String.raw`^-?\d+\z`;
const isInteger = (sql: string): string =>
  `coalesce(${like(sql, WHOLE_NUMBER)} AND ${isExact(`try_cast(${sql} AS BIGINT)`)}, false)`;

/** The decimal point is moved by an exponent and not by multiplying, so 1.001 s is exactly 1001. */
export const durationMs = (sql: string): string => `(try_cast(concat(${sql}, exponent) AS DOUBLE) + 0D)`;
const isDuration = (sql: string): string =>
  `coalesce(${like(sql, String.raw`^-?(?=(?:\.?\d){1,30}\.?\z)\d*\.?\d*\z`)} AND ${isExact(durationMs(sql))}, false)`;

export const MOMENT_PARTS: Record<string, (sql: string, dayFirst: boolean) => string> = {
  date: dateMs,
  time: timeMs,
  date_time: dateTimeMs,
};

/** Finds the position of the first invalid value. `moments` lists the keys of `MOMENT_PARTS` that are in use. */
export function faultIn(values: string, moments: string[], dayFirst: boolean): string {
  const check = (column: string, isBad: (sql: string) => string): string => {
    const value = valueSql(values, column);
    return `IF(${value} NOT IN ('-', '') AND ${isBad(value)}, ${positionSql(column)}, NULL)`;
  };
  const faults = [
    ...moments.map((column) => check(column, (sql) => `${MOMENT_PARTS[column](sql, dayFirst)} IS NULL`)),
    `least(${INTEGER_COLUMNS.map((column) => check(column, (sql) => `NOT ${isInteger(sql)}`)).join(', ')})`,
    check('time_taken', (sql) => `NOT ${isDuration(sql)}`),
  ];
  return `coalesce(${faults.join(', ')})`;
}

const OCTET = String.raw`0*(?:25[0-5]|2[0-4]\d|1?\d?\d)`;
const IPV6 = String.raw`\[?[\da-f]*:[\da-f]*:[\da-f:.]*(%[\w.-]+)?(\](:\d+)?)?`;
const ADDRESS = String.raw`(?i)^(?:${OCTET}(?:\.${OCTET}){3}|(?=.{1,80}\z)(?:${IPV6}|\d{1,3}(\.\d{1,3}){3}:\d+))\z`;

export const isAddress = (sql: string): string => like(sql, ADDRESS);

/** Builds the message `name "value" complaint` for the value at a position in `items`. */
export function valueMessageSql(position: string, complaint: string): string {
  return `concat(${itemAt('names', position)}, ' ', ${quotedValue(itemAt('items', position))}, ' ', ${complaint})`;
}

/** Builds the message for the invalid value at the position `fault`. */
export function faultMessageSql(dayFirst: boolean): string {
  const value = itemAt('items', 'fault');
  const isAt = (column: string): string => `fault = ${positionSql(column)}`;
  const otherOrderFits = `${group(value, YEAR_LAST.source, 0)} <> '' AND ${dateMs(value, !dayFirst)} IS NOT NULL`;
  const hint = `'${dateOrderHint(dayFirst)}'`;
  const complaint = caseSql(
    [
      [isAt('date'), `concat('is not a possible date', IF(${otherOrderFits}, ${hint}, ''))`],
      [isAt('time'), "'is not a possible time'"],
      [isAt('date_time'), "'is not a possible date and time'"],
      [like(value, WHOLE_NUMBER), "'is too large a number'"],
      [like(value, String.raw`^-?\d+\.\d+\z`), "'is not a whole number'"],
    ],
    "'is not a number'",
  );
  return valueMessageSql('fault', complaint);
}
