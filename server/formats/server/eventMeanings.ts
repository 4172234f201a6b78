import type { EventKind } from '../../../common/protocol/tables';

/** What a value of an event stands for. Some events give their values no names, so their position decides. */
export type ValueName =
  | 'pool'
  | 'pid'
  | 'hexPid'
  | 'process'
  | 'module'
  | 'code'
  | 'minutes'
  | 'folder'
  | 'application'
  | 'type'
  | 'message'
  | 'url'
  | 'path'
  | 'client'
  | 'stack'
  | 'title';

export interface EventMeaning {
  kind: EventKind;
  /** `{pool}` and the like stand for a value, and `{text}` for the first lines of the event's own text. */
  sentence: string;
  /** Set for an event that holds only values and no text. */
  values?: Partial<Record<ValueName, number>>;
}

type Entry = [ids: number[], kind: EventKind, sentence: string, values?: EventMeaning['values']];

const POOL = { pool: 0 };
const POOL_FIRST = { pool: 0, pid: 1 };
const PROCESS_FIRST = { pid: 0, pool: 1 };
const WEB_EVENT = { title: 1, application: 8, folder: 11, pid: 14, process: 15 };
const WEB_ERROR = { ...WEB_EVENT, type: 17, message: 18, url: 19, path: 20, client: 21, stack: 29 };

const WORKER = 'A worker process of the pool {pool}';
const RECYCLED = 'The pool {pool} was recycled';

// prettier-ignore
const PROVIDERS: [provider: RegExp, entries: Entry[]][] = [
  [/^IIS (Express )?AspNetCore Module/i, [
    [[1032, 1001], 'started', 'The application started.'],
    [[1033, 1030], 'stopped', 'The application stopped.'],
    [[1005], 'stopped', 'The application did not stop in time.'],
    [[1012], 'deployment', 'The application was stopped by app_offline.htm, which usually means a deployment.'],
    [[1021], 'recycle', 'The application was recycled because its configuration changed.'],
    [[1037], 'recycle', 'The application was recycled because its files changed.'],
    [[1007], 'failed-start', 'The application failed to start: the .NET runtime did not come up.'],
    [[1018], 'failed-start', 'The application threw an exception while it started.'],
    [[1035, 1011], 'failed-start', 'The application failed to start: its Main method returned.'],
    [[1010, 1027, 1031], 'failed-start', '{text}'],
    [[1000, 1020], 'failed-start', "The application's process did not start. {text}"],
    [[1003], 'failed-start', "The application's process failed too often within a minute."],
    [[1008], 'failed-start', 'The application failed to start: its pool already runs another in-process application.'],
    [[1009], 'failed-start', 'The application failed to start: its pool mixes in-process and out-of-process hosting.'],
    [[1004, 1034], 'failed-start', 'The configuration of the application is not valid. {text}'],
    [[1028, 1029], 'failed-start', 'The application failed to start: the ASP.NET Core request handler is missing.'],
  ]],
  [/^\.NET Runtime$/i, [
    [[1026], 'crash', 'The process was ended by an unhandled exception.'],
    [[1025], 'crash', 'The process ended itself by calling FailFast.'],
  ]],
  [/^ASP\.NET \d/i, [
    [[1309, 1310], 'exception', '{title}', WEB_ERROR],
    [[1325], 'exception', 'An unhandled exception occurred outside a request.'],
    [[1305], 'recycle', '{title}', WEB_EVENT],
    [[1315], 'other', '{title}', { ...WEB_EVENT, url: 17, path: 18, client: 19 }],
    [[1316], 'other', '{title}', { ...WEB_EVENT, url: 17, path: 18, client: 19 }],
  ]],
  [/^(Microsoft-Windows-)?WAS$/i, [
    [[5002], 'pool-disabled', 'The pool {pool} was disabled because its worker processes failed repeatedly.', POOL],
    [[5059], 'pool-disabled', 'The pool {pool} was disabled because a worker process could not be started.', POOL],
    [[5021, 5057], 'failed-start', 'The account of the pool {pool} cannot log on.', POOL],
    [[5009], 'crash', `${WORKER} ended unexpectedly, with exit code {code}.`, { ...POOL_FIRST, code: 2 }],
    [[5011], 'crash', `${WORKER} crashed: IIS lost contact with it.`, POOL_FIRST],
    [[5010], 'hang', `${WORKER} did not answer a ping.`, POOL_FIRST],
    [[5138], 'hang', `${WORKER} did not stop listening in time.`, POOL_FIRST],
    [[5012], 'failed-start', `${WORKER} did not start in time.`, POOL_FIRST],
    [[5139], 'failed-start', `${WORKER} could not listen for requests.`, POOL_FIRST],
    [[5013], 'stopped', `${WORKER} did not stop in time.`, POOL_FIRST],
    [[5074], 'recycle', `${RECYCLED} because it reached its time limit.`, PROCESS_FIRST],
    [[5075], 'recycle', `${RECYCLED} because it reached its request limit.`, PROCESS_FIRST],
    [[5076], 'recycle', `${RECYCLED} on its schedule.`, PROCESS_FIRST],
    [[5077], 'recycle', `${RECYCLED} because it reached its virtual memory limit.`, PROCESS_FIRST],
    [[5117], 'recycle', `${RECYCLED} because it reached its private memory limit.`, POOL],
    [[5078], 'recycle', `${RECYCLED} because it reported itself unhealthy.`, POOL],
    [[5079], 'recycle', `${RECYCLED} by an administrator.`, POOL],
    [[5080], 'recycle', `${RECYCLED} because its settings changed.`, POOL],
    [[5081], 'recycle', `${RECYCLED} because of a problem with the configuration store.`, POOL],
    [[5186], 'idle-stop', `${WORKER} was stopped after {minutes} idle minutes.`, { ...PROCESS_FIRST, minutes: 2 }],
  ]],
  [/^(Microsoft-Windows-IIS-)?W3SVC-WP$/i, [
    [[2299], 'recycle', '{text}'],
    [[2280, 2282], 'failed-start', 'An IIS module failed to load: {text}'],
    [[2297], 'failed-start', "The server's configuration is not valid: {text}"],
  ]],
  [/^Application Error$/i, [
    [[1000], 'crash', '{process} crashed in {module}, with exception code {code}.', { process: 0, module: 3, code: 6, hexPid: 8 }],
  ]],
];

/** An id has a meaning only together with its provider. */
export function findEventMeaning(provider: string, id: number): EventMeaning | undefined {
  const entry = PROVIDERS.find(([pattern]) => pattern.test(provider))?.[1].find(([ids]) => ids.includes(id));
  return entry && { kind: entry[1], sentence: entry[2], values: entry[3] };
}
