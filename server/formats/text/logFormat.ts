import { Failure } from '../../../common/failure';
import { LIMITS } from '../../../common/limits';
import { fieldNames, isW3cName, toColumnName } from '../fields';
import { findForwardingHeader } from '../forwarding';
import type { ReadOptions } from '../options';
import type { LayoutSource } from './layout';
import { type TimePattern, compileTimePattern, hasDate } from './timePattern';

/** Compiles the text of nginx's `log_format`, of Apache's `LogFormat`, or of a `#Fields` line. */

/** Stands for the name of a default layout, if the log format names the fields. */
export const CONFIGURED = 'configured';

export const REQUEST = 'cs-method cs-uri cs-version';
/** A proxy's header that is logged in place of the client. */
export const FORWARDED_CLIENT = 'c-ip X-Forwarded-For';
/** `%I` is the bytes received to Apache, and the name of the thread to Tomcat. */
export const BYTES_OR_THREAD = 'cs-bytes x-thread';

/**
 * Each W3C name with nginx's variables and Apache's letters for it. Others keep their own names. If a format has several
 * of them, the one that is listed first fills the column.
 */
const FIELDS: Record<string, string> = {
  'c-ip': '$remote_addr %a %h %{c}a %{c}h',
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
  'cs-host': '$host $http_host %{host}i %V $server_name %v',
  's-ip': '$server_addr %A',
  's-port': '$server_port %{local}p %p',
  's-computername': '$hostname',
  'sc-status': '$status %>s %s',
  'sc-bytes': '$body_bytes_sent $bytes_sent %b %B %O',
  'cs-bytes': '$request_length',
  [BYTES_OR_THREAD]: '%I',
  'time-taken-fracsec': '$request_time %T %{s}T',
  'time-taken-ms': '%{ms}T',
  'time-taken-us': '%D %{us}T',
  'X-Forwarded-For': '$proxy_add_x_forwarded_for',
};
const BY_VARIABLE = new Map(
  Object.entries(FIELDS).flatMap(([field, variables]) => variables.split(' ').map((variable) => [variable, field])),
);

const PREFERENCE = [...BY_VARIABLE.keys()];

const VARIABLE = /%%|\$([a-z_]\w*|\{\w+\})|%U%q|%[<>]?(?:!?[\d,]+)?(\{[^}]*\})?[<>]?(\^t[io]|[a-z])/gi;
const SLASH = Buffer.from('/');

export interface LogFormat {
  /** As in `#Fields`. */
  fields: string;
  opening: Buffer;
  /** Empty if the format only names W3C fields. */
  parts: Part[];
  /** Set if the format spells out its time. */
  time?: TimePattern;
  /** Whether the duration is `%D`, whose unit depends on the server. */
  isUnitOpen?: boolean;
}

