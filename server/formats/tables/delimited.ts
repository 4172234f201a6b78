import { MAY_BE_HEADING } from '../../../common/headings';
import { LIMITS } from '../../../common/limits';
import { type Block, LF, lineEnd } from '../lines';
import { COMMA, QUOTE, SEMICOLON, SPACE, TAB, splitOnBlanks, splitOnSeparator, splitQuoted } from '../text/split';
import type { Values } from '../text/values';
import { type Heading, parseHeading } from './heading';

/** Reads values separated by commas, semicolons or tabs, as in RFC 4180, or by spaces, as in a log. */

const CR = 0x0d;
const SEPARATORS = [',', ';', '\t'];
const isSeparator = (byte: number): boolean => byte === COMMA || byte === SEMICOLON || byte === TAB;

export interface HeadingRow {
  heading: Heading;
  separator: string;
}

/** Splits a line into names, using the separator that occurs most often. */
export function splitHeading(text: string): HeadingRow {
  // Separators inside a quoted name are blanked, unless a spreadsheet has quoted the line as a whole.
  const blanked = text.replace(/"[^"]*"/g, (name) => '"'.repeat(name.length));
  const outside = /[,;\t]/.test(blanked) ? blanked : text;
  const count = (separator: string): number => outside.split(separator).length;
  const [commonest] = SEPARATORS.toSorted((a, b) => count(b) - count(a));
  const separator = outside.includes(commonest) ? commonest : ' ';
  let from = 0;
  const cells = outside.split(separator).map(({ length }) => text.slice(from, (from += length + 1) - 1));
  const names = cells.filter((cell) => separator !== ' ' || cell).map((cell) => cell.replaceAll('"', '').trim());
  while (names.at(-1) === '') names.pop();
  return { heading: parseHeading(names), separator };
}

const mayBeHeading = (text: string): boolean => !/^"?\d/.test(text) && MAY_BE_HEADING.test(text);

