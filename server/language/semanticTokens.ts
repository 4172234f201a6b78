import {
  type Range,
  type SemanticTokens,
  SemanticTokensBuilder,
  type SemanticTokensLegend,
} from 'vscode-languageserver/node';
import { MARK_KINDS, type Span } from '../../common/protocol/editor';
import type { LogDocument } from './document/logDocument';
import { markedValues } from './entries';

/** Columns cycle through these, as in the grammar. No default theme makes two neighbours alike, or any of them red. */
const COLUMN_TYPES = ['number', 'keyword', 'type', 'function', 'enumMember'];
const TYPES = [...COLUMN_TYPES, 'comment', ...MARK_KINDS];

export const TOKEN_LEGEND: SemanticTokensLegend = { tokenTypes: TYPES, tokenModifiers: [] };

export async function semanticTokens(document: LogDocument, range: Range): Promise<SemanticTokens> {
  const builder = new SemanticTokensBuilder();
  const add = ({ line, start, end }: Span, type: number): void => {
    if (end > start) builder.push(line, start, end - start, type, 0);
  };
  await document.read(range.start.line, range.end.line, (parsed) => {
    const { parser } = parsed;
    if (parsed.isDirective) {
      const names = parsed.fieldNames;
      add({ ...parsed.whole, ...(names.length > 0 && { end: names[0].start }) }, TYPES.indexOf('comment'));
      names.forEach((name, index) => add(name, index % COLUMN_TYPES.length));
    }
    const marks = parsed.kind === 'entry' || parser.row ? markedValues(parser, document.settings.slowMs) : [];
    const values = Array.from({ length: parsed.valueCount }, (_, index) => ({ ...parsed.value(index), index }));
    // In an NCSA line, values can be in any order, and one value can contain others.
    let reached = 0;
    for (const value of values.sort((a, b) => a.start - b.start || a.index - b.index)) {
      if (value.start < reached || value.start === value.end) continue;
      const holdsOthers = values.some(({ start, end }) => start < end && start > value.start && start < value.end);
      if (holdsOthers) continue;
      const mark = marks.find((marked) => marked.index === value.index);
      add(value, mark ? TYPES.indexOf(mark.kind) : value.index % COLUMN_TYPES.length);
      reached = value.end;
    }
  });
  return { data: builder.build().data };
}