/** One variable of a format. */
interface Part {
  field: string;
  /** The number of spaces in its value. */
  spaces: number;
  /** The text that ends it, which may be the `/` of a path. */
  until: Buffer;
  endsAtPath: boolean;
  /** Whether it has one value for each upstream. */
  isPerUpstream: boolean;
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

/** Returns the variable as `FIELDS` spells it. */
function normaliseVariable([whole, braced, argument = '', letter]: RegExpMatchArray): string {
  if (braced) return `$${braced.replace(/[{}]/g, '').toLowerCase()}`;
  if (letter === 's' && whole.includes('>')) return '%>s';
  return letter ? `%${argument.toLowerCase()}${letter}` : whole;
}

function parseFormatField(match: RegExpMatchArray): string {
  const [, braced, argument = '', letter] = match;
  const variable = braced?.replace(/[{}]/g, '');
  const known = BY_VARIABLE.get(normaliseVariable(match));
  if (known) return known;
  if (variable) return variable.replace(/^http_(.*)/i, 'cs($1)');
  const name = argument.slice(1, -1).replace(/[\s,;"]+/g, '-');
  if (letter === 't' && hasDate(name)) return 'date-time';
  if (letter === 'i' || letter === 'o') return `${letter === 'i' ? 'cs' : 'sc'}(${name})`;
  return (letter === 'a' && BY_VARIABLE.get('%a')) || `x-${name || letter}`;
}

/** Names the fields of a format's variables. Where two want one column, the other gets a number after its name. */
function nameFields(variables: RegExpMatchArray[]): string[] {
  const names = variables.map(parseFormatField);
  const rank = (at: number): number => PREFERENCE.indexOf(normaliseVariable(variables[at])) >>> 0;
  const taken = new Map<string, number>();
  for (const at of [...names.keys()].sort((a, b) => rank(a) - rank(b))) {
    const name = names[at];
    const count = (taken.get(name) ?? 0) + 1;
    taken.set(name, count);
    if (count > 1 && !name.includes(' ')) names[at] = `${name}-${count}`;
    // The target is what the client asked for, while `$uri` and `$args` are what rewriting made of it.
    if (name === REQUEST || name === 'cs-uri')
      for (const filled of [...name.split(' '), 'cs-uri-stem', 'cs-uri-query'])
        taken.set(filled, taken.get(filled) ?? 1);
  }
  return names;
}

function compileVariables(text: string): LogFormat {
  const format = unwrapped(text)
    // Apache's time brings its own brackets, or else may be put together from pieces.
    .replace(/(?<!%|%\{[^}]*)%t/g, '[%t]')
    .replace(/\}t([ .,:T]?)%\{(?=[^}]*\}t)/g, '$1')
    .replace(/\$(document_)?uri\$is_args\$(args|query_string)/g, () =>
      /\$request(_uri)?\b/.test(text) ? '$rewritten_uri' : '$request_uri',
    );
  const variables = [...format.matchAll(VARIABLE)].filter(([whole]) => whole !== '%%');
  const literal = (from: number, to?: number): Buffer => Buffer.from(format.slice(from, to).replaceAll('%%', '%'));
  const names = nameFields(variables);
  const forwarded = names.includes('c-ip') ? -1 : findForwardingHeader(names);
  const parts = variables.map((match, index) => {
    // A header with another name keeps its own column too.
    const ownColumn = /x.forwarded.for/i.test(names[index]) ? '' : ` ${names[index]}`;
    const field = index === forwarded ? FORWARDED_CLIENT + ownColumn : names[index];
    const ownSpaces = /^(\$\{?time_local|%t)/.test(match[0]) ? 1 : match[0].split(' ').length - 1;
    const between = literal(match.index + match[0].length, variables[index + 1]?.index);
    const endsAtPath = between.length === 0 && /^(cs-uri(-stem)?(-\d+)?|rewritten_uri)$/.test(names[index + 1] ?? '');
    const until = endsAtPath ? SLASH : between;
    if (until.length === 0 && index + 1 < variables.length)
      throw new Failure(`The log format needs a separator between ${match[0]} and ${variables[index + 1][0]}.`);
    const spaces = field === REQUEST && until.toString().startsWith(' ') ? 2 : ownSpaces;
    return { field, spaces, until, endsAtPath, isPerUpstream: /^upstream_(?!http|cookie)/i.test(field) };
  });
  const timePattern = variables[names.indexOf('date-time')]?.[2]?.slice(1, -1);
  return {
    fields: parts.map(({ field }) => field).join(' '),
    opening: literal(0, variables[0]?.index),
    parts,
    time: timePattern ? compileTimePattern(timePattern) : undefined,
    isUnitOpen: variables[names.indexOf('time-taken-us')]?.[3] === 'D',
  };
}

/** Returns undefined unless the text is a `#Fields` line, with or without its first word. */
function compileW3cFields(text: string): LogFormat | undefined {
  const names = fieldNames(text.replace(/^\s*#\s*Fields:/i, ''));
  if (/[$%]/.test(text) || !names.some(isW3cName)) return undefined;
  return { fields: names.join(' '), opening: Buffer.alloc(0), parts: [] };
}

let last: { text: string; format: LogFormat } | undefined;

/** Throws a `Failure` that explains why the text is not a usable format. */
export function parseLogFormat(text: string): LogFormat {
  if (last?.text === text) return last.format;
  const format = compileW3cFields(text) ?? compileVariables(text);
  const names = format.fields.split(' ');
  if (!names.some((name) => /^(cs_uri|sc_status)/.test(toColumnName(name)))) {
    throw new Failure(
      `The log format contains neither a request nor a status. Give the names of the W3C fields, or the text of nginx's log_format or Apache's LogFormat, such as '%h %l %u %t "%r" %>s %b %D'. On the command line, use single quotes so that the shell does not expand the $ variables.`,
    );
  }
  if (names.length > LIMITS.fields) throw new Failure(`The log format names more than ${LIMITS.fields} values.`);
  last = { text, format };
  return format;
}

/** The layout that the log format describes, if one is set. */
export function configuredLayout({ logFormat }: ReadOptions): LayoutSource | undefined {
  if (!logFormat) return undefined;
  const { fields, parts } = parseLogFormat(logFormat);
  return parts.length > 0 ? { syntax: 'configured' } : { syntax: 'w3c', fields, inferred: CONFIGURED };
}
