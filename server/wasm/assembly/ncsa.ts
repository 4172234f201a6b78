import { COLON, DASH, OPEN_BRACKET, POINT, QUOTE, SPACE, afterLineEnd, digitsEnd, plainEnd } from './bytes';
import { isAddress, isIpv4, place } from './values';

/** The positions of `NCSA_FIELDS` in `formats/text/ncsa.ts`. */
const enum Field {
  Client,
  Ident,
  User,
  Time,
  Method,
  Target,
  Version,
  Status,
  Size,
  Referer,
  Agent,
  Host,
  Forwarded,
  Duration,
  Extra,
}

/** The length of `01/Mar/2024:00:00:00 +0000`. */
export const DATE_BYTES: usize = 12;
const TIME_BYTES: usize = 26;
const LONGEST_OPENING: usize = 512;

/** What follows the agent on the last line, if it affects the parser's notices. */
export const enum Addition {
  None = 0,
  Seconds = 1,
  WholeNumber = 2,
  Forwarded = 4,
}
export let addition = Addition.None;

/** Whether a whole number after the agent is the duration. */
let readsWholeDurations = false;

export function planWholeDurations(areRead: bool): void {
  readsWholeDurations = areRead;
}

/** The line feed, or the zeros behind the block, end each search. */
const NO_END = usize.MAX_VALUE;

function isPair(at: usize, first: u8, second: u8): bool {
  return load<u16>(at) == (u16(first) | (u16(second) << 8));
}

/** Places the word at `start` and returns where the next begins, or 0 unless `after` ends it. */
function takeWord(field: Field, start: usize, after: u8): usize {
  const end = plainEnd(start, NO_END, SPACE);
  place(field, start, end);
  return end > start && load<u8>(end) == after ? end + 1 : 0;
}

/** The same for a space and a string in quotes. */
function takeString(field: Field, at: usize): usize {
  if (!isPair(at, SPACE, QUOTE)) return 0;
  const end = plainEnd(at + 2, NO_END, QUOTE);
  place(field, at + 2, end);
  return load<u8>(end) == QUOTE ? end + 1 : 0;
}

/** A port of `splitNcsa` for the common and combined formats. Returns the start of the next line, or 0. */
export function splitNcsa(start: usize): usize {
  let at = takeWord(Field.Client, start, SPACE);
  if (!at || !isAddress(start, at - 1) || !isPair(at, DASH, SPACE) || load<u8>(at, 2) == OPEN_BRACKET) return 0;
  if (!(at = takeWord(Field.User, at + 2, SPACE)) || at - start > LONGEST_OPENING || !isTime(at)) return 0;
  place(Field.Ident, at, at);
  place(Field.Time, at + 1, at + 1 + TIME_BYTES);
  at += TIME_BYTES + 2;
  if (!isPair(at, SPACE, QUOTE) || !(at = takeWord(Field.Method, at + 2, SPACE))) return 0;
  if (!(at = takeWord(Field.Target, at, SPACE)) || load<u32>(at) != 0x50545448 || load<u8>(at, 4) != 0x2f) return 0;
  if (!(at = takeWord(Field.Version, at, QUOTE)) || load<u8>(at) != SPACE) return 0;
  if (!(at = takeWord(Field.Status, at + 1, SPACE))) return 0;
  const sizeEnd = load<u8>(at) == DASH ? at + 1 : digitsEnd(at);
  if (sizeEnd == at) return 0;
  place(Field.Size, at, sizeEnd);

  for (let field = Field.Referer; field <= Field.Extra; field++) place(field, at, at);
  addition = Addition.None;
  if (!isPair(sizeEnd, SPACE, QUOTE)) return afterLineEnd(sizeEnd);
  if (!(at = takeString(Field.Referer, sizeEnd)) || !(at = takeString(Field.Agent, at))) return 0;
  const next = afterLineEnd(at);
  if (next || load<u8>(at) != SPACE) return next;
  const end = load<u8>(at, 1) == QUOTE ? takeForwarded(at) : takeNumber(at + 1);
  place(Field.Extra, at + 1, end);
  return end ? afterLineEnd(end) : 0;
}

function isTime(open: usize): bool {
  const low = i8x16.bitmask(i8x16.eq(v128.load(open), i8x16.splat(0x5d)));
  const closes = low | (i8x16.bitmask(i8x16.eq(v128.load(open, 16), i8x16.splat(0x5d))) << 16);
  const zone = open + DATE_BYTES + 9;
  return (
    usize(ctz(closes)) == TIME_BYTES + 1 &&
    load<u8>(open) == OPEN_BRACKET &&
    load<u8>(open, 3) == 0x2f &&
    load<u8>(open + DATE_BYTES) == COLON &&
    (isPair(zone, SPACE, 0x2b) || isPair(zone, SPACE, DASH))
  );
}

/** nginx's stock format ends in X-Forwarded-For. */
function takeForwarded(at: usize): usize {
  const end = takeString(Field.Forwarded, at);
  if (!end || isPair(at + 2, DASH, QUOTE)) return end;
  addition = Addition.Forwarded;
  return isIpv4(at + 2, end - 1) ? end : 0;
}

/** nginx's seconds, or Apache's whole number. */
function takeNumber(start: usize): usize {
  const point = digitsEnd(start);
  addition = Addition.WholeNumber;
  if (point == start || point - start > 12) return 0;
  if (load<u8>(point) != POINT) {
    if (readsWholeDurations) place(Field.Duration, start, point);
    return point;
  }
  const end = digitsEnd(point + 1);
  place(Field.Duration, start, end);
  addition = Addition.Seconds;
  return point - start <= 6 && end > point + 1 ? end : 0;
}
