import { unicodeEscape } from '../../common/plainText';

/** All that differs between the SQL of the backends, as far as reports go. Arguments named `sql` are expressions. */
export interface Dialect {
  /** A string literal. */
  text(value: string): string;
  /** A quoted identifier. */
  name(identifier: string): string;
  epochMs(sql: string): string;
  fromEpochMs(sql: string): string;
  /** Whole-number division. */
  divide(sql: string, divisor: number): string;
  /** A BIGINT with only this bit set. */
  bit(sql: string): string;
  /** Patterns keep to what RE2 and Java agree on, and match at least one character. */
  matches(sql: string, pattern: string): string;
  /** What the first group of a pattern matches first, or empty text. */
  firstGroup(sql: string, pattern: string): string;
  /** Whether text is one of many values, at no cost where a view offers this and a query does not use it. */
  isOneOf(sql: string, values: string[]): string;
  /** A SELECT of these rows of text; without any, of one row of NULLs. It stays quick to parse with very many. */
  tableOf<Column extends string>(columns: Column[], rows: Partial<Record<Column, string>>[]): string;
  /** `$1` in the replacement is the first group. */
  replaceAll(sql: string, pattern: string, replacement: string): string;
  /** A column that repeats its row for each whole number from `first` to `last`. */
  eachNumber(first: string, last: string): string;
  /** `limit` rows of an ordered SELECT, after its first `offset`. */
  skipping(select: string, offset: number, limit: number): string;
  /** A sort key for the order in which a subquery returns its rows, where the engine keeps that order. */
  inputOrder?: string;
  /** Whether DuckDB's functions on lists are there. */
  hasQuickLists?: true;
  /** A list of exact nearest-rank percentiles of unweighted values, where the engine has a fast way; indexed from 1. */
  percentiles?(sql: string, fractions: number[]): string;
}

function duckText(value: string): string {
  const literal = `'${value.toWellFormed().replaceAll("'", "''")}'`;
  // The SQL travels as a C string, which a NUL would cut short.
  return value.includes('\0') ? `(${literal.replaceAll('\0', "' || chr(0) || '")})` : literal;
}

export const escapePattern = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

/** Well below the size at which RE2 refuses a pattern. */
const MAX_PATTERN_LENGTH = 150_000;

/** A longer list is slower to search than a pattern. */
const MAX_LIST_LENGTH = 24;

/** Not `IN`, which becomes a join that stays in the plan. A pattern is four times faster than a cast, where it fits. */
function duckIsOneOf(sql: string, values: string[]): string {
  if (values.length <= MAX_LIST_LENGTH) return `list_contains([${values.map(duckText).join(', ')}], ${sql})`;
  // Neither a pattern's match nor an enum can be these.
  const isOdd = (value: string): boolean => value === '' || value.includes('\0');
  if (values.some(isOdd)) {
    const odd = values.filter(isOdd).map((value) => ` OR ${sql} = ${duckText(value)}`);
    return `(${duckIsOneOf(
      sql,
      values.filter((value) => !isOdd(value)),
    )}${odd.join('')})`;
  }
  const pattern = values.map(escapePattern).join('|');
  if (pattern.length <= MAX_PATTERN_LENGTH) return DUCKDB_DIALECT.matches(sql, `^(?:${pattern})$`);
  return `(TRY_CAST(${sql} AS ENUM(${values.map(duckText).join(', ')})) IS NOT NULL)`;
}

const SEPARATOR = '\u001f';

/** Each column as one text. A value that holds the separator or a NUL is left out. */
function packed<Column extends string>(column: Column, rows: Partial<Record<Column, string>>[]): string {
  return rows
    .map((row) => (row[column]?.includes(SEPARATOR) || row[column]?.includes('\0') ? '' : (row[column] ?? '')))
    .join(SEPARATOR);
}

/** DuckDB copies a constant several times while it plans and splits it, so the rows are packed in batches. */
const ROWS_IN_BATCH = 2048;

function duckTableOf<Column extends string>(columns: Column[], rows: Partial<Record<Column, string>>[]): string {
  const batches = Array.from({ length: Math.max(1, Math.ceil(rows.length / ROWS_IN_BATCH)) }, (_, index) => {
    const batch = rows.slice(index * ROWS_IN_BATCH, (index + 1) * ROWS_IN_BATCH);
    return `(${columns.map((column) => duckText(packed(column, batch))).join(', ')})`;
  });
  const list = columns.map((column) => `nullif(unnest(string_split(batches.${column}, chr(31))), '') AS ${column}`);
  return `SELECT ${list.join(', ')} FROM (VALUES ${batches.join(', ')}) AS batches(${columns.join(', ')})`;
}

