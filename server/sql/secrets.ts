import { STANDARD_COLUMNS } from '../formats/fields';
import { jsonColumn } from '../formats/rows';
import { DUCKDB_DIALECT } from './dialect';

/** What counts as a secret in a log. The patterns ignore case, and mean the same to JavaScript and to DuckDB. */

export const MASK = '***';

/** In the name of a field, header or JSON key whose whole value is secret. */
const SECRET_FIELD = 'cookie|authorization|passw|secret|token|credential|api.?key|subscription.?key|connection.?string';

const NAME_HOLDS = `${SECRET_FIELD}|signature|sess|jwt|saml|assertion|ticket|csrf|xsrf|nonce`;
const NAME_ENDS = 'key|sig|pwd|pass|auth|otp';
const NAME_IS = 'code|sid|pin|pw';
const EQUALS = '(?:=|%3D)';
/** JSON may escape the characters of base64. Any other escape ends the value, so that the JSON stays whole. */
const VALUE_CHARACTER = String.raw`(?:[^&\s"\\]|\\/|\\u00(?:2[bf]|3d))`;
const VALUE = `${VALUE_CHARACTER}+`;
const BOUNDARY = String.raw`(?:^|[^a-z0-9_]|%3F|%26|\\u0026)`;
/** A JSON Web Token, or a longer run of letters and digits than words and ids have. */
const RANDOM_LOOKING = String.raw`(?:eyJ[\w-]{8}|[\w.%+/-]{0,64}?[a-z0-9]{24})`;

/** The first group of each match stays, and the rest is masked. */
const IN_TEXT = [
  String.raw`((?:(?:${NAME_HOLDS})[\w.\[\]-]{0,32}|${NAME_ENDS}|${BOUNDARY}(?:${NAME_IS}))${EQUALS})${VALUE}`,
  `(${EQUALS})${RANDOM_LOOKING}${VALUE_CHARACTER}*`,
];
const IN_JSON = [
  String.raw`((?:${SECRET_FIELD})[\w.-]{0,32}"\s*:\s*\[?\s*")(?:[^"\\]|\\.)+`,
  // JSON that is kept as a string in other JSON.
  String.raw`((?:${SECRET_FIELD})[\w.-]{0,32}\\"\s*:\s*\[?\s*\\")(?:[^"\\]|\\[^"])+`,
  ...IN_TEXT,
];
/** Where nothing says which value is a cookie, any that has a name may be one. */
const IN_UNKNOWN_FIELDS = [...IN_JSON, `(${EQUALS})${VALUE}`, String.raw`(\b(?:bearer|basic|negotiate)[+ ])${VALUE}`];

export const isSecretField = (name: string): boolean => new RegExp(SECRET_FIELD, 'i').test(name);

const masking =
  (patterns: string[]) =>
  (text: string): string =>
    patterns.reduce((masked, pattern) => masked.replace(new RegExp(pattern, 'gi'), `$1${MASK}`), text);

export const maskText = masking(IN_JSON);
export const maskUnknownFields = masking(IN_UNKNOWN_FIELDS);

const { name: quoted, text, replaceAll } = DUCKDB_DIALECT;

const maskedSql = (sql: string, patterns: string[]): string =>
  patterns.reduce((masked, pattern) => replaceAll(masked, `(?i)${pattern}`, `$1${MASK}`), sql);

/** Stored columns that hold no text, or none of a stranger's choosing. */
const PLAIN = new Set([
  ...['file', 'line', 'timestamp', 'weight', 'producer', 'severity', 'code', 'c_ip', 's_ip'],
  ...Object.entries(STANDARD_COLUMNS).flatMap(([column, kind]) => (kind === 'text' ? [] : column)),
]);

function maskedColumn(column: string): string | undefined {
  const [sql, isJson] = [quoted(column), column.startsWith(jsonColumn(''))];
  if (PLAIN.has(column) || (column.startsWith('_') && !isJson)) return undefined;
  if (isSecretField(column)) return `CASE WHEN ${sql} IS NOT NULL THEN ${text(isJson ? `"${MASK}"` : MASK)} END`;
  if (isJson) return maskedSql(sql, IN_JSON);
  // A problem's message quotes a value that stood in the wrong place.
  const masked = maskedSql(sql, column === 'message' ? IN_UNKNOWN_FIELDS : IN_TEXT);
  return `CASE WHEN contains(${sql}, '=') OR contains(${sql}, '%3') THEN ${masked} ELSE ${sql} END`;
}

/** Stored rows with their secrets masked. All views are built on it, so no SQL and no filter can get at one. */
export function withoutSecrets(from: string, columns: string[]): string {
  const replaced = columns.flatMap((column) => {
    const masked = maskedColumn(column);
    return masked ? `${masked} AS ${quoted(column)}` : [];
  });
  return replaced.length > 0 ? `(SELECT * REPLACE (${replaced.join(', ')}) FROM ${from})` : from;
}
