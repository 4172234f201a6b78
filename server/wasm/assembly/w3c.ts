import { SPACE, TAB, afterLineEnd } from './bytes';
import { fieldEnd, place } from './values';

/** Returns one bit for each of 64 bytes that is a space or lower. */
function blanksAt(at: usize): u64 {
  const space = i8x16.splat(SPACE);
  const low = i8x16.bitmask(i8x16.le_u(v128.load(at), space));
  const second = i8x16.bitmask(i8x16.le_u(v128.load(at, 16), space));
  const third = i8x16.bitmask(i8x16.le_u(v128.load(at, 32), space));
  const high = i8x16.bitmask(i8x16.le_u(v128.load(at, 48), space));
  return u64(u32(low | (second << 16))) | (u64(third | (high << 16)) << 32);
}

/**
 * Places `count` values that are separated by single spaces, or by single tabs, and of which none starts with `quote`.
 * Returns the start of the next line, or 0 for a line of another shape.
 */
export function splitW3c(start: usize, count: i32, quote: u8): usize {
  // Rules out a directive, a spreadsheet's empty row and a byte-order mark.
  const first = load<u8>(start);
  if (first < 0x2d || first == 0x3b || first > 0x7f) return 0;
  let step = start;
  let blanks = blanksAt(step);
  let separator: u8 = 0;
  for (let field = 0, from = start; field < count; field++) {
    while (blanks == 0) blanks = blanksAt((step += 64));
    const to = step + usize(ctz(blanks));
    blanks &= blanks - 1;
    if (field == 0) separator = load<u8>(to) == TAB ? TAB : SPACE;
    if (to == from || load<u8>(from) == quote || (load<u8>(to) != separator && field < count - 1)) return 0;
    place(field, from, to);
    from = to + 1;
  }
  return afterLineEnd(fieldEnd(count - 1));
}