/** Returns the line as a heading if it is the heading of a supported table. */
export function knownHeading(text: string): HeadingRow | undefined {
  if (!mayBeHeading(text)) return undefined;
  const row = splitHeading(text);
  const { kind, flaw, names, roles } = row.heading;
  // A row of values or a sentence may hold a known name as well.
  const isValue = (name: string): boolean => /^\d+([/.:-]|$)|^\/|^https?:|^[^[]*\d:\d\d/.test(name);
  const isMostlyKnown = roles.filter(Boolean).length * 2 > names.length;
  return kind && !flaw && !names.some(isValue) && (row.separator !== ' ' || isMostlyKnown) ? row : undefined;
}

const ABOVE_TABLE = /^"?sep=.?"?$/;
const UNDER_HEADING = /^(--[- \t]*|Statistics:|(Elements (processed|output)|Execution time): .{1,40})$/;

/** Whether a line is Excel's `sep=`, a rule under the heading, or one of Log Parser's closing statistics. */
export function isFrame(bytes: Buffer, start: number, end: number, layout?: { table?: HeadingRow }): boolean {
  if (layout && !layout.table) return false;
  return (layout ? UNDER_HEADING : ABOVE_TABLE).test(bytes.toString('latin1', start, end));
}

/**
 * Where the last line of the row that begins at `start` ends: further down if a quoted value holds line breaks.
 * It is -1 where the bytes end inside such a value. A quote that is never closed properly groups nothing.
 */
export function rowEnd(bytes: Buffer, start: number): number {
  const end = lineEnd(bytes, start);
  return surelyBeginsRow(bytes, end + 1) ? end : rowEndByQuotes(bytes, start);
}

/** A line cannot continue a quoted value if its first quote could not close it. Most exports have a quote early on. */
function surelyBeginsRow(bytes: Buffer, start: number): boolean {
  for (let at = start, end = Math.min(start + 64, bytes.length - 1); at < end; at++) {
    if (bytes[at] !== QUOTE) continue;
    const next = bytes[at + 1];
    return next !== QUOTE && next !== CR && next !== LF && !isSeparator(next);
  }
  return false;
}

export function rowEndByQuotes(bytes: Buffer, start: number): number {
  const limit = start + LIMITS.lineBytes;
  let [at, quotedValues] = [start, 0];
  for (; at < bytes.length && bytes[at] !== LF; at++) {
    if (bytes[at] !== QUOTE || (at > start && !isSeparator(bytes[at - 1]))) continue;
    let close = bytes.indexOf(QUOTE, at + 1);
    while (close >= 0 && close < limit && bytes[close + 1] === QUOTE) close = bytes.indexOf(QUOTE, close + 2);
    if (close < 0 && bytes.length < limit) return -1;
    if (close < 0 || close >= limit || ++quotedValues > LIMITS.fields) return lineEnd(bytes, start);
    const next = bytes[close + 1] ?? LF;
    if (isSeparator(next) || next === CR || next === LF) at = close;
  }
  return at;
}

/** Whether a line is certainly one complete row, and not a directive, a blank line or a heading. */
export function isPlainRow(bytes: Buffer, start: number, end: number): boolean {
  const first = bytes[bytes[start] === QUOTE ? start + 1 : start];
  if (first >= 0x30 && first <= 0x39) return rowEnd(bytes, start) === end;
  const text = bytes.toString('latin1', start, end);
  return /^"?\w/.test(text) && !mayBeHeading(text) && !UNDER_HEADING.test(text.trim()) && rowEnd(bytes, start) === end;
}

/** Splits the row whose first line ends at `end`, and returns where the whole row ends. */
export function splitRow(values: Values, start: number, end: number, { heading, separator }: HeadingRow): number {
  const { bytes } = values;
  const wanted = heading.names.length;
  const splits = (to: number): boolean => {
    splitOnSeparator(values, start, to, separator.charCodeAt(0));
    values.dropEmptyTail(wanted);
    return values.count === wanted;
  };
  if (separator === ' ') {
    splitOnBlanks(values, start, end);
    if (values.count !== wanted) splitQuoted(values, start, end);
    return end;
  }
  let last = rowEnd(bytes, start);
  while (last > end && bytes[last - 1] <= SPACE && bytes[last - 1] !== TAB) last--;
  // A line that is cut short inside a value must not take the next ones with it.
  if (last > end && splits(last)) return last;
  splits(end);
  return end;
}

/** The split values as text, with undefined for those that are absent. */
export function decodeValues(values: Values): (string | undefined)[] {
  const { bytes, starts, ends } = values;
  const texts = new Array<string | undefined>(values.count);
  // Each call to decode is slow, so an ASCII row is decoded in one call.
  const [first, last] = [starts[0], ends[values.count - 1]];
  const row = bytes.toString('utf8', first, last);
  const isAscii = row.length === last - first;
  for (let at = 0; at < values.count; at++) {
    if (values.isAbsent(at)) continue;
    const text = isAscii
      ? row.slice(starts[at] - first, ends[at] - first)
      : bytes.toString('utf8', starts[at], ends[at]);
    // SQL Server writes `NULL` for a missing value.
    if (text === 'NULL') continue;
    texts[at] = values.hasEscapes && bytes[starts[at] - 1] === QUOTE ? text.replaceAll('""', '"') : text;
  }
  return texts;
}

/** Regroups blocks of whole lines so that none ends inside a row. */
export async function* wholeRows(blocks: AsyncIterable<Block>): AsyncGenerator<Block> {
  let held: Block | undefined;
  for await (const block of blocks) {
    const bytes = held ? Buffer.concat([held.bytes, block.bytes]) : block.bytes;
    let whole = bytes.includes(QUOTE) ? 0 : bytes.length;
    for (let end = 0; whole < bytes.length && (end = rowEnd(bytes, whole)) >= 0;)
      whole = Math.min(end + 1, bytes.length);
    const rest = bytes.length - whole;
    held = rest > 0 ? { ...block, bytes: Buffer.from(bytes.subarray(whole)) } : undefined;
    if (whole > 0) yield { bytes: bytes.subarray(0, whole), end: block.end - rest, open: block.open && rest === 0 };
  }
  if (held) yield held;
}
