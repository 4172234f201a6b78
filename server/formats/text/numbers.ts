import type { TimeUnit } from '../../../common/time';

const ZERO = 0x30;
const MINUS = 0x2d;
const POINT = 0x2e;

/** NaN unless the bytes are a whole number that a double holds exactly. */
export function readInteger(bytes: Uint8Array, start: number, end: number): number {
  const negative = bytes[start] === MINUS;
  let value = 0;
  for (let at = negative ? start + 1 : start; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit < 0 || digit > 9) return NaN;
    value = value * 10 + digit;
  }
  if (value > Number.MAX_SAFE_INTEGER) return NaN;
  return negative ? 0 - value : value;
}

export const MILLISECOND_EXPONENT: Record<TimeUnit, number> = { s: 3, ms: 0, us: -3, ns: -6 };
/** Powers of ten. Looking one up is several times faster than `**`. */
const POWERS = Float64Array.from({ length: 37 }, (_, exponent) => 10 ** exponent);

/** Milliseconds, or NaN. The decimal point is moved and not multiplied, so 1.001 s is exactly 1001. */
export function readDuration(bytes: Uint8Array, start: number, end: number, unit: TimeUnit): number {
  const negative = bytes[start] === MINUS;
  let mantissa = 0;
  let digits = 0;
  let decimals = -1;
  for (let at = negative ? start + 1 : start; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit >= 0 && digit <= 9) {
      mantissa = mantissa * 10 + digit;
      digits++;
      if (decimals >= 0) decimals++;
    } else if (bytes[at] === POINT && decimals < 0) decimals = 0;
    else return NaN;
  }
  if (digits === 0 || digits > 30) return NaN;
  const exponent = (unit === 'ms' ? 0 : MILLISECOND_EXPONENT[unit]) - (decimals > 0 ? decimals : 0);
  const value = exponent === 0 ? mantissa : exponent > 0 ? mantissa * POWERS[exponent] : mantissa / POWERS[-exponent];
  if (value > Number.MAX_SAFE_INTEGER) return NaN;
  return negative ? 0 - value : value;
}

const IPV6 = /^\[?[\da-f]*:[\da-f]*:[\da-f:.]*(%[\w.-]+)?(\](:\d+)?)?$/i;
const IPV4_WITH_PORT = /^\d{1,3}(\.\d{1,3}){3}:\d+$/;

/** IPv4, or IPv6 with or without a zone; either may end in a port. */
export function isAddress(bytes: Buffer, start: number, end: number): boolean {
  let dots = 0;
  let octet = -1;
  for (let at = start; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit >= 0 && digit <= 9) octet = octet < 0 ? digit : octet * 10 + digit;
    else if (bytes[at] === POINT && octet >= 0 && octet <= 255) {
      dots++;
      octet = -1;
    } else {
      if (end - start > 80) return false;
      if (isPlainIpv6(bytes, start, end)) return true;
      const text = bytes.toString('latin1', start, end);
      return IPV6.test(text) || IPV4_WITH_PORT.test(text);
    }
  }
  return dots === 3 && octet >= 0 && octet <= 255;
}

const COLON = 0x3a;
/** By byte: 1 for a hexadecimal digit, 2 for a colon. */
const IPV6_BYTES = new Uint8Array(256);
for (const char of '0123456789abcdefABCDEF') IPV6_BYTES[char.charCodeAt(0)] = 1;
IPV6_BYTES[COLON] = 2;

/** Recognises the common form without creating a string. */
function isPlainIpv6(bytes: Buffer, start: number, end: number): boolean {
  let colons = 0;
  for (let at = start; at < end; at++) {
    const kind = IPV6_BYTES[bytes[at]];
    if (kind === 0) return false;
    colons += kind >> 1;
  }
  return colons >= 2;
}

export const isAddressText = (text: string): boolean => isAddress(Buffer.from(text), 0, Buffer.byteLength(text));
