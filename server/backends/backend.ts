import { Failure } from '../../common/failure';
import type { ResultSet, SchemaRow } from '../../common/protocol/analysis';
import type { Catalog, Work } from '../../common/protocol/catalog';
import type { FilterPeriod } from '../../common/protocol/filter';
import type { ReportName } from '../../common/protocol/reports';
import type { TableName } from '../../common/protocol/tables';
import type { FormatId } from '../formats';
import type { FormattedRows, LineFormat } from '../output/formats';
import type { FoundLine } from '../sources/logLines';
import type { Dialect } from '../sql/dialect';
import type { Labelled } from '../sql/labels';
import type { ColumnarResult } from './columnar';

/** Each statement uses all cores where it can. A second fills its gaps, and more only get in each other's way. */
export const STATEMENTS_AT_ONCE = 2;

/** What a backend can do, if it cannot do everything. */
export interface Abilities {
  formats: readonly FormatId[];
  /** The declared tables that it has. Every backend has `requests`, `problems` and the tables of telemetry. */
  tables: readonly TableName[];
  reports: readonly ReportName[];
}

/** Where the logs of one scope are read and SQL over them runs. */
export interface Backend {
  readonly name: string;
  readonly dialect: Dialect;
  /** A backend without this has every format, table and report. */
  readonly abilities?: Abilities;
  /** For a cluster, whether a session is open, so that a query does not have to start one. */
  readonly isConnected?: boolean;
  /** For a backend with a cache, how much of the logs the latest load had to read. */
  readonly bytesRead?: number;
  /** Finds and reads the logs, and defines `requests` and `problems`. Called again to pick up changes. */
  load(work: Work): Promise<Catalog>;
  /**
   * Gives at least one set, so that an empty result has columns too. An abort really stops the query. If the result
   * `isReadWhole` into memory anyway, it need not be streamed.
   */
  run(sql: string, signal?: AbortSignal, isReadWhole?: boolean): AsyncIterable<ResultSet>;
  /** Reads the result of a report's statement without making rows. */
  columns?(sql: string, signal?: AbortSignal): Promise<ColumnarResult>;
  /** Streams a result whose columns are all of the type DOUBLE and hold no NULL, as an array for each column. */
  streamNumbers?(sql: string, signal?: AbortSignal): AsyncGenerator<Float64Array[]>;
  /** Stores a result that is costly and will be paged through. Returns its table's name, and drops the previous one. */
  keep(sql: string, signal?: AbortSignal): Promise<string>;
  /** Stores the result of `sql` under a name, until the logs or the SQL change. Returns its table's name. */
  materialize(name: string, sql: string, signal?: AbortSignal): Promise<string>;
  /**
   * Runs `sql` on each segment of `requests` by itself, and returns a table with the rows of all of them. The results
   * are stored with the segments, so only new ones are read.
   */
  aggregate?(name: string, sql: string, signal?: AbortSignal): Promise<string>;
  /**
   * Runs `sql` on those requests of a period, with these labels. It may read no other table. The result is stored, and
   * holds until lines of that period or the labels change.
   */
  rowsDuring?<Row>(
    period: Required<FilterPeriod>,
    labelled: Labelled,
    sql: string,
    signal?: AbortSignal,
  ): Promise<Row[]>;
  /** Runs a task that keeps `STATEMENTS_AT_ONCE` statements running, so that each needs fewer threads. */
  sideBySide?<T>(task: () => Promise<T>): Promise<T>;
  /** Defines `requests` with these labels, and these views beside it, from now on. */
  derive(labelled: Labelled, lookups: Record<string, string>): Promise<void>;
  /** Gets ready for a user's SQL: defines the remaining tables, and these views. Called once after each change. */
  prepareForQueries(views: Record<string, string>, signal?: AbortSignal): Promise<void>;
  /** Throws a `QueryFailure` unless `sql` is one valid statement that only reads the loaded logs. */
  vet(sql: string, signal?: AbortSignal): Promise<void>;
  schema(signal?: AbortSignal): Promise<SchemaRow[]>;
  /** Writes the result of vetted SQL to a local file. */
  writeParquet(sql: string, path: string, signal?: AbortSignal): Promise<void>;
  /**
   * Formats a long result of a report several times faster than `TEXT_FORMATS`, and runs `use` on the file.
   * Returns false, and does not call `use`, if it cannot format the result.
   */
  withLines?(
    sql: string,
    format: LineFormat,
    use: (lines: FormattedRows) => Promise<void>,
    signal?: AbortSignal,
  ): Promise<boolean>;
  /** The original lines of a log, by its name in the `file` column. `lines` must ascend. */
  visitLines(
    file: string,
    lines: Iterable<number>,
    found: (line: FoundLine) => void | Promise<void>,
    signal?: AbortSignal,
  ): Promise<void>;
  close(): Promise<void>;
}

/** Refuses a report or a table that the backend does not have, by its name. */
export function checkAbility<Kind extends 'reports' | 'tables'>(
  { name: backend, abilities }: Backend,
  kind: Kind,
  name: Abilities[Kind][number],
): void {
  if (!abilities || (abilities[kind] as readonly string[]).includes(name)) return;
  const what = kind === 'reports' ? 'report' : 'table';
  throw new QueryFailure(`${backend} does not have the ${what} ${name}. Open the files without ${backend} to use it.`);
}

export class QueryFailure extends Failure {
  constructor(
    message: string,
    /** Where in the SQL the fault is, in UTF-16 units. */
    readonly offset?: number,
  ) {
    super(message);
  }
}

/** A report ran out of memory before its first row. It may succeed with SQL that can spill to disk. */
export class MemoryFailure extends QueryFailure {}

/** The data behind a query is gone, for example because another process cleared the cache. A new load fixes it. */
export class StaleFailure extends Failure {}
