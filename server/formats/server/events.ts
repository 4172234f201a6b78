import { createHash } from 'node:crypto';
import { truncate } from '../../../common/plainText';
import type { EventLevel, NewRow } from '../../../common/protocol/tables';
import type { RecordRows } from '../records';
import { type EventMeaning, type ValueName, findEventMeaning } from './eventMeanings';
import { type Thrown, findExceptions, findOwnFrame, textAboveStack } from './exceptions';

/** An event, whichever kind of file it was in. */
export interface WindowsEvent {
  timestamp: number;
  provider: string;
  id: number;
  level?: EventLevel;
  computer?: string;
  /** Its number in the log of its computer, where that number is unique. */
  recordId?: string;
  values: { name?: string; text: string }[];
  /** The sentence that Event Viewer shows, if it was saved too. It may be translated. */
  rendered?: string;
}

export const WINDOWS_LEVELS: EventLevel[] = ['information', 'critical', 'error', 'warning', 'information', 'verbose'];

type Row = NewRow<'server_events'>;
type Values = Partial<Record<ValueName, string>>;

const MAX_SUMMARY_LENGTH = 400;

/** Where a value has one of these names, its position does not matter. */
const NAMED_VALUES = new Map<string | undefined, ValueName>([
  ['AppPoolID', 'pool'],
  ['ProcessID', 'pid'],
]);

/** ASP.NET Core's logger puts lines of `Name: value` above its message. It may use any event id. */
const LOGGER_HEADING = /^Category: .*\nEventId: .*\n(?:.+\n)*\n/;

function toOneLine(text: string): string {
  const line = text
    .slice(0, 4 * MAX_SUMMARY_LENGTH)
    .replace(/\s+/g, ' ')
    .trim();
  return truncate(line, MAX_SUMMARY_LENGTH);
}

export function eventToRows(found: WindowsEvent): RecordRows {
  // An .evtx file keeps the carriage returns that an XML parser removes.
  const values = found.values.map(({ name, text }) => ({ name, text: text.replace(/\r\n?/g, '\n') }));
  const event = { ...found, values };
  const isLogged = LOGGER_HEADING.test(values[0]?.text ?? '');
  const meaning = isLogged ? undefined : findEventMeaning(event.provider, event.id);
  const row: Row = {
    timestamp: event.timestamp,
    provider: event.provider,
    event_id: event.id,
    level: event.level,
    computer: event.computer,
    _identity: identify(event),
    ...(meaning?.values ? describeValues(event, meaning) : describeText(event, meaning, isLogged)),
  };
  row.is_kudu = /\\SiteExtensions\\/i.test(row.app_path ?? '') || row._owner?.startsWith('app:~1') === true;
  return { server_events: [row] };
}

/** The same for an event in an .evtx file and in XML that was saved from it, where values are spelled differently. */
function identify({ timestamp, provider, id, computer, recordId, values }: WindowsEvent): string {
  const own = recordId ? [Math.floor(timestamp / 1000), recordId] : [timestamp, values];
  return createHash('sha1')
    .update(JSON.stringify([provider, id, computer, own]))
    .digest('base64')
    .slice(0, 16);
}

function describeException(chain: Thrown[], stack: string): Row {
  const [outer, inner] = [chain.at(0), chain.slice(1).at(-1)];
  if (!outer) return {};
  const describe = ({ type, message }: Thrown): string => toOneLine(message ? `${type}: ${message}` : type);
  return {
    summary: describe(outer) + (inner ? ` Caused by ${describe(inner)}` : ''),
    exception: outer.type,
    exception_message: outer.message,
    inner_exception: inner?.type,
    inner_message: inner?.message,
    frame: findOwnFrame(stack),
  };
}

