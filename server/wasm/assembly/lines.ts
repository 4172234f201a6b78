import { LONGEST_LINE, MAX_VALUES, ROWS_PER_GROUP } from '../shared';
import { OPEN_BRACKET, QUOTE, differ, head } from './bytes';
import { Column } from './column';
import { DATE_BYTES, addition, splitNcsa } from './ncsa';
import { REFUSED, fieldEnd, isAbsent, isAddress, readClock, readNumber, fieldStart } from './values';
import { splitW3c } from './w3c';

/** The fast path for W3C and NCSA lines. `formats/text/fastLines.ts` compiles its plan. */

/** A field and the column that it goes to. */
@unmanaged
class Route {
  column: Column;
  field: i32;
  mayHavePoint: bool;
  exponent: i32;
  number: f64;
}

const ROUTE_BYTES = offsetof<Route>();
const TEXTS = memory.data(MAX_VALUES * offsetof<Route>());
const NUMBERS = memory.data(MAX_VALUES * offsetof<Route>());
let textsEnd = TEXTS;
let numbersEnd = NUMBERS;

let fields = 0;
let quote: u8 = 0;
let date = -1;
let time = -1;
let method = -1;
let client = -1;
let target = -1;
let timestamps = changetype<Column>(0);
let stems = changetype<Column>(0);
let queries = changetype<Column>(0);

/** A layout without a `dateField` is NCSA's. */
export function planLines(
  count: i32,
  quotes: bool,
  dateField: i32,
  timeField: i32,
  methodField: i32,
  clientField: i32,
  timestampColumn: Column,
): void {
  fields = count;
  quote = quotes ? QUOTE : 0;
  date = dateField;
  time = timeField;
  method = methodField;
  client = clientField;
  timestamps = timestampColumn;
  target = -1;
  textsEnd = TEXTS;
  numbersEnd = NUMBERS;
}

export function planText(field: i32, column: Column): void {
  const route = changetype<Route>(textsEnd);
  textsEnd += ROUTE_BYTES;
  route.field = field;
  route.column = column;
}

export function planNumber(field: i32, column: Column, mayHavePoint: bool, exponent: i32): void {
  const route = changetype<Route>(numbersEnd);
  numbersEnd += ROUTE_BYTES;
  route.field = field;
  route.column = column;
  route.mayHavePoint = mayHavePoint;
  route.exponent = exponent;
}

export function planTarget(field: i32, stemColumn: Column, queryColumn: Column): void {
  target = field;
  stems = stemColumn;
  queries = queryColumn;
}

/** The date text of the current line, and its time of day. */
let dayText = i64x2.splat(0);
let zoneText: u64 = 0;
let clock: f64 = 0;
let queryMark: usize = 0;

/** Splits and checks a line without writing. Returns the start of the next line, or 0 if it needs the slow path. */
function check(start: usize): usize {
  const next = date < 0 ? splitNcsa(start) : splitW3c(start, fields, quote);
  if (!next || next - start > usize(LONGEST_LINE)) return 0;
  const moment = fieldStart(time);
  if (date < 0) {
    dayText = head(moment, DATE_BYTES);
    zoneText = load<u64>(fieldEnd(time) - 8) >> 16;
    clock = readClock(moment + DATE_BYTES);
  } else {
    if (fieldEnd(date) - fieldStart(date) > 16 || fieldEnd(time) - moment != 8) return 0;
    dayText = head(fieldStart(date), fieldEnd(date) - fieldStart(date));
    zoneText = 0;
    clock = readClock(moment);
  }
  // Old FTP logs are recognised by a bracket.
  if (clock == REFUSED || (method >= 0 && load<u8>(fieldStart(method)) == OPEN_BRACKET)) return 0;
  if (
    client >= 0 &&
    !isAddress(fieldStart(client), fieldEnd(client)) &&
    !isAbsent(fieldStart(client), fieldEnd(client))
  )
    return 0;
  for (let at = NUMBERS; at < numbersEnd; at += ROUTE_BYTES) {
    const route = changetype<Route>(at);
    const from = fieldStart(route.field);
    const to = fieldEnd(route.field);
    route.number = isAbsent(from, to) ? NaN : readNumber(from, to, route.mayHavePoint, route.exponent);
    if (route.number == REFUSED) return 0;
  }
  return target < 0 || findQuery(fieldStart(target), fieldEnd(target)) ? next : 0;
}

/** Whether stem and query hold all of the target. */
function findQuery(start: usize, end: usize): bool {
  queryMark = end;
  for (let at = start; at < queryMark; at += 16) {
    const marks = i8x16.bitmask(i8x16.eq(v128.load(at), i8x16.splat(0x3f)));
    if (marks) queryMark = min(end, at + ctz(marks));
  }
  return queryMark + 1 != end && !isAbsent(start, end);
}

function write(row: i32, timestamp: f64): void {
  for (let at = TEXTS; at < textsEnd; at += ROUTE_BYTES) {
    const route = changetype<Route>(at);
    const start = fieldStart(route.field);
    const end = fieldEnd(route.field);
    if (!isAbsent(start, end)) route.column.setText(row, start, end - start);
  }
  for (let at = NUMBERS; at < numbersEnd; at += ROUTE_BYTES) {
    const route = changetype<Route>(at);
    route.column.setNumber(row, route.number);
  }
  timestamps.setNumber(row, timestamp);
  if (target < 0) return;
  stems.setText(row, fieldStart(target), queryMark - fieldStart(target));
  if (queryMark < fieldEnd(target)) queries.setText(row, queryMark + 1, fieldEnd(target) - queryMark - 1);
}

/** After `readLines`: where the first line that it did not take starts. */
let unread: usize = 0;

export function firstUnread(): usize {
  return unread;
}

/** Writes the lines after `example`, from `row` on, for as long as they are like it. Returns how many. */
export function readLines(example: usize, timestamp: f64, row: i32): i32 {
  let start = check(example);
  if (!start) return 0;
  const day = dayText;
  const zone = zoneText;
  const midnight = timestamp - clock;
  const known = addition;
  const first = row;
  for (; row < ROWS_PER_GROUP; row++) {
    const next = check(start);
    if (!next || differ(day, dayText) || zone != zoneText || addition & ~known) break;
    write(row, midnight + clock);
    start = next;
  }
  unread = start;
  return row - first;
}
