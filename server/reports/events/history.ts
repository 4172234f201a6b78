import { hasTable } from '../../../common/protocol/catalog';
import type { EventKind } from '../../../common/protocol/tables';
import { groupBy } from '../../../common/statistics';
import { DAY_MS, MINUTE_MS } from '../../../common/time';
import type { ReportContext } from '../context';
import { type Owner, type Owners, isSameName, parentFolder } from './owners';

/** What is quoted of an event, and where its record is. */
export interface Reason {
  summary: string;
  exception: string | null;
  frame: string | null;
  file: string;
  record: number;
}

interface Event extends Owner, Reason {
  kind: EventKind;
  at_ms: number;
  provider: string;
  event_id: number;
  app_path: string | null;
  process: string | null;
  process_id: number | null;
  computer: string | null;
}

/** Something that happened to an application or its pool. A failed start or a crash writes several events. */
export interface Occurrence extends Owner {
  kind: EventKind;
  at: number;
  /** The application's folder in lower case, if an event names it. */
  folder: string | null;
  process: string | null;
  /** The event that says most about why. */
  reason: Reason;
}

/** Failed starts of one application, with no successful start between them. */
export interface FailedStarts {
  failures: Occurrence[];
  /** The start that ended them. */
  recovery?: Occurrence;
}

/** The events of one occurrence are written within this time. */
const SAME_OCCURRENCE_MS = 5000;
/** IIS notices a crash only after Windows has written its error report. */
const CRASH_REPORT_MS = MINUTE_MS;
/** The same event twice within this time is one occurrence, as App Service logs a deployment. */
const REPEAT_MS = 1000;
/** An event is compared with only this many of the latest occurrences, which keeps a long log quick. */
const MAX_OPEN_OCCURRENCES = 50;
/** Some failures are never followed by an event that says that the start worked. */
const MAX_PAUSE_IN_FAILURES_MS = 7 * DAY_MS;

/** An application logs the exception that ends its start just before IIS logs the failure. */
const EVENTS_SQL = `SELECT kind, epoch_ms(timestamp) AS at_ms, provider, event_id, site, app_pool, app_path, process, process_id, computer,
  summary, exception, frame, file, record
FROM server_events
ASOF LEFT JOIN (SELECT DISTINCT epoch_ms(timestamp) AS failed_ms FROM server_events WHERE kind = 'failed-start') ON epoch_ms(timestamp) <= failed_ms
WHERE kind <> 'other' AND is_kudu IS NOT TRUE
  AND (kind <> 'exception' OR resource IS NULL AND failed_ms - epoch_ms(timestamp) <= ${SAME_OCCURRENCE_MS})
ORDER BY at_ms, file, record`;

/** Every start, stop, deployment, recycle and failure, in time order. */
export async function readHistory(context: ReportContext): Promise<Occurrence[]> {
  if (!hasTable(context.catalog, 'server_events')) return [];
  const groups: Event[][] = [];
  for (const event of await context.remembered<Event>(EVENTS_SQL)) {
    const group = groups.slice(-MAX_OPEN_OCCURRENCES).findLast((open) => belongsTo(event, open));
    if (group) group.push(event);
    else groups.push([event]);
  }
  return withSitesOfFolders(groups.map(toOccurrence).filter(({ kind }) => kind !== 'exception'));
}

const isFailure = ({ kind }: Event): boolean => kind === 'failed-start' || kind === 'crash' || kind === 'exception';

/** A crash of any program is logged, but only these can be the ones that IIS runs. */
export const isWorkerProcess = (process: string | null): boolean =>
  process === null || /^(w3wp|dotnet)\.exe$/i.test(process);

function belongsTo(event: Event, group: Event[]): boolean {
  const gapMs = event.at_ms - group[group.length - 1].at_ms;
  const differsIn = (key: 'site' | 'app_pool' | 'computer' | 'process_id'): boolean =>
    event[key] !== null && group.some((other) => other[key] !== null && !isSameName(`${other[key]}`, `${event[key]}`));
  if (gapMs > CRASH_REPORT_MS || differsIn('site') || differsIn('app_pool') || differsIn('computer')) return false;
  const isRepeat = group.some(({ provider, event_id }) => provider === event.provider && event_id === event.event_id);
  if (!isFailure(event)) return isRepeat && gapMs <= REPEAT_MS && group[0].app_path === event.app_path;
  if (!group.every(isFailure) || differsIn('process_id')) return false;
  if (isRepeat) return gapMs <= REPEAT_MS;
  const crashes = [...group, event].filter(({ kind }) => kind === 'crash');
  if (crashes.length <= group.length) return gapMs <= SAME_OCCURRENCE_MS;
  // The application's own program can crash too, but IIS reports only the crash of a worker process.
  return crashes.every(({ process }) => isWorkerProcess(process) || isSameName(process, event.process));
}