export const DUCKDB_DIALECT: Dialect = {
  text: duckText,
  name: (identifier) => `"${identifier.replaceAll('"', '""')}"`,
  epochMs: (sql) => `epoch_ms(${sql})`,
  fromEpochMs: (sql) => `epoch_ms(${sql})`,
  divide: (sql, divisor) => `(${sql} // ${divisor})`,
  bit: (sql) => `(CAST(1 AS BIGINT) << ${sql})`,
  // Unlike regexp_matches, this runs once for each distinct value, which is twenty times faster.
  matches: (sql, pattern) => `(regexp_extract(${sql}, ${duckText(pattern)}) <> '')`,
  firstGroup: (sql, pattern) => `regexp_extract(${sql}, ${duckText(pattern)}, 1)`,
  isOneOf: duckIsOneOf,
  tableOf: duckTableOf,
  replaceAll: (sql, pattern, replacement) =>
    `regexp_replace(${sql}, ${duckText(pattern)}, ${duckText(replacement.replace(/\$(\d)/g, '\\$1'))}, 'g')`,
  eachNumber: (first, last) => `unnest(generate_series(${first}, ${last}))`,
  skipping: (select, offset, limit) => `${select}\nLIMIT ${limit} OFFSET ${offset}`,
  inputOrder: 'row_number() OVER ()',
  hasQuickLists: true,
  percentiles: (sql, fractions) => `quantile_disc(${sql}, [${fractions.join(', ')}])`,
};

/** Escapes go by number: `''` and `\'` do not mean the same to every version of Spark and every SQL scanner. */
function sparkText(value: string): string {
  const escape = (char: string): string => (char === '\\' ? '\\\\' : unicodeEscape(char));
  return `'${value.toWellFormed().replace(/['\\\p{Cc}]|\$(?=\{)/gu, escape)}'`;
}

/** With `(?d)`, Java takes only a line feed for the end of a line, as RE2 does. */
const javaPattern = (pattern: string): string => sparkText(`(?d)${pattern}`);

export const SPARK_DIALECT: Dialect = {
  text: sparkText,
  name: (identifier) => `\`${identifier.replaceAll('`', '``')}\``,
  epochMs: (sql) => `unix_millis(${sql})`,
  fromEpochMs: (sql) => `timestamp_millis(${sql})`,
  divide: (sql, divisor) => `(${sql} div ${divisor})`,
  bit: (sql) => `shiftleft(1L, ${sql})`,
  matches: (sql, pattern) => `regexp_like(${sql}, ${javaPattern(pattern)})`,
  firstGroup: (sql, pattern) => `regexp_extract(${sql}, ${javaPattern(pattern)}, 1)`,
  eachNumber: (first, last) => `explode(sequence(${first}, ${last}))`,
  // Spark 3.3 has no OFFSET. In a single partition, the id counts the rows.
  skipping: (select, offset, limit) =>
    `SELECT * FROM (SELECT /*+ COALESCE(1) */ * FROM (\n${select}\nLIMIT ${offset + limit})) WHERE monotonically_increasing_id() >= ${offset}`,
  isOneOf: (sql, values) => `(${sql} IN (${values.map(sparkText).join(', ')}))`,
  tableOf: (columns, rows) =>
    `SELECT inline(arrays_zip(${columns.map((column) => `transform(split(${sparkText(packed(column, rows))}, chr(31)), v -> nullif(v, ''))`).join(', ')})) AS (${columns.join(', ')})`,
  replaceAll: (sql, pattern, replacement) =>
    `regexp_replace(${sql}, ${javaPattern(pattern)}, ${sparkText(replacement)})`,
};

/** SQL that both backends read alike. Its patterns hold no quote, and escape nothing but full stops. */
export const ANY_DIALECT: Pick<Dialect, 'matches'> = {
  matches: (sql, pattern) => `(regexp_extract(${sql}, '${pattern.replaceAll('\\.', '[.]')}', 0) <> '')`,
};
