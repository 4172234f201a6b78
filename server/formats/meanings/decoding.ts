import { unescape } from 'node:querystring';
import type { Explanation, ViewerZone } from '../../../common/protocol/reports';
import { plainTime } from '../../../common/time';
import { counted, formatBytes, formatDuration, formatStatus } from '../../../common/units';
import { HTTPERR } from '../producers';
import { agentText, describeAgent } from './agents';
import { explainError } from './errors';
import { explainReason } from './reasons';
import { explainStatus } from './status';
import { findTlsCodes, isObsoleteTls } from './tls';
import { explainWin32 } from './win32';

/** An entry, whether a parser has just read it or it is a row of `requests`. */
export interface LoggedEntry {
  text(column: string): string | undefined;
  /** NaN when absent, as is `timestamp`. */
  number(column: string): number;
  timestamp: number;
  producer: string | undefined;
  /** A request without a status, which is an error. */
  isUnanswered: boolean;
  hasUnknownZone: boolean;
  slowMs: number;
  /** Without it, local time is that of this machine. */
  zone?: ViewerZone;
}

type Decoder = (value: { text: string; number: number; entry: LoggedEntry }) => Explanation[];

const status: Decoder = ({ entry }) => {
  const [code, substatus, windows] = ['sc_status', 'sc_substatus', 'sc_win32_status'].map(entry.number);
  if (Number.isNaN(code)) return [];
  const { name, cause } = explainStatus(code, substatus || null, entry.producer);
  const windowsCause = windows ? explainWin32(windows)?.meaning : undefined;
  return [
    { lead: `${formatStatus(code, substatus)} ${name}`, text: cause && `: ${cause}` },
    ...(windowsCause ? [{ text: `Win32 status ${windows}: ${windowsCause}` }] : []),
  ];
};

function withoutStatus(entry: LoggedEntry): Explanation[] {
  const [reason = null, producer = null] = [entry.text('s_reason'), entry.producer];
  if (entry.isUnanswered)
    return [
      { lead: 'An error', text: `: ${explainError({ status: null, substatus: null, win32: null, reason, producer })}` },
    ];
  return producer === HTTPERR.id ? [{ text: 'A connection was closed. This is neither a request nor an error' }] : [];
}

const win32: Decoder = ({ number }) => {
  const known = explainWin32(number);
  if (known) return [{ lead: `${number} ${known.name}`, text: `: ${known.meaning}` }];
  const hexadecimal = (number >>> 0).toString(16).toUpperCase().padStart(8, '0');
  return [{ lead: `0x${hexadecimal}`, text: `: on Windows, "certutil -error ${number}" describes it` }];
};

const reason: Decoder = ({ text }) => {
  const meaning = explainReason(text);
  return meaning ? [{ lead: text, text: `: ${meaning}` }] : [];
};

const moment: Decoder = ({ entry: { timestamp, hasUnknownZone, zone } }) => {
  if (Number.isNaN(timestamp)) return [];
  if (hasUnknownZone)
    return [{ lead: plainTime(timestamp), text: ' in the local time of the server, whose zone is not set' }];
  const offset = Math.round(zone ? zone.offsetMs / 60_000 : -new Date(timestamp).getTimezoneOffset());
  const name = `UTC${offset < 0 ? '-' : '+'}${plainTime(Math.abs(offset) * 60_000).slice(11, 16)}`;
  const local = {
    lead: plainTime(timestamp + offset * 60_000),
    text: ` ${zone?.name ? `in ${zone.name}` : 'local time'} (${name})`,
  };
  const utc = { lead: `${plainTime(timestamp)} UTC` };
  if (offset === 0)
    return [utc, { text: `${zone?.name ? `The time in ${zone.name}` : 'Your local time'} is the same` }];
  return zone?.isChosen ? [local, utc] : [utc, local];
};

const duration: Decoder = ({ number, entry }) => {
  const lead = formatDuration(number);
  if (entry.number('sc_status') === 101)
    return [{ lead, text: ': this is how long the connection stayed open, not a response time' }];
  return [{ lead, text: number >= entry.slowMs ? `: slow (${formatDuration(entry.slowMs)} or more)` : undefined }];
};

const bytes: Decoder = ({ number }) => [
  { lead: formatBytes(number), text: number >= 1024 ? ` (${counted(number, 'byte')})` : undefined },
];

function splitPairs(text: string, separator: RegExp): [string, string][] {
  return text
    .split(separator)
    .filter((pair) => pair !== '')
    .map((pair) => {
      const [name, ...value] = pair.split('=');
      return [unescape(name), unescape(value.join('='))];
    });
}

const query: Decoder = ({ text }) => [
  { headings: ['Parameter', 'Value'], pairs: splitPairs(text.replace(/^\?/, '').replaceAll('+', ' '), /&/) },
];

const cookies: Decoder = ({ text }) => [{ headings: ['Cookie', 'Value'], pairs: splitPairs(text, /;(?:[+ ]|%20)*/) }];

const address: Decoder = (value) => {
  const [path, ...rest] = value.text.split('?');
  const decoded = unescape(path);
  return [
    ...(decoded === path ? [] : [{ text: `Decoded: ${decoded}` }]),
    ...(rest.join('') === '' ? [] : query({ ...value, text: rest.join('?') })),
  ];
};

const agent: Decoder = ({ text }) => {
  const known = describeAgent(text);
  return [
    ...(known ? [{ lead: known.name, text: known.device && `, ${known.device}` }] : []),
    { text: agentText(text) },
  ];
};

function explainTls(column: string, code: string): Explanation[] {
  const codes = findTlsCodes(column);
  const name = codes?.names.get(code.toLowerCase());
  if (!codes || !name) return [];
  return [{ lead: name, text: `: ${codes.description}${isObsoleteTls(name) ? '. It is obsolete and unsafe' : ''}` }];
}

const BY_COLUMN = new Map<string, Decoder>(
  Object.entries({
    timestamp: moment,
    date: moment,
    time: moment,
    date_time: moment,
    sc_status: status,
    sc_substatus: status,
    sc_win32_status: win32,
    s_reason: reason,
    time_taken: duration,
    sc_bytes: bytes,
    cs_bytes: bytes,
    cs_uri_query: query,
    cs_cookie: cookies,
    cs_uri: address,
    cs_uri_stem: address,
    cs_referer: address,
    cs_user_agent: agent,
  }),
);

/** What one value of an entry means. The hover and the panel both draw this. */
export function decode(column: string, entry: LoggedEntry): Explanation[] {
  const text = entry.text(column);
  if (text === undefined)
    return [{ text: 'No value was logged' }, ...(column === 'sc_status' ? withoutStatus(entry) : [])];
  return BY_COLUMN.get(column)?.({ text, number: entry.number(column), entry }) ?? explainTls(column, text);
}
