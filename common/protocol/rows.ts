/** The types that reports' parameters and rows are made of. */

/** A value in a result. Times are ISO 8601 in UTC. */
export type Cell = string | number | boolean | null | Cell[] | { [key: string]: Cell };

export interface Sort {
  column: string;
  descending: boolean;
}

/** Without a limit, a page holds all rows. */
export interface Page {
  sort?: Sort;
  offset?: number;
  limit?: number;
}

export interface Table<Row> {
  rows: Row[];
  /** The number of rows on all pages together. */
  total: number;
  /** A query that returns all rows, and that a user can run unchanged. */
  sql: string;
  /** Why the figures may not be what the user expects. */
  notices: string[];
}

export interface Place {
  file: string;
  line: number;
}

/** Identifies an event, a trace or a configuration. */
export interface RecordKey {
  file: string;
  record: number;
}

/** What a row leads to: a line of a log, or a record as readable text. */
export type Destination = Place | RecordKey;

/** A line of source code, by its path on the machine that built it. */
export interface SourceLine {
  path: string;
  line: number;
}

/** A line of an event's text. The text of a stack frame leaves out its `source`. */
export interface EventLine {
  text: string;
  frame?: 'own' | 'library';
  source?: SourceLine;
}

/** Identifies an entry, even among several on one line of telemetry. */
export interface EntryKey extends Place {
  timestamp: string | null;
  resource: string | null;
}

/** The meaning of a value: either a sentence with an optional emphasised `lead`, or a table of names and values. */
export type Explanation = { lead?: string; text?: string } | { headings: [string, string]; pairs: [string, string][] };

/** The zone of the machine that the user sits at. In a remote window, the server runs on another one. */
export interface ViewerZone {
  /** Its offset from UTC at the time of the entry. */
  offsetMs: number;
  /** Whether the user has chosen to see local time rather than UTC. */
  isChosen: boolean;
  /** Its name, if it was chosen by the setting and so need not be the user's local time. */
  name?: string;
}

export interface Period {
  from: string;
  to: string;
}
