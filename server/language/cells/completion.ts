import { type CompletionItem, CompletionItemKind, type Range } from 'vscode-languageserver/node';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import { type Magic, splitCell } from '../../../common/notebook/magics';
import { FILTER_FIELDS } from '../../../common/protocol/filter';
import { COMMANDS } from '../../../common/protocol/questions';
import { findOption, listOptions } from '../../notebook/cell';

type Offer = [label: string, detail?: string];

const MAGICS: Offer[] = [
  ...[...COMMANDS].map(([name, { description }]): Offer => [`%${name}`, description]),
  ['%logs', 'choose the logs for this cell and the cells below it'],
  ['%%sql', 'the same as %query: a query, with -o NAME, --chart or --dialect'],
];

function offersIn({ name, words }: Magic, offset: number, typed: string): [Offer[], CompletionItemKind] {
  const options = listOptions(name.text);
  const before = words.filter(({ end, unclosed }) => end < offset && !unclosed);
  const awaited = findOption(options, before.at(-1)?.text ?? '');
  const fields = Object.entries(FILTER_FIELDS);
  if (awaited?.kind === 'conditions') return [/[=<>~]/.test(typed) ? [] : fields, CompletionItemKind.Field];
  if (awaited && awaited.kind !== 'switch')
    return [(awaited.choices ?? []).map((choice) => [choice]), CompletionItemKind.EnumMember];
  if (before.length === 0 && !typed.startsWith('-') && options.some(({ kind }) => kind === 'word'))
    return [fields, CompletionItemKind.Field];
  const flags = options.flatMap(({ kind, flag, description }): Offer[] =>
    kind === 'word' ? [] : [[`--${flag}`, description]],
  );
  // Anything else is a path.
  return [/^(-|$)/.test(typed) ? flags : [], CompletionItemKind.Property];
}

/** Undefined where the cursor is in SQL. */
export function completeMagic(document: TextDocument, offset: number): CompletionItem[] | undefined {
  const text = document.getText();
  const { logs, command, body } = splitCell(text);
  const typed = /[^\s"']*$/.exec(text.slice(Math.max(0, offset - 200), offset))?.[0] ?? '';
  const range: Range = { start: document.positionAt(offset - typed.length), end: document.positionAt(offset) };
  const items = (offers: Offer[], kind: CompletionItemKind): CompletionItem[] =>
    offers.map(([label, detail], index) => ({
      label,
      detail,
      kind,
      sortText: String(index).padStart(3, '0'),
      textEdit: { range, newText: label },
    }));
  if (
    typed.startsWith('%') &&
    [logs, command].some((magic) => magic && offset >= magic.name.start && offset <= magic.name.end)
  )
    return items(MAGICS, CompletionItemKind.Function);
  if (offset > body || body === 0) return undefined;
  return command && offset > command.name.end ? items(...offersIn(command, offset, typed)) : [];
}