/** Finds the application that a text names. `_owner` is the key by which the view looks up its site and pool. */
function findApplication(text: string, folder?: string): Row {
  const [, id, idPath] = /\/LM\/W3SVC\/(\d+)\/ROOT((?:\/[^'\n]*?)?)(?:-\d+-\d+)?(?:'|$)/im.exec(text) ?? [];
  const [, name, namePath] = /MACHINE\/WEBROOT\/APPHOST\/([^/'\n]+)([^'\n]*)/i.exec(text) ?? [];
  const site = id && `W3SVC${id}`;
  const path = (site ? idPath : namePath) || '/';
  if (site || name) return { site, app_path: folder || path, _owner: `app:${site || name}${path}` };
  return { app_path: folder, _owner: folder && `folder:${folder.replace(/\\$/, '')}` };
}

/** For an event that has a text of its own. */
function describeText(event: WindowsEvent, meaning: EventMeaning | undefined, isLogged: boolean): Row {
  const filled = event.values.filter(({ text }) => text.trim() !== '');
  const own = filled.map(({ name, text }) => (name ? `${name}: ${text}` : text).trimEnd()).join('\n');
  const text = (!meaning && !isLogged && event.rendered?.trim()) || own;
  const message = text || `${event.provider} logged event ${event.id} without any text.`;
  const heading = isLogged ? (LOGGER_HEADING.exec(message)?.[0] ?? '') : '';
  const opening = textAboveStack(meaning ? (filled[0]?.text ?? '') : message.slice(heading.length));
  const summary = toOneLine(
    meaning?.sentence.replace('{text}', () => opening.replace(/Exception message:$/, '')) || opening || message,
  );
  if (!meaning && !isLogged) return { kind: 'other', summary, message };

  const thrown = describeException(findExceptions(message), message);
  // Only the first line is searched, because the output of the application follows it.
  const [firstLine] = message.split('\n', 1);
  const folder = /(?:physical root|^Application) '((?:[a-z]:|\\)\\[^']*)'/i.exec(firstLine)?.[1];
  return {
    kind: meaning?.kind ?? (thrown.exception ? 'exception' : 'other'),
    summary,
    message,
    ...thrown,
    ...findApplication(/^Application ID: .*/m.exec(message)?.[0] ?? firstLine, folder),
    resource: /^RequestPath: (.+)/m.exec(heading)?.[1],
    process: /^Application: (.+)/.exec(message)?.[1],
    process_id: Number(/^Process Id: (\d+)/im.exec(message)?.[1]),
  };
}

function nameValues(event: WindowsEvent, positions: EventMeaning['values'] = {}): Values {
  const values: Values = {};
  for (const [name, position] of Object.entries(positions)) values[name as ValueName] = event.values.at(position)?.text;
  for (const { name, text } of event.values) {
    const known = NAMED_VALUES.get(name);
    if (known) values[known] = text;
  }
  // The id is hexadecimal text, except in an .evtx file of recent Windows, where it is a named number.
  if (values.hexPid) values.pid = event.values[0].name ? values.hexPid : values.hexPid.replace(/^(0x)?/i, '0x');
  return values;
}

/** For an event that holds only values. Windows keeps its sentence in a DLL, so the words here are our own. */
function describeValues(event: WindowsEvent, { kind, sentence, values: positions }: EventMeaning): Row {
  const values = nameValues(event, positions);
  const { type, message = '', stack = '', pool } = values;
  const summary = sentence.replace(/\{(\w+)\}/g, (_, name: ValueName) => values[name]?.trim() || '(unknown)');
  const details = Object.entries({ URL: values.url, Client: values.client, Application: values.application });
  // ASP.NET often repeats the stack below the message.
  const trace = message.includes(stack.trim()) ? message : `${message}\n${stack}`;
  const paragraphs = [
    summary,
    details.flatMap(([label, value]) => (value ? `${label}: ${value}` : [])).join('\n'),
    type && `${type}: ${trace.trimEnd()}`,
  ];
  return {
    kind,
    summary: toOneLine(summary),
    message: paragraphs.filter(Boolean).join('\n\n'),
    ...describeException(type ? [{ type, message: textAboveStack(message) }] : [], trace),
    ...(pool ? { app_pool: pool, _owner: `pool:${pool}` } : findApplication(values.application ?? '', values.folder)),
    resource: values.path,
    client: values.client,
    process: values.process,
    process_id: Number(values.pid || NaN),
  };
}
