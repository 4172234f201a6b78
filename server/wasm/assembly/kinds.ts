import { DOUBLE, INTEGER, MAX_VALUES, ODD } from '../shared';
import { POINT, digitsEnd } from './bytes';

/** The kind of each field of the record being read, and of each scalar in it at any depth. */
const FIELD_KINDS = memory.data(MAX_VALUES);
export const LEAF_KINDS = memory.data(MAX_VALUES + 16);

export function kindAt(field: i32): i32 {
  return load<u8>(FIELD_KINDS + field);
}

export function setKind(field: i32, kind: i32): void {
  store<u8>(FIELD_KINDS + field, kind);
}

/** `seen` holds the kinds that each scalar has had in rows whose types the slow path has noted. */
export function wereSeen(seen: usize, leaves: i32): bool {
  for (let at = 0; at < leaves; at += 16) {
    const common = v128.and(v128.load(seen + at), v128.load(LEAF_KINDS + at));
    if (ctz(i8x16.bitmask(i8x16.eq(common, i8x16.splat(0)))) < min(16, leaves - at)) return false;
  }
  return true;
}

export function noteSeen(seen: usize, leaves: i32, except: i32): void {
  for (let at = 0; at < leaves; at++) store<u8>(seen + at, load<u8>(seen + at) | (load<u8>(LEAF_KINDS + at) & ~except));
}

/** The end of the bytes from `at` on that a number can hold. */
export function numberEnd(at: usize, end: usize): usize {
  for (; at < end; at++) {
    const byte = u32(load<u8>(at));
    if (byte - 0x30 > 9 && byte != POINT && (byte | 0x20) != 0x65 && byte != 0x2b && byte != 0x2d) break;
  }
  return at;
}

/** `INTEGER` or `DOUBLE` where the bytes are sure to be the shortest form of a number, else `ODD`. */
export function kindOfNumber(start: usize, end: usize): i32 {
  const point = digitsEnd(start);
  const opensWithZero = load<u8>(start) == 0x30;
  // Fifteen digits survive a double.
  if (end - start > 15 || point == start || (opensWithZero && point > start + 1)) return ODD;
  if (point == end) return INTEGER;
  if (load<u8>(point) != POINT || point + 1 == end || digitsEnd(point + 1) != end) return ODD;
  // Less than a millionth is written with an exponent.
  return load<u8>(end - 1) == 0x30 || (opensWithZero && end - point > 7) ? ODD : DOUBLE;
}
