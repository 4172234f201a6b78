import { type DocumentSymbol, type FoldingRange, Range, SymbolKind } from 'vscode-languageserver/node';
import { plainTime } from '../../common/time';
import { counted } from '../../common/units';
import type { LogDocument } from './document/logDocument';
import { type Block, type Section, findBlocks, describeCounts } from './sections';

/** The largest character that LSP allows: it stands for the end of a line. */
const LINE_END = 2 ** 31 - 1;

/** Sticky scroll pins the line of a symbol's `selectionRange`, which for a block is its `#Fields`. */
export async function documentSymbols(document: LogDocument): Promise<DocumentSymbol[]> {
  const symbol = (section: Section, name: string, kind: SymbolKind, line: number): DocumentSymbol => ({
    name,
    kind,
    detail: describeCounts(section),
    range: Range.create(section.first, 0, section.last, LINE_END),
    selectionRange: Range.create(line, 0, line, 0),
  });
  return (await findBlocks(document)).flatMap((block) => {
    const zone = block.layout?.local && !document.settings.read.localTimeZone ? 'local time' : 'UTC';
    const children = block.hours.map((hour) =>
      symbol(hour, `${plainTime(hour.hour).slice(0, 16)} ${zone}`, SymbolKind.Event, hour.first),
    );
    if (block.fieldsLine === undefined) return children;
    return { ...symbol(block, blockName(block), SymbolKind.Namespace, block.fieldsLine), children };
  });
}

/** A folded block keeps its header in view. */
export async function foldingRanges(document: LogDocument): Promise<FoldingRange[]> {
  return (await findBlocks(document))
    .flatMap(({ fieldsLine, last, hours }) => [
      ...(fieldsLine === undefined ? [] : [{ startLine: fieldsLine, endLine: last }]),
      ...hours.map((hour) => ({ startLine: hour.first, endLine: hour.last })),
    ])
    .filter(({ startLine, endLine }) => endLine > startLine);
}

function blockName({ layout }: Block): string {
  return `${layout?.table ? 'Heading' : '#Fields'} (${counted(layout?.fields.length ?? 0, 'field')})`;
}
