import { escapePattern } from '../../sql/dialect';
import { type Typed, type Value, asInteger, bare, integer, literal, plus, string, textSql, withName } from '../values';
import type { Definition, Definitions } from './definition';

/** Defines a function whose arguments are all text. `as` sets the type of its result. */
const ofTexts = (
  parameters: string,
  summary: string,
  write: (...texts: string[]) => string,
  as: (sql: string) => Typed = string,
): Definition => [parameters, summary, (args) => as(write(...args.map(textSql)))];

/** Log Parser counts pieces from 0 at one end, and from -1 at the other. */
function byDirection(index: Value, forward: (index: Typed) => string, backward: (index: Typed) => string): string {
  const number = asInteger(index);
  if (typeof number.constant === 'bigint') return number.constant < 0 ? backward(number) : forward(number);
  return `CASE WHEN ${number.sql} < 0 THEN ${backward(number)} ELSE ${forward(number)} END`;
}

const split = (text: Value, separator?: Value): string =>
  `string_split(${bare(textSql(text))}, ${separator ? textSql(separator) : "','"})`;

/** Joins a range of the tokens of a text. If it has too few separators for that range, gives the whole text. */
function pieces(
  [text, index, separator]: Value[],
  forward: (i: Typed) => string,
  backward: (i: Typed) => string,
): Typed {
  const joined = (range: string): string =>
    typeof separator.constant === 'string'
      ? `list_aggr(${split(text, separator)}[${range}], 'string_agg', ${separator.sql})`
      : `replace(list_aggr(${split(text, separator)}[${range}], 'string_agg', chr(1)), chr(1), ${textSql(separator)})`;
  return string(
    byDirection(
      index,
      (i) => joined(forward(i)),
      (i) => `coalesce(${joined(backward(i))}, ${textSql(text)})`,
    ),
  );
}

/** The text may stand in a class of characters, where a hyphen makes a range. */
const escaped = (text: string): string => escapePattern(text).replaceAll('-', '\\-');

/** Builds a regular expression from pattern strings and from values, which are matched literally. */
function patternSql(...parts: (string | Typed)[]): string {
  if (parts.every((part) => typeof part === 'string' || typeof part.constant === 'string'))
    return literal(parts.map((part) => (typeof part === 'string' ? part : escaped(String(part.constant)))).join(''));
  return parts
    .map((part) => (typeof part === 'string' ? literal(part) : `regexp_escape(${textSql(part)})`))
    .join(' || ');
}

function extractValue([text, key, separator]: Value[]): Typed {
  const between = separator ?? '&';
  const pattern = patternSql('(?is)(?:^|', between, ')', key, '=(.*?)(?:', between, '|$)');
  return string(`regexp_extract_all(${bare(textSql(text))}, ${pattern}, 1)[1]`);
}

function withCharactersReplaced([text, characters, replacement]: Value[]): Typed {
  // A character class cannot be empty, so add a character that never occurs.
  const opening = characters.constant ? '[' : '[\\x{10ffff}';
  const plain =
    typeof replacement.constant === 'string'
      ? literal(replacement.constant.replaceAll('\\', '\\\\'))
      : `replace(${textSql(replacement)}, '\\', '\\\\')`;
  return string(`regexp_replace(${textSql(text)}, ${patternSql(opening, characters, ']')}, ${plain}, 'g')`);
}

function joined([first, ...rest]: Value[]): Typed {
  const tails = rest.map((value) =>
    value.constant === undefined ? `coalesce(${bare(textSql(value))}, '')` : textSql(value),
  );
  return string(`(${[textSql(first), ...tails].join(' || ')})`);
}

const WHITE_SPACE = "E' \\t\\r\\n'";
const LETTERS = 'abcdefghijklmnopqrstuvwxyz';
const ROTATED = LETTERS.slice(13) + LETTERS.slice(0, 13);
/** The characters that `url_encode` escapes but Log Parser does not. */
const URL_SIGNS = [...'/?=&:;,+@'];

