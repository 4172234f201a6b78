import { MISSING, ODD, STRING } from '../shared';
import { CR, POINT, QUOTE, SPACE, plainEnd } from './bytes';
import { LEAF_KINDS, kindOfNumber, numberEnd, setKind } from './kinds';
import { isAbsent, place } from './values';

/** SQL Server writes `NULL` for a missing value. */
const SQL_NULL: u32 = 0x4c4c554e;

/** `declared` is the kind that any value of the column has, or 0 where the value decides. */
function detectKind(declared: i32, start: usize, end: usize): i32 {
  if (isAbsent(start, end) || (end - start == 4 && load<u32>(start) == SQL_NULL)) return MISSING;
  if (declared) return declared;
  if (numberEnd(start, end) < end) return STRING;
  const kind = kindOfNumber(start, end);
  if (kind != ODD) return kind;
  // An address or a version.
  let points = 0;
  for (let at = start; at < end; at++) points += i32(load<u8>(at) == POINT);
  return points > 1 ? STRING : ODD;
}

function closingQuote(at: usize, end: usize): usize {
  while (at < end) {
    const quotes = i8x16.bitmask(i8x16.eq(v128.load(at), i8x16.splat(QUOTE)));
    at += quotes ? ctz(quotes) : 16;
    if (!quotes) continue;
    if (load<u8>(at, 1) != QUOTE) break;
    at += 2;
  }
  return at;
}

/** Places the fields of a whole row that keeps strictly to RFC 4180. `declared` has a word for each. */
export function splitCsv(from: usize, end: usize, separator: u8, declared: usize, count: i32): bool {
  if (load<u8>(end - 1) == CR) end--;
  for (let field = 0; field < count; field++) {
    const quotes = usize(from < end && load<u8>(from) == QUOTE);
    from += quotes;
    const plainTo = plainEnd(from, end, quotes ? QUOTE : separator);
    const to = quotes ? closingQuote(plainTo, end) : plainTo;
    if (!quotes && to > from && (load<u8>(from) == SPACE || load<u8>(to - 1) == SPACE)) return false;
    const next = to + quotes;
    if (field == count - 1 ? next != end : next >= end || load<u8>(next) != separator) return false;
    const kind = to == plainTo ? detectKind(load<i32>(declared + (field << 2)), from, to) : ODD;
    place(field, from, to);
    setKind(field, kind);
    store<u8>(LEAF_KINDS + field, kind);
    from = next + 1;
  }
  return true;
}
