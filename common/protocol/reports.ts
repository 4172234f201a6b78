import type { REPORTS } from './declarations';
import type { ArgumentsOf, Declaration, GivenOf, ValuesOf } from './vocabulary';

/** A value in a result. Times are ISO 8601 in UTC. */
export type Cell = string | number | boolean | null | Cell[] | { [key: string]: Cell };

export interface Sort {
  column: string;
  descending: boolean;
}

/** Without a limit, all rows. */
export interface Page {
  sort?: Sort;
  offset?: number;
  limit?: number;
}

export interface Table<Row> {
  rows: Row[];
  /** Of all pages. */
  total: number;
  /** Gives all rows, and runs as it stands. */
  sql: string;
  /** Why the figures may not be what the user expects. */
  notices: string[];
}

export interface Place {
  file: string;
  line: number;
}

/** Tells an entry from all others, also from those on the same line of telemetry. */
export interface EntryKey extends Place {
  timestamp: string | null;
  resource: string | null;
}

/** What a value means: a sentence that may open with a `lead` that stands out, or a table of names and values. */
export type Explanation = { lead?: string; text?: string } | { headings: [string, string]; pairs: [string, string][] };

export interface Period {
  from: string;
  to: string;
}

export type ReportName = keyof typeof REPORTS;

type Part<Name extends ReportName, Key extends keyof Declaration> =
  (typeof REPORTS)[Name] extends Record<Key, infer Value> ? Value : object;

/** What each report takes and gives. */
export type Reports = {
  [Name in ReportName]: {
    params: GivenOf<Part<Name, 'parameters'>>;
    result: Table<RowOf<Name>> & ValuesOf<Part<Name, 'about'>>;
  };
};
export type ReportParams<Name extends ReportName> = Reports[Name]['params'];
export type ReportResult<Name extends ReportName> = Reports[Name]['result'];
/** The parameters with their defaults filled in. */
export type ReportArguments<Name extends ReportName> = ArgumentsOf<Part<Name, 'parameters'>>;
export type RowOf<Name extends ReportName> = ValuesOf<Part<Name, 'columns'> & Part<Name, 'details'>>;
export type ProblemRow = RowOf<'problems'>;
