import { type Field, toColumnName } from '../formats/fields';
import { UNIT_NAMES } from '../formats/options';
import type { Layout } from '../formats/text/layout';

/** Descriptions by field name. IIS's fields come first, in the order in which it writes them. */
export const KNOWN_FIELDS: Record<string, string> = {
  date: 'The day on which the request ended',
  time: 'The time at which the request ended',
  's-sitename': 'The site that served the request; W3SVC and its id in IIS',
  's-computername': 'The name of the server',
  's-ip': 'The address of the server',
  'cs-method': 'The method of the request',
  'cs-uri-stem': 'The resource that was asked for, without its query',
  'cs-uri-query': 'The query: what follows the question mark',
  's-port': 'The port of the server',
  'cs-username': 'The signed-in user; absent for an anonymous request',
  'c-ip': 'The address of the client, or of the proxy in front of the server',
  'cs-version': 'The protocol version that the client used',
  'cs(User-Agent)': 'The program that sent the request, as it names itself',
  'cs(Cookie)': 'The cookies that the client sent',
  'cs(Referer)': 'The page that led to the request',
  'cs-host': 'The host name that the client asked for',
  'sc-status': 'The status of the response',
  'sc-substatus': 'The sub-status, which IIS uses to distinguish the causes of a status',
  'sc-win32-status': 'The Windows error code; 0 for none',
  'sc-bytes': 'The bytes that the server sent',
  'cs-bytes': 'The bytes that the server received',
  'time-taken': 'How long the request took',
  'c-port': 'The port of the client',
  'cs-uri': 'The resource that was asked for, with its query',
  's-siteid': 'The id of the site',
  's-reason': 'Why HTTP.sys refused or dropped the request',
  's-queuename': 'The request queue, which is named after its application pool',
  streamid: 'The HTTP/2 or HTTP/3 stream that carried the request',
  transport: 'The transport protocol: TCP or QUIC',
  'date-time': 'The date and time of the request',
  'c-ident': 'The identity that the client machine reported; rarely known',
  'X-Forwarded-For': 'The addresses that proxies passed on; the first is the client',
  'crypt-protocol': 'The TLS version, as a hexadecimal Schannel code',
  'crypt-cipher': 'The TLS cipher, as a hexadecimal algorithm id',
  'crypt-hash': 'The TLS hash, as a hexadecimal algorithm id',
  'crypt-keyexchange': 'The TLS key exchange, as a hexadecimal algorithm id',
  'x-session': 'The id of the FTP session',
  'x-fullpath': 'The full path of the file that the FTP command was about',
  'x-edge-location': 'The CloudFront edge location that served the request',
  'x-edge-result-type': 'How CloudFront answered: from its cache, from the origin, or with an error',
  'x-edge-request-id': 'The id that CloudFront gave the request',
  'time-to-first-byte': 'The seconds from the request until the first byte of the response',
};

const BY_COLUMN = new Map(Object.entries(KNOWN_FIELDS).map(([name, meaning]) => [toColumnName(name), meaning]));

/** Descriptions of the table columns that W3C logs do not have, by role. */
const BY_ROLE: Record<string, string | undefined> = {
  name: 'The name of the operation; it is used as the resource if there is no URL',
  success: 'Whether the application counted the request as a success',
  weight: 'How many requests the row stands for, as the others were sampled out',
  type: 'What kind of record the row is',
  dimensions: 'What the application added to the record, as JSON',
  resource: 'The Azure resource that wrote the record',
  country: 'The country of the client',
  province: 'The state or province of the client',
  city: 'The city of the client',
  session_id: 'The session of the visitor',
  user_id: 'The anonymous id of the visitor',
  operation_id: 'The id that all records of one operation share',
};

/** What the W3C format says of any field by its prefix. */
const PREFIXES: [RegExp, string][] = [
  [/^cs\(/i, 'A header of the request'],
  [/^sc\(/i, 'A header of the response'],
  [/^cs-/i, 'Sent by the client to the server'],
  [/^sc-/i, 'Sent by the server to the client'],
  [/^c-/i, 'About the client'],
  [/^s-/i, 'About the server'],
];

/** Describes a field, including its unit or time zone in this layout. */
export function describeField({ name, column, kind }: Field, layout: Layout): string {
  const heading = layout.table?.heading;
  const ofRole = BY_ROLE[heading?.roles[heading.names.indexOf(name)] ?? ''];
  const meaning =
    ofRole ?? BY_COLUMN.get(column) ?? PREFIXES.find(([prefix]) => prefix.test(name))?.[1] ?? 'A custom field';
  if (kind === 'date' || kind === 'time') {
    return `${layout.isRequestLog ? meaning : `The ${kind} of the entry`}, in ${layout.local ? 'local time' : 'UTC'}`;
  }
  if (kind !== 'duration') return meaning;
  const network = layout.producer.id === 'iis' ? '. IIS usually includes the time to send the response' : '';
  return `${meaning}, in ${UNIT_NAMES[layout.unit]}${network}`;
}
