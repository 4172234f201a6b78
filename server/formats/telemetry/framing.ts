import { LIMITS } from '../../../common/limits';
import type { Problem } from '../problem';

/** Receives each JSON text with the line it starts on, or the reason why there is none. */
export interface JsonSink {
  text(json: string, line: number): void;
  problem(problem: Problem, line: number): void;
  /** Whether the items of the `rows` that have just opened, at the end of this text, are the records. */
  opensRows?(json: string): boolean;
}

export const TOO_LARGE: Problem = {
  severity: 'error',
  code: 'line-too-long',
  message: 'The JSON record is larger than the limit of 32 MiB',
};

const NO_START: Problem = {
  severity: 'error',
  code: 'bad-json',
  message: 'The JSON is not valid: a record ends here, but its start is missing',
};

/** Matches the start of a query result, or of one of its tables. */
const QUERY_RESULT = /^\{\s*"(tables|columns|TableName|name"\s*:\s*"\w+",\s*"columns)"/i;
/** Matches the answer of Elasticsearch, up to the list of its documents. */
const SEARCH_RESULT = /^\{"(took|_scroll_id|pit_id)":.*"hits":\{.*"hits":\[$/;
const WRAPPER = /^(\[|\{"records":\[)$/;

/**
 * Cuts JSON that is spread over lines into its records, without holding more than one. The records may stand in
 * a `records` envelope, in an array, in `rows`, or one after another. One that is cut short ends where the next begins.
 */
export class DocumentFramer {
  private depth = 0;
  /** The bracket that opened each depth, as deep as a record may go. */
  private readonly brackets: string[] = [];
  /** The depth at which records stand: above 0 inside a wrapper. */
  private base = 0;
  private record = '';
  private recordLine = 0;
  private recordIndent = 0;
  private overflowed = false;
  /** Whether all lines inside a record were indented more than its first line, so that indentation is reliable. */
  private isIndented = true;
  private afterColon = false;
  private inString = false;
  /** Whether the last text was a piece of a line that goes on. */
  private inLine = false;
  private hasStrayText = false;

  constructor(private readonly sink: JsonSink) {}

  /** Whether an array of records has opened and not yet closed. */
  get isInsideWrapper(): boolean {
    return this.base > 0;
  }

  /**
   * `text` is a trimmed line that was indented by `indent` characters, or a piece of one if it `goesOn`. Returns whether
   * a record starts in it.
   */
  push(text: string, indent: number, line: number, goesOn = false): boolean {
    if (
      !this.inLine &&
      this.depth > this.base &&
      !(this.base === 0 && this.record.length < LIMITS.sniffBytes && QUERY_RESULT.test(this.record))
    )
      this.endIfCut(text, indent);
    let from = this.depth > this.base ? 0 : -1;
    let started = false;
    // A JSON string cannot span lines, so a broken one spoils one record only.
    let inString = this.inLine && this.inString;
    for (let at = 0; at < text.length; at++) {
      const char = text[at];
      if (inString) {
        if (char === '\\') at++;
        else if (char === '"') inString = false;
      } else if (char === '"') {
        inString = true;
        this.hasStrayText ||= this.depth === this.base;
      } else if (char === '{' || char === '[') {
        if (this.depth === this.base) [from, this.recordLine, this.recordIndent, started] = [at, line, indent, true];
        if (++this.depth <= LIMITS.jsonDepth) this.brackets[this.depth] = char;
        if (char === '[' && this.base === 0 && this.opensWrapper(text, from, at)) {
          [this.base, this.record, from, started] = [this.depth, '', -1, false];
          [this.isIndented, this.hasStrayText] = [true, false];
        }
      } else if ((char === '}' || char === ']') && this.depth > this.base) {
        if (--this.depth > this.base) continue;
        this.emit(text.slice(from, at + 1));
        from = -1;
      } else if (char === ']') {
        // The wrapper has closed; an envelope's last brace is ignored.
        this.depth = this.base = 0;
      } else if (char === '}' && this.base > 0 && this.hasStrayText) {
        this.sink.problem(NO_START, line);
        [this.hasStrayText, started] = [false, true];
      }
    }
    if (from >= 0) this.hold(text.slice(from) + (goesOn ? '' : '\n'));
    [this.inString, this.inLine] = [inString, goesOn];
    this.afterColon = text.endsWith(':');
    return started;
  }

  end(): void {
    if (this.depth > this.base) this.emit('');
    this.depth = this.base;
  }

  /** Ends the open record if this line begins another: by its indentation, or because no object can stand here. */
  private endIfCut(text: string, indent: number): void {
    const isOutdented = indent <= this.recordIndent;
    if (isOutdented && text[0] === '"') this.isIndented = false;
    const isOutside = isOutdented && this.isIndented;
    if (/^,?\s*\{/.test(text)) {
      if (isOutside || (this.brackets[this.depth] === '{' && !this.afterColon)) this.end();
    } else if (isOutside && /^\},\s*\{/.test(text) && this.record.startsWith('{\n')) this.depth = this.base + 1;
  }

  private opensWrapper(text: string, from: number, at: number): boolean {
    const isRows = /"rows"\s*:\s*$/i.test(text.slice(Math.max(0, at - 16), at));
    const opening =
      isRows && this.record.length + at - from < LIMITS.sniffBytes ? this.record + text.slice(from, at) : '';
    if (QUERY_RESULT.test(opening)) return this.sink.opensRows?.(opening) === true;
    if (this.depth > 3 || this.record.length + at - from > 1024) return false;
    const start = (this.record + text.slice(from, at + 1)).replace(/\s/g, '');
    return WRAPPER.test(start) || SEARCH_RESULT.test(start);
  }

  private hold(text: string): void {
    this.overflowed ||= this.record.length + text.length > LIMITS.jsonBytes;
    this.record = this.overflowed ? '' : this.record + text;
  }

  private emit(rest: string): void {
    this.hold(rest);
    if (this.overflowed) this.sink.problem(TOO_LARGE, this.recordLine);
    else this.sink.text(this.record, this.recordLine);
    this.record = '';
    this.overflowed = false;
  }
}
