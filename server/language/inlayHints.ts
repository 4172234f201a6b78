import { type InlayHint, InlayHintKind, type Range } from 'vscode-languageserver/node';
import type { LogDocument } from './document/logDocument';

/** Labels each value with its field. A date and a time need none. */
export async function inlayHints(document: LogDocument, range: Range): Promise<InlayHint[]> {
  const hints: InlayHint[] = [];
  if (!document.settings.inlayHints) return hints;
  await document.read(range.start.line, range.end.line, (parsed) => {
    for (const [index, { name, kind }] of parsed.layout?.fields.entries() ?? []) {
      const { line, start, end } = parsed.value(index);
      if (start === end || kind === 'date' || kind === 'time' || kind === 'datetime') continue;
      hints.push({ position: { line, character: start }, label: `${name}:`, kind: InlayHintKind.Parameter });
    }
  });
  return hints;
}
