import type { Source } from '../../common/protocol/catalog';
import type { Block } from './lines';
import type { ReadOptions } from './options';
import type { RowMaker, RowSink, RowsStart } from './rows';
import type { ParserState } from './text/header';
import type { LineParser } from './text/parser';

/** What the start of a file says about it. Plain data, which the cache keeps. */
export interface FileProperties {
  /** Where its malformed lines are counted if no entry says what it is. */
  source: Source;
  /** What reading starts from. */
  state: ParserState;
  /** Whether a record can go on over several lines, so that reading cannot start in the middle. */
  spansLines: boolean;
  /** Set if it begins as an export of ours does. */
  exportMark?: { lines?: number; checksum?: string };
  /** Whether its columns are named as in the result of one of our queries. */
  isQueryResult?: boolean;
}

/** One line of a log. */
export interface FoundLine {
  line: number;
  /** As in the file, without the line feed; only UTF-16 and UTF-32 have become UTF-8. */
  bytes: Buffer;
  /** Set where the entry goes on below: all its lines, in the same form. */
  entryBytes?: Buffer;
  format: Format;
  /** Has just parsed the line, if the format has a parser of lines. */
  parser: LineParser | undefined;
}

/** Gives the lines to put above a line that was picked from a log: none while those given last still hold. */
export interface Headers {
  before(found: FoundLine): string[];
}

/** How one kind of log is told, read, paged and exported. */
export interface Format {
  /** In the plural, for messages. */
  name: string;
  /** `head` is the start of a file as UTF-8, and `tail` its end where that is at hand. */
  detect(head: Buffer, options: ReadOptions, tail?: Buffer): FileProperties | undefined;

  /** The longest line that is read. */
  lineBytes: number;
  /** Moves the ends of blocks out of entries that span lines, where the parser has to see such an entry whole. */
  regroup?(blocks: AsyncIterable<Block>): AsyncIterable<Block>;
  newRows(start: RowsStart, sink: RowSink): RowMaker;

  /** The editor's language for a view of its lines. */
  language: string;
  /** Without one, lines are shown unparsed, and a search goes through an analysis. */
  newParser?(options: ReadOptions, state: ParserState): LineParser;
  /** A line that says `text` and is no entry, if the format has such lines. */
  remark?(text: string): string;

  /** What an export of its lines is. Lines of two kinds cannot share one. */
  exportsAs: 'log' | 'csv' | 'json';
  newHeaders?(): Headers;
  /** Why a line cannot stand in an export by itself, as in "Line 3 <is part of a record>". */
  whyNotAlone?(bytes: Buffer): string | undefined;
}
