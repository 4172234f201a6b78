import { Failure } from './failure';
import { ALL_TEXT, type Condition, OPERATORS, type Operator } from './protocol/filter';

/** A filter as it is typed, in the search box and on the command line. */

const FIELD = String.raw`([\p{L}\p{N}_()+-]+|\*)\s*(${OPERATORS.join('|')})\s*`;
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
 * `status=5xx resource~/api`: conditions apart by spaces, each value quoted if it has any. `-` is an absent value.
 * With `takesWords`, any other word is searched for in all text, and one after a minus is excluded.
 */
export function parseFilter(text: string, takesWords = false): Condition[] {
  const conditions: Condition[] = [];
  let rest = text.trimStart();
  do {
    const term = firstTerm(rest, takesWords);
    if (!term) throw new Failure(`"${rest}" is no condition. Write field=value, with one of ${OPERATORS.join(' ')}.`);
    conditions.push(term.condition);
    rest = rest.slice(term.length);
  } while (rest !== '');
  return conditions;
}

/** A value as it has to be typed. */
export function typedValue(value: string | null): string {
  if (value === null) return '-';
  return /^$|^-$|^["'=~]|\s/.test(value) ? `"${value.replaceAll('"', '""')}"` : value;
}

/** What is being typed: a value if there is a `field`, else a field's name or a word. */
export interface Unfinished {
  field?: string;
  typed: string;
  /** Where a completion goes. */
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

/** What `parseFilter` reads back. It has no word for a condition's `step`. */
export function typedFilter(conditions: Condition[]): string {
  return conditions.map(({ field, operator, value }) => field + operator + typedValue(value)).join(' ');
}
