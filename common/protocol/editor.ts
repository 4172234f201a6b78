import type { EditorSettings, Scope } from './analysis';
import type { Filter } from './filter';
import type { Place } from './reports';

export const LOG_LANGUAGE = 'iislog';

export type { EditorSettings };
export const DEFAULT_EDITOR_SETTINGS: EditorSettings = { slowMs: 1000, inlayHints: false };

/** The reasons to highlight a value. Each is also a semantic token type, and a theme colour under `iisLog.`. */
export const MARK_KINDS = ['serverError', 'clientError', 'slowRequest'] as const;
export type MarkKind = (typeof MARK_KINDS)[number];

/** Counted from 0, in UTF-16 units, as in LSP. */
export interface Span {
  line: number;
  start: number;
  end: number;
}

export interface Mark extends Span {
  kind: MarkKind;
}

export type Search =
  | { for: 'error' | 'slow'; backwards: boolean }
  /** A time without a date is taken on the day of `near`. */
  | { for: 'time'; time: string; near?: string };

/** The first and the last line, from 0. */
export type LineRange = [number, number];

/** How a request ended. Values that are not logged are absent. */
export interface Outcome {
  /** Null for an error that has no status. */
  status?: number | null;
  latencyMs?: number;
  /** With status 101, the time taken is how long the connection lived. */
  lifetimeMs?: number;
  marks: MarkKind[];
}

/** The entry and field at a position in a document. */
export interface EntryInfo {
  field?: { name: string; meaning?: string; position: number; of: number };
  client?: string;
  resource?: string;
  timestamp?: string;
  method?: string;
  outcome?: Outcome;
  substatus?: number;
  /** The status in words. For an error, this explains all of its codes. */
  meaning?: string;
}

/** Pages start at fixed lines, and all but the first have the same number of header lines, so a line's position can be computed. */
export const PAGE_LINES = 2000;
export const PAGE_HEADER_LINES = 5;

export const findPageStart = (line: number): number => line - ((line - 1) % PAGE_LINES);
export const countHeaderLines = (pageStart: number): number => (pageStart === 1 ? 0 : PAGE_HEADER_LINES);

/** Identifies a log by its name in the `file` column. A remote log also needs the scope that it was loaded in. */
export interface LogAddress {
  file: string;
  scope?: Scope;
}

/** Whether a name in the `file` column is an address such as `hdfs://…` rather than a local path. */
export const isRemoteName = (file: string): boolean => /^[a-z][a-z\d+.-]+:\//i.test(file);

export interface LogPage {
  text: string;
  /** The editor's language for `text`. */
  language: string;
  /** Lines of the log, counted from 1. */
  first: number;
  last: number;
  /** Known once the log was read to its end. */
  totalLines?: number;
  /** How many lines were too long to show whole. */
  shortened: number;
}

export interface Excerpt {
  text: string;
  /** The editor's language for `text`. */
  language: string;
  files: string[];
  /** For each line of `text`: the index in `files` and the line there, or null for a header. */
  origins: ([file: number, line: number] | null)[];
  /** How many requests are shown, and how many match. */
  shown: number;
  total: number;
  shortened: number;
}

/** The requests of the extension's editor features. Each is sent as `iisLog/editor/<method>`. */
export interface EditorMethods {
  /** Whether text that starts like this is a web log. */
  isLog: { params: { head: string }; result: boolean };
  entryAt: { params: { uri: string; line: number; character: number }; result: EntryInfo };
  /** All marks between two lines. If there are very many outside that range, they are `thinned` to fit the overview ruler. */
  marks: { params: { uri: string; from: number; to: number }; result: { marks: Mark[]; thinned: boolean } };
  /** The outcome of each entry in these ranges, by line. `fieldsLine` is the header that applies to the first. */
  outcomes: {
    params: { uri: string; ranges: LineRange[] };
    result: { outcomes: [number, Outcome][]; fieldsLine?: number };
  };
  /** The search starts next to `line`, which counts from 0. */
  findInDocument: { params: { uri: string; line: number; search: Search }; result: Span | null };
  /** The logs in a file on disk: itself, or the members of an archive. */
  logsIn: { params: { path: string }; result: { files: string[]; unreadable: string[] } };
  /** The page that holds `line`, or the last page. `uri` is the document that will show it. */
  page: { params: LogAddress & { line: number; uri?: string }; result: LogPage };
  /** The search starts next to `line`, which counts from 1, as does the result. */
  findInLog: { params: LogAddress & { line: number; search: Search }; result: number | null };
  excerpt: { params: { scope: Scope; filter: Filter; uri?: string }; result: Excerpt };
}

export type EditorMethod = keyof EditorMethods;
export type EditorParams<Method extends EditorMethod> = EditorMethods[Method]['params'];
export type EditorResult<Method extends EditorMethod> = EditorMethods[Method]['result'];

export const editorRequestName = (method: EditorMethod): string => `iisLog/editor/${method}`;

/** Sent by the server with `PlacesToLocate`. For each place, the editor returns the `DocumentLine` that shows it. */
export const LOCATE_REQUEST = 'iisLog/editor/locate';
export interface PlacesToLocate {
  places: Place[];
}
export interface DocumentLine {
  uri: string;
  /** From 0. */
  line: number;
}

/** The command of the CodeLens on a header. It takes the document's URI and the name of a view. */
export const SHOW_REPORT_COMMAND = 'iisLog.showReportOfLog';

/** A row of the Explorer's view: a folder of logs, with the date folders under it. */
export interface Site {
  folder: string;
  /** Its name in applicationHost.config. */
  name?: string;
  /**
   * What its Overview reads: the folder itself and its server's event logs, traces and configuration or, for a
   * telemetry export, the folder of each kind of record.
   */
  paths: string[];
  isTelemetry: boolean;
}

/** The thread that searches the workspace sends this at the start and after each change. */
export interface WorkspaceContents {
  sites: Site[];
  queries: string[];
  /** False if the search gave up. */
  isComplete: boolean;
}

/** The file events that are sent to that thread. A folder that was created or deleted stands for everything in it. */
export interface FileEvents {
  cameOrWent: string[];
  changed: string[];
}
