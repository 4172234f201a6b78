/** Events as IIS, ASP.NET and .NET write them, and the XML files that hold them. */

export interface ServerEvent {
  /** In milliseconds since 1970, or in ISO 8601. */
  time: number | string;
  provider: string;
  id: number;
  level: 'error' | 'warning' | 'information';
  /** Values without names, or values by their names. */
  data: string[] | Record<string, string>;
  computer?: string;
}

type Time = ServerEvent['time'];

export interface Thrown {
  type: string;
  message: string;
  /** Without the leading `at`, such as `Shop.Orders.Save() in C:\src\Orders.cs:line 42`. */
  frames?: string[];
  inner?: Thrown;
}

export interface Application {
  siteId?: number;
  name?: string;
  folder?: string;
  pid?: number;
}

const APPLICATION = { siteId: 1, name: 'Shop', folder: 'C:\\home\\site\\wwwroot\\', pid: 4100 };

const stackOf = ({ frames = [] }: Thrown): string[] => frames.map((frame) => `   at ${frame}`);

/** As `Exception.ToString()` prints it. */
export function exceptionText(thrown: Thrown): string {
  const { type, message, inner } = thrown;
  const cause = inner ? [` ---> ${exceptionText(inner)}`, '   --- End of inner exception stack trace ---'] : [];
  return [`${type}: ${message}`, ...cause, ...stackOf(thrown)].join('\n');
}

/** Any event of the ASP.NET Core Module. */
export function moduleEvent(
  time: Time,
  id: number,
  level: ServerEvent['level'],
  text: string,
  pid = APPLICATION.pid,
): ServerEvent {
  const data = [text, `Process Id: ${pid}.`, 'File Version: 19.0.0.0. Description: IIS ASP.NET Core Module V2.'];
  return { time, provider: 'IIS AspNetCore Module V2', id, level, data };
}

export function appStarted(time: Time, application: Application = {}): ServerEvent {
  const { folder, pid } = { ...APPLICATION, ...application };
  return moduleEvent(time, 1032, 'information', `Application '${folder}' started successfully.`, pid);
}

export function appStopped(time: Time, application: Application = {}): ServerEvent {
  const { name, pid } = { ...APPLICATION, ...application };
  return moduleEvent(
    time,
    1033,
    'information',
    `Application 'MACHINE/WEBROOT/APPHOST/${name.toUpperCase()}' has shutdown.`,
    pid,
  );
}

export function appDeployed(time: Time, application: Application = {}): ServerEvent {
  const { folder, pid } = { ...APPLICATION, ...application };
  return moduleEvent(
    time,
    1012,
    'information',
    `Application '${folder}' was recycled after detecting app_offline.htm.`,
    pid,
  );
}

/** .NET Runtime 1026. */
export function processCrashed(time: Time, thrown: Thrown, program = 'w3wp.exe'): ServerEvent {
  const description = 'Description: The process was terminated due to an unhandled exception.';
  const text = `Application: ${program}\n.NET Version: 9.0.0\n${description}\nException Info: ${exceptionText(thrown)}\n`;
  return { time, provider: '.NET Runtime', id: 1026, level: 'error', data: [text] };
}

/** The three events of one failed start: 1026, 1018 and 1007. */
export function startFailed(time: Time, thrown: Thrown, application: Application = {}): ServerEvent[] {
  const { siteId, folder, pid } = { ...APPLICATION, ...application };
  const named = `Application '/LM/W3SVC/${siteId}/ROOT' with physical root '${folder}'`;
  const output = `First 30KB characters of captured stdout and stderr logs:\nUnhandled exception. ${exceptionText(thrown)}\n`;
  return [
    processCrashed(time, thrown),
    moduleEvent(
      time,
      1018,
      'error',
      `${named} hit unexpected managed exception, exception code = '0xe0434352'. ${output}`,
      pid,
    ),
    moduleEvent(
      time,
      1007,
      'error',
      `${named} failed to load coreclr. Exception message:\nCLR worker thread exited prematurely`,
      pid,
    ),
  ];
}

/** An exception in a request of ASP.NET Core, as its logger writes it: .NET Runtime 1000. */
export function requestFailed(time: Time, path: string, thrown: Thrown): ServerEvent {
  const heading = `Category: Microsoft.AspNetCore.Server.IIS.Core.IISHttpServer\nEventId: 2\nRequestPath: ${path}`;
  const text = `${heading}\n\nAn unhandled exception was thrown by the application.\n\nException: \n${exceptionText(thrown)}\n`;
  return { time, provider: '.NET Runtime', id: 1000, level: 'error', data: [text] };
}

