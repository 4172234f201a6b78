import type { Source } from '../../common/protocol/catalog';
import type { Block } from './lines';
import type { ReadOptions } from './options';
import type { RowMaker, RowSink, RowsStart } from './rows';
import type { ParserState } from './text/header';
import type { LineParser } from './text/parser';

/** What detection found out from the start of a file. It is plain data, so that the cache can store it. */
export interface FileProperties {
  /** The source under which malformed lines are counted if the file has no valid entry. */
  source: Source;
  /** The parser's state at the start of the file. */
  state: ParserState;
  /** Whether a record can go on over several lines, so that reading cannot start in the middle. */
  spansLines: boolean;
  /** Set if the file starts with the mark of one of our exports. */
  exportMark?: { lines?: number; checksum?: string };
  /** Whether its columns are named as in the result of one of our queries. */
  isQueryResult?: boolean;
}

/** One line of a log. */
export interface FoundLine {
  line: number;
  /** As in the file, without the line feed; only UTF-16 and UTF-32 have become UTF-8. */
  bytes: Buffer;
  /** All lines of the entry, if it spans several. */
  entryBytes?: Buffer;
  format: Format;
  /** The parser that has just parsed this line, if the format has a line parser. */
  parser: LineParser | undefined;
}

/** Returns the header lines to put above an exported line, or none if the previous header still applies. */
export interface Headers {
  before(found: FoundLine): string[];
}

/** How a format that consists of lines is detected, read, paged and exported. See also `RecordFormat`. */
export interface Format {
  /** In the plural, for messages. */
  name: string;
  /** `head` is the start of a file as UTF-8, `tail` its end and `name` its name, where those are at hand. */
  detect(head: Buffer, options: ReadOptions, tail?: Buffer, name?: string): FileProperties | undefined;

  /** The longest line that is read. */
  lineBytes: number;
  /** Moves the ends of blocks out of entries that span lines, where the parser has to see such an entry whole. */
  regroup?(blocks: AsyncIterable<Block>): AsyncIterable<Block>;
  newRows(start: RowsStart, sink: RowSink): RowMaker;

  /** The editor's language for a view of its lines. */
  language: string;
  /** Without one, lines are shown unparsed, and a search goes through an analysis. */
  newParser?(options: ReadOptions, state: ParserState): LineParser;
  /** Formats `text` as a comment line, if the format has comments. */
  remark?(text: string): string;

  /** The kind of file that its lines are exported as. One export cannot mix two kinds. */
  exportsAs: 'log' | 'csv' | 'json';
  newHeaders?(): Headers;
  /** Why a line cannot stand in an export by itself, as in "Line 3 <is part of a record>". */
  whyNotAlone?(bytes: Buffer): string | undefined;
}
