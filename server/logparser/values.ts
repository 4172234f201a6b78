import { DUCKDB_DIALECT } from '../sql/dialect';
import { LogParserFailure, type Span, type Word } from './syntax/tree';

/** A `date` or a `time` is Log Parser's TIMESTAMP with that part alone. */
export type Type = 'integer' | 'real' | 'string' | 'timestamp' | 'date' | 'time' | 'null';

export const SQL_TYPES: Record<Type, string> = {
  ...{ integer: 'BIGINT', real: 'DOUBLE', string: 'VARCHAR', null: 'VARCHAR' },
  ...{ timestamp: 'TIMESTAMP', date: 'DATE', time: 'TIME' },
};

export interface Typed {
  /** SQL that can be used as an operand without further brackets. */
  sql: string;
  type: Type;
  /** The value, if it is a constant. For a timestamp, this is its seconds since year 0. */
  constant?: string | number | bigint;
  /** The full timestamp that a date or time was computed from, if any. */
  moment?: string;
  /** Whether a timestamp is in the computer's zone. */
  local?: boolean;
  /** Whether it depends on other rows of the result. */
  windowed?: boolean;
  /** Whether text comes from a custom field. Log Parser would guess its type, so numbers in it are ordered by value. */
  untyped?: boolean;
}

export interface Value extends Typed {
  at: Span;
  /** The first aggregate that it contains. */
  aggregate?: Word;
  /** The first field in it that is neither inside an aggregate nor part of a GROUP BY key. */
  ungrouped?: Word;
}

export const { text: literal } = DUCKDB_DIALECT;

export const integer = (sql: string): Typed => ({ sql, type: 'integer' });
export const real = (sql: string): Typed => ({ sql, type: 'real' });
export const string = (sql: string): Typed => ({ sql, type: 'string' });
export const NULL: Typed = { sql: 'NULL', type: 'null' };

export const isNumber = ({ type }: Typed): boolean => type === 'integer' || type === 'real';
export const isTime = ({ type }: Typed): boolean => type === 'timestamp' || type === 'date' || type === 'time';

export const stringConstant = (constant: string): Typed => ({ ...string(literal(constant)), constant });

export function integerConstant(value: bigint): Typed {
  const constant = BigInt.asIntN(64, value);
  return { ...integer(constant < 0 ? `(${constant})` : String(constant)), constant };
}

export function numberConstant(text: string): Typed | undefined {
  const whole = /^([-+]?)(\d{1,19}|0x[\da-f]{1,16})$/i.exec(text);
  if (whole) {
    const value = BigInt(whole[2]) * (whole[1] === '-' ? -1n : 1n);
    // Hex digits are a bit pattern and may wrap. A decimal number that does not fit becomes a real.
    if (/x/i.test(text) || value === BigInt.asIntN(64, value)) return integerConstant(value);
  }
  const constant = text.trim() === '' ? NaN : Number(text);
  if (!Number.isFinite(constant)) return undefined;
  // Without the cast, DuckDB would read 1.5 as a DECIMAL.
  return { ...real(`${constant < 0 ? `(${constant})` : constant}::DOUBLE`), constant };
}

export function wrongType(value: Value, wanted: string): LogParserFailure {
  const found = isTime(value) ? 'a timestamp' : isNumber(value) ? 'a number' : value.type === 'null' ? 'NULL' : 'text';
  return new LogParserFailure(`Expected ${wanted} here, not ${found}.`, value.at);
}

/** Gives NULL for text that is not a number. */
export const numberIn = (sql: string): string => `TRY_CAST(${sql} AS DOUBLE)`;

/** Also accepts text, because custom fields are always text here, whereas Log Parser guesses their type. */
export function asNumber(value: Value): Typed {
  if (isNumber(value)) return value;
  if (value.type === 'null') return integer('NULL::BIGINT');
  if (isTime(value)) throw wrongType(value, 'a number');
  if (typeof value.constant !== 'string') return real(numberIn(value.sql));
  const number = numberConstant(value.constant);
  if (!number) throw new LogParserFailure(`${value.sql} is not a number.`, value.at);
  return number;
}

/** Truncates any fraction. */
export function asInteger(value: Value): Typed {
  const number = asNumber(value);
  return number.type === 'integer' ? number : truncated(number.sql);
}

export const truncated = (sql: string): Typed => integer(`TRY_CAST(trunc(${bare(sql)}) AS BIGINT)`);

/** Adds `step`. Constants are folded, so that the SQL reads as a person would write it. */
export function plus({ sql, constant }: Typed, step: number): string {
  return typeof constant === 'bigint' ? integerConstant(constant + BigInt(step)).sql : `(${sql} + ${step})`;
}

const TO_TEXT: Record<Type, (sql: string) => string> = {
  string: (sql) => sql,
  null: () => 'NULL::VARCHAR',
  integer: (sql) => `CAST(${bare(sql)} AS VARCHAR)`,
  real: (sql) => `printf('%.6f', ${bare(sql)})`,
  timestamp: (sql) => `strftime(${bare(sql)}, '%Y-%m-%d %H:%M:%S')`,
  date: (sql) => `strftime(${bare(sql)}, '%Y-%m-%d')`,
  time: (sql) => `left(CAST(${bare(sql)} AS VARCHAR), 8)`,
};

export const textSql = ({ sql, type }: Typed): string => TO_TEXT[type](sql);

/** Removes the brackets around the whole expression, if there are any. */
export function bare(sql: string): string {
  if (!sql.startsWith('(')) return sql;
  let depth = 0;
  for (const { 0: token, index } of sql.matchAll(/'[^']*'|"[^"]*"|[()]/g)) {
    depth += token === '(' ? 1 : token === ')' ? -1 : 0;
    if (depth === 0) return index === sql.length - 1 ? sql.slice(1, -1) : sql;
  }
  return sql;
}

/** Binds a value to a name, so that `use` can repeat it or put it in TRY, which DuckDB forbids for aggregates. */
export const withName = (sql: string, use: (name: string) => string): string =>
  `list_transform([${bare(sql)}], lambda v: ${use('v')})[1]`;
