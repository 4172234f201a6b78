import { ROWS_PER_GROUP } from './columns';

const page = Buffer.allocUnsafeSlow(ROWS_PER_GROUP * 4 + 64);
const pageView = new DataView(page.buffer);
const present = new Int32Array(ROWS_PER_GROUP + 32);
const NO_ROWS = new Int32Array(ROWS_PER_GROUP);

/**
 * The body of a dictionary-encoded data page: which rows are NULL, then the dictionary index of the others.
 * The bytes are overwritten by the next call.
 */
export function encodeDataPage(
  ids: Int32Array = NO_ROWS,
  rows: number,
  dictionarySize: number,
): { bytes: Buffer; nulls: number } {
  const count = gatherPresent(ids, rows);
  let at = count === 0 || count === rows ? writeUniformLevels(4, rows, count) : writeLevels(4, ids, rows);
  page.writeInt32LE(at - 4, 0);
  if (count > 0) {
    const width = Math.max(1, 32 - Math.clz32(dictionarySize - 1));
    page[at++] = width;
    // Runs must be much smaller to be worth it: they are slower to read.
    const maxRuns = (count * width) / 16 / (((width + 7) >> 3) + 1);
    at = hasFewerRuns(count, Math.ceil(maxRuns)) ? writeRuns(at, count, width) : writePacked(at, count, width);
  }
  return { bytes: page.subarray(0, at), nulls: rows - count };
}

/** Takes no branch on a row, as NULLs come at random. */
function gatherPresent(ids: Int32Array, rows: number): number {
  let count = 0;
  for (let row = 0; row < rows; row++) {
    present[count] = ids[row] - 1;
    count += (0 - ids[row]) >>> 31;
  }
  return count;
}

function hasFewerRuns(count: number, limit: number): boolean {
  for (let index = 1; index < count && limit > 0; index++) if (present[index] !== present[index - 1]) limit--;
  return limit > 0;
}

function writeUniformLevels(at: number, rows: number, count: number): number {
  at = writeVarint(at, rows << 1);
  page[at] = count === 0 ? 0 : 1;
  return at + 1;
}

function writeLevels(at: number, ids: Int32Array, rows: number): number {
  const groups = (rows + 7) >> 3;
  at = writeVarint(at, (groups << 1) | 1);
  page.fill(0, at, at + groups);
  for (let row = 0; row < rows; row++) page[at + (row >> 3)] |= ((0 - ids[row]) >>> 31) << (row & 7);
  return at + groups;
}

function writeVarint(at: number, value: number): number {
  for (; value >= 0x80; value >>>= 7) page[at++] = (value & 0x7f) | 0x80;
  page[at] = value;
  return at + 1;
}

function writeRuns(at: number, count: number, width: number): number {
  for (let from = 0, to = 0; from < count; from = to) {
    while (to < count && present[to] === present[from]) to++;
    at = writeVarint(at, (to - from) << 1);
    pageView.setInt32(at, present[from], true);
    at += (width + 7) >> 3;
  }
  return at;
}

function writePacked(at: number, count: number, width: number): number {
  // Whole sets of 32 values end on a word, which is also how readers unpack them.
  const padded = (count + 31) & ~31;
  present.fill(0, count, padded);
  at = writeVarint(at, ((padded >> 3) << 1) | 1);
  let word = 0;
  let bits = 0;
  for (let index = 0; index < padded; index++) {
    const value = present[index];
    word |= value << bits;
    bits += width;
    if (bits >= 32) {
      pageView.setInt32(at, word, true);
      at += 4;
      bits -= 32;
      word = value >>> (width - bits);
    }
  }
  return at;
}
