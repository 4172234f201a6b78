import { type CompletionItem, CompletionItemKind, type Hover, MarkupKind } from 'vscode-languageserver/node';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import { toColumnName } from '../../formats/fields';
import { type Field, INPUT_FORMATS, type InputFormat, listFields } from '../../logparser/fields';
import { FUNCTIONS } from '../../logparser/functions';
import { AGGREGATES } from '../../logparser/functions/aggregates';
import { findNote } from './columnNotes';

const KEYWORDS =
  'SELECT,TOP,DISTINCT,AS,USING,FROM,WHERE,GROUP BY,WITH ROLLUP,HAVING,ORDER BY,DESC,AND,OR,NOT,IN,LIKE,BETWEEN,IS NULL,IS NOT NULL,CASE,WHEN,THEN,ELSE,END'.split(
    ',',
  );
const CALLS = new Map(
  [...AGGREGATES, ...FUNCTIONS].map(([name, [parameters, summary]]) => [
    name,
    { signature: `${name}(${parameters})`, summary },
  ]),
);

/** A name can contain hyphens, and the brackets of a header such as `cs(User-Agent)`. */
const NAME = /\b(?:cs|sc)\([\w-]*\)?|\w[\w-]*/gi;

function nameAt(text: string, offset: number): { name: string; start: number; end: number } {
  const from = Math.max(0, offset - 200);
  for (const { 0: name, index } of text.slice(from, offset + 200).matchAll(NAME))
    if (from + index <= offset && offset <= from + index + name.length)
      return { name, start: from + index, end: from + index + name.length };
  return { name: '', start: offset, end: offset };
}

/** Lists the fields of the statement's input format, and any others that the logs have. */
function fieldsFor(statement: string, logged: string[]): Field[] {
  const given =
    /\s[-/]i:\s*(\w+)/i.exec(statement)?.[1].toUpperCase() ?? (/\bhttperr/i.test(statement) ? 'HTTPERR' : '');
  const format: InputFormat = INPUT_FORMATS.find((name) => name === given) ?? 'IISW3C';
  const columns = new Set(logged);
  const own = listFields(format, columns);
  const isNew = ({ sql }: Field): boolean => !own.some((field) => field.sql === sql);
  return [...own, ...listFields('W3C', columns).filter(isNew)];
}

const isAbsent = ({ column }: Field, logged: string[]): boolean => column !== undefined && !logged.includes(column);
const typeName = ({ type }: Field): string => (type === 'date' || type === 'time' ? 'timestamp' : type).toUpperCase();

/** `logged` holds the columns of `requests` that the logs fill. */
export function completeLogParser(
  document: TextDocument,
  offset: number,
  statement: string,
  logged: string[],
): CompletionItem[] {
  const text = document.getText();
  const { name: typed, start, end } = nameAt(text, offset);
  // Give a range, because the editor's word would end at a hyphen. It has already closed a header's bracket.
  const range = { start: document.positionAt(start), end: document.positionAt(typed.includes('(') ? end : offset) };
  const item = (
    label: string,
    kind: CompletionItemKind,
    rank: number,
    more: Partial<CompletionItem> = {},
  ): CompletionItem => ({
    label,
    kind,
    sortText: `${rank}${label}`,
    textEdit: { range, newText: label },
    ...more,
  });
  const before = text.slice(Math.max(0, start - 200), start);
  // The user is making up a name.
  if (/\bas\s+\[?$/i.test(before)) return [];
  if (/\bfrom\s+$/i.test(before))
    return ["'[LOGFILEPATH]'", '*.log', 'HTTPERR'].map((label) => item(label, CompletionItemKind.File, 0));
  const aliases = [...statement.matchAll(/\bas\s+(\[[^\]\n]{1,200}\]|\w[\w-]*)/gi)].map((match) => match[1]);
  return [
    ...fieldsFor(statement, logged).map((field) =>
      item(field.name, CompletionItemKind.Field, isAbsent(field, logged) ? 3 : 0, {
        detail: typeName(field) + (isAbsent(field, logged) ? ', not in these logs' : ''),
      }),
    ),
    ...[...new Set(aliases)]
      .filter((alias) => alias !== typed)
      .map((alias) => item(alias, CompletionItemKind.Variable, 0)),
    ...[...CALLS].map(([name, { signature, summary }]) =>
      item(name, CompletionItemKind.Function, 1, { detail: signature, documentation: summary }),
    ),
    ...KEYWORDS.map((label) => item(label, CompletionItemKind.Keyword, 2)),
  ];
}

/** Only names that `NAME` matches are shown, so nothing from a log can act as Markdown here. */
export function hoverLogParser(text: string, offset: number, statement: string, logged: string[]): Hover | null {
  const { name, end } = nameAt(text, offset);
  const call = /^\s*\(/.test(text.slice(end, end + 20)) ? CALLS.get(name.toUpperCase()) : undefined;
  const field = fieldsFor(statement, logged).find((candidate) => candidate.name.toLowerCase() === name.toLowerCase());
  const paragraphs = call
    ? [`\`${call.signature}\``, call.summary]
    : field && [
        `\`${field.name}\`: \`${typeName(field)}\``,
        isAbsent(field, logged) ? 'Not in these logs, and therefore NULL.' : findNote(toColumnName(field.name)),
      ];
  return paragraphs
    ? { contents: { kind: MarkupKind.Markdown, value: paragraphs.filter(Boolean).join('\n\n') } }
    : null;
}
