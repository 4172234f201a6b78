import { caseSql, replaceAll, text } from './sql';
import { isExact } from './values';

/**
 * Parses JSON without Spark 4's VARIANT. Every value is held as text, as `from_json` returns it for a STRING. That
 * would confuse "5" with 5 and "{}" with {}, so this mark is first put at the start of every string, at any depth.
 */
const MARK = '~';

const STRING_BODY = String.raw`(?:[^"\\]++|\\.)*+`;
const STRING = `"${STRING_BODY}"`;
/** Matches from the previous match up to the next string that is not a key. */
const UP_TO_STRING = String.raw`\G((?:[^"]++|${STRING}\s*+:)*+)`;
const ZERO_FRACTION = String.raw`(?<=\d)\.0++(?![\d.eE])`;

const unmarked = (json: string): string => replaceAll(json, `${UP_TO_STRING}"${MARK}?(${STRING_BODY}")`, '$1"$2');

/** The corrupt-record column is renamed so that no key of a record has a special meaning. */
const STRICTLY = `map('allowSingleQuotes', 'false', 'allowNonNumericNumbers', 'false', 'columnNameOfCorruptRecord', ${text('\0')})`;
const fromJson = (sql: string, type: string): string => `from_json(${sql}, ${text(type)}, ${STRICTLY})`;

/** Gives a one-item list if the text is exactly one JSON value, and otherwise NULL. Spark ignores trailing text. */
export function parsedAlone(sql: string): string {
  // As in JavaScript, 100.0 is a whole number.
  const whole = replaceAll(sql, String.raw`\G((?:[^".]++|${STRING}|(?!${ZERO_FRACTION})\.)*+)${ZERO_FRACTION}`, '$1');
  const marked = replaceAll(whole, `${UP_TO_STRING}"(${STRING_BODY}")`, `$1"${MARK}$2`);
  const pair = fromJson(`concat('[', ${marked}, ', "end"]')`, 'ARRAY<STRING>');
  return `transform(array(${pair}), pair -> IF(size(pair) = 2 AND try_element_at(pair, 2) = 'end', slice(pair, 1, 1), NULL))[0]`;
}

/** A column followed by simple keys, such as `record.context.data`. Each object on the path needs `objectsAt`. */
export type JsonPath = string;

/** The column that holds the members of an object. */
export const membersAt = (path: JsonPath): string => `of_${path.replaceAll('.', '_')}`;

export function jsonAt(path: JsonPath): string {
  const dot = path.lastIndexOf('.');
  return dot < 0 ? path : `try_element_at(${membersAt(path.slice(0, dot))}, '${path.slice(dot + 1)}')`;
}

/** Builds a step that parses each of these objects once. `map_concat` keeps the last of two equal keys. */
export function objectsAt(...paths: JsonPath[]): Record<string, string> {
  const members = (json: string): string =>
    `IF(${isObject(json)}, map_concat(${fromJson(json, 'MAP<STRING, STRING>')}), NULL)`;
  return Object.fromEntries(paths.map((path) => [membersAt(path), members(jsonAt(path))]));
}

export const isObject = (json: string): string => `startswith(${json}, '{')`;
export const isList = (json: string): string => `startswith(${json}, '[')`;
const isString = (json: string): string => `startswith(${json}, '${MARK}')`;
const isContainer = (json: string): string => `left(${json}, 1) IN ('{', '[')`;

export const listItemsSql = (json: string): string => `IF(${isList(json)}, ${fromJson(json, 'ARRAY<STRING>')}, NULL)`;
export const jsonListSql = (json: string): string =>
  `IF(${isString(json)}, to_json(array(${json})), concat('[', coalesce(${json}, 'null'), ']'))`;

/** Builds a JSON object whose members are these strings. */
export function jsonObjectSql(texts: Record<string, string>): string {
  const members = Object.entries(texts).map(([key, sql]) => `'${key}', concat('${MARK}', ${sql})`);
  return `to_json(map(${members.join(', ')}))`;
}

/** If the value is a string that contains a JSON object, gives that object. Otherwise gives the value itself. */
export const unpacked = (json: string): string =>
  `coalesce(IF(startswith(${json}, '${MARK}{'), ${parsedAlone(`substr(${json}, 2)`)}[0], NULL), ${json})`;

/** Converts any value to text. JSON's null becomes NULL. */
export const anyText = (json: string): string =>
  caseSql(
    [
      [isString(json), `substr(${json}, 2)`],
      [isContainer(json), unmarked(json)],
    ],
    json,
  );

export function asType(json: string, type: string): string {
  if (type === 'STRING') return anyText(json);
  return type.includes('<') ? fromJson(unmarked(json), type) : `try_cast(${json} AS ${type})`;
}

/** Empties strings and replaces integers that fit a BIGINT with 1, so that values of one shape become equal. */
export function sampleSql(json: string): string {
  const emptied = replaceAll(json, `${UP_TO_STRING}${STRING}`, '$1""');
  const levelled = replaceAll(emptied, String.raw`\G((?:[^"\d]++|${STRING})*+)(?:[1-8]\d{18}|\d{1,18})`, '$11');
  // Spark turns a number that is too large for a double into an unmarked string.
  return `IF(${isString(json)} OR endswith(${json}, 'Infinity'), '""', ${levelled})`;
}

/** Parses a sample into a value of the same type. Several ones had too many digits, and are text. Other numbers had a fraction. */
export const readSample = (sample: string): unknown =>
  JSON.parse(
    sample.replace(
      /("(?:[^"\\]|\\.)*")|-?1[\d.eE+-]+/g,
      (number, string?: string) => string ?? (/^-?1+$/.test(number) ? '""' : '0.5'),
    ),
  );

/** Removes the mark from a string. Objects and lists stay as they are, so they never convert to a number. */
const scalarText = (json: string): string => `substr(${json}, IF(${isString(json)}, 2, 1))`;

export function asText(path: JsonPath): string {
  const json = jsonAt(path);
  return `IF(${json} IN ('${MARK}', '${MARK}-') OR ${isContainer(json)}, NULL, ${scalarText(json)})`;
}

/** Tests that there is a value, and that it is not "" or "-". */
export const isGiven = (json: string): string => `${json} NOT IN ('${MARK}', '${MARK}-')`;

const anyNumber = (path: JsonPath): string => `try_cast(${scalarText(jsonAt(path))} AS DOUBLE)`;

export const asNumber = (path: JsonPath): string => caseSql([[isExact(anyNumber(path)), anyNumber(path)]]);

export function asInteger(path: JsonPath): string {
  const number = anyNumber(path);
  return caseSql([[`${isExact(number)} AND ${number} % 1 = 0`, `CAST(${number} AS BIGINT)`]]);
}