function toOccurrence(events: Event[]): Occurrence {
  const lead =
    events.find(({ kind }) => kind === 'failed-start') ?? events.find(({ kind }) => kind === 'crash') ?? events[0];
  // A later exception is often just the logger's own failure to write the first one.
  const thrown = events.find((event) => event.exception !== null);
  const withFrame = thrown && events.find((event) => event.exception === thrown.exception && event.frame !== null);
  const { summary, exception, frame, file, record } = withFrame ?? thrown ?? lead;
  const findValue = (key: 'site' | 'app_pool' | 'process'): string | null =>
    events.find((event) => event[key] !== null)?.[key] ?? null;
  return {
    kind: lead.kind,
    at: events[0].at_ms,
    file: lead.file,
    site: findValue('site'),
    app_pool: findValue('app_pool'),
    process: findValue('process'),
    folder: events.find(({ app_path }) => app_path?.includes('\\'))?.app_path?.toLowerCase() ?? null,
    reason: { summary, exception, frame, file, record },
  };
}

/** A start or a deployment names only the application's folder, but a failure names both its folder and its site. */
function withSitesOfFolders(history: Occurrence[]): Occurrence[] {
  const getKey = ({ file, folder }: Occurrence): string => `${file}\n${folder}`;
  const named = groupBy(
    history.filter(({ folder, site }) => folder !== null && site !== null),
    getKey,
  );
  const sites = new Map(
    [...named]
      .filter(([, own]) => own.every(({ site }) => site === own[0].site))
      .map(([key, own]) => [key, own[0].site]),
  );
  return history.map((one) => ({ ...one, site: one.site ?? sites.get(getKey(one)) ?? null }));
}

export function isSameApplication({ files }: Owners, a: Occurrence, b: Occurrence): boolean {
  const isAppService = files.get(a.file)?.is_app_service || files.get(b.file)?.is_app_service;
  if (isAppService && parentFolder(a.file) !== parentFolder(b.file)) return false;
  if (a.folder !== null && b.folder !== null) return a.folder === b.folder;
  if (isAppService) return true;
  return a.site !== null && b.site !== null
    ? isSameName(a.site, b.site)
    : a.app_pool !== null && isSameName(a.app_pool, b.app_pool);
}

export function groupFailedStarts(owners: Owners, history: Occurrence[]): FailedStarts[] {
  const all: FailedStarts[] = [];
  for (const occurrence of history) {
    if (occurrence.kind !== 'failed-start' && occurrence.kind !== 'started') continue;
    const open = all.findLast(({ failures, recovery }) => {
      const last = failures[failures.length - 1];
      const isRecent = occurrence.kind === 'started' || occurrence.at - last.at <= MAX_PAUSE_IN_FAILURES_MS;
      return !recovery && isRecent && isSameApplication(owners, last, occurrence);
    });
    if (occurrence.kind === 'started') {
      if (open) open.recovery = occurrence;
    } else if (open) open.failures.push(occurrence);
    else all.push({ failures: [occurrence] });
  }
  return all;
}

/** A line has the time at which its request ended, in whole seconds, so it can stand just before its event. */
const LINE_AHEAD_MS = 2000;

/**
 * The failed start that was in force when a request ended. IIS goes on answering 500.30 long after the failure, and
 * logs no further event, so this goes by the application's state and not by nearness.
 */
export function findFailedStart(groups: FailedStarts[], at: number): [Occurrence, FailedStarts] | undefined {
  const group = groups.findLast(
    ({ failures, recovery }) => failures[0].at <= at + LINE_AHEAD_MS && at <= (recovery?.at ?? at) + LINE_AHEAD_MS,
  );
  const failure = group?.failures.findLast((one) => one.at <= at + LINE_AHEAD_MS);
  return failure && group && [failure, group];
}
