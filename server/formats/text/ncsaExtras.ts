import type { TimeUnit } from '../../../common/time';
import { findForwardingHeader } from '../forwarding';
import { isPrivate } from '../meanings/addresses';
import { UNIT_NAMES } from '../options';
import { findDuration, isDecimal } from './ncsaDuration';
import { isAddress } from './numbers';

/** Guesses the extra fields that Apache and nginx log around the NCSA values, from their form and name. */

/** A part of a line. Its text is Latin-1, so that characters are bytes. */
export interface Word {
  start: number;
  end: number;
  text: string;
  /** The name before its `=`. */
  name?: string;
  isQuoted?: boolean;
}

export type Slot = 'client' | 'ident' | 'user' | 'host' | 'forwarded' | 'duration';

interface Guess {
  column?: string;
  notice: string;
  /** The unit that the line gives for its duration. */
  unit?: TimeUnit;
}

const found = (column: string | undefined, notice: string): Guess => ({ column, notice });
const inUnit = (unit: TimeUnit): Guess => ({
  ...found('time_taken', `The number that is marked as ${UNIT_NAMES[unit]} is read as time-taken`),
  unit,
});

/** For each kind of guess, the column that it fills and the notice for the user. */
export const EXTRA_FIELDS = {
  prefix: found(undefined, 'The text before the client address, such as a syslog or grep prefix, is ignored'),
  hostBefore: found('cs_host', 'The host name before the request is read as cs-host'),
  hostAfter: found('cs_host', 'The host name after the standard values is read as cs-host'),
  listFirst: found(
    'x_forwarded_for',
    'The list of addresses at the start of the line is read as X-Forwarded-For, and its first address as c-ip',
  ),
  secondAddress: found(
    'x_forwarded_for',
    'There are two addresses before the time, so one is read as c-ip and the other as X-Forwarded-For',
  ),
  forwarded: found('x_forwarded_for', 'The extra address after the time is read as X-Forwarded-For'),
  namedTime: found('time_taken', 'The value with a name such as rt or request_time is read as time-taken'),
  decimalTime: found('time_taken', 'The extra decimal number is read as time-taken'),
  wholeTime: found('time_taken', 'The extra whole number is read as time-taken'),
  s: inUnit('s'),
  ms: inUnit('ms'),
  us: inUnit('us'),
  ns: inUnit('ns'),
  localTime: found(undefined, 'The time has no offset'),
  wholeNumber: found(
    undefined,
    'An extra whole number could be a size or a duration in any unit, so it is only kept in the column x_extra',
  ),
};
export type ExtraField = keyof typeof EXTRA_FIELDS;

export function findWrittenUnit(extraFields: readonly ExtraField[]): TimeUnit | undefined {
  for (const extraField of extraFields) if (EXTRA_FIELDS[extraField].unit) return EXTRA_FIELDS[extraField].unit;
  return undefined;
}

export class Extras {
  readonly slots: Partial<Record<Slot, Word>> = {};
  readonly extraFields: ExtraField[] = [];

  take(slot: Slot, word: Word | undefined, extraField?: ExtraField): void {
    if (!word || this.slots[slot]) return;
    this.slots[slot] = word;
    if (extraField) this.extraFields.push(extraField);
  }
}

