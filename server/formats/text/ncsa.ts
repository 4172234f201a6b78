import { Literal } from '../literal';
import { Extras, type ExtraField, type Word, readExtraValues, readLeadingValues, splitWords } from './ncsaExtras';
import { isAddress } from './numbers';
import { QUOTE, SPACE } from './split';
import type { Values } from './values';

const OPEN_BRACKET = 0x5b;
const CLOSE_BRACKET = 0x5d;
const BACKSLASH = 0x5c;
const DASH = 0x2d;
const PLUS = 0x2b;
const SLASH = 0x2f;

/** `x-extra` runs from the first extra value after the size to the end of the line, so it may overlap other fields. */
export const NCSA_FIELDS =
  'c-ip c-ident cs-username date-time cs-method cs-uri cs-version sc-status sc-bytes cs(Referer) cs(User-Agent) ' +
  'cs-host X-Forwarded-For time-taken-fracsec x-extra';
export const [NCSA_TIME, NCSA_STATUS] = [3, 7];

/** Far longer than any prefix, host name and list of proxies. */
const LONGEST_OPENING = 2048;
const HTTP = new Literal(Buffer.from('HTTP/'));
const NOTHING: ExtraField[] = [];
const BEFORE_REFERER = /^(?:[\d.-]+ ){1,6}(?="(?:-?|[a-z-]+:\/\/[^"]*)" ")/;

function find(bytes: Buffer, byte: number, from: number, to: number): number {
  while (from < to && bytes[from] !== byte) from++;
  return from;
}

/** Adds the method, target and version of the request line between `start` and `end`. */
export function pushRequest(values: Values, start: number, end: number): void {
  const { bytes, view } = values;
  const verbEnd = find(bytes, SPACE, start, end);
  if (verbEnd === end) {
    // A request that the server could not parse is still a request.
    values.push(start, start);
    values.push(start, end);
    values.push(end, end);
    return;
  }
  let lastSpace = end - 1;
  while (bytes[lastSpace] !== SPACE) lastSpace--;
  const hasVersion = lastSpace > verbEnd && HTTP.isAt(view, lastSpace + 1, bytes.length);
  const targetEnd = hasVersion ? lastSpace : end;
  values.push(start, verbEnd);
  values.push(verbEnd + 1, targetEnd, find(bytes, QUOTE, verbEnd, targetEnd) < targetEnd);
  values.push(hasVersion ? lastSpace + 1 : end, end);
}

/**
 * Splits `host ident user [time] "verb target version" status bytes "referer" "agent"` into the values of the NCSA
 * layout; what the line lacks is empty. Returns what else it found, or undefined when the line has another shape.
 */
