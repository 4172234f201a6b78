import { Area, SLACK, zeroed } from './bytes';
import { Column } from './column';
import { failed } from './request';

export { planLines, planNumber, planTarget, planText, readLines, firstUnread } from './lines';
export { planWholeDurations } from './ncsa';
export { PAGE, encodePage } from './page';
export { splitCsv } from './csv';
export { kindAt, noteSeen } from './kinds';
export { hasValue } from './plan';
export { checkRecord, decimalAt, isOfType, nextOdd, writeRecord } from './record';
export { matchTemplate, placeMembers } from './templates';
export { fieldEnd, fieldStart } from './values';

const block = new Area();
const scratch = new Area();

/** Reserves space for a block of lines. The zeros after it end every search. */
export function reserveBlock(bytes: usize): usize {
  const start = block.reserve(bytes + 1);
  memory.fill(start + bytes, 0, SLACK);
  return start;
}

/** Reserves space for one value. */
export function reserveScratch(bytes: usize): usize {
  return scratch.reserve(bytes);
}

export function allocate(bytes: usize): usize {
  return zeroed(bytes + 16);
}

export function release(address: usize): void {
  heap.free(address);
}

export function hasFailed(): bool {
  return failed;
}

export function newColumn(isDouble: bool): Column {
  return new Column(isDouble);
}

export function setText(column: Column, row: i32, start: usize, length: usize): void {
  column.setText(row, start, length);
}

export function setNumber(column: Column, row: i32, value: f64): void {
  column.setNumber(row, value);
}

/** Gives the rows before `end` the value that was set last. */
export function repeatUntil(column: Column, end: i32): void {
  const index = load<i32>(column.indexes.start + (column.count << 2) - 4);
  for (let row = column.lastRow + 1; row < end; row++) column.set(row, index);
}

export function valueCount(column: Column): i32 {
  return column.count;
}

export function dictionarySize(column: Column): i32 {
  return column.entries;
}

export function dictionaryAddress(column: Column): usize {
  return column.dictionary.start;
}

export function usedBytes(column: Column): usize {
  return column.usedBytes;
}

export function columnBound(column: Column, upper: bool): f64 {
  return upper ? column.most : column.least;
}

export function reset(column: Column): void {
  column.reset();
}

export function free(column: Column): void {
  column.free();
}