export const TEXT_FUNCTIONS: Definitions = {
  STRCAT: ['a, b, …', 'Joins texts. If b is NULL, returns a.', joined],
  SUBSTR: [
    'text, start, [length]',
    'A part of a text, counted from 0.',
    ([text, start, length]) =>
      string(
        `substr(${textSql(text)}, ${bare(plus(asInteger(start), 1))}${length ? `, ${bare(asInteger(length).sql)}` : ''})`,
      ),
  ],
  INDEX_OF: ofTexts(
    'text, part',
    'The position of the first match, counted from 0, or NULL if there is none.',
    (text, part) => `(nullif(strpos(${text}, ${part}), 0) - 1)`,
    integer,
  ),
  LAST_INDEX_OF: [
    'text, part',
    'The position of the last match, counted from 0, or NULL if there is none.',
    ([text, part]) => integer(`length(regexp_extract_all(${textSql(text)}, ${patternSql('(?s)^(.*)', part)}, 1)[1])`),
  ],
  STRLEN: ofTexts('text', 'The number of characters.', (text) => `length(${text})`, integer),
  STRCNT: ['text, part', 'How often the part occurs.', ([text, part]) => integer(`(len(${split(text, part)}) - 1)`)],
  STRREV: ofTexts('text', 'Backwards.', (text) => `reverse(${text})`),
  STRREPEAT: [
    'text, count',
    'Repeats the text the given number of times.',
    ([text, count]) => string(`repeat(${textSql(text)}, ${asInteger(count).sql})`),
  ],
  TO_LOWERCASE: ofTexts('text', 'Converts to lower case.', (text) => `lower(${text})`),
  TO_UPPERCASE: ofTexts('text', 'Converts to upper case.', (text) => `upper(${text})`),
  TRIM: ofTexts('text', 'Removes white space from both ends.', (text) => `trim(${text}, ${WHITE_SPACE})`),
  LTRIM: ofTexts('text', 'Removes white space from the start.', (text) => `ltrim(${text}, ${WHITE_SPACE})`),
  RTRIM: ofTexts('text', 'Removes white space from the end.', (text) => `rtrim(${text}, ${WHITE_SPACE})`),
  ROT13: ofTexts(
    'text',
    'Shifts each letter by 13 places in the alphabet.',
    (text) => `translate(${text}, '${LETTERS}${LETTERS.toUpperCase()}', '${ROTATED}${ROTATED.toUpperCase()}')`,
  ),
  REPLACE_STR: ofTexts('text, old, new', 'Replaces every match.', (...texts) => `replace(${texts.join(', ')})`),
  REPLACE_CHR: ['text, characters, new', 'Replaces each of these characters by all of new.', withCharactersReplaced],
  EXTRACT_TOKEN: [
    'text, index, [separator]',
    'One piece, counted from 0; -1 is the last. The separator is a comma by default.',
    ([text, index, separator]) =>
      string(
        `${split(text, separator)}[${bare(
          byDirection(
            index,
            (i) => plus(i, 1),
            (i) => i.sql,
          ),
        )}]`,
      ),
  ],
  EXTRACT_PREFIX: [
    'text, index, separator',
    'The text before a separator, counted from 0 at the left.',
    (args) =>
      pieces(
        args,
        (i) => `1:${plus(i, 1)}`,
        (i) => `1:${plus(i, -1)}`,
      ),
  ],
  EXTRACT_SUFFIX: [
    'text, index, separator',
    'The text after a separator, counted from 0 at the right.',
    (args) =>
      pieces(
        args,
        (i) => `(-${plus(i, 1)}):`,
        (i) => `(1 - ${i.sql}):`,
      ),
  ],
  EXTRACT_VALUE: [
    'text, key, [separator]',
    'The value of a key in key=value pairs, as in a query string.',
    extractValue,
  ],
  EXTRACT_PATH: ofTexts(
    'path',
    'The text before the last slash.',
    (path) => `regexp_extract(${path}, '^(.*)[\\\\/]', 1)`,
  ),
  EXTRACT_FILENAME: ofTexts(
    'path',
    'The text after the last slash.',
    (path) => `regexp_extract(${path}, '[^\\\\/]*$')`,
  ),
  EXTRACT_EXTENSION: ofTexts(
    'path',
    'The extension, without its dot.',
    (path) => `regexp_extract(${path}, '\\.([^.\\\\/]*)$', 1)`,
  ),
  URLESCAPE: ofTexts(
    'url, [codepage]',
    'Percent-encodes the characters that are not allowed in a URL, as UTF-8.',
    (url) =>
      URL_SIGNS.reduce(
        (sql, sign) => `replace(${sql}, '${encodeURIComponent(sign)}', '${sign}')`,
        `url_encode(${url})`,
      ),
  ),
  URLUNESCAPE: ofTexts('url, [codepage]', 'Decodes percent-encoded characters such as %20, as UTF-8.', (url) =>
    withName(url, (name) => `coalesce(try(url_decode(${name})), ${name})`),
  ),
};
