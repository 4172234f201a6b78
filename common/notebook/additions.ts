import { typedFilter } from '../filterSyntax';
import { printable } from '../plainText';
import type { Filter } from '../protocol/filter';
import type { Addition } from '../protocol/notebook';
import { type Asked, type Input, QUESTIONS } from '../protocol/questions';
import type { Period } from '../protocol/reports';
import { isoTime } from '../time';
import { typedLength } from '../typedValues';
import { typedWord, withChart } from './magics';

/** From what the panel shows to the cells that show the same. */

/** A drill-down adds to an `=` on the same field. Typed, the two would be alternatives. */
function canBeTyped({ conditions }: Filter): boolean {
  const equal = conditions.filter(({ operator }) => operator === '=');
  return equal.every((one) => equal.every((other) => one.field !== other.field || one.step === other.step));
}

const SAME_ROWS: Record<string, string | undefined> = {
  values: 'top',
  leftOut: 'files',
  slower: 'compare',
  newErrors: 'compare',
};

/** The question that gives the rows of a call to the engine, if there is one. */
export function askedFor(method: string, params: object): Asked | undefined {
  const { filter = { conditions: [] }, ...given } = params as { filter?: Filter } & Record<string, unknown>;
  const page = given.page as { limit?: number; sort?: object } | undefined;
  const [name, question] =
    [...QUESTIONS].find(([name, { report = name }]) => report === (SAME_ROWS[method] ?? method)) ?? [];
  if (!name || !question || !canBeTyped(filter) || page?.sort || given.search) return undefined;
  if (method === 'values') given.top = given.limit;
  const { before, after } = given as Record<string, Period | undefined>;
  if (before && after) {
    if (Date.parse(before.to) !== Date.parse(after.from)) return undefined;
    Object.assign(given, { at: after.from, show: method === 'slower' ? method : 'errors' });
  }
  const values = question.inputs.flatMap((input) =>
    given[input.name] === undefined || given[input.name] === input.default ? [] : [[input.name, given[input.name]]],
  );
  const period = before && after && { from: before.from, to: after.to };
  return { name, filter: { ...filter, ...period }, values: Object.fromEntries(values) as Asked['values'] };
}

function typedInput({ kind, flag }: Input, value: Asked['values'][string]): string {
  if (kind === 'switch') return `--${flag}`;
  if (kind === 'length') return `--${flag} ${typedLength(Number(value))}`;
  const word = typedWord(kind === 'time' ? isoTime(Date.parse(String(value))) : String(value));
  return kind === 'word' ? word : `--${flag} ${word}`;
}

function typedQuestion({ name, values, filter: { conditions, ...rest } }: Asked): string {
  const all: Partial<Asked['values']> = { ...values, ...rest, filter: typedFilter(conditions) || undefined };
  const typed = (QUESTIONS.get(name)?.inputs ?? []).flatMap((input) => {
    const value = all[input.name];
    return value === undefined ? [] : typedInput(input, value);
  });
  return [`%${name}`, ...typed].join(' ');
}

/** `logs` is left out where the cells above name the same. */
export function codeCellOf({ content, chart = 'auto' }: Addition, logs: string[] | undefined): string {
  const text = withChart('sql' in content ? content.sql : typedQuestion(content), chart);
  return logs ? `${['%logs', ...logs.map(typedWord)].join(' ')}\n${text}` : text;
}

/** A word that Markdown, or a formula or link in it, could act on goes into a code span. */
function inertMarkdown(text: string): string {
  return printable(text).replace(/\S+/g, (word) => {
    if (/^\(?[\p{L}\p{N}][\p{L}\p{N}'%-]*(?:[.,:]\p{N}+%?)*\)?[.,:;]?$/u.test(word)) return word;
    const [, code, stop] = /^(.+?)([.,:;]?)$/u.exec(word) as string[];
    const fence = '`'.repeat(Math.max(0, ...(code.match(/`+/g) ?? []).map(({ length }) => length)) + 1);
    return (fence.length > 1 ? `${fence} ${code} ${fence}` : fence + code + fence) + stop;
  });
}

export const markdownCellOf = ({ title, note }: Addition): string =>
  `## ${inertMarkdown(title)}${note ? `\n\n${inertMarkdown(note)}` : ''}`;
