import type { EngineMethods, ExportFormat, TableToExport } from './analysis';
import type { Progress, Source } from './catalog';
import type { Filter } from './filter';
import type { Addition } from './notebook';
import type { Destination, Place, SourceLine } from './reports';

export type ViewName =
  | 'overview'
  | 'errors'
  | 'events'
  | 'slowest'
  | 'resource'
  | 'latency'
  | 'sessions'
  | 'traffic'
  | 'locations'
  | 'compare'
  | 'requests'
  | 'query'
  | 'schema'
  | 'files';

/** These views ignore the filter and cover every source. */
export const UNFILTERED_VIEWS: ViewName[] = ['query', 'schema', 'files'];

/** Which logs the user chose. It holds no secret, so the panel can store it; the extension turns it into a `Scope`. */
export type Target = { kind: 'workspace' } | { kind: 'paths'; paths: string[] } | { kind: 'azure'; address: string };

/** What a command wants the panel to show. */
export interface PanelRequest {
  target: Target;
  view: ViewName;
  /** If this is absent and the target stays the same, the panel keeps the user's own filter and drops a drill-down. */
  filter?: Filter;
  /** For the sessions view: selects the session of this request. */
  sessionAt?: { client: string; timestamp: string | null };
  /** For the requests view: scrolls to the entry on or after this line, and selects it. */
  entryAt?: Place;
  /** For the query view. */
  sql?: string;
}

/** What a saved report covers. With `untilNow`, the filter's period is relative, and so ends now. */
export interface ReportRequest {
  filter: Filter;
  timeZone?: string;
  untilNow?: boolean;
}

interface Action<Params> {
  params: Params;
  result: object;
}

/** What the panel asks the extension itself to do. */
export interface HostActions {
  /** Opens a log beside the panel at a line; with `highlight`, marks all lines of those requests. A record opens as text. */
  reveal: Action<{ place: Destination; highlight?: Filter }>;
  /** Says which of a stack's source paths have a file in the workspace. */
  findSources: { params: { paths: string[] }; result: { found: string[] } };
  openSource: Action<SourceLine>;
  openAsLog: Action<{ filter: Filter; title: string }>;
  openAsSql: Action<{ sql: string }>;
  addToNotebook: Action<Addition>;
  /** With `mask`, addresses, user names and secrets are replaced. */
  saveLines: Action<{ filter: Filter; name: string; mask?: boolean }>;
  saveReport: Action<ReportRequest & { mask?: boolean }>;
  saveTable: Action<{ table: TableToExport; format: ExportFormat; name: string }>;
  saveFile: Action<{ base64: string; name: string }>;
  copy: Action<{ text: string }>;
  runCommand: Action<{ command: 'openSamples' | 'newQuery' | 'pickQuery' | 'openSettings' }>;
}

/** The engine's methods that only read. Whatever writes a file goes through a save dialog in `HostActions`. */
export type PanelMethods = Omit<EngineMethods, `export${string}` | 'clearCache'> & HostActions;
export type PanelMethod = keyof PanelMethods;

export type PanelCall = {
  [Method in PanelMethod]: { method: Method; params: PanelMethods[Method]['params'] };
}[PanelMethod];

export type FromPanel =
  | { type: 'ready' }
  /** The user's own filter, without any drill-down, and the zone of the times. It is sent when either changes. */
  | ({ type: 'filter' } & ReportRequest)
  /** Why an action failed. A notification is seen wherever the view is scrolled to. */
  | { type: 'failure'; message: string }
  | ({ type: 'call'; id: number; target: Target; /** Without a progress notification. */ quiet?: boolean } & PanelCall)
  | { type: 'cancel'; id: number };

export interface PanelSettings {
  gapMinutes: number;
  slowMs: number;
  /** The zone in which times are shown and typed. The default is UTC. */
  timeZone?: string;
  /** Whether there is a workspace to return to from other logs. */
  hasWorkspace?: boolean;
}

export type ToPanel =
  | { type: 'settings'; settings: PanelSettings }
  | { type: 'show'; request: PanelRequest }
  | { type: 'progress'; id: number; progress: Progress }
  | { type: 'result'; id: number; result: unknown }
  | { type: 'cancelled'; id: number }
  | { type: 'error'; id: number; message: string };

/** The name offered for exported lines. Telemetry is JSON. */
export const linesFileName = (stem: string, source: Source | 'all' | undefined): string =>
  `${stem}.${source === 'logs' ? 'log' : 'json'}`;
