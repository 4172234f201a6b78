import type { Diagnostic, Range } from 'vscode-languageserver/node';
import type { LspClient } from './client';

export const lines = (...all: string[]): string => all.map((line) => `${line}\r\n`).join('');

export const range = (line: number, start = 0, endLine = line, end = start): Range => ({
  start: { line, character: start },
  end: { line: endLine, character: end },
});

export const textAt = (text: string, { start, end }: Range): string =>
  text.split(/\r?\n/)[start.line].slice(start.character, end.character);

export const problemsOf = (diagnostics: Diagnostic[]): Diagnostic[] =>
  diagnostics.filter(({ code }) => code !== 'notice');

/** The hover at the `‸` in a document, as Markdown. */
export async function hoverAtCaret(client: LspClient, marked: string): Promise<string | undefined> {
  const above = marked.slice(0, marked.indexOf('‸')).split('\n');
  const uri = await client.open(marked.replace('‸', ''));
  return client.hover(uri, above.length - 1, above.at(-1)!.length);
}

/** Markdown as it is read. */
export const plain = (markdown = ''): string => markdown.replace(/\\(.)|\*\*/g, '$1');
