import { QUOTE, SPACE } from './split';
import type { Values } from './values';

const OPEN_BRACKET = 0x5b;
const CLOSE_BRACKET = 0x5d;
const BACKSLASH = 0x5c;

/**
 * Splits `host ident user [time] "verb target version" status bytes "referer" "agent"` into the twelve
 * values of the NCSA layout; what the line lacks is empty. False when the line has another shape.
 */
export function splitNcsa(values: Values, start: number, end: number): boolean {
  const { bytes } = values;
  const find = (byte: number, from: number, to = end): number => {
    while (from < to && bytes[from] !== byte) from++;
    return from;
  };
  let at = start;
  const skipSpaces = (): void => {
    while (at < end && bytes[at] === SPACE) at++;
  };
  const takeWord = (): void => {
    const to = find(SPACE, at);
    values.push(at, to);
    at = to;
    skipSpaces();
  };
  /** Returns the closing quote of the string at `at`, or -1. */
  const closingQuote = (): number => {
    if (at >= end || bytes[at] !== QUOTE) return -1;
    for (let i = at + 1; i < end; i++) {
      if (bytes[i] === BACKSLASH) i++;
      else if (bytes[i] === QUOTE && (i + 1 === end || bytes[i + 1] === SPACE)) return i;
    }
    return -1;
  };

  values.clear();
  takeWord();
  takeWord();
  const open = find(OPEN_BRACKET, at);
  const close = find(CLOSE_BRACKET, open);
  if (close >= end || open < at + 2) return false;
  values.push(at, open - 1);
  values.push(open + 1, close);
  at = close + 1;
  skipSpaces();

  const requestEnd = closingQuote();
  if (requestEnd < 0) return false;
  const verbEnd = find(SPACE, at + 1, requestEnd);
  if (verbEnd === requestEnd) {
    // A request that the server could not parse is still a request.
    values.push(at, at);
    values.push(at + 1, requestEnd);
    values.push(at, at);
  } else {
    const lastSpace = bytes.lastIndexOf(SPACE, requestEnd);
    const hasVersion = lastSpace > verbEnd && bytes.toString('latin1', lastSpace + 1, lastSpace + 6) === 'HTTP/';
    const targetEnd = hasVersion ? lastSpace : requestEnd;
    values.push(at + 1, verbEnd);
    values.push(verbEnd + 1, targetEnd, find(QUOTE, verbEnd, targetEnd) < targetEnd);
    values.push(hasVersion ? lastSpace + 1 : requestEnd, requestEnd);
  }
  at = requestEnd + 1;
  skipSpaces();
  takeWord();
  if (at >= end) return false;
  takeWord();

  for (let header = 0; header < 2; header++) {
    const to = closingQuote();
    if (to < 0) {
      if (at < end && bytes[at] === QUOTE) return false;
      values.push(end, end);
      continue;
    }
    values.push(at + 1, to, find(QUOTE, at + 1, to) < to);
    at = to + 1;
    skipSpaces();
  }
  values.push(at, end);
  return true;
}
