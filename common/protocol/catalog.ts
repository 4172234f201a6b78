import type { SiteNames } from '../siteNames';
import type { TimeUnit } from '../time';
import type { TableName } from './tables';

/** Independent records of traffic. They often describe the same requests, so a report reads one at a time. */
export const SOURCES = {
  logs: 'Web server logs',
  telemetry: 'Application Insights',
  'app-service': 'App Service HTTP logs',
  'app-gateway': 'Application Gateway',
  'front-door': 'Front Door',
  exchange: 'Exchange HttpProxy',
  'api-management': 'API Management',
} as const;
export type Source = keyof typeof SOURCES;

/** For a text log the last four add up to the first. A line of telemetry can hold several entries. */
export interface LineCounts {
  lines: number;
  directives: number;
  blanks: number;
  entries: number;
  malformed: number;
}

export interface LogFile extends LineCounts {
  /** As in the `file` column. A member of a zip archive is `archive.zip!/member`. */
  file: string;
  /** Empty for a file that holds no requests or telemetry. Unless it has `tables`, only `check` looks at it. */
  sources: Source[];
  /** The declared tables that it fills, if it is a file of records. Its `entries` are records, and it has no lines. */
  tables?: TableName[];
  producers: string[];
  timeTakenUnit?: TimeUnit;
  /** What was assumed in order to read it. */
  notices: string[];
}

/** If a load has this notice, some of its times are not UTC. */
export const UNKNOWN_ZONE_NOTICE =
  'The times are in an unknown local time zone, so they are shown as logged. Set the local time zone to convert them to UTC.';

export interface LeftOut {
  file: string;
  reason: string;
}

/** What a load found. */
export interface Catalog {
  /** Changes whenever the rows do. */
  version: string;
  files: LogFile[];
  leftOut: LeftOut[];
  /** Files that are not logs and are not named like one. Only the list of files shows them. */
  passedOver?: LeftOut[];
  /** For each source that has request logs, the columns of `requests` that they fill. */
  logged: Partial<Record<Source, string[]>>;
  /** Warnings about the load itself, such as a cache that could not be saved. */
  warnings: string[];
  siteNames?: SiteNames;
}

/** Whether a file gives rows to any table but `problems`. */
export const hasRows = ({ sources, tables }: LogFile): boolean => sources.length > 0 || tables !== undefined;

/** Whether any loaded file fills a declared table. On Spark none does, and the table must not be named in SQL. */
export const hasTable = ({ files }: Catalog, table: TableName): boolean =>
  files.some(({ tables }) => tables?.includes(table));

export interface Progress {
  message: string;
  /** From 0 to 1, when known. */
  fraction?: number;
}

/** Passed to everything that can take long. */
export interface Work {
  signal?: AbortSignal;
  progress?(progress: Progress): void;
}
