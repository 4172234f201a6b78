import type { LineCounts } from '../../../common/protocol/catalog';
import type { FileProperties } from '../format';
import type { ParserState } from './header';

const MARK = '#Remark: Lines exported by IIS Log';
const MARKED = new RegExp(`^\ufeff?${MARK}(?: \\((\\d+) lines with this one; SHA-1 of the rest (\\w+)\\))?`);
/** The mark is written last, into room that was left for it. */
export const MARK_BYTES = 136;

/** Builds the first line of an export, with its line end. It shows later whether the file has been changed. */
export function exportMark(lines: number, checksum: string, lineEnd: string): string {
  const mark = `${MARK} (${lines} lines with this one; SHA-1 of the rest ${checksum})`;
  return mark.padEnd(MARK_BYTES - lineEnd.length) + lineEnd;
}

/** Reads the mark at the start of a file. The first release wrote it without a line count or checksum. */
export function readExportMark(head: Buffer): FileProperties['exportMark'] {
  const match = MARKED.exec(head.toString('utf8', 0, MARK_BYTES));
  if (!match) return undefined;
  return match[1] ? { lines: Number(match[1]), checksum: match[2] } : {};
}

/**
 * Whether a log holds exported lines and no others. An export that a user has shortened still does. Where the mark
 * has no count, an appended log shows only by what no export has: a header twice, a blank or a malformed line.
 */
export function isOnlyExport(mark: FileProperties['exportMark'], parts: LineCounts[], end: ParserState = {}): boolean {
  if (!mark) return false;
  if (mark.lines !== undefined) return parts.reduce((sum, { lines }) => sum + lines, 0) <= mark.lines;
  return !end.repeatedFields && parts.every(({ blanks, malformed }) => blanks + malformed === 0);
}