export function splitNcsa(values: Values, start: number, end: number, isUnitSet = false): ExtraField[] | undefined {
  const { bytes } = values;
  let at = start;
  let extras: Extras | undefined;
  const skipSpaces = (): void => {
    while (at < end && bytes[at] === SPACE) at++;
  };
  const takeWord = (): void => {
    const to = find(bytes, SPACE, at, end);
    const quotes = to - at > 2 && bytes[at] === QUOTE && bytes[to - 1] === QUOTE ? 1 : 0;
    values.push(at + quotes, to - quotes);
    at = to;
    skipSpaces();
  };
  const isStatus = (from: number, next: number): boolean =>
    from + 3 < end && bytes[from + 3] === next && /^[1-5]\d\d/.test(bytes.toString('latin1', from, from + 3));
  const push = (word: Word | undefined): void => values.push(word?.start ?? end, word?.end ?? end);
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
  const open = timeBracket(bytes, start, Math.min(end, start + LONGEST_OPENING));
  const close = find(bytes, CLOSE_BRACKET, open, end);
  if (open < 0 || close >= end) return undefined;
  const clientEnd = find(bytes, SPACE, start, open);
  const isStandard = bytes[clientEnd + 1] === DASH && find(bytes, SPACE, clientEnd + 3, open) === open - 1;
  if (isStandard && isAddress(bytes, start, clientEnd)) for (let word = 0; word < 3; word++) takeWord();
  else {
    const words = splitWords(bytes, start, open);
    if (words.length === 0) return undefined;
    readLeadingValues(words, (extras = new Extras()));
    for (const slot of ['client', 'ident', 'user'] as const) push(extras.slots[slot]);
  }
  values.push(open + 1, close);
  if (!hasZone(bytes, open, close)) (extras ??= new Extras()).extraFields.push('localTime');
  at = close + 1;
  skipSpaces();

  // The request is the first quoted string that is not followed by another, except by a quoted status.
  const between = at;
  let requestEnd: number;
  for (; ; at = requestEnd + 2) {
    at = find(bytes, QUOTE, at, end);
    if ((requestEnd = closingQuote()) < 0) return undefined;
    if (bytes[requestEnd + 2] !== QUOTE || isStatus(requestEnd + 3, QUOTE)) break;
    // The parts of the request are quoted separately, and only the log format can give their order.
    if (bytes[at + 1] === SLASH) return undefined;
  }
  const statusFirst = at === between + 4 && isStatus(between, SPACE) && !hasTwoNumbers(bytes, requestEnd + 2, end);
  if (at > between) readExtraValues(splitWords(bytes, between, at, true), (extras ??= new Extras()), false);
  pushRequest(values, at + 1, requestEnd);
  at = requestEnd + 1;
  skipSpaces();
  if (statusFirst) values.push(between, between + 3);
  else takeWord();
  if (at >= end) return undefined;
  takeWord();

  // Durations and sizes are also put between the common format and the referer.
  const numbers = at;
  if (at < end && bytes[at] !== QUOTE)
    at += BEFORE_REFERER.exec(bytes.toString('latin1', at, Math.min(end, at + 4096)))?.[0].length ?? 0;
  const hasNumbers = at > numbers;
  const extraWords = hasNumbers ? splitWords(bytes, numbers, at, true) : [];
  for (let header = 0; header < 2; header++) {
    const to = closingQuote();
    if (to < 0) {
      if (at < end && bytes[at] === QUOTE) return undefined;
      values.push(end, end);
      continue;
    }
    values.push(at + 1, to, find(bytes, QUOTE, at + 1, to) < to);
    at = to + 1;
    skipSpaces();
  }
  const isEmptyHeader = end - at === 3 && bytes[at + 1] === DASH;
  if (at < end && !isEmptyHeader) extraWords.push(...splitWords(bytes, at, end, true));
  if (extraWords.length > 0) readExtraValues(extraWords, (extras ??= new Extras()), true, isUnitSet);
  return pushExtraValues(values, hasNumbers ? numbers : at, end, extras);
}

/** Adds the values of the NCSA layout that follow the agent. `x-extra` starts at `from`. */
function pushExtraValues(values: Values, from: number, end: number, extras: Extras | undefined): ExtraField[] {
  values.push(extras?.slots.host?.start ?? end, extras?.slots.host?.end ?? end);
  values.push(extras?.slots.forwarded?.start ?? end, extras?.slots.forwarded?.end ?? end);
  values.push(extras?.slots.duration?.start ?? end, extras?.slots.duration?.end ?? end);
  values.push(from, end);
  return extras?.extraFields ?? NOTHING;
}

function hasZone(bytes: Buffer, open: number, close: number): boolean {
  const isUsual = bytes[close - 6] === SPACE && (bytes[close - 5] === PLUS || bytes[close - 5] === DASH);
  return isUsual || /(Z|UTC|GMT|[+-]\d\d:?\d\d)$/i.test(bytes.toString('latin1', open, close));
}

const hasTwoNumbers = (bytes: Buffer, start: number, end: number): boolean =>
  /^[1-5]\d\d (\d+|-)( |$)/.test(bytes.toString('latin1', start, Math.min(end, start + 32)));

/** Finds the bracket that opens the date. Syslog's process ids and IPv6 addresses are in brackets too. */
function timeBracket(bytes: Buffer, start: number, end: number): number {
  const isDateMark = (at: number): boolean => bytes[at] === 0x2f || bytes[at] === DASH;
  for (let at = start + 2; (at = find(bytes, OPEN_BRACKET, at, end)) < end; at++) {
    if (bytes[at - 1] === SPACE && (isDateMark(at + 3) || isDateMark(at + 2) || isDateMark(at + 5))) return at;
  }
  return -1;
}
