import { DAY, type Request } from './request';

/** What IIS logs unless told otherwise. */
export const STOCK_FIELDS = (
  'date time s-ip cs-method cs-uri-stem cs-uri-query s-port cs-username c-ip cs(User-Agent) cs(Referer) ' +
  'sc-status sc-substatus sc-win32-status time-taken'
).split(' ');

export const APP_SERVICE_FIELDS = (
  'date time s-sitename cs-method cs-uri-stem cs-uri-query s-port cs-username c-ip cs(User-Agent) cs(Cookie) ' +
  'cs(Referer) cs-host sc-status sc-substatus sc-win32-status sc-bytes cs-bytes time-taken'
).split(' ');

export const IIS = 'Microsoft Internet Information Services 10.0';

const TWO_DIGITS = Array.from({ length: 60 }, (_, number) => String(number).padStart(2, '0'));
/** By the number of the day, because `toISOString` is too slow to call for each line. */
const dates = new Map<number, string>();

function w3cDate(time: number): string {
  const day = Math.floor(time / DAY);
  if (!dates.has(day)) dates.set(day, new Date(day * DAY).toISOString().slice(0, 10));
  return dates.get(day)!;
}

function w3cClock(time: number): string {
  const seconds = Math.floor(time / 1000) - Math.floor(time / DAY) * 86_400;
  const minutes = Math.floor(seconds / 60);
  return `${TWO_DIGITS[Math.floor(minutes / 60)]}:${TWO_DIGITS[minutes % 60]}:${TWO_DIGITS[seconds % 60]}`;
}

/** `2024-03-01 14:10:00` */
export function w3cTime(time: number): string {
  return `${w3cDate(time)} ${w3cClock(time)}`;
}

/** Remembered, because most lines repeat one of a few long user agents. */
const escaped = new Map<string, string>();

function escapeSpaces(value: string | number): string | number {
  if (typeof value === 'number' || !value.includes(' ')) return value;
  if (!escaped.has(value)) escaped.set(value, value.replaceAll(' ', '+'));
  return escaped.get(value)!;
}

const VALUES: Record<string, (request: Request) => string | number | undefined> = {
  date: (request) => w3cDate(request.time),
  time: (request) => w3cClock(request.time),
  's-sitename': (request) => request.host.split('.')[0].toUpperCase(),
  's-ip': (request) => request.server,
  'cs-method': (request) => request.method,
  'cs-uri-stem': (request) => request.resource,
  'cs-uri-query': (request) => request.query,
  's-port': () => 443,
  'cs-username': (request) => request.user,
  'c-ip': (request) => request.client,
  'cs(User-Agent)': (request) => request.agent,
  'cs(Cookie)': (request) => `session=${request.visit}`,
  'cs(Referer)': (request) => request.referer,
  'cs-host': (request) => request.host,
  'sc-status': (request) => request.status,
  'sc-substatus': (request) => request.substatus,
  'sc-win32-status': (request) => request.win32Status,
  'sc-bytes': (request) => request.bytesSent,
  'cs-bytes': (request) => request.bytesReceived,
  'time-taken': (request) => request.timeTaken,
};

export function w3cHeader(time: number, fields: readonly string[] = STOCK_FIELDS, software = IIS): string[] {
  return [`#Software: ${software}`, '#Version: 1.0', `#Date: ${w3cTime(time)}`, `#Fields: ${fields.join(' ')}`];
}

export function w3cLine(request: Request, fields: readonly string[] = STOCK_FIELDS): string {
  return fields
    .map((field) => {
      if (!VALUES[field]) throw new Error(`The generator has no values for the field ${field}.`);
      return escapeSpaces(VALUES[field](request) ?? '-');
    })
    .join(' ');
}

export function joinLines(lines: readonly string[], newline = '\r\n'): string {
  return lines.map((line) => line + newline).join('');
}

/** A whole log: one header, then a line for each request. */
export function w3cLog(
  requests: Iterable<Request>,
  options: { fields?: readonly string[]; newline?: string } = {},
): string {
  const all = [...requests];
  const lines = all.map((request) => w3cLine(request, options.fields));
  return joinLines([...w3cHeader(all[0]?.time ?? 0, options.fields), ...lines], options.newline);
}

/** A file for each day that has requests, named as IIS does. */
export function dailyLogs(requests: Request[], folder = ''): Record<string, string> {
  const days = new Map<string, Request[]>();
  for (const request of requests) {
    const date = w3cDate(request.time);
    (days.get(date) ?? days.set(date, []).get(date)!).push(request);
  }
  const nameFile = (date: string): string => `${folder}u_ex${date.slice(2).replaceAll('-', '')}.log`;
  return Object.fromEntries([...days].map(([date, own]) => [nameFile(date), w3cLog(own)]));
}
