import crc32 from 'crc-32';

/** Each is four times the last, so a short log has a checksum over a good part of it, and a long one only a few. */
const PIECE_BYTES = [0, 16, 64, 256, 1024, 4096, 16_384];

/** Pieces are measured from the end of the header, which the servers of a farm may share. */
export function openingOf(head: Buffer): number[] {
  const headerBytes = /^(?:(?:\xef\xbb\xbf)?#[^\n]*\n)*/.exec(head.toString('latin1'))?.[0].length ?? 0;
  const ends = PIECE_BYTES.map((bytes) => headerBytes + bytes).filter((end) => end <= head.length);
  let checksum = 0;
  return ends.map((end, index) => (checksum = crc32.buf(head.subarray(ends[index - 1] ?? 0, end), checksum)));
}
