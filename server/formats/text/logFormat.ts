import { Failure } from '../../../common/failure';
import { LIMITS } from '../../../common/limits';
import { FIRST_FORWARDED_ADDRESS, findForwardingHeader } from '../forwarding';
import { pushRequest } from './ncsa';
import { COMMA, QUOTE, SPACE } from './split';
import type { Values } from './values';

/** Reads lines by the text of nginx's `log_format` or Apache's `LogFormat`. */

const REQUEST = 'cs-method cs-uri cs-version';
/** A proxy's header that is logged in place of the client. */
const FORWARDED_CLIENT = 'c-ip X-Forwarded-For';

/** Each W3C name with nginx's variables and Apache's letters for it. Others keep their own names. */
const FIELDS: Record<string, string> = {
  'c-ip': '$remote_addr %a %h',
  'c-port': '$remote_port %{remote}p',
  'c-ident': '%l',
  'cs-username': '$remote_user %u',
  'date-time': '$time_local $time_iso8601 %t',
  [REQUEST]: '$request %r',
  'cs-method': '$request_method %m',
  'cs-uri': '$request_uri %U%q',
  'cs-uri-stem': '$uri $document_uri %U',
  'cs-uri-query': '$args $query_string %q',
  'cs-version': '$server_protocol %H',
  'cs-host': '$host $http_host $server_name %v %V',
  's-ip': '$server_addr %A',
  's-port': '$server_port %p',
  's-computername': '$hostname',
  'sc-status': '$status %s',
  'sc-bytes': '$body_bytes_sent $bytes_sent %b %B %O',
  'cs-bytes': '$request_length %I',
  'time-taken-fracsec': '$request_time %T %{s}T',
  'time-taken-ms': '%{ms}T',
  'time-taken-us': '%D %{us}T',
  'X-Forwarded-For': '$proxy_add_x_forwarded_for',
};
const BY_VARIABLE = new Map(
  Object.entries(FIELDS).flatMap(([field, variables]) => variables.split(' ').map((variable) => [variable, field])),
);

const VARIABLE = /%%|\$([a-z_]\w*|\{\w+\})|%U%q|%[<>]?(?:!?[\d,]+)?(\{[^}]*\})?[<>]?(\^t[io]|[a-z])/gi;
const BACKSLASH = 0x5c;
const SLASH = Buffer.from('/');
const SYSLOG_PREFIX = /^(<\d+>)?([A-Z][a-z]{2} +\d\d? [\d:]{8}|\d{4}-\d\d-\d\dT\S+) \S+ [^\s:]+: /;

export interface LogFormat {
  /** As in `#Fields`. */
  fields: string;
  opening: Buffer;
  /**
   * Each variable, with the number of spaces in its value and the text that ends it, which may be the `/` of a
   * path.
   */
  parts: { field: string; spaces: number; until: Buffer; endsAtPath: boolean }[];
}

