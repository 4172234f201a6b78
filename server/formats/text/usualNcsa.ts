import { LONGEST_OPENING, find, pushFurther, pushRequest } from './ncsa';
import type { Finding } from './ncsaExtras';
import { isAddress } from './numbers';
import { QUOTE, SPACE } from './split';
import type { Values } from './values';

const [DASH, POINT, SLASH, OPEN_BRACKET, BACKSLASH, CLOSE_BRACKET] = [0x2d, 0x2e, 0x2f, 0x5b, 0x5c, 0x5d];
const DECIMAL_TIME: Finding[] = ['decimalTime'];
const WHOLE_NUMBER: Finding[] = ['wholeNumber'];

/**
 * The twin of `splitNcsa` for the common and combined formats, with single spaces and without escaped quotes.
 * It returns undefined for any other line.
 */
export function splitUsualNcsa(values: Values, start: number, end: number): Finding[] | undefined {
  const { bytes } = values;
  const clientEnd = find(bytes, SPACE, start, end);
  const user = clientEnd + 3;
  const open = find(bytes, SPACE, user, end) + 1;
  if (open + 3 >= end || open - start >= LONGEST_OPENING || open === user + 1) return undefined;
  if (bytes[clientEnd + 1] !== DASH || bytes[clientEnd + 2] !== SPACE) return undefined;
  if (bytes[user] === QUOTE || bytes[user] === OPEN_BRACKET) return undefined;
  if (bytes[open] !== OPEN_BRACKET || bytes[open + 3] !== SLASH || !isAddress(bytes, start, clientEnd))
    return undefined;
  const close = find(bytes, CLOSE_BRACKET, open, end);
  const requestEnd = quotedAfter(bytes, close, end);
  if (requestEnd < 0) return undefined;
  const statusEnd = digitsEnd(bytes, requestEnd + 2, end);
  if (statusEnd !== requestEnd + 5 || statusEnd + 1 >= end || bytes[statusEnd] !== SPACE) return undefined;
  const sizeEnd = bytes[statusEnd + 1] === DASH ? statusEnd + 2 : digitsEnd(bytes, statusEnd + 1, end);
  if (sizeEnd === statusEnd + 1) return undefined;

  values.clear();
  values.push(start, clientEnd);
  values.push(clientEnd + 1, clientEnd + 2);
  values.push(user, open - 1);
  values.push(open + 1, close);
  pushRequest(values, close + 3, requestEnd, false);
  values.push(requestEnd + 2, statusEnd);
  values.push(statusEnd + 1, sizeEnd);
  if (sizeEnd === end) {
    values.push(end, end);
    values.push(end, end);
    return pushFurther(values, end, end, end);
  }
  const refererEnd = quotedAfter(bytes, sizeEnd - 1, end);
  const agentEnd = refererEnd < 0 ? -1 : quotedAfter(bytes, refererEnd, end);
  if (agentEnd < 0) return undefined;
  values.push(sizeEnd + 2, refererEnd);
  values.push(refererEnd + 3, agentEnd);
  let at = agentEnd + 1;
  while (at < end && bytes[at] === SPACE) at++;
  return pushLoneNumber(values, at, end) ?? pushFurther(values, at, at, end);
}

/** The closing quote of the string that follows the byte at `last` and a space, or -1. */
function quotedAfter(bytes: Buffer, last: number, end: number): number {
  if (last + 3 >= end || bytes[last + 1] !== SPACE || bytes[last + 2] !== QUOTE) return -1;
  const close = bytes.indexOf(QUOTE, last + 3);
  return close >= 0 &&
    close < end &&
    bytes[close - 1] !== BACKSLASH &&
    (close + 1 === end || bytes[close + 1] === SPACE)
    ? close
    : -1;
}

function digitsEnd(bytes: Buffer, at: number, end: number): number {
  while (at < end && bytes[at] >= 0x30 && bytes[at] <= 0x39) at++;
  return at;
}

/** The commonest addition: nginx's seconds, or Apache's whole number. */
function pushLoneNumber(values: Values, start: number, end: number): Finding[] | undefined {
  const { bytes } = values;
  const point = digitsEnd(bytes, start, end);
  if (point === start || end - start > 20) return undefined;
  const isDecimal =
    point - start <= 6 && point + 1 < end && bytes[point] === POINT && digitsEnd(bytes, point + 1, end) === end;
  if (!isDecimal && point < end) return undefined;
  values.push(end, end);
  values.push(end, end);
  values.push(isDecimal ? start : end, end);
  values.push(start, end);
  return isDecimal ? DECIMAL_TIME : WHOLE_NUMBER;
}
