import {
  type Range,
  type SemanticTokens,
  SemanticTokensBuilder,
  type SemanticTokensLegend,
} from 'vscode-languageserver/node';
import { MARK_KINDS, type Span } from '../../common/protocol/editor';
import type { LogDocument } from './document/logDocument';
import { markedValues } from './entries';

/** Columns take these in turn, as in the grammar. No default theme colours two neighbours alike, or any of them red. */
const COLUMN_TYPES = ['number', 'keyword', 'type', 'function', 'enumMember'];
const TYPES = [...COLUMN_TYPES, 'comment', ...MARK_KINDS];

export const TOKEN_LEGEND: SemanticTokensLegend = { tokenTypes: TYPES, tokenModifiers: [] };

export async function semanticTokens(document: LogDocument, range: Range): Promise<SemanticTokens> {
  const builder = new SemanticTokensBuilder();
  const add = ({ line, start, end }: Span, type: number): void => {
    if (end > start) builder.push(line, start, end - start, type, 0);
  };
  await document.read(range.start.line, range.end.line, (parsed) => {
    if (parsed.kind === 'directive') {
      const names = parsed.fieldNames;
      add({ ...parsed.whole, ...(names.length > 0 && { end: names[0].start }) }, TYPES.indexOf('comment'));
      names.forEach((name, index) => add(name, index % COLUMN_TYPES.length));
    }
    const marks = parsed.kind === 'entry' ? markedValues(parsed.parser, document.settings.slowMs) : [];
    for (let index = 0; index < parsed.valueCount; index++) {
      const mark = marks.find((marked) => marked.index === index);
      add(parsed.value(index), mark ? TYPES.indexOf(mark.kind) : index % COLUMN_TYPES.length);
    }
  });
  return { data: builder.build().data };
}
