import { MAX_VALUES } from '../shared';
import { COLON, DASH, POINT } from './bytes';

/** A port of `formats/text/numbers.ts` for the most common forms. Any other form is left to the slow path. */

export const REFUSED: f64 = -1;

/** Where each value of the line being read starts and ends. */
const BOUNDS = memory.data(MAX_VALUES * 8);

export function place(field: i32, start: usize, end: usize): void {
  store<usize>(BOUNDS + (field << 3), start);
  store<usize>(BOUNDS + (field << 3), end, 4);
}

export function fieldStart(field: i32): usize {
  return load<usize>(BOUNDS + (field << 3));
}

export function fieldEnd(field: i32): usize {
  return load<usize>(BOUNDS + (field << 3), 4);
}

export function isAbsent(start: usize, end: usize): bool {
  return end - start <= usize(load<u8>(start) == DASH);
}

const POWERS = memory.data<f64>([
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18,
]);
/** With at most this many digits, a number of seconds is also exact in milliseconds. */
const MAX_DIGITS: usize = 12;

/** A number without a sign, times ten to `exponent`. */
export function readNumber(start: usize, end: usize, mayHavePoint: bool, exponent: i32): f64 {
  if (end - start > MAX_DIGITS) return REFUSED;
  let mantissa: i64 = 0;
  for (let at = start; at < end; at++) {
    const digit = u32(load<u8>(at)) - 0x30;
    if (digit <= 9) mantissa = mantissa * 10 + digit;
    else if (load<u8>(at) == POINT && mayHavePoint && at > start) {
      exponent -= i32(end - at - 1);
      mayHavePoint = false;
    } else return REFUSED;
  }
  if (exponent >= 0) return f64(mantissa) * load<f64>(POWERS + (exponent << 3));
  return f64(mantissa) / load<f64>(POWERS - (exponent << 3));
}

function twoDigits(at: usize): u32 {
  const tens = u32(load<u8>(at)) - 0x30;
  const ones = u32(load<u8>(at, 1)) - 0x30;
  return tens > 9 || ones > 9 ? 99 : tens * 10 + ones;
}

/** The milliseconds of `HH:MM:SS`. */
export function readClock(at: usize): f64 {
  const hour = twoDigits(at);
  const minute = twoDigits(at + 3);
  const second = twoDigits(at + 6);
  if (hour > 23 || minute > 59 || second > 59 || load<u8>(at, 2) != COLON || load<u8>(at, 5) != COLON) return REFUSED;
  return f64(((hour * 60 + minute) * 60 + second) * 1000);
}

/** For each of 16 bytes, whether it lies in a range. */
function within(bytes: v128, first: u8, last: u8): u32 {
  return i8x16.bitmask(i8x16.le_u(i8x16.sub(bytes, i8x16.splat(first)), i8x16.splat(last - first)));
}

export function isIpv4(start: usize, end: usize): bool {
  if (end - start > 15) return false;
  const all = (u32(1) << u32(end - start)) - 1;
  const bytes = v128.load(start);
  const digits = within(bytes, 0x30, 0x39) & all;
  const points = within(bytes, POINT, POINT) & all;
  const threes = digits & (digits >> 1) & (digits >> 2);
  const twos = within(bytes, 0x32, 0x32);
  const aboveFive = within(bytes, 0x36, 0x39);
  const above255 =
    within(bytes, 0x33, 0x39) |
    (twos & (aboveFive >> 1)) |
    (twos & (within(bytes, 0x35, 0x35) >> 1) & (aboveFive >> 2));
  const strayPoints = points & ~((digits << 1) & (digits >> 1));
  return ((all ^ digits ^ points) | strayPoints | (threes & ((digits >> 3) | above255)) | (popcnt(points) ^ 3)) == 0;
}

/** IPv4, or IPv6 without a zone or a port. */
export function isAddress(start: usize, end: usize): bool {
  if (isIpv4(start, end)) return true;
  let colons = 0;
  for (let at = start; at < end; at += 16) {
    const all = (u32(1) << min<u32>(16, u32(end - at))) - 1;
    const bytes = v128.load(at);
    if (all & ~(within(bytes, 0x30, COLON) | within(v128.or(bytes, i8x16.splat(0x20)), 0x61, 0x66))) return false;
    colons += popcnt(all & within(bytes, COLON, COLON));
  }
  return colons >= 2 && end - start <= 80;
}
