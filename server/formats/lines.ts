import { LIMITS } from '../../common/limits';

export const LF = 0x0a;

/** Whole lines. The bytes may be overwritten once the next block is asked for. */
export interface Block {
  bytes: Buffer;
  /** The stream offset just past the block. */
  end: number;
  /** True for a last line that has no line feed, and so may yet grow. */
  open: boolean;
}

/** Regroups chunks into blocks of whole lines. An overlong line is truncated, but stays over the limit. */
export async function* wholeLines(
  chunks: AsyncIterable<Buffer>,
  offset: number,
  lineLimit: number = LIMITS.lineBytes,
): AsyncGenerator<Block> {
  let pending: Buffer[] = [];
  let pendingBytes = 0;
  const hold = (piece: Buffer): void => {
    const isPadding = pending.length > 0 && piece[0] === 0 && piece.every((byte) => byte === 0);
    if (piece.length === 0 || isPadding || pendingBytes > lineLimit + 4 * LIMITS.lineBytes) return;
    pending.push(Buffer.from(piece));
    pendingBytes += piece.length;
  };
  for await (const chunk of chunks) {
    const last = chunk.lastIndexOf(LF) + 1;
    let from = 0;
    if (last > 0 && pending.length > 0) {
      from = chunk.indexOf(LF) + 1;
      yield { bytes: Buffer.concat([...pending, chunk.subarray(0, from)]), end: offset + from, open: false };
      pending = [];
      pendingBytes = 0;
    }
    if (last > from) yield { bytes: chunk.subarray(from, last), end: offset + last, open: false };
    hold(chunk.subarray(last));
    offset += chunk.length;
  }
  if (pending.length > 0) yield { bytes: Buffer.concat(pending), end: offset, open: true };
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
