import { first } from './sql';
import { isExact } from './values';

/** A place in a JSON value: a VARIANT column, then keys that are plain words. `record.context.data` is one. */
export type JsonPath = string;

export function jsonAt(path: JsonPath, type = 'VARIANT'): string {
  const [column, ...keys] = path.split('.');
  return `try_variant_get(${column}, '${['$', ...keys].join('.')}', '${type}')`;
}

/** Any value as text; NULL for JSON's null too. */
export const anyText = (path: JsonPath): string => jsonAt(path, 'STRING');
export const itemsAt = (path: JsonPath): string => jsonAt(path, 'ARRAY<VARIANT>');
export const membersAt = (path: JsonPath): string => jsonAt(path, 'MAP<STRING, VARIANT>');

/** The first of two places that holds a value. */
export const eitherAt = (a: JsonPath, b: JsonPath): string => `IF(${anyText(a)} IS NULL, ${jsonAt(b)}, ${jsonAt(a)})`;

export function asText(path: JsonPath): string {
  const value = anyText(path);
  const isContainer = `left(${value}, 1) IN ('{', '[') AND schema_of_variant(${jsonAt(path)}) <> 'STRING'`;
  return `IF(${value} IN ('', '-') OR ${isContainer}, NULL, ${value})`;
}

export function asNumber(path: JsonPath): string {
  const number = `try_cast(${anyText(path)} AS DOUBLE)`;
  return first([[isExact(number), number]]);
}

export function asInteger(path: JsonPath): string {
  const number = `try_cast(${anyText(path)} AS DOUBLE)`;
  return first([[`${isExact(number)} AND ${number} % 1 = 0`, `CAST(${number} AS BIGINT)`]]);
}

/** NULL unless the text is one JSON value. By itself, Spark would pass over whatever follows the first. */
export function parseJson(sql: string): string {
  const wrapped = `try_variant_get(try_parse_json(concat('[', ${sql}, ', "end"]')), '$', 'ARRAY<VARIANT>')`;
  return `transform(array(${wrapped}), pair -> IF(size(pair) = 2 AND CAST(get(pair, 1) AS STRING) = 'end', coalesce(get(pair, 0), parse_json('null')), NULL))[0]`;
}
