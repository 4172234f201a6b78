import { type CodeLens, Range } from 'vscode-languageserver/node';
import { SHOW_REPORT_COMMAND } from '../../common/protocol/editor';
import type { ViewName } from '../../common/protocol/panel';
import type { LogDocument } from './document/logDocument';
import { findBlocks, describeCounts, sumCounts } from './sections';

/** Shows totals for the whole log above its first header, and for each block if there are several. */
export async function codeLenses(document: LogDocument): Promise<CodeLens[]> {
  const blocks = await findBlocks(document);
  if (blocks.length === 0) return [];
  // Reports read request logs from disk, so for any other document the lens is only a label.
  const hasReport = document.uri.startsWith('file:') && blocks.some((block) => block.layout?.isRequestLog);
  const lens = (line: number, title: string, view: ViewName): CodeLens => ({
    range: Range.create(line, 0, line, 0),
    command: hasReport
      ? { title, command: SHOW_REPORT_COMMAND, arguments: [document.uri, view] }
      : { title, command: '' },
  });
  const total = sumCounts(blocks);
  const top = blocks[0].first;
  const lenses = [lens(top, `${document.origin ? 'Shown here: ' : ''}${describeCounts(total)}`, 'overview')];
  if (hasReport && total.errors > 0) lenses.push(lens(top, 'Show errors', 'errors'));
  if (blocks.length === 1 || document.origin) return lenses;
  return [...lenses, ...blocks.map((block) => lens(block.first, `This block: ${describeCounts(block)}`, 'overview'))];
}
