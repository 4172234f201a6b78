import * as duckdb from '@duckdb/node-api';
import type { Cell } from '../../../common/protocol/reports';
import { isoTime } from '../../../common/time';

/** The limit of JavaScript's dates. */
const LAST_DATE_MS = 8.64e15;
/** DuckDB stores an infinite time as the largest number of its type. */
const INFINITE_TICKS = 2n ** 63n - 1n;
const INFINITE_DAYS = 2 ** 31 - 1;

/** Converts a value for JSON. A number that JSON's readers would round or refuse becomes text. */
export function toCell(value: duckdb.DuckDBValue): Cell {
  if (value === null || typeof value === 'string' || typeof value === 'boolean') return value;
  if (typeof value === 'number') return Number.isFinite(value) ? value : String(value);
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (value instanceof duckdb.DuckDBTimestampValue || value instanceof duckdb.DuckDBTimestampTZValue)
    return timeCell(value.micros, 6, value);
  if (value instanceof duckdb.DuckDBTimestampSecondsValue) return timeCell(value.seconds, 0, value);
  if (value instanceof duckdb.DuckDBTimestampMillisecondsValue) return timeCell(value.millis, 3, value);
  if (value instanceof duckdb.DuckDBTimestampNanosecondsValue) return timeCell(value.nanos, 9, value);
  if (value instanceof duckdb.DuckDBDateValue && Math.abs(value.days) === INFINITE_DAYS) return infinity(value.days);
  if (value instanceof duckdb.DuckDBDecimalValue) return decimalCell(value.toString());
  // Lists and structs only get here from inside a VARIANT.
  if (value instanceof duckdb.DuckDBVariantValue) return toCell(value.value);
  if (value instanceof duckdb.DuckDBListValue) return value.items.map(toCell);
  if (value instanceof duckdb.DuckDBStructValue)
    return Object.fromEntries(Object.entries(value.entries).map(([key, item]) => [key, toCell(item)]));
  return value.toString();
}

/** The shortest number that stands for a 32-bit float: 0.1, and not 0.10000000149011612. */
export function floatCell(value: number): Cell {
  for (let digits = 1; digits <= 9 && Number.isFinite(value); digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return toCell(value);
}

const infinity = (sign: number | bigint): string => (sign < 0 ? '-infinity' : 'infinity');

/** `digits` is the number of decimals of a second that `ticks` counts. */
function timeCell(ticks: bigint, digits: number, value: { toString(): string }): string {
  if (ticks === INFINITE_TICKS || ticks === -INFINITE_TICKS) return infinity(ticks);
  const perSecond = 10n ** BigInt(digits);
  const fraction = ((ticks % perSecond) + perSecond) % perSecond;
  const moment = Number((ticks - fraction) / perSecond) * 1000;
  if (Math.abs(moment) > LAST_DATE_MS) return value.toString();
  const decimals = String(fraction)
    .padStart(digits, '0')
    .replace(/(000)+$/, '');
  return isoTime(moment).replace('Z', fraction === 0n ? 'Z' : `.${decimals}Z`);
}

function decimalCell(text: string): Cell {
  const significant = (number: string): string => number.replace(/e.*|\D/g, '').replace(/^0+|0+$/g, '');
  const number = Number(text);
  const isExact = Math.abs(number) <= Number.MAX_SAFE_INTEGER && significant(String(number)) === significant(text);
  return isExact ? number : text;
}
