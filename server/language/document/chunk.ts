import { lineEnd } from '../../formats/lines';
import type { ReadOptions } from '../../formats/options';
import type { ParserState } from '../../formats/text/header';
import { LineParser } from '../../formats/text/parser';
import { hasDates } from '../entries';
import { type Digest, DigestWriter } from './digest';
import { ParsedLine } from './parsedLine';

/** This is about 500 lines, which are parsed in under a millisecond. */
const CHUNK_CHARACTERS = 128 * 1024;

const MAX_TURNS = 100;
const NO_BYTES = Buffer.alloc(0);

/** A line that may change the parser's state. If there is a date field, only the first entry of a run can. */
interface Turn {
  offset: number;
  /** Relative to the first line of the chunk. */
  line: number;
  /** Whether it starts with a digit. It then represents all such lines up to the next turn. */
  startsRun: boolean;
}

/** The result of parsing a chunk from one start state. Line numbers are relative, so edits above keep it valid. */
interface Reading {
  from: string;
  end: ParserState;
  /** The offset of the chunk's own last `#Fields`, or `inherited` where it has none. */
  fields: number | 'inherited' | undefined;
  digest?: Digest;
}

/** Consecutive lines of a document. An edit replaces whole chunks, and only those are parsed again. */
export class Chunk {
  /** The empty line after the last line feed is not counted. */
  readonly lineCount: number = 0;
  /** Counted from 0, and kept up to date by the document. */
  firstLine = 0;
  /** The parser's state above the first line. */
  start: ParserState = {};
  /** For a table, the text of the next chunk, because the last row may continue there. The document sets it. */
  private below = '';
  private readonly turns: Turn[] = [];
  private reading: Reading | undefined;

  constructor(readonly text: string) {
    let inRun = false;
    for (let offset = 0; offset < text.length; offset = text.indexOf('\n', offset) + 1 || text.length) {
      const first = text.charCodeAt(offset);
      const isDigit = first >= 0x30 && first <= 0x39;
      if (!(isDigit && inRun) && this.turns.length <= MAX_TURNS)
        this.turns.push({ offset, line: this.lineCount, startsRun: isDigit });
      inRun = isDigit;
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

  /** Converts a position to an offset in `text`. A position beyond the end of its line or the chunk is clamped. */
  offsetAt(line: number, character: number): number {
    const { text } = this;
    let start = 0;
    for (let at = this.firstLine; at < line && start < text.length; at++)
      start = text.indexOf('\n', start) + 1 || text.length;
    const feed = text.indexOf('\n', start);
    const end = feed < 0 ? text.length : feed - (text[feed - 1] === '\r' ? 1 : 0);
    return Math.min(start + character, end);
  }

  /** Parses the lines from `first` to `last`, as far as they lie in this chunk. */
  read(options: ReadOptions, first: number, last: number, visit: (line: ParsedLine) => void): LineParser {
    const parser = new LineParser(options, this.start);
    const bytes = Buffer.from(this.text + this.below);
    const isAscii = bytes.length === this.text.length + this.below.length;
    last = Math.min(last, this.firstLine + this.lineCount - 1);
    for (let start = 0, end = 0, line = this.firstLine; start < bytes.length && line <= last; start = end + 1, line++) {
      end = lineEnd(bytes, start);
      if (line < first) parser.skip(bytes, start, end, line + 1);
      else visit(new ParsedLine(parser, parser.parse(bytes, start, end, line + 1), line, start, end, isAscii));
    }
    return parser;
  }

  /**
   * The fast path: advances a parser over the chunk by reading only its turns, like `LineParser.skip` for whole runs of
   * lines. Returns false if that is not possible, and the parser must then be discarded.
   */
  fastForward(parser: LineParser): boolean {
    if (this.turns.length > MAX_TURNS || this.start.syntax === 'table') return false;
    for (const { offset, line, startsRun } of this.turns) {
      // Parsing a blank line resets `layout` to the one in force, in case a stray line had another format.
      parser.parse(NO_BYTES, 0, 0, 0);
      if (startsRun && !hasDates(parser.layout)) return false;
      const end = startsRun ? offset + 1 : this.text.indexOf('\n', offset);
      const bytes = Buffer.from(this.text.slice(offset, end < 0 ? undefined : end));
      parser.skip(bytes, 0, bytes.length, this.firstLine + line + 1);
      if (parser.layout?.table) return false;
    }
    return true;
  }

  /** The parser's state below the last line. */
  endState(options: ReadOptions): ParserState {
    const { end, fields } = this.current() ?? this.remember(this.read(options, Infinity, Infinity, () => undefined));
    if (fields === 'inherited') return { ...end, fieldsLine: this.start.fieldsLine };
    return { ...end, fieldsLine: fields === undefined ? undefined : this.firstLine + fields };
  }

  digest(options: ReadOptions, slowMs: number): Digest {
    const known = this.current();
    if (known?.digest) return known.digest;
    const writer = new DigestWriter(this.firstLine, slowMs);
    const reading = this.remember(this.read(options, 0, Infinity, (line) => writer.add(line)));
    return (reading.digest = writer.digest);
  }

  precede(below: string): void {
    if (below !== this.below) this.forget();
    this.below = below;
  }

  forget(): void {
    this.reading = undefined;
  }

  private current(): Reading | undefined {
    return this.reading?.from === stateKey(this.start) ? this.reading : undefined;
  }

  private remember(parser: LineParser): Reading {
    const end = parser.snapshot();
    const own = end.fieldsLine === undefined ? undefined : end.fieldsLine - this.firstLine;
    const fields = end.fieldsLine === this.start.fieldsLine ? 'inherited' : own;
    return (this.reading = { from: stateKey(this.start), end, fields });
  }
}

/** Builds a key that is equal for states that differ only in the line number of their `#Fields`. */
function stateKey(state: ParserState): string {
  const comparable = { ...state, fieldsLine: state.fieldsLine !== undefined };
  return JSON.stringify(comparable, Object.keys(comparable).sort());
}