/** An exception in a request of ASP.NET on .NET Framework: event 1309. */
export function pageFailed(
  time: Time,
  path: string,
  thrown: Thrown,
  more: Application & { client?: string } = {},
): ServerEvent {
  const { siteId, folder, pid, client } = { ...APPLICATION, client: '198.51.100.7', ...more };
  const data = Object.assign(Array<string>(30).fill(''), {
    0: '3005',
    1: 'An unhandled exception has occurred.',
    8: `/LM/W3SVC/${siteId}/ROOT-1-133540000000000000`,
    10: '/',
    11: folder,
    14: String(pid),
    15: 'w3wp.exe',
    17: thrown.type.split('.').at(-1),
    18: thrown.message,
    19: `https://www.example.com:443${path}`,
    20: path,
    21: client,
    29: stackOf(thrown).join('\n'),
  });
  return { time, provider: 'ASP.NET 4.0.30319.0', id: 1309, level: 'warning', data };
}

/** An event of WAS, such as 5011 (crash), 5002 (pool disabled), 5074 (recycle) or 5186 (idle stop). */
export function poolEvent(time: Time, id: number, pool: string, pid = APPLICATION.pid): ServerEvent {
  const [AppPoolID, ProcessID] = [pool, String(pid)];
  const event = (level: ServerEvent['level'], data: Record<string, string>): ServerEvent => ({
    time,
    provider: 'Microsoft-Windows-WAS',
    id,
    level,
    data,
  });
  if (id === 5009) return event('warning', { AppPoolID, ProcessID, ExitCode: '0xe0434352' });
  if (id >= 5010 && id <= 5013) return event('warning', { AppPoolID, ProcessID });
  if (id >= 5074 && id <= 5077) return event('information', { ProcessID, AppPoolID });
  if (id === 5186) return event('information', { ProcessID, AppPoolID, Minutes: '20' });
  return event(id === 5002 || id === 5059 ? 'error' : 'information', { AppPoolID });
}

export const escapeXml = (text: string): string =>
  text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;').replaceAll('"', '&quot;');

export const WINDOWS_LEVELS = { error: 2, warning: 3, information: 4 };
export const EVENT_NAMESPACE = 'http://schemas.microsoft.com/win/2004/08/events/event';
export const COMPUTER = 'web01.example.com';

export function eventDataXml(data: ServerEvent['data']): string {
  const values = Array.isArray(data)
    ? data.map((text) => `<Data>${escapeXml(text)}</Data>`)
    : Object.entries(data).map(([name, text]) => `<Data Name="${name}">${escapeXml(text)}</Data>`);
  return `<EventData>${values.join('')}</EventData>`;
}

function eventXml(event: ServerEvent, record: number, level: number, time: string, attributes = ''): string {
  const system = [
    `<Provider Name="${escapeXml(event.provider)}"/><EventID>${event.id}</EventID><Level>${level}</Level>`,
    `<TimeCreated SystemTime="${time}"/><EventRecordID>${record}</EventRecordID>`,
    `<Computer>${event.computer ?? COMPUTER}</Computer>`,
  ];
  return `<Event${attributes}><System>${system.join('')}</System>${eventDataXml(event.data)}</Event>`;
}

/** App Service's eventlog.xml: whole seconds, its own levels, and no line breaks between events. */
export function appServiceEventLog(events: ServerEvent[]): string {
  const levels = { error: 1, warning: 2, information: 4 };
  const all = events.map((event) => {
    const time = new Date(event.time);
    return eventXml(event, time.getTime() % 1e9, levels[event.level], time.toISOString().replace(/\.\d+/, ''));
  });
  return `<Events>${all.join('')}</Events>`;
}

/** Events as Event Viewer saves them or, without a root, as `wevtutil qe` prints them. */
export function savedEventLog(events: ServerEvent[], { hasRoot = true } = {}): string {
  const all = events.map((event, index) => {
    const time = new Date(event.time).toISOString().replace('Z', '0000Z');
    return `${eventXml(event, index + 1, WINDOWS_LEVELS[event.level], time, ` xmlns="${EVENT_NAMESPACE}"`)}\n`;
  });
  return hasRoot ? `<?xml version="1.0" encoding="utf-8"?>\n<Events>${all.join('')}</Events>` : all.join('');
}
