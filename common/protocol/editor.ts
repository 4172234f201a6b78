import type { Scope } from './analysis';
import type { Filter } from './filter';
import type { Place } from './reports';

export const LOG_LANGUAGE = 'iislog';

/** The `iisLog.editor` settings that the server uses. */
export interface EditorSettings {
  slowMs: number;
  inlayHints: boolean;
}
export const DEFAULT_EDITOR_SETTINGS: EditorSettings = { slowMs: 1000, inlayHints: false };

/** What makes a value stand out. Each is also a semantic token type, and a theme colour under `iisLog.`. */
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

/** How a request ended. What is not logged is left out. */
export interface Outcome {
  /** Null for an error that has none. */
  status?: number | null;
  latencyMs?: number;
  /** With status 101, the time taken is how long the connection lived. */
  lifetimeMs?: number;
  marks: MarkKind[];
}

/** What stands at a position of a document. */
export interface EntryInfo {
  field?: { name: string; meaning?: string; position: number; of: number };
  client?: string;
  resource?: string;
  timestamp?: string;
  method?: string;
  outcome?: Outcome;
  substatus?: number;
  /** The status in words; of an error, all its codes. */
  meaning?: string;
}

/** Pages are cut at fixed lines, and all but the first begin with as many header lines, so a place has an address. */
export const PAGE_LINES = 2000;
export const PAGE_HEADER_LINES = 5;

export const pageStartOf = (line: number): number => line - ((line - 1) % PAGE_LINES);
export const headerLinesOf = (pageStart: number): number => (pageStart === 1 ? 0 : PAGE_HEADER_LINES);

/** A log by its name in the `file` column. One that is not on this machine needs the scope it was loaded in. */
export interface LogAddress {
  file: string;
  scope?: Scope;
}

/** Whether a name in the `file` column is an address such as `hdfs://…`, and no path. */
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

/** The requests of the extension's editor features. Each goes by the name `iisLog/editor/<method>`. */
export interface EditorMethods {
  /** Whether text that starts like this is a web log. */
  isLog: { params: { head: string }; result: boolean };
  entryAt: { params: { uri: string; line: number; character: number }; result: EntryInfo };
  /** All marks between two lines. Elsewhere a flood is `thinned` to what an overview ruler can show. */
  marks: { params: { uri: string; from: number; to: number }; result: { marks: Mark[]; thinned: boolean } };
  /** Of each entry in these ranges, by line. `fieldsLine` is the header in force at the first. */
  outcomes: {
    params: { uri: string; ranges: LineRange[] };
    result: { outcomes: [number, Outcome][]; fieldsLine?: number };
  };
  /** Starts beside `line`, which counts from 0. */
  findInDocument: { params: { uri: string; line: number; search: Search }; result: Span | null };
  /** The logs in a file on disk: itself, or the members of an archive. */
  logsIn: { params: { path: string }; result: { files: string[]; unreadable: string[] } };
  /** The page that holds `line`, or the last page. `uri` is the document that will show it. */
  page: { params: LogAddress & { line: number; uri?: string }; result: LogPage };
  /** Starts beside `line`, which counts from 1, as does the result. */
  findInLog: { params: LogAddress & { line: number; search: Search }; result: number | null };
  excerpt: { params: { scope: Scope; filter: Filter; uri?: string }; result: Excerpt };
}

export type EditorMethod = keyof EditorMethods;
export type EditorParams<Method extends EditorMethod> = EditorMethods[Method]['params'];
export type EditorResult<Method extends EditorMethod> = EditorMethods[Method]['result'];

export const editorRequestName = (method: EditorMethod): string => `iisLog/editor/${method}`;

/** Asked by the server with `PlacesToLocate`: where the editor can show each, as a `DocumentLine`. */
export const LOCATE_REQUEST = 'iisLog/editor/locate';
export interface PlacesToLocate {
  places: Place[];
}
export interface DocumentLine {
  uri: string;
  /** From 0. */
  line: number;
}

/** What the CodeLens on a header runs, with the document's URI and the name of a view. */
export const SHOW_REPORT_COMMAND = 'iisLog.showReportOfLog';

/** A row of the Explorer's view: a folder of logs, with the date folders under it. */
export interface Site {
  folder: string;
  /** What its Overview reads: the folder, or of an export of telemetry, the folder of each kind of record. */
  paths: string[];
  isTelemetry: boolean;
}

/** What the thread that searches the workspace sends, at first and whenever it changes. */
export interface WorkspaceContents {
  sites: Site[];
  queries: string[];
  /** False if the search gave up. */
  isComplete: boolean;
}

/** What that thread is told. A folder that came or went stands for all in it. */
export interface FileEvents {
  cameOrWent: string[];
  changed: string[];
}