/** Extracts the format from a whole directive that was copied from a configuration file. */
function unwrapped(text: string): string {
  const nginx = /^\s*(?:log_format\s+\S+\s+(?:escape=\w+\s+)?(?=['"])|(?='))(.*?);?\s*$/s.exec(text)?.[1];
  const apache = /^\s*(?:(?:LogFormat|CustomLog\s+\S+)\s+|(?=.*\\"))"((?:[^"\\]|\\.)*)"(?:\s+\S+)?\s*$/is.exec(
    text,
  )?.[1];
  const strings = [...(nginx ?? '').matchAll(/(['"])((?:(?!\1)[^\\]|\\.)*)\1/gs)].map((match) => match[2]);
  const format = strings.length > 0 ? strings.join('') : (apache ?? text.trim());
  return format.replace(/\\(["'\\t])/g, (_, char: string) => (char === 't' ? '\t' : char));
}

function parseFormatField([whole, braced, argument = '', letter]: RegExpMatchArray): string {
  const variable = braced?.replace(/[{}]/g, '');
  const known = BY_VARIABLE.get(variable ? `$${variable.toLowerCase()}` : letter ? `%${argument}${letter}` : whole);
  if (known) return known;
  if (variable) return variable.replace(/^http_(.*)/i, 'cs($1)');
  const name = argument.slice(1, -1).replace(/[\s,;"]+/g, '-');
  if (letter === 't' && /%[dFe]/.test(name)) return 'date-time';
  if (letter === 'i' || letter === 'o') return `${letter === 'i' ? 'cs' : 'sc'}(${name})`;
  return (letter === 'a' && BY_VARIABLE.get('%a')) || `x-${name || letter}`;
}

let last: { text: string; format: LogFormat } | undefined;

/** Throws a `Failure` that explains why the text is not a usable format. */
export function parseLogFormat(text: string): LogFormat {
  if (last?.text === text) return last.format;
  const format = unwrapped(text)
    // Apache's time brings its own brackets, or else may be put together from pieces.
    .replace(/(?<!%|%\{[^}]*)%t/g, '[%t]')
    .replace(/\}t([ .]?)%\{(?=[^}]*\}t)/g, '$1')
    .replace(/\$(document_)?uri\$is_args\$(args|query_string)/g, () => '$request_uri');
  const variables = [...format.matchAll(VARIABLE)].filter(([whole]) => whole !== '%%');
  const literal = (from: number, to?: number): Buffer => Buffer.from(format.slice(from, to).replaceAll('%%', '%'));
  const names = variables.map(parseFormatField);
  const forwarded = names.includes('c-ip') ? -1 : findForwardingHeader(names);
  const parts = variables.map((match, index) => {
    // A header with another name keeps its own column too.
    const ownColumn = /x.forwarded.for/i.test(names[index]) ? '' : ` ${names[index]}`;
    const field = index === forwarded ? FORWARDED_CLIENT + ownColumn : names[index];
    const ownSpaces = /^(\$\{?time_local|%t)/.test(match[0]) ? 1 : match[0].split(' ').length - 1;
    const between = literal(match.index + match[0].length, variables[index + 1]?.index);
    const endsAtPath = between.length === 0 && /^cs-uri(-stem)?$/.test(names[index + 1] ?? '');
    const until = endsAtPath ? SLASH : between;
    if (until.length === 0 && index + 1 < variables.length)
      throw new Failure(`The log format needs a separator between ${match[0]} and ${variables[index + 1][0]}.`);
    return { field, spaces: field === REQUEST && until[0] === SPACE ? 2 : ownSpaces, until, endsAtPath };
  });
  const fields = parts.map(({ field }) => field).join(' ');
  if (!/cs-uri|sc-status/.test(fields)) {
    throw new Failure(
      `The log format contains neither a request nor a status. Give the text of nginx's log_format or Apache's LogFormat, such as '%h %l %u %t "%r" %>s %b %D'. On the command line, use single quotes so that the shell does not expand the $ variables.`,
    );
  }
  if (fields.split(' ').length > LIMITS.fields)
    throw new Failure(`The log format names more than ${LIMITS.fields} values.`);
  last = { text, format: { fields, opening: literal(0, variables[0].index), parts } };
  return last.format;
}

/** False when the line does not have the format's text between its values. */
export function splitByFormat(values: Values, start: number, end: number, format: LogFormat): boolean {
  // The server's format knows nothing of what syslog puts in front.
  const prefix = SYSLOG_PREFIX.exec(values.bytes.toString('latin1', start, Math.min(end, start + 200)))?.[0].length;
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
  for (const { field, spaces, until, endsAtPath } of parts) {
    const from = at;
    let escaped = false;
    for (let skipped = 0; skipped < spaces && at < end; at++) if (bytes[at] === SPACE) skipped++;
    if (until.length === 0) at = end;
    // A list of proxies or upstreams continues after a comma.
    while (at < end && !(standsAt(at, until) && !(until[0] === SPACE && at > from && bytes[at - 1] === COMMA))) {
      if (bytes[at++] === BACKSLASH && at < end && until[0] === QUOTE) escaped = bytes[at++] === QUOTE || escaped;
    }
    if (!standsAt(at, until)) return false;
    if (field.startsWith(FORWARDED_CLIENT)) {
      const [upToEnd = '', address = ''] = FIRST_FORWARDED_ADDRESS.exec(bytes.toString('latin1', from, at)) ?? [];
      values.push(from + upToEnd.length - address.length, from + upToEnd.length);
      if (field !== FORWARDED_CLIENT) values.push(from, at, escaped);
    }
    if (field === REQUEST) pushRequest(values, from, at);
    else values.push(field === 'cs-uri-query' && at > from && bytes[from] === 0x3f ? from + 1 : from, at, escaped);
    if (!endsAtPath) at += until.length;
  }
  return at === end;
}
