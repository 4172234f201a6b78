import { ROWS_PER_GROUP } from '../shared';
import { Column } from './column';

export const PAGE = heap.alloc(ROWS_PER_GROUP * 4);

/** Writes the body of a data page to `PAGE`: which rows are NULL, then the indexes of the others. Returns its length. */
export function encodePage(column: Column, rows: i32): usize {
  // A row that was begun and never ended.
  if (column.lastRow >= rows) column.count--;
  const count = column.count;
  let at = PAGE + 4;
  if (count == 0 || count == rows) {
    at = writeVarint(at, rows << 1);
    store<u8>(at++, i32(count > 0));
  } else {
    const bytes = (rows + 7) >> 3;
    at = writeVarint(at, (bytes << 1) | 1);
    memory.copy(at, column.levels, bytes);
    at += bytes;
  }
  store<u32>(PAGE, at - PAGE - 4);
  if (count == 0) return at - PAGE;

  const width = max(1, 32 - clz(column.entries - 1));
  store<u8>(at++, width);
  // Whole sets of 32 values end on a word, which is also how readers unpack them.
  const padded = (count + 31) & ~31;
  const indexes = column.indexes.reserve(padded << 2);
  memory.fill(indexes + (count << 2), 0, (padded - count) << 2);
  // Runs must be much smaller to be worth it: they are slower to read.
  const runsEnd = writeRuns(at, at + ((count * width) >> 4) + 8, indexes, count, width);
  return (runsEnd ? runsEnd : writePacked(at, indexes, padded, width)) - PAGE;
}

function writeVarint(at: usize, value: u32): usize {
  for (; value >= 0x80; value >>= 7) store<u8>(at++, value | 0x80);
  store<u8>(at, value);
  return at + 1;
}

/** Returns 0 where they would go beyond `limit`. */
function writeRuns(at: usize, limit: usize, indexes: usize, count: i32, width: i32): usize {
  const end = indexes + (count << 2);
  for (let from = indexes, to = indexes; from < end && at <= limit; from = to) {
    const index = load<i32>(from);
    while (to + 16 <= end && i32x4.all_true(i32x4.eq(v128.load(to), i32x4.splat(index)))) to += 16;
    while (to < end && load<i32>(to) == index) to += 4;
    at = writeVarint(at, u32(to - from) >> 1);
    store<i32>(at, index);
    at += (width + 7) >> 3;
  }
  return at <= limit ? at : 0;
}

function writePacked(at: usize, indexes: usize, count: i32, width: i32): usize {
  at = writeVarint(at, ((count >> 3) << 1) | 1);
  let word: u64 = 0;
  let bits = 0;
  for (let from = indexes, end = indexes + (count << 2); from < end; from += 8) {
    word |= (u64(load<u32>(from)) | (u64(load<u32>(from, 4)) << width)) << bits;
    store<u64>(at, word);
    bits += 2 * width;
    at += bits >> 3;
    word >>= bits & ~7;
    bits &= 7;
  }
  return at;
}
