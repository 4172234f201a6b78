import { TOMCAT } from '../../../formats/producers';
import { caseSql, like, nonNullListSql, text } from './sql';

/** Ports the parser's ways to split the column `content` into values, for a layout with `wanted` fields. */

const QUOTED = '"(?:[^"]++|"")*+"';
const all = (sql: string, pattern: string, index: number): string =>
  `regexp_extract_all(${sql}, ${text(pattern)}, ${index})`;

const HAS_TAB = `contains(content, ${text('\t')})`;
const HAS_QUOTE = `(contains(content, '"') AND ${like('content', '(^|[ \t])"')})`;
const HAS_APOSTROPHE = `(producer = '${TOMCAT.id}' AND ${like('content', "(^|[ \t])'")})`;
const TABS_FIRST = `(${HAS_TAB} AND contains(content, ' '))`;

export const BY_BLANKS = `IF(${HAS_TAB} OR contains(content, '  ') OR startswith(content, ' '), ${all('content', '[^ \t]+', 0)}, split(content, ' '))`;

/** Tests whether splitting at blanks is the first way to try. */
export const BLANKS_FIRST = `NOT (quotes AND ${HAS_QUOTE}) AND NOT ${TABS_FIRST} AND NOT ${HAS_APOSTROPHE}`;

function unquoted(tokens: string): string {
  const inner = 'substr(token, 2, length(token) - 2)';
  const unescaped = `IF(contains(${inner}, '""'), regexp_replace(${inner}, ${text(String.raw`["\\]"`)}, '"'), ${inner})`;
  return `transform(${tokens}, token -> IF(${like('token', `^${QUOTED}\\z`)}, ${unescaped}, rtrim(token)))`;
}

const BY_APOSTROPHES = `transform(${all('content', "(?s)'.*?'(?=[ \t]|\\z)|[^ \t]+", 0)},
  token -> IF(${like('token', "(?s)^'.*'\\z")}, substr(token, 2, length(token) - 2), token))`;

function bySeparator(separator: string): string {
  const pattern = `${separator} *(${QUOTED}(?=${separator}|\\z)|[^${separator}]*)`;
  return unquoted(all(`concat(${text(separator)}, content)`, pattern, 1));
}

/** Picks the first way of splitting that fits, or else the closest. `faultIn` gives NULL if all values are valid. */
export function bestReading(byBlanks: string, faultIn: (values: string) => string): string {
  const readings: [applies: string, rank: string, values: string][] = [
    [HAS_APOSTROPHE, '-1', BY_APOSTROPHES],
    [HAS_TAB, `IF(${TABS_FIRST}, 0, 4)`, bySeparator('\t')],
    [HAS_QUOTE, 'IF(quotes, 1, 3)', unquoted(all('content', `${QUOTED}(?=[ \t]|\\z)|[^ \t]+`, 0))],
    ['true', '2', byBlanks],
    ["contains(content, ',')", '5', bySeparator(',')],
    ["contains(content, ';')", '6', bySeparator(';')],
  ];
  const candidates = readings.map(
    ([applies, rank, values]) => `IF(${applies}, named_struct('rank', ${rank}, 'items', ${values}), NULL)`,
  );
  // A separator at the end of the line does not start another value.
  const lastFilled = "array_max(transform(cut.items, (item, at) -> IF(item = '', 0, at + 1)))";
  const trimmed = `transform(${nonNullListSql(candidates)},
    cut -> named_struct('rank', cut.rank, 'items', slice(cut.items, 1, greatest(wanted, ${lastFilled}))))`;
  const distance = caseSql(
    [
      ['size(reading.items) <> wanted', 'abs(size(reading.items) - wanted)'],
      [`${faultIn('reading.items')} IS NULL`, '-1'],
    ],
    '0',
  );
  return `array_min(transform(${trimmed},
    reading -> named_struct('distance', ${distance}, 'rank', reading.rank, 'items', reading.items))).items`;
}
