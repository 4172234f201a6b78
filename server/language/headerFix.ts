import { type CodeAction, CodeActionKind, type CodeActionParams, TextEdit } from 'vscode-languageserver/node';
import { LineParser } from '../formats/text/parser';
import type { LogDocument } from './document/logDocument';
import { guessFields } from './fieldGuess';

/** Offers a `#Fields` line where none is in force: the recognised stock layout, or else a guess from the values. */
export async function headerFixes(document: LogDocument, { range, context }: CodeActionParams): Promise<CodeAction[]> {
  const found = await document.at(range.start.line, ({ parser, kind, text }) => {
    if (kind === 'entry' && parser.layout?.inferred)
      return { names: parser.layout.fields.map(({ name }) => name), source: `of the ${parser.layout.inferred} layout` };
    const names = parser.problem?.code === 'no-fields' ? guessFields(text) : undefined;
    return names && fits(names, text) ? { names, source: 'guessed from the values' } : undefined;
  });
  if (!found) return [];
  const position = { line: await startOfEntries(document, range.start.line), character: 0 };
  const edit = TextEdit.insert(position, `#Fields: ${found.names.join(' ')}${document.lineBreak}`);
  return [
    {
      title: `Insert a #Fields line ${found.source}`,
      kind: CodeActionKind.QuickFix,
      isPreferred: true,
      diagnostics: context.diagnostics.filter(({ code }) => code === 'no-fields' || code === 'notice'),
      edit: { changes: { [document.uri]: [edit] } },
    },
  ];
}

function fits(names: string[], text: string): boolean {
  const bytes = Buffer.from(text);
  return new LineParser({}, { syntax: 'w3c', fields: names.join(' ') }).parse(bytes, 0, bytes.length, 1) === 'entry';
}

/** Finds the first entry after the last `#Fields` or, if there is none, after the directives at the top. */
async function startOfEntries(document: LogDocument, line: number): Promise<number> {
  let start: number | undefined;
  for (const { firstLine, digest } of await document.digested()) {
    const unusable = digest.problems.filter(({ problem }) => problem.code === 'bad-fields').map((found) => found.line);
    for (const run of digest.runs) {
      if (firstLine + run.line > line) return start ?? line;
      if (run.kind === 'entries') start ??= firstLine + run.line;
      else if (run.kind === 'fields' || unusable.some((bad) => bad >= run.line)) start = undefined;
    }
  }
  return start ?? line;
}
