import type { LineCounts, Source } from '../../common/protocol/catalog';
import type { TimeUnit } from '../../common/time';
import type { Address } from '../wasm';
import type { ReadOptions } from './options';
import type { Problem } from './problem';
import type { StoredShape } from './telemetry/shape';
import type { ParserState } from './text/header';

/** Columns that row makers fill, and that queries see only through the views. */
export const SITE_COLUMN = '_site';
/** Set where the header has no status field, so that an absent status says nothing. */
export const NO_STATUS_FIELD_COLUMN = '_no_status_field';
/** Set where `cs_uri` is stored only if its stem and query do not hold all of it. */
export const SPLIT_URI_COLUMN = '_split_uri';
export const FAILED_COLUMN = '_failed';
export const jsonColumn = (field: string): string => `_json_${field.toLowerCase()}`;

export type NumberType = 'integer' | 'double' | 'timestamp';

/** A column in the wasm module's memory. */
export interface Cells {
  readonly address: Address;
}

export interface TextCells extends Cells {
  setString(row: number, value: string): void;
  setBytes(row: number, view: DataView, start: number, end: number): void;
}

export interface NumberCells extends Cells {
  set(row: number, value: number): void;
}

/** Takes the rows of one table. Values are set at `row`, then `endRow` moves on. */
export interface RowWriter {
  readonly row: number;
  text(column: string): TextCells;
  number(column: string, type: NumberType): NumberCells;
  /** Gives this row and the following ones a value. */
  hold(column: string, value: string | number | undefined): void;
  endRow(line: number): void;
}

/** Where the rows and problems of a log go. */
export interface RowSink {
  /** The writer is valid until the chunk ends. Ask for it only when there is a row to write. */
  writer(table: string, source: Source): RowWriter;
  addProblem(problem: Problem, line: number): void;
}

/** The place in a log at which a row maker starts. */
export interface RowsStart {
  /** How many lines lie before it. */
  line: number;
  state: ParserState;
  spansLines: boolean;
  /** The site that the log's folder is named after. */
  site: string | undefined;
  options: ReadOptions;
}

/** What kind of entries a chunk holds. Stored as JSON text, which most chunks share. */
export interface Profile {
  producers: string[];
  timeTakenUnit?: TimeUnit;
  notices: string[];
  tables: {
    table: string;
    source: Source;
    columns: string[];
    /** The names of the entries' fields, which count towards the limit for one file. */
    fields: string[];
    shapes: [field: string, shape: StoredShape][];
  }[];
}

/** For each kind of Application Insights export, the hours since 1970 in which it has requests. */
export type ExportedHours = Record<string, number[]>;

/** Turns the lines of one log, as UTF-8 in blocks of whole lines, into rows. */
export interface RowMaker {
  /** How many lines it has read or skipped. */
  readonly line: number;
  /** Skips lines without making rows. */
  skip(bytes: Buffer): void;
  /** `open` marks a last line without a line feed. */
  read(bytes: Buffer, open: boolean): void;
  /** Called after the last block of the log. */
  finish(): void;
  /** Returns what was read since the last call. */
  endChunk(): { counts: LineCounts; profile: Profile; state: ParserState; hours?: ExportedHours };
}

export const HALF_WRITTEN = '. The line has no end yet, so it may be half-written';

export function noLines(): LineCounts {
  return { lines: 0, directives: 0, blanks: 0, entries: 0, malformed: 0 };
}
