import { DOUBLE, INTEGER, LONGEST_LINE, MISSING, NONE, NULL, ODD, STRING } from '../shared';
import { Literal, QUOTE, SLACK, copy } from './bytes';
import { Column } from './column';
import { kindAt, setKind, wereSeen } from './kinds';
import { Plan, pick, startPicking, wordAt } from './plan';
import { checkRequest, writeRequest } from './request';
import { Step, matchTemplate } from './templates';
import { REFUSED, fieldEnd, readNumber, fieldStart } from './values';

/** A port of `mapRow` for Application Insights records. */

/** A buffer for a value that is assembled from parts. All parts of a location may come from the same field. */
const COMPOSED = heap.alloc(5 * LONGEST_LINE + SLACK);
const LOCATION = memory.data<u8>([0x7b, 0x22, 0x6c, 0x6f, 0x63, 0x61, 0x74, 0x69, 0x6f, 0x6e, 0x22, 0x3a, 0x7b]);
const LOCATION_BYTES: usize = 13;

export function isOfType(plan: Plan): bool {
  for (let type = plan.types; wordAt(type, 0) != NONE; type += 12) {
    const field = wordAt(type, 0);
    const value = changetype<Literal>(wordAt(type, 2));
    if (kindAt(field) != wordAt(type, 1) || fieldEnd(field) - fieldStart(field) != value.length) return false;
    if (!value.isAt(fieldStart(field))) return false;
  }
  return true;
}

/** Returns the record's weight, or 0 if it would add to what the slow path has noted of fields and their types. */
export function checkRecord(plan: Plan): f64 {
  if (!wereSeen(plan.seen, plan.leaves) || kindAt(plan.time) != STRING) return 0;
  for (let field = 0; field < plan.fields; field++)
    if (kindAt(field) > NULL && !wordAt(plan.fieldColumns, field)) return 0;
  for (let part = plan.location; wordAt(part, 0) != NONE; part += 8)
    if (!(kindAt(wordAt(part, 0)) & (MISSING | STRING))) return 0;
  startPicking(plan);
  const field = pick();
  const weight = field == NONE ? 1 : readNumber(fieldStart(field), fieldEnd(field), false, 0);
  return weight == REFUSED || (plan.requestColumns && !checkRequest(plan)) ? 0 : max(1, weight);
}

/** `REFUSED` unless the value is a number in its shortest form, and of few digits. */
export function decimalAt(field: i32): f64 {
  return kindAt(field) & (INTEGER | DOUBLE) ? readNumber(fieldStart(field), fieldEnd(field), true, 0) : REFUSED;
}

/** The next field that is left to the slow path, or `NONE`. */
export function nextOdd(field: i32, count: i32): i32 {
  while (field < count && kindAt(field) != ODD) field++;
  return field < count ? field : NONE;
}

export function writeRecord(plan: Plan, row: i32): void {
  if (plan.requestColumns) writeRequest(row);
  writeContext(plan, row);
  for (let field = 0; field < plan.fields; field++) {
    const kind = kindAt(field);
    if (kind <= NULL || wordAt(plan.fieldColumns, field) == NONE) continue;
    const column = changetype<Column>(wordAt(plan.fieldColumns, field));
    const start = fieldStart(field);
    const end = fieldEnd(field);
    if (kind == ODD) writeEmbedded(changetype<Step>(wordAt(plan.embedded, field)), field, column, row);
    else if (kind != STRING) column.setText(row, start, end - start);
    else if (load<u8>(end) == QUOTE) column.setText(row, start - 1, end - start + 2);
    else column.setText(row, COMPOSED, quoted(COMPOSED, field) - COMPOSED);
  }
}

function quoted(to: usize, field: i32): usize {
  store<u8>(to, QUOTE);
  to = copy(to + 1, fieldStart(field), fieldEnd(field) - fieldStart(field));
  store<u8>(to, QUOTE);
  return to + 1;
}

/** `{"location":{…}}` */
function writeContext(plan: Plan, row: i32): void {
  let to = copy(COMPOSED, LOCATION, LOCATION_BYTES);
  for (let part = plan.location; wordAt(part, 0) != NONE; part += 8) {
    if (kindAt(wordAt(part, 0)) == MISSING) continue;
    if (to > COMPOSED + LOCATION_BYTES) store<u8>(to++, 0x2c);
    const key = changetype<Literal>(wordAt(part, 1));
    to = quoted(copy(to, key.start, key.length), wordAt(part, 0));
  }
  store<u16>(to, 0x7d7d);
  plan.context.setText(row, COMPOSED, to + 2 - COMPOSED);
}

/** Accepts JSON inside a CSV value if it matches a known template. The field is then no longer `ODD`. */
function writeEmbedded(templates: Step, field: i32, column: Column, row: i32): void {
  if (!changetype<usize>(templates)) return;
  let to = COMPOSED;
  for (let from = fieldStart(field), end = fieldEnd(field); from < end;) {
    const bytes = v128.load(from);
    const quote = usize(ctz(i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(QUOTE)))));
    const taken = min<usize>(min<usize>(quote + 1, 16), end - from);
    v128.store(to, bytes);
    to += taken;
    from += taken + usize(quote < 16);
  }
  store<u8>(to, 0);
  const last = matchTemplate(templates, COMPOSED, to);
  if (!changetype<usize>(last) || !last.note || !wereSeen(last.note, last.gaps - 1)) return;
  column.setText(row, COMPOSED, to - COMPOSED);
  setKind(field, MISSING);
}
