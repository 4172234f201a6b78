import { typedFilter } from '../filterSyntax';
import { printable } from '../plainText';
import type { Filter } from '../protocol/filter';
import type { Addition } from '../protocol/notebook';
import { type Asked, COMMANDS, type CommandOption } from '../protocol/questions';
import type { Period } from '../protocol/reports';
import { isoTime } from '../time';
import { typedLength } from '../typedValues';
import { typedWord, withChart } from './magics';

/** Builds the notebook cells that show the same as a section of the panel. */

/** A drill-down can AND two `=` conditions on one field. Written as text, they would be ORed instead. */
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

/** Finds the command that returns the same rows as a call to the engine, if there is one. */
export function askedFor(method: string, params: object): Asked | undefined {
  const { filter = { conditions: [] }, ...given } = params as { filter?: Filter } & Record<string, unknown>;
  const page = given.page as { limit?: number; sort?: object } | undefined;
  const [name, command] =
    [...COMMANDS].find(([name, { report = name }]) => report === (SAME_ROWS[method] ?? method)) ?? [];
  // A query is added as its SQL.
  if (!name || !command || name === 'query' || !canBeTyped(filter) || page?.sort || given.search) return undefined;
  if (method === 'values') given.top = given.limit;
  const { before, after } = given as Record<string, Period | undefined>;
  if (before && after) {
    if (Date.parse(before.to) !== Date.parse(after.from)) return undefined;
    Object.assign(given, { at: after.from, show: method === 'slower' ? method : 'errors' });
  }
  const values = command.options.flatMap((option) =>
    given[option.name] === undefined || given[option.name] === option.default
      ? []
      : [[option.name, given[option.name]]],
  );
  const period = before && after && { from: before.from, to: after.to };
  return { name, filter: { ...filter, ...period }, values: Object.fromEntries(values) as Asked['values'] };
}

function formatOption({ kind, flag }: CommandOption, value: Asked['values'][string]): string {
  if (kind === 'switch') return `--${flag}`;
  if (kind === 'length') return `--${flag} ${typedLength(Number(value))}`;
  const word = typedWord(kind === 'time' ? isoTime(Date.parse(String(value))) : String(value));
  return kind === 'word' ? word : `--${flag} ${word}`;
}

function formatCall({ name, values, filter: { conditions, ...rest } }: Asked): string {
  const all: Partial<Asked['values']> = { ...values, ...rest, filter: typedFilter(conditions) || undefined };
  const typed = (COMMANDS.get(name)?.options ?? []).flatMap((option) => {
    const value = all[option.name];
    return value === undefined ? [] : formatOption(option, value);
  });
  return [`%${name}`, ...typed].join(' ');
}

/** Pass no `logs` if the cells above already name the same ones. */
export function buildCodeCell({ content, chart = 'auto' }: Addition, logs: string[] | undefined): string {
  const text = withChart('sql' in content ? content.sql : formatCall(content), chart);
  return logs ? `${['%logs', ...logs.map(typedWord)].join(' ')}\n${text}` : text;
}

/** Puts each word that could be read as Markdown, a formula or a link into a code span. */
function inertMarkdown(text: string): string {
  return printable(text).replace(/\S+/g, (word) => {
    if (/^\(?[\p{L}\p{N}][\p{L}\p{N}'%-]*(?:[.,:]\p{N}+%?)*\)?[.,:;]?$/u.test(word)) return word;
    const [, code, stop] = /^(.+?)([.,:;]?)$/u.exec(word) as string[];
    const fence = '`'.repeat(Math.max(0, ...(code.match(/`+/g) ?? []).map(({ length }) => length)) + 1);
    return (fence.length > 1 ? `${fence} ${code} ${fence}` : fence + code + fence) + stop;
  });
}

export const buildMarkdownCell = ({ title, note }: Addition): string =>
  `## ${inertMarkdown(title)}${note ? `\n\n${inertMarkdown(note)}` : ''}`;
