import { STANDARD_COLUMNS } from '../formats/fields';
import { jsonColumn } from '../formats/rows';
import { DUCKDB_DIALECT } from './dialect';
import {
  HARMLESS_QUOTATION,
  HOST_RULE,
  JSON_STRING,
  MASK,
  MAY_HOLD_SECRET,
  MEMBER_RULE,
  QUOTATION_RULE,
  type Rule,
  TEXT_RULES,
  isSecretField,
} from './secretRules';

const { name: quoted, text, matches, replaceAll } = DUCKDB_DIALECT;

/** Stored columns that hold no text, or only text that a stranger cannot choose. */
const PLAIN = new Set([
  ...['file', 'line', 'timestamp', 'weight', 'producer', 'c_ip', 's_ip'],
  ...Object.entries(STANDARD_COLUMNS).flatMap(([column, kind]) => (kind === 'text' ? [] : column)),
]);

const MASKED_JSON = text(JSON.stringify(MASK));

/** The upper bounds limit backtracking in JavaScript. DuckDB never backtracks, and compiles them slowly. */
const withoutLongBounds = (pattern: string): string => pattern.replace(/\{(\d),\d{2,}\}/g, '{$1,}');

const applyRules = (sql: string, rules: Rule[]): string =>
  rules.reduce(
    (masked, { pattern, replacement }) => replaceAll(masked, `(?i)${withoutLongBounds(pattern)}`, replacement),
    sql,
  );

const isSuspect = (sql: string): string => matches(sql, `(?i)${MAY_HOLD_SECRET}`);

/** Each string is decoded, masked and encoded again, so that no escape hides a secret or ends one early. */
function maskJson(sql: string): string {
  const string = `CAST(to_json(${applyRules("json_extract_string(piece, '$')", TEXT_RULES)}) AS VARCHAR)`;
  const piece = `CASE WHEN starts_with(piece, '"') AND ${isSuspect('piece')} THEN ${string} ELSE piece END`;
  const pieces = `regexp_extract_all(${sql}, ${text(`${JSON_STRING}|[^"]+`)})`;
  const masked = applyRules(`array_to_string(list_transform(${pieces}, lambda piece: ${piece}), '')`, [MEMBER_RULE]);
  // Masking a deeply nested secret removes the end of the JSON. The whole value is then masked.
  return `coalesce(CAST(TRY_CAST(${masked} AS JSON) AS VARCHAR), ${MASKED_JSON})`;
}

/** How a column is masked. The mask changes only the values for which `when` is true. */
interface ColumnMask {
  when: string;
  masked: string;
}

function chooseMask(column: string, isOfProblems: boolean): ColumnMask | undefined {
  const [sql, isJson] = [quoted(column), column.startsWith(jsonColumn(''))];
  if (PLAIN.has(column) || (column.startsWith('_') && !isJson)) return undefined;
  if (isSecretField(column)) return { when: `${sql} IS NOT NULL`, masked: isJson ? MASKED_JSON : text(MASK) };
  if (isJson) return { when: isSuspect(sql), masked: maskJson(sql) };
  if (isOfProblems)
    return { when: `NOT ${matches(sql, `(?i)${HARMLESS_QUOTATION}`)}`, masked: applyRules(sql, [QUOTATION_RULE]) };
  return {
    when: isSuspect(sql),
    masked: applyRules(sql, column === 'cs_host' ? [HOST_RULE, ...TEXT_RULES] : TEXT_RULES),
  };
}

function listMasks(columns: string[]): (ColumnMask & { column: string })[] {
  const isOfProblems = columns.includes('severity') && !columns.includes('producer');
  return columns.flatMap((column) => {
    const mask = chooseMask(column, isOfProblems);
    return mask ? { column, ...mask } : [];
  });
}

/** Selects the name of each column in which `withoutSecrets` would change no value. */
export function harmlessColumnsSql(from: string, columns: string[]): string {
  const names = listMasks(columns).map(
    ({ column, when }) => `CASE WHEN bool_or(${when}) IS NOT TRUE THEN ${text(column)} END`,
  );
  return `SELECT name FROM (SELECT unnest([${names.join(', ')}]) AS name, count(*) FROM ${from}) WHERE name IS NOT NULL`;
}

/** Masks the secrets in stored rows. All views are built on this, so no SQL or filter can reach a secret. */
export function withoutSecrets(from: string, columns: string[], isHarmless: (column: string) => boolean): string {
  const replaced = listMasks(columns)
    .filter(({ column }) => !isHarmless(column))
    .map(
      ({ column, when, masked }) => `CASE WHEN ${when} THEN ${masked} ELSE ${quoted(column)} END AS ${quoted(column)}`,
    );
  return replaced.length > 0 ? `(SELECT * REPLACE (${replaced.join(', ')}) FROM ${from})` : from;
}
