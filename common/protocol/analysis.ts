import type { Catalog, LeftOut, LogFile, Progress, Source } from './catalog';
import type { Filter } from './filter';
import type { Cell, Page, Reports, Sort } from './reports';
import type { TableName } from './tables';

/** Which logs a request is about. */
export interface Scope {
  /** Files, folders, globs or storage addresses; with `spark`, paths that the cluster can read. */
  paths: string[];
  spark?: { url: string; token?: string; login?: SparkLogin; entra?: boolean };
  /** The secret or sign-in for the storage addresses among `paths`. Only blobs within the period are downloaded. */
  azure?: { secret?: string; entra?: boolean; from?: string; to?: string };
}

export interface SparkLogin {
  user: string;
  password: string;
}

export interface SourceCoverage {
  source: Source;
  files: number;
  entries: number;
  malformed: number;
  /** The columns of `requests` that its logs fill. */
  logged: string[];
}

export interface Coverage {
  version: string;
  engine: string;
  /** Sources that have request logs come first. Reports read the first one by default. */
  sources: SourceCoverage[];
  /** The declared tables that the files fill, such as `server_events`. */
  tables: TableName[];
  siteNames?: Catalog['siteNames'];
  leftOut: number;
  /** Each assumption that was made while reading, with the first file and the number of files that it concerns. */
  notices: { text: string; file: string; files: number }[];
  warnings: string[];
}

export interface Column {
  name: string;
  type: string;
  kind: 'number' | 'time' | 'other';
}

export interface ResultSet {
  columns: Column[];
  rows: Cell[][];
}

export interface SchemaRow {
  table: string;
  /** A nested column is named by its dotted path. */
  column: string;
  type: string;
}

/** With `auto`, a statement that is not valid SQL but looks like Log Parser's is run as a Log Parser query. */
export const QUERY_DIALECTS = ['auto', 'sql', 'logparser'] as const;
export type QueryDialect = (typeof QUERY_DIALECTS)[number];

export type ExportFormat = 'csv' | 'json' | 'parquet';

/** A query with the order that the user gave its result, or rows that are already there. */
export type TableToExport = { sql: string; sort?: Sort } | ResultSet;

/** Every request from the extension to the engine. Each is sent as `iisLog/<method>`. */
export interface EngineMethods extends Reports {
  /** Looks for new and changed logs. The other methods answer from the last load. */
  load: { params: object; result: Coverage };
  files: { params: { page: Page }; result: { rows: LogFile[]; total: number } };
  /** With `passedOver`, it lists the files that are no logs instead. */
  leftOut: { params: { page: Page; passedOver?: boolean }; result: { rows: LeftOut[]; total: number } };
  query: { params: { sql: string; page: Page }; result: ResultSet & { total: number; notices: string[] } };
  /** Translates a Log Parser query or command line to our SQL. */
  convertQuery: { params: { text: string }; result: { sql: string; notices: string[] } };
  schema: { params: object; result: SchemaRow[] };
  readyQueries: { params: object; result: { title: string; sql: string }[] };
  /** An event, a trace or a configuration as readable text, by the `file` and `record` of a row. */
  recordText: { params: { file: string; record: number }; result: { text: string } };
  /** With `mask`, addresses and user names are replaced by pseudonyms, and secrets are hidden. */
  exportLines: { params: { filter: Filter; path: string; mask?: boolean }; result: { lines: number } };
  /** Writes one HTML page that can be sent. `timeZone` and `untilNow` are those of `findings`. */
  exportReport: {
    params: { filter: Filter; path: string; mask?: boolean; timeZone?: string; untilNow?: boolean };
    result: object;
  };
  exportTable: { params: { table: TableToExport; format: ExportFormat; path: string }; result: object };
  /** Writes a file that the panel generated, with the same safety checks as any export. */
  exportBytes: { params: { base64: string; path: string }; result: object };
  clearCache: { params: object; result: { bytes: number } };
}

export type EngineMethod = keyof EngineMethods;
export type EngineParams<Method extends EngineMethod> = EngineMethods[Method]['params'];
export type EngineResult<Method extends EngineMethod> = EngineMethods[Method]['result'];

export interface EngineRequest<Method extends EngineMethod> {
  scope: Scope;
  params: EngineParams<Method>;
  /** Identifies the request in its progress notifications. */
  progressId?: number;
}

export const engineRequestName = (method: EngineMethod): string => `iisLog/${method}`;

/** Sent when nothing shows results any more, so that paid Spark sessions can end. */
export const END_SESSIONS_REQUEST = 'iisLog/endSessions';

export const PROGRESS_NOTIFICATION = 'iisLog/progress';
export type ProgressNotification = Progress & { progressId: number };

/** The `iisLog.editor` settings that the server uses. */
export interface EditorSettings {
  slowMs: number;
  inlayHints: boolean;
}

/** The `iisLog` settings, as an editor hands them over. */
export interface Settings {
  sessions?: { gapMinutes?: number };
  timeTakenUnit?: string;
  localTimeZone?: string;
  /** The zone in which times are shown. */
  timeZone?: string;
  dateOrder?: string;
  codePage?: string;
  logFormat?: string;
  countCopies?: boolean;
  cache?: { maxSizeMB?: number };
  editor?: Partial<EditorSettings>;
}

export const DEFAULT_GAP_MINUTES = 30;
