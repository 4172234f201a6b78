import type { ParserState } from '../../formats/header';
import { lineEnd } from '../../formats/lines';
import type { ReadOptions } from '../../formats/options';
import { LogParser } from '../../formats/parser';
import { type Digest, DigestWriter } from './digest';
import { ParsedLine } from './parsedLine';

/** About 500 lines: read in under a millisecond. */
const CHUNK_CHARACTERS = 128 * 1024;

/** What a chunk gave when it was read from one state. Line numbers are relative, so it survives edits above. */
interface Reading {
  from: string;
  end: ParserState;
  /** The offset of the chunk's own last `#Fields`, or `inherited` where it has none. */
  fields: number | 'inherited' | undefined;
  digest?: Digest;
  /** The line numbers that the digest's messages were worded with. */
  wordedAt?: string;
}

/** Consecutive lines of a document: the unit that an edit replaces, and that is read again. */
export class Chunk {
  /** Without an empty line after the last line feed. */
  readonly lineCount: number = 0;
  /** From 0. Kept up to date by the document. */
  firstLine = 0;
  /** The parser's state above the first line. */
  start: ParserState = {};
  private readonly onlyDigitLines: boolean = true;
  private reading: Reading | undefined;

  constructor(readonly text: string) {
    for (let at = 0; at < text.length; at = text.indexOf('\n', at) + 1 || text.length) {
      const first = text.charCodeAt(at);
      if (first < 0x30 || first > 0x39) this.onlyDigitLines = false;
      this.lineCount++;
    }
  }

  /** Cuts text at line ends. A lone carriage return ends a line too, as it does in LSP. */
  static split(text: string): Chunk[] {
    const chunks: Chunk[] = [];
    for (let start = 0, end = 0; start < text.length; start = end) {
      const isLast = text.length - start < 1.5 * CHUNK_CHARACTERS;
      end = (!isLast && text.indexOf('\n', start + CHUNK_CHARACTERS) + 1) || text.length;
      chunks.push(new Chunk(text.slice(start, end).replace(/\r(?!\n)/g, '\n')));
    }
    return chunks;
  }

  /** Where a position lies in `text`. One past the end of its line, or of the chunk, is moved back to that end. */
  offsetOf(line: number, character: number): number {
    const { text } = this;
    let start = 0;
    for (let at = this.firstLine; at < line && start < text.length; at++)
      start = text.indexOf('\n', start) + 1 || text.length;
    const feed = text.indexOf('\n', start);
    const end = feed < 0 ? text.length : feed - (text[feed - 1] === '\r' ? 1 : 0);
    return Math.min(start + character, end);
  }

  /** Parses the lines from `first` to `last`, as far as they lie in this chunk. */
  read(options: ReadOptions, first: number, last: number, visit: (line: ParsedLine) => void): LogParser {
    const parser = new LogParser(options, this.start);
    const bytes = Buffer.from(this.text);
    const isAscii = bytes.length === this.text.length;
    for (let start = 0, end = 0, line = this.firstLine; start < bytes.length && line <= last; start = end + 1, line++) {
      end = lineEnd(bytes, start);
      if (line < first) parser.skip(bytes, start, end, line + 1);
      else visit(new ParsedLine(parser, parser.parse(bytes, start, end, line + 1), line, start, end, isAscii));
    }
    return parser;
  }

  /** The parser's state below the last line. `isDated` says that the layout above has a date field. */
  endState(options: ReadOptions, isDated: (state: ParserState) => boolean): ParserState {
    // The shortcut of `LogParser.skip`, for all lines at once.
    if (this.onlyDigitLines && isDated(this.start)) return { ...this.start, inHeader: false };
    const { end, fields } = this.current() ?? this.remember(this.read(options, Infinity, Infinity, () => undefined));
    if (fields === 'inherited') return { ...end, fieldsLine: this.start.fieldsLine };
    return { ...end, fieldsLine: fields === undefined ? undefined : this.firstLine + fields };
  }

  digest(options: ReadOptions, slowMs: number): Digest {
    const known = this.current();
    if (known?.digest && known.wordedAt === this.citedBy(known.digest)) return known.digest;
    const writer = new DigestWriter(this.firstLine, slowMs);
    const reading = this.remember(this.read(options, 0, Infinity, (line) => writer.add(line)));
    reading.wordedAt = this.citedBy(writer.digest);
    return (reading.digest = writer.digest);
  }

  forget(): void {
    this.reading = undefined;
  }

  /** Only problems hold absolute line numbers: those of the `#Fields` above and within the chunk. */
  private citedBy({ problems, runs }: Digest): string {
    if (problems.length === 0) return '';
    return `${this.start.fieldsLine} ${runs.some((run) => run.kind === 'fields') && this.firstLine}`;
  }

  private current(): Reading | undefined {
    return this.reading?.from === keyOf(this.start) ? this.reading : undefined;
  }

  private remember(parser: LogParser): Reading {
    const end = parser.snapshot();
    const own = end.fieldsLine === undefined ? undefined : end.fieldsLine - this.firstLine;
    const fields = end.fieldsLine === this.start.fieldsLine ? 'inherited' : own;
    return (this.reading = { from: keyOf(this.start), end, fields });
  }
}

/** Equal for states that differ only in where their `#Fields` stands. */
function keyOf(state: ParserState): string {
  const comparable = { ...state, fieldsLine: state.fieldsLine !== undefined };
  return JSON.stringify(comparable, Object.keys(comparable).sort());
}
