import { crc32 } from '../../formats/crc32';
import { HASH, LF, afterByteOrderMark } from '../../formats/lines';

/** Each is four times the last, so a short log has a checksum over a good part of it, and a long one only a few. */
const PIECE_BYTES = [0, 16, 64, 256, 1024, 4096];

/** Pieces are measured from the end of the header, which the servers of a farm may share. */
export function checksumOpening(head: Buffer): number[] {
  const headerBytes = headerLength(head);
  const ends = PIECE_BYTES.map((bytes) => headerBytes + bytes).filter((end) => end <= head.length);
  let checksum = 0;
  return ends.map((end, index) => (checksum = crc32(head.subarray(ends[index - 1] ?? 0, end), checksum)));
}

function headerLength(head: Buffer): number {
  for (let start = 0; ;) {
    const end = head.indexOf(LF, start) + 1;
    if (end === 0 || head[afterByteOrderMark(head, start, end)] !== HASH) return start;
    start = end;
  }
}
