import { Failure } from './failure';
import { ALL_TEXT, type Condition, OPERATORS, type Operator } from './protocol/filter';

/** The text syntax of filters, shared by the search box, the command line, notebooks and agents. */

const FIELD = String.raw`((?:[Qq]uery|[Cc]ookie)\.[^\s=!<>~]+|[\p{L}\p{N}_()+-]+|\*)\s*(${OPERATORS.join('|')})\s*`;
const QUOTED = String.raw`"(?:[^"]|"")*"|'(?:[^']|'')*'`;
const CONDITION = new RegExp(String.raw`^(?:and\s+)?${FIELD}(${QUOTED}|\S+)(?:\s+|$)`, 'iu');
const WORD = new RegExp(String.raw`^(?!${FIELD}$)(?<minus>-(?=\S))?(?<word>${QUOTED}|[^\s"]\S*)(?:\s+|$)`, 'u');
const WHOLLY_QUOTED = new RegExp(`^(?:${QUOTED})$`);

const unquoted = (text: string): string =>
  WHOLLY_QUOTED.test(text) ? text.slice(1, -1).replaceAll(text[0].repeat(2), text[0]) : text;

function firstTerm(text: string, takesWords: boolean): { condition: Condition; length: number } | undefined {
  const match = CONDITION.exec(text);
  if (match) {
    const [{ length }, field, operator, value] = match;
    return {
      length,
      condition: { field, operator: operator as Operator, value: value === '-' ? null : unquoted(value) },
    };
  }
  const bare = takesWords ? WORD.exec(text) : null;
  if (!bare?.groups) return undefined;
  const { minus, word } = bare.groups;
  return {
    length: bare[0].length,
    condition: { field: ALL_TEXT, operator: minus ? '!~' : '~', value: unquoted(word) },
  };
}

/**
 * Parses conditions such as `status=5xx resource~/api`. A value with spaces is quoted, and `-` is an absent value.
 * With `takesWords`, any other word is searched for in all text, and one after a minus is excluded.
 */
export function parseFilter(text: string, takesWords = false): Condition[] {
  const conditions: Condition[] = [];
  let rest = text.trimStart();
  do {
    const term = firstTerm(rest, takesWords);
    if (!term)
      throw new Failure(
        `"${rest}" is not a condition. Write field=value, using one of the operators ${OPERATORS.join(' ')}.`,
      );
    conditions.push(term.condition);
    rest = rest.slice(term.length);
  } while (rest !== '');
  return conditions;
}

/** Formats a value for a filter, with quotes where it needs them. */
export function typedValue(value: string | null): string {
  if (value === null) return '-';
  return /^$|^-$|^["'=~]|\s/.test(value) ? `"${value.replaceAll('"', '""')}"` : value;
}

/** The term that is being typed. With a `field` it is a value, and otherwise a field name or a search word. */
export interface Unfinished {
  field?: string;
  typed: string;
  /** The offset at which a completion is inserted. */
  start: number;
}

const OPEN_VALUE = new RegExp(String.raw`^(?:and\s+)?${FIELD}("(?:[^"]|"")*|[^\s"]*)$`, 'iu');

/** The last term of `text`. */
export function unfinishedTerm(text: string): Unfinished {
  for (let rest = text.trimStart(); ;) {
    const [, field, , value] = OPEN_VALUE.exec(rest) ?? [];
    if (field)
      return { field, typed: value.replace(/^"/, '').replaceAll('""', '"'), start: text.length - value.length };
    const term = firstTerm(rest, true);
    if (!term || (term.length === rest.length && !/\s$/.test(rest)))
      return { typed: rest, start: text.length - rest.length };
    rest = rest.slice(term.length);
  }
}

/** The inverse of `parseFilter`. The syntax cannot express a condition's `step`. */
export function typedFilter(conditions: Condition[]): string {
  return conditions.map(({ field, operator, value }) => field + operator + typedValue(value)).join(' ');
}
