import { FIRST_FORWARDED_ADDRESS } from '../forwarding';
import { BYTES_OR_THREAD, FORWARDED_CLIENT, type LogFormat, REQUEST } from './logFormat';
import { pushRequest } from './ncsa';
import { readInteger } from './numbers';
import { CONTAINER_PREFIX } from './otherText';
import { COMMA, QUOTE, SPACE } from './split';
import type { Values } from './values';

const BACKSLASH = 0x5c;
/** What nginx puts between the values of upstreams that it tried in turn, and of those that a redirect led to. */
const UPSTREAM_SEPARATORS = [Buffer.from(', '), Buffer.from(' : ')];
const SYSLOG_PREFIX = /^(<\d+>)?([A-Z][a-z]{2} +\d\d? [\d:]{8}|\d{4}-\d\d-\d\dT\S+) \S+ [^\s:]+: /;

/** False when the line does not have the format's text between its values. */
export function splitByFormat(values: Values, start: number, end: number, format: LogFormat): boolean {
  // The server's format knows nothing of what syslog or Docker puts in front.
  const text = values.bytes.toString('latin1', start, Math.min(end, start + 200));
  const opensWithTime = format.opening.length === 0 && format.parts[0]?.field === 'date-time';
  const prefix = (SYSLOG_PREFIX.exec(text) ?? (opensWithTime ? null : CONTAINER_PREFIX.exec(text)))?.[0].length;
  return (
    (prefix !== undefined && splitParts(values, start + prefix, end, format)) || splitParts(values, start, end, format)
  );
}

function splitParts(values: Values, start: number, end: number, { opening, parts }: LogFormat): boolean {
  const { bytes } = values;
  const standsAt = (at: number, text: Buffer): boolean =>
    at + text.length <= end &&
    (text.length === 0 || bytes[at] === text[0]) &&
    text.every((b, i) => bytes[at + i] === b);
  values.clear();
  if (!standsAt(start, opening)) return false;
  let at = start + opening.length;
  for (const { field, spaces, until, endsAtPath, isPerUpstream } of parts) {
    const from = at;
    let escaped = false;
    for (let skipped = 0; skipped < spaces && at < end; at++) if (bytes[at] === SPACE) skipped++;
    if (until.length === 0) at = end;
    while (at < end) {
      const separator =
        isPerUpstream && UPSTREAM_SEPARATORS.find((text) => standsAt(at, text) && !startsWith(until, text));
      if (separator) at += separator.length;
      // A list of proxies continues after a comma.
      else if (standsAt(at, until) && !(until[0] === SPACE && at > from && bytes[at - 1] === COMMA)) break;
      else if (bytes[at++] === BACKSLASH && at < end && until[0] === QUOTE) escaped = bytes[at++] === QUOTE || escaped;
    }
    if (!standsAt(at, until)) return false;
    if (field.startsWith(FORWARDED_CLIENT)) {
      const [upToEnd = '', address = ''] = FIRST_FORWARDED_ADDRESS.exec(bytes.toString('latin1', from, at)) ?? [];
      values.push(from + upToEnd.length - address.length, from + upToEnd.length);
      if (field !== FORWARDED_CLIENT) values.push(from, at, escaped);
    }
    if (field === REQUEST) pushRequest(values, from, at);
    else if (field === BYTES_OR_THREAD) {
      const numberEnd = Number.isNaN(readInteger(bytes, from, at)) ? from : at;
      values.push(from, numberEnd);
      values.push(numberEnd, at);
    } else values.push(field === 'cs-uri-query' && at > from && bytes[from] === 0x3f ? from + 1 : from, at, escaped);
    if (!endsAtPath) at += until.length;
  }
  return at === end;
}

const startsWith = (bytes: Buffer, text: Buffer): boolean => bytes.indexOf(text) === 0;
