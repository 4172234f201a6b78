import { unescape } from 'node:querystring';
import { plainTime } from '../../../common/time';
import { counted, formatBytes, formatDuration } from '../../../common/units';
import type { Field } from '../../formats/fields';
import { agentText, describeAgent } from '../../formats/meanings/agents';
import { explainError } from '../../formats/meanings/errors';
import { explainReason } from '../../formats/meanings/reasons';
import { explainStatus } from '../../formats/meanings/status';
import { explainWin32 } from '../../formats/meanings/win32';
import { HTTPERR } from '../../formats/producers';
import type { LogParser } from '../../formats/text/parser';
import type { DocumentSettings } from '../document/logDocument';
import { isUnanswered, numberOf, textOf } from '../entries';
import { bold, inert, table } from './markdown';

interface Value {
  text: string;
  number: number;
  parser: LogParser;
  settings: DocumentSettings;
}

/** Gives paragraphs of Markdown. */
type Decoder = (value: Value) => string[];

function status({ parser }: Value): string[] {
  const [code, substatus] = [numberOf(parser, 'sc_status'), numberOf(parser, 'sc_substatus')];
  if (Number.isNaN(code)) return [];
  const { name, cause } = explainStatus(code, substatus || null, parser.producer?.id);
  const windows = numberOf(parser, 'sc_win32_status');
  const windowsCause = windows ? explainWin32(windows)?.meaning : undefined;
  return [
    bold(`${code}${substatus ? `.${substatus}` : ''} ${name}`) + (cause ? `: ${inert(cause)}` : ''),
    ...(windowsCause ? [inert(`Win32 status ${windows}: ${windowsCause}`)] : []),
  ];
}

function withoutStatus(parser: LogParser): string[] {
  const [reason = null, producer = null] = [textOf(parser, 's_reason'), parser.producer?.id];
  if (isUnanswered(parser))
    return [
      `${bold('An error')}: ${inert(explainError({ status: null, substatus: null, win32: null, reason, producer }))}`,
    ];
  return producer === HTTPERR.id ? [inert('A connection was closed. It is no request, and no error')] : [];
}

function win32({ number }: Value): string[] {
  const known = explainWin32(number);
  if (known) return [`${bold(`${number} ${known.name}`)}: ${inert(known.meaning)}`];
  const hexadecimal = (number >>> 0).toString(16).toUpperCase().padStart(8, '0');
  return [`${bold(`0x${hexadecimal}`)}: on Windows, \`certutil -error ${number}\` describes it`];
}

function reason({ text }: Value): string[] {
  const meaning = explainReason(text);
  return meaning ? [`${bold(text)}: ${inert(meaning)}`] : [];
}

function moment({ parser: { entry, layout }, settings }: Value): string[] {
  const { timestamp } = entry;
  if (Number.isNaN(timestamp)) return [];
  if (layout?.local && !settings.read.localTimeZone)
    return [`${bold(plainTime(timestamp))} in the local time of the server, whose zone is not set`];
  const offset = -Math.round(new Date(timestamp).getTimezoneOffset());
  const zone = `UTC${offset < 0 ? '-' : '+'}${plainTime(Math.abs(offset) * 60_000).slice(11, 16)}`;
  const local = `${bold(plainTime(timestamp + offset * 60_000))} local time ${inert(`(${zone})`)}`;
  return [bold(`${plainTime(timestamp)} UTC`), offset === 0 ? 'Local time here is the same' : local];
}

function duration({ number, parser, settings }: Value): string[] {
  if (numberOf(parser, 'sc_status') === 101)
    return [bold(formatDuration(number)) + inert(': how long the connection lived, which is no latency')];
  const slow = number >= settings.slowMs ? inert(`: slow (${formatDuration(settings.slowMs)} or more)`) : '';
  return [bold(formatDuration(number)) + slow];
}

function bytes({ number }: Value): string[] {
  return [bold(formatBytes(number)) + (number >= 1024 ? ` ${inert(`(${counted(number, 'byte')})`)}` : '')];
}

function pairs(text: string, separator: RegExp): [string, string][] {
  return text
    .split(separator)
    .filter((pair) => pair !== '')
    .map((pair) => {
      const [name, ...value] = pair.split('=');
      return [unescape(name), unescape(value.join('='))];
    });
}

function query({ text }: Value): string[] {
  return [table(['Parameter', 'Value'], pairs(text.replace(/^\?/, '').replaceAll('+', ' '), /&/))];
}

function cookies({ text }: Value): string[] {
  return [table(['Cookie', 'Value'], pairs(text, /;(?:[+ ]|%20)*/))];
}

function address(value: Value): string[] {
  const [path, ...rest] = value.text.split('?');
  const decoded = unescape(path);
  return [
    ...(decoded === path ? [] : [`Decoded: ${inert(decoded)}`]),
    ...(rest.join('') === '' ? [] : query({ ...value, text: rest.join('?') })),
  ];
}

function agent({ text }: Value): string[] {
  const known = describeAgent(text);
  const summary = known ? [bold(known.name) + (known.device ? inert(`, ${known.device}`) : '')] : [];
  return [...summary, inert(agentText(text))];
}

const BY_COLUMN = new Map<string, Decoder>(
  Object.entries({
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

/** What a value of the entry that `parser` has just read means, as paragraphs of Markdown. */
export function decode(field: Field, index: number, parser: LogParser, settings: DocumentSettings): string[] {
  const { values, numbers } = parser.entry;
  if (values.isAbsent(index))
    return ['No value was logged', ...(field.column === 'sc_status' ? withoutStatus(parser) : [])];
  return BY_COLUMN.get(field.column)?.({ text: values.text(index), number: numbers[index], parser, settings }) ?? [];
}
