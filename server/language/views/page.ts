import { type LogPage, PAGE_LINES, countHeaderLines, findPageStart } from '../../../common/protocol/editor';
import { formatCount } from '../../../common/units';
import type { ReadOptions } from '../../formats/options';
import type { ViewOrigin } from '../document/logDocument';
import { type PagedLog, headerAbove } from './pagedLog';
import { ShownLines } from './shownLines';

/** Reads the page that contains `line`, or the last page, and puts the header of its first line on top. */
export async function readPage(
  log: PagedLog,
  line: number,
  options: ReadOptions,
): Promise<{ page: LogPage; origin: ViewOrigin }> {
  const first = findPageStart(line);
  const shown = new ShownLines(options);
  const lines: string[] = [];
  let header: string[] = [];
  let fieldsLine: number | undefined;
  const { format, state, totalLines } = await log.visit(first, first + PAGE_LINES - 1, (found) => {
    if (found.line === first && first > 1) {
      header = headerAbove(found).map((directive) => shown.toText(Buffer.from(directive)));
      fieldsLine = found.parser?.snapshot().fieldsLine;
    }
    lines[found.line - first] = shown.toText(found.bytes);
  });
  if (lines.length === 0 && first > 1) return readPage(log, Math.max(1, Math.min(totalLines ?? 1, first - 1)), options);

  const last = first + lines.length - 1;
  const headerLines = countHeaderLines(first);
  const remark = `Lines ${formatCount(first)} to ${formatCount(last)}${header.length > 0 ? ', under the header that applies to them' : ''}`;
  const above = [...Array<string>(headerLines).fill(''), format.remark?.(remark) ?? '', ...header];
  const text = [...above.slice(above.length - headerLines), ...lines, ''].join('\n');
  const trueLine = (inPage: number): number =>
    inPage > headerLines ? first + inPage - headerLines - 1 : (fieldsLine ?? inPage);
  return {
    page: { text, language: format.language, first, last, totalLines, shortened: shown.shortened },
    origin: { state, trueLine },
  };
}
