import { LIMITS } from '../../../common/limits';
import type { Values } from './values';

export const TAB = 0x09;
export const SPACE = 0x20;
export const QUOTE = 0x22;
export const COMMA = 0x2c;
export const SEMICOLON = 0x3b;

/** Bits returned by `splitOnBlanks`: signs that another way of splitting the line may be the right one. */
export const SAW_QUOTE = 1;
export const SAW_TAB = 2;
export const SAW_SPACE = 4;

/** Returns one bit for each of the four bytes of a word that is at most 0x20. */
function lowBytes(word: number): number {
  return Math.imul((~(((word & 0x7f7f7f7f) + 0x5f5f5f5f) | word) >>> 7) & 0x01010101, 0x10204080) >>> 28;
}

/** Returns one bit for each of the 32 bytes from `at` that may be a blank. No branch depends on the text. */
function possibleBlanks(view: DataView, at: number): number {
  return (
    lowBytes(view.getInt32(at, true)) |
    (lowBytes(view.getInt32(at + 4, true)) << 4) |
    (lowBytes(view.getInt32(at + 8, true)) << 8) |
    (lowBytes(view.getInt32(at + 12, true)) << 12) |
    (lowBytes(view.getInt32(at + 16, true)) << 16) |
    (lowBytes(view.getInt32(at + 20, true)) << 20) |
    (lowBytes(view.getInt32(at + 24, true)) << 24) |
    (lowBytes(view.getInt32(at + 28, true)) << 28)
  );
}

/** Splits at runs of spaces and tabs, with quotes as data. Nearly every line is read this way, 32 bytes a step. */
export function splitOnBlanks(values: Values, start: number, end: number): number {
  const { bytes, view, starts, ends } = values;
  const lastStep = bytes.length - 32;
  let count = 0;
  let saw = 0;
  let from = start;
  for (let step = start; step < end; step += 32) {
    for (let bits = step <= lastStep ? possibleBlanks(view, step) : -1; bits !== 0; bits &= bits - 1) {
      const at = step + 31 - Math.clz32(bits & -bits);
      if (at >= end) break;
      const byte = bytes[at];
      if (byte === SPACE) saw |= SAW_SPACE;
      else if (byte === TAB) saw |= SAW_TAB;
      else continue;
      if (at > from) {
        if (bytes[from] === QUOTE) saw |= SAW_QUOTE;
        if (count < LIMITS.fields) {
          starts[count] = from;
          ends[count] = at;
        }
        count++;
      }
      from = at + 1;
    }
  }
  values.clear();
  values.count = count;
  if (from < end) values.push(from, end);
  return from < end && bytes[from] === QUOTE ? saw | SAW_QUOTE : saw;
}

/** Whether a byte can occur in an empty row of a spreadsheet. */
export function isFiller(byte: number): boolean {
  return byte === TAB || byte === SPACE || byte === COMMA || byte === SEMICOLON || byte === QUOTE;
}

const isBlank = (byte: number): boolean => byte === SPACE || byte === TAB;

/** Splits at runs of blanks outside quotes. */
export function splitQuoted(values: Values, start: number, end: number): void {
  const { bytes } = values;
  values.clear();
  for (let at = start; at < end; at++) {
    if (isBlank(bytes[at])) continue;
    const from = at;
    at = bytes[at] === QUOTE ? pushQuoted(values, at, end, SPACE) : -1;
    if (at >= 0) continue;
    for (at = from; at < end && !isBlank(bytes[at]);) at++;
    values.push(from, at);
  }
}

const APOSTROPHE = 0x27;

/** Whether one of the values that were split at blanks begins with an apostrophe. */
export function opensApostrophe({ bytes, starts, count }: Values): boolean {
  return starts.subarray(0, count).some((start) => bytes[start] === APOSTROPHE);
}

/** Splits at runs of blanks outside apostrophes. An apostrophe that is not followed by a blank is data. */
export function splitOnApostrophes(values: Values, start: number, end: number): void {
  const { bytes } = values;
  const closes = (at: number): boolean => bytes[at] === APOSTROPHE && (at + 1 === end || isBlank(bytes[at + 1]));
  let close = start;
  values.clear();
  for (let at = start; at < end; at++) {
    if (isBlank(bytes[at])) continue;
    const from = at;
    if (bytes[at] === APOSTROPHE) for (close = Math.max(close, at + 1); close < end && !closes(close);) close++;
    if (bytes[at] === APOSTROPHE && close < end) values.push(from + 1, (at = close));
    else {
      while (at < end && !isBlank(bytes[at])) at++;
      values.push(from, at);
    }
  }
}

/** Splits at each `separator` outside quotes, as a spreadsheet does. Spaces around a value are dropped. */
export function splitOnSeparator(values: Values, start: number, end: number, separator: number): void {
  const { bytes } = values;
  values.clear();
  for (let at = start; at <= end; at++) {
    while (at < end && bytes[at] === SPACE) at++;
    const from = at;
    at = at < end && bytes[at] === QUOTE ? pushQuoted(values, at, end, separator) : -1;
    if (at >= 0) continue;
    for (at = from; at < end && bytes[at] !== separator;) at++;
    let to = at;
    while (to > from && bytes[to - 1] === SPACE) to--;
    values.push(from, to);
  }
}

/** Takes the quoted value that opens at `open` and returns where it ends, or -1 when the quote groups nothing. */
function pushQuoted(values: Values, open: number, end: number, separator: number): number {
  const { bytes } = values;
  let escaped = false;
  for (let at = open + 1; at < end; at++) {
    if (bytes[at] !== QUOTE) continue;
    const next = at + 1 < end ? bytes[at + 1] : separator;
    if (next === QUOTE) {
      escaped = true;
      at++;
      continue;
    }
    if (next !== separator && !(separator === SPACE && next === TAB)) return -1;
    values.push(open + 1, at, escaped);
    return at + 1;
  }
  return -1;
}

/** Splits an IIS native line at ", ", so that a comma inside a URL stays in it. */
export function splitNative(values: Values, start: number, end: number): void {
  const { bytes } = values;
  if (bytes[end - 1] === COMMA) end--;
  values.clear();
  let from = start;
  for (let at = start; at < end - 1; at++) {
    if (bytes[at] !== COMMA || bytes[at + 1] !== SPACE) continue;
    values.push(from, at);
    from = at + 2;
  }
  values.push(from, end);
}
