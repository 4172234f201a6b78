import { SPARK_DIALECT } from '../../../sql/dialect';

export const { text, replaceAll, name: quoted } = SPARK_DIALECT;

/** Patterns here use Java's syntax, in which `\z` is the very end of the text. */
export const like = (sql: string, pattern: string): string => `regexp_like(${sql}, ${text(pattern)})`;
export const group = (sql: string, pattern: string, index: number): string =>
  `regexp_extract(${sql}, ${text(pattern)}, ${index})`;

/** Builds a `CASE` that gives the value of the first true condition, or `otherwise`. */
export function caseSql(branches: [condition: string, value: string][], otherwise = 'NULL'): string {
  return `CASE ${branches.map(([condition, value]) => `WHEN ${condition} THEN ${value}`).join(' ')} ELSE ${otherwise} END`;
}

/** Builds a list of the values that are not NULL. */
export const nonNullListSql = (values: string[]): string =>
  `filter(array(${values.join(', ')}), present -> present IS NOT NULL)`;

export function selectList(columns: Record<string, string>): string {
  return Object.entries(columns)
    .map(([name, sql]) => `${sql} AS ${quoted(name)}`)
    .join(',\n  ');
}

/** Adds columns step by step, so that each is computed once and later steps can refer to it. */
export function withColumns(select: string, ...steps: Record<string, string>[]): string {
  return steps.reduce((inner, columns) => `SELECT *, ${selectList(columns)}\nFROM (${inner})`, select);
}

/** Turns rows from this machine into a table. Spark parses one JSON text much faster than a long `VALUES`. */
export function inlineTableSql(rows: object[], types: Record<string, string>): string {
  const fields = Object.entries(types).map(([name, type]) => `${quoted(name)}: ${type}`);
  return `SELECT inline(from_json(${text(JSON.stringify(rows))}, ${text(`ARRAY<STRUCT<${fields.join(', ')}>>`)}))`;
}

/** Quotes and shortens a value for a message. */
export const quotedValue = (sql: string): string =>
  `concat('"', left(${sql}, 60), IF(length(${sql}) > 60, '…', ''), '"')`;

/** Builds a row of `problems` without its file and line. `code` and `message` are SQL. */
export const problemStructSql = (severity: 'error' | 'warning', code: string, message: string): string =>
  `named_struct('severity', '${severity}', 'code', ${code}, 'message', ${message})`;
