import { LIMITS } from '../../common/limits';

export const LF = 0x0a;
/** A directive starts with it. */
export const HASH = 0x23;
const COMMA = 0x2c;

/** A server that stops while it writes leaves a run of NULs. A single NUL is data. */
export const PADDING = Buffer.alloc(2);
/** A file with more padding than this before its first lines is not searched further. */
const MAX_PADDING_BYTES = 256 * 1024 * 1024;

/**
 * Whole lines. The bytes may be overwritten once the next block is asked for. With `inPieces`, a block that is not open
 * and does not end in a line feed is a piece of a line.
 */
export interface Block {
  bytes: Buffer;
  /** The stream offset just past the block. */
  end: number;
  /** True for a last line that has no line feed, and so may yet grow. */
  open: boolean;
}

/**
 * Regroups chunks into blocks of whole lines. An overlong line is truncated, but stays over the limit. With `inPieces`,
 * a long line is handed on in pieces that end before a comma.
 */
export async function* wholeLines(
  chunks: AsyncIterable<Buffer>,
  offset: number,
  lineLimit: number = LIMITS.lineBytes,
  inPieces = false,
): AsyncGenerator<Block> {
  const pending: Buffer[] = [];
  let pendingBytes = 0;
  const hold = (piece: Buffer): void => {
    if (piece.length > PADDING.length && skipNuls(piece, 0) === piece.length) piece = PADDING;
    if (piece.length === 0 || pendingBytes > lineLimit + 4 * LIMITS.lineBytes) return;
    pending.push(Buffer.from(piece));
    pendingBytes += piece.length;
  };
  const takePending = (rest: Buffer): Buffer => {
    pendingBytes = 0;
    return Buffer.concat([...pending.splice(0), rest]);
  };
  for await (const chunk of chunks) {
    const last = chunk.lastIndexOf(LF) + 1;
    let from = 0;
    if (last > 0 && pending.length > 0) {
      from = chunk.indexOf(LF) + 1;
      yield { bytes: takePending(chunk.subarray(0, from)), end: offset + from, open: false };
    }
    if (last > from) yield { bytes: chunk.subarray(from, last), end: offset + last, open: false };
    const comma = inPieces && last === 0 && pendingBytes > LIMITS.lineBytes ? chunk.lastIndexOf(COMMA) : -1;
    if (comma >= 0) yield { bytes: takePending(chunk.subarray(0, comma)), end: offset + comma, open: false };
    hold(chunk.subarray(Math.max(last, comma)));
    offset += chunk.length;
  }
  if (pending.length > 0) yield { bytes: Buffer.concat(pending), end: offset, open: true };
}

function skipNuls(bytes: Buffer, at: number): number {
  while (at < bytes.length && bytes[at] === 0) at++;
  return at;
}

/** Reads the start of a file for detection. Padding is shortened, so that it cannot fill the sample. */
export async function readPaddedHead(chunks: AsyncIterable<Buffer>): Promise<Buffer> {
  const head = Buffer.alloc(LIMITS.sniffBytes);
  let [length, seen] = [0, 0];
  for await (const chunk of chunks) {
    for (let at = length === 0 ? skipNuls(chunk, 0) : 0; at < chunk.length && length < head.length;) {
      const padding = chunk.indexOf(PADDING, at);
      const end = padding < 0 ? chunk.length : padding + PADDING.length;
      length += chunk.copy(head, length, at, end);
      at = skipNuls(chunk, end);
    }
    if (length === head.length || (seen += chunk.length) > MAX_PADDING_BYTES) break;
  }
  return head.subarray(0, length);
}

/** Where the text after the last padding between `start` and `end` begins, or `start` if there is no padding. */
export function afterPadding(bytes: Buffer, start: number, end: number): number {
  const padding = bytes.subarray(start, end).lastIndexOf(PADDING);
  return padding < 0 ? start : start + padding + PADDING.length;
}

/** Where the line that starts at `start` ends, before its line feed. */
export function lineEnd(bytes: Buffer, start: number): number {
  const end = bytes.indexOf(LF, start);
  return end < 0 ? bytes.length : end;
}

let viewed: { bytes: Buffer; view: DataView } | undefined;

/** Returns the same view for the same block, so that the cache can recognise values that come from it. */
export function sharedDataView(bytes: Buffer): DataView {
  if (viewed?.bytes !== bytes) viewed = { bytes, view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length) };
  return viewed.view;
}

/** Where a line's text begins. Files that were joined have a byte order mark in the middle too. */
export const afterByteOrderMark = (bytes: Buffer, start: number, end: number): number =>
  bytes[start] === 0xef && end - start >= 3 && bytes[start + 1] === 0xbb && bytes[start + 2] === 0xbf
    ? start + 3
    : start;
