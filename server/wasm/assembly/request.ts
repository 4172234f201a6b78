import { MAX_VALUES, NESTED, NONE } from '../shared';
import { SPACE, truthLength } from './bytes';
import { Column } from './column';
import { kindAt } from './kinds';
import { Plan, pick, wordAt } from './plan';
import { REFUSED, fieldEnd, readNumber, fieldStart } from './values';

/** A port of `mapRequest` for Application Insights requests that have a full URL and no problems. */

const SLASH: u8 = 0x2f;
const QUESTION_MARK: u8 = 0x3f;
const HASH: u8 = 0x23;
const HTTPS: u64 = (u64(0x2f2f3a73) << 32) | 0x70747468;
const HTTP: u64 = (u64(0x2f2f3a) << 32) | 0x70747468;
const ROOT = memory.data<u8>([0x2f]);

/** A value that is to be written, once the whole record has passed. */
@unmanaged
class Cell {
  column: Column;
  /** 0 for a number. */
  start: usize;
  length: usize;
  number: f64;
}

const CELLS = memory.data((MAX_VALUES + 4) * offsetof<Cell>());
let cellsEnd = CELLS;
let columns: usize = 0;
let lacksColumn = false;
export let failed = false;

function add(index: i32, start: usize, end: usize, number: f64 = 0): void {
  const cell = changetype<Cell>(cellsEnd);
  cellsEnd += offsetof<Cell>();
  cell.column = changetype<Column>(wordAt(columns, index));
  cell.start = start;
  cell.length = end - start;
  cell.number = number;
  if (!wordAt(columns, index)) lacksColumn = true;
}

/** Whether the bytes of a value, if there is one, are its text. */
function isText(field: i32): bool {
  return field == NONE || kindAt(field) < NESTED;
}

function findEither(at: usize, end: usize, one: u8, other: u8): usize {
  for (; at < end; at += 16) {
    const bytes = v128.load(at);
    const marks = v128.or(i8x16.eq(bytes, i8x16.splat(one)), i8x16.eq(bytes, i8x16.splat(other)));
    const found = i8x16.bitmask(v128.or(marks, i8x16.eq(bytes, i8x16.splat(HASH))));
    if (found) return min(end, at + ctz(found));
  }
  return end;
}

/** The columns are those of host, stem and query. */
function addUrl(start: usize, end: usize): bool {
  const scheme = load<u64>(start);
  const host = start + (scheme == HTTPS ? 8 : 7);
  if (host > end || (scheme != HTTPS && scheme << 8 != HTTP << 8)) return false;
  const stem = findEither(host, end, SLASH, QUESTION_MARK);
  const stemEnd = findEither(stem, end, HASH, QUESTION_MARK);
  const queryEnd = findEither(stemEnd, end, HASH, HASH);
  if (stem > host) add(1, host, stem);
  if (stemEnd > stem) add(2, stem, stemEnd);
  else add(2, ROOT, ROOT + 1);
  if (queryEnd > stemEnd + 1) add(3, stemEnd + 1, queryEnd);
  return true;
}

/** The capitals that a name such as `GET /` starts with. */
function addVerb(start: usize, end: usize): bool {
  let at = start;
  while (at < end && u32(load<u8>(at)) - 0x41 < 26) at++;
  const hasVerb = at > start && at < end && load<u8>(at) == SPACE;
  if (hasVerb) add(0, start, at);
  return hasVerb;
}

/** Picks URL, name, success, status, the texts and the numbers. The columns are of verb, URL's parts, texts, numbers. */
export function checkRequest(plan: Plan): bool {
  cellsEnd = CELLS;
  columns = plan.requestColumns;
  lacksColumn = false;
  const url = pick();
  const name = pick();
  const success = pick();
  const status = pick();
  if (url == NONE || !isText(url) || !isText(name) || !isText(success) || !addUrl(fieldStart(url), fieldEnd(url)))
    return false;
  // The custom dimensions may then name the method.
  if ((name == NONE || !addVerb(fieldStart(name), fieldEnd(name))) && plan.hasDimensions) return false;
  // A value that has its own column is written second, so it wins.
  for (let index = 0; index < plan.texts + plan.numbers; index++) {
    const field = pick();
    if (field == NONE) continue;
    const number = index < plan.texts ? 0 : readNumber(fieldStart(field), fieldEnd(field), false, 0);
    if (!isText(field) || number == REFUSED) return false;
    if (index < plan.texts) add(4 + index, fieldStart(field), fieldEnd(field));
    else add(4 + index, 0, 0, number);
  }
  if (success == NONE) failed = status != NONE && readNumber(fieldStart(status), fieldEnd(status), false, 0) >= 400;
  else {
    const length = truthLength(fieldStart(success), 0x20);
    if (length != fieldEnd(success) - fieldStart(success)) return false;
    failed = length == 5;
  }
  return !lacksColumn;
}

export function writeRequest(row: i32): void {
  for (let at = CELLS; at < cellsEnd; at += offsetof<Cell>()) {
    const cell = changetype<Cell>(at);
    if (cell.start) cell.column.setText(row, cell.start, cell.length);
    else cell.column.setNumber(row, cell.number);
  }
}