const WORD =
  /(?:([a-z_][\w-]*)[=:](?=["\d-])|([a-z_][\w-]*)=)?(?:"((?:[^"\\]|\\.)*)"|(?:\(|\[(?=[\d.]+\](?!\S)))([^)\]]*)[)\]]|((?:[^\s,]|, ?)+))/gi;
/** Longer text is damage rather than a configured format, so the rest is only kept in `x-extra`. */
const MAX_CHARACTERS = 4096;

/** A quoted value or a comma-separated list is one word. With `named`, a leading `name=` is split off. */
export function splitWords(bytes: Buffer, start: number, end: number, named = false): Word[] {
  const words: Word[] = [];
  for (const match of bytes.toString('latin1', start, Math.min(end, start + MAX_CHARACTERS)).matchAll(WORD)) {
    const [whole, afterColon, afterEquals, quoted, bracketed, bare] = match;
    const name = afterColon ?? afterEquals;
    const isWhole = name !== undefined && (!named || isIp(whole));
    const text = isWhole ? whole : (quoted ?? bracketed ?? bare);
    const to = start + match.index + whole.length - (isWhole || bare !== undefined ? 0 : 1);
    words.push({
      start: to - text.length,
      end: to,
      text,
      name: isWhole ? undefined : name?.toLowerCase(),
      isQuoted: quoted !== undefined,
    });
  }
  return words;
}

const isIp = (text: string): boolean =>
  /^[\da-f[:]/i.test(text) && !/^\d\d:\d\d:\d\d/.test(text) && isAddress(Buffer.from(text), 0, text.length);
const firstListItem = ({ text }: Word): string => text.split(',', 1)[0];
const isAddresses = (word: Word): boolean => isIp(firstListItem(word));
const hasPort = (word: Word): boolean => /^([\d.]+|\[.*\]):\d+$/.test(firstListItem(word));
const isHost = ({ text }: Word): boolean => /^(localhost|[a-z\d][\w.-]*\.[a-z][a-z\d-]+)(:\d+)?$/i.test(text);

/** `Mar 1 10:00:00 host`, whose host may be an address. */
function syslogLength(words: Word[]): number {
  return words.length > 6 && /^\d\d:\d\d:\d\d$/.test(words[2].text) && words.slice(4).some(isAddresses) ? 4 : 0;
}

/** Splits off the file name and line number that grep puts before the first value. */
function withoutFileName(word: Word): Word[] {
  const { length } = /^(?:[a-z]:)?[^:]*log[^:]*:(?:\d+:)?(?=.*[.:])/i.exec(word.text)?.[0] ?? '';
  const rest = { ...word, start: word.start + length, text: word.text.slice(length) };
  return length > 0 ? [{ ...word, text: 'file:' }, rest] : [word];
}

/** Reads the words before the time: `client ident user`, and any extra fields among them. */
export function readLeadingValues([opening, ...others]: Word[], extras: Extras): void {
  const all = [...withoutFileName(opening), ...others];
  const isTag = ({ text }: Word): boolean => /[:|]$/.test(text) && !isIp(text);
  const tag = Math.max(all.slice(0, -3).findLastIndex(isTag), syslogLength(all) - 1);
  let words = all.slice(tag + 1);
  let at = words.findIndex(isAddresses);
  // A server that resolves addresses logs a name, and a proxy's header may be missing.
  if (at < 0) at = words.length > 3 && words.at(-2)?.text === '-' ? words.length - 3 : 0;
  else if (hasPort(words[at]) && !words[at].text.includes(',') && words.length > at + 3 && isAddresses(words[at + 1]))
    at++;
  const before = words[at - 1];
  const isFirst = tag < 0 || isTag(all[tag]);
  const hasHost =
    before && before.text !== '-' && (at === 1 && isFirst ? !/^\d{4}-|^</.test(before.text) : isHost(before));
  if (hasHost) extras.take('host', before, 'hostBefore');
  if (tag >= 0 || at > (hasHost || before?.text === '-' ? 1 : 0)) extras.extraFields.push('prefix');

  let client = words[at];
  words = words.slice(at + 1);
  const second = words.length > 1 ? words.find(isAddresses) : undefined;
  if (second && (words.length > 2 || second !== words[1])) {
    // The private address is the proxy, which is the server's direct client.
    const isSwapped = client.text.includes(',') || (isPrivate(second.text) && !isPrivate(client.text));
    extras.take('forwarded', isSwapped ? client : second, 'secondAddress');
    if (isSwapped) client = second;
    words = words.filter((word) => word !== second);
  } else if (client.text.includes(',')) extras.take('forwarded', client, 'listFirst');
  extras.take('client', { ...client, end: client.start + firstListItem(client).length });

  if (words.length > 2) {
    const duration = words.findLast(isDecimal);
    extras.take('duration', duration, 'decimalTime');
    words = words.filter((word) => word !== duration);
  }
  // A user's name may hold dots and spaces, but no lone dash.
  const hasManyValues = words.length > 2 && words.slice(1).some(({ text }) => text === '-');
  const host = hasManyValues ? words.find(isHost) : words.slice(0, words.length > 1 ? 1 : 0).find(isHost);
  extras.take('host', host, 'hostBefore');
  if (hasManyValues) words = words.filter((word) => !isHost(word)).slice(-2);
  if (words.length > 1 && words[0] !== host) extras.take('ident', words[0]);
  const user = words.slice(words.length > 1 ? 1 : 0);
  if (user.length > 0) extras.take('user', { ...user[0], end: user[user.length - 1].end });
}

/** Reads the words between the time and the request, or after the standard values. */
export function readExtraValues(words: Word[], extras: Extras, isAfter: boolean, isUnitSet = false): void {
  const named = (pattern: RegExp): Word | undefined => words.find(({ name }) => name && pattern.test(name));
  const unnamed = words.filter(({ name }) => !name);
  const duration = findDuration(words);
  if (duration?.by !== 'wholeTime') extras.take('duration', duration?.word, duration?.by);
  else if (isAfter && !extras.slots.duration) {
    // Of several whole numbers without names, such as Apache's two sizes, none is sure to be the duration.
    const isAlone = duration.word.name !== undefined || unnamed.filter(({ text }) => /^\d+$/.test(text)).length === 1;
    if (isUnitSet && isAlone) extras.take('duration', duration.word, 'wholeTime');
    else extras.extraFields.push('wholeNumber');
  }

  // An address with a port is the upstream's, unless it is a public one in the place of the header.
  const withNames = words.filter(({ name }) => name);
  const header = findForwardingHeader(withNames.map(({ name = '' }) => name));
  const isUpstream = (word: Word): boolean => hasPort(word) && (word !== words[0] || isPrivate(word.text));
  const forwarded = header >= 0 ? withNames[header] : unnamed.find((word) => isAddresses(word) && !isUpstream(word));
  if (forwarded && isAddresses(forwarded)) extras.take('forwarded', forwarded, 'forwarded');
  const host = named(/^((http_|v)?host|sn|server_name)$/) ?? unnamed.find(isHost);
  extras.take('host', host, isAfter ? 'hostAfter' : 'hostBefore');
}
