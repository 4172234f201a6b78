import { type CompletionItem, CompletionItemKind, type Position, TextEdit } from 'vscode-languageserver/node';
import { toColumnName, fieldNames } from '../formats/fields';
import type { LogDocument } from './document/logDocument';
import { KNOWN_FIELDS } from './fieldMeanings';
import { toRange } from './ranges';

const FIELDS_DIRECTIVE = /^\W{0,4}#\s*fields\s*:/i;
const NAME_CHARACTER = /[^\s,;"]/;

/** Completes a `#Fields` line with the known fields that it does not have yet. */
export function completeFields(document: LogDocument, { line, character }: Position): CompletionItem[] {
  const text = document.lineText(line);
  const namesStart = FIELDS_DIRECTIVE.exec(text)?.[0].length;
  if (namesStart === undefined || character < namesStart) return [];
  let [start, end] = [character, character];
  while (start > namesStart && NAME_CHARACTER.test(text.charAt(start - 1))) start--;
  while (NAME_CHARACTER.test(text.charAt(end))) end++;
  const named = new Set(fieldNames(`${text.slice(namesStart, start)} ${text.slice(end)}`).map(toColumnName));
  return Object.entries(KNOWN_FIELDS)
    .filter(([name]) => !named.has(toColumnName(name)))
    .map(([name, meaning], order) => ({
      label: name,
      kind: CompletionItemKind.Field,
      detail: meaning,
      sortText: String(order).padStart(3, '0'),
      textEdit: TextEdit.replace(toRange({ line, start, end }), name),
    }));
}
