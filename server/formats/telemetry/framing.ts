import { LIMITS } from '../../../common/limits';
import type { Problem } from '../problem';

/** Receives each JSON text with the line it starts on, or the reason why there is none. */
export interface JsonSink {
  text(json: string, line: number): void;
  problem(problem: Problem, line: number): void;
}

export const TOO_LARGE: Problem = {
  severity: 'error',
  code: 'line-too-long',
  message: 'The JSON record is larger than the limit of 32 MiB',
};

const WRAPPER = /^(\[|\{"records":\[)$/;

/**
 * Cuts JSON that is spread over lines into its records, without holding more than one. The records may stand in
 * a `records` envelope, in an array, or one after another.
 */
export class DocumentFramer {
  private depth = 0;
  /** The depth at which records stand: above 0 inside a wrapper. */
  private base = 0;
  private record = '';
  private recordLine = 0;
  private overflowed = false;

  constructor(private readonly sink: JsonSink) {}

  /** Returns whether a record starts on this line. */
  push(text: string, line: number): boolean {
    let from = this.depth > this.base ? 0 : -1;
    let started = false;
    // A JSON string cannot span lines, so a broken one spoils one record only.
    let inString = false;
    for (let at = 0; at < text.length; at++) {
      const char = text[at];
      if (inString) {
        if (char === '\\') at++;
        else if (char === '"') inString = false;
      } else if (char === '"') inString = true;
      else if (char === '{' || char === '[') {
        if (this.depth++ === this.base) [from, this.recordLine, started] = [at, line, true];
        if (char === '[' && this.base === 0 && this.opensWrapper(text, from, at)) {
          [this.base, this.record, from, started] = [this.depth, '', -1, false];
        }
      } else if ((char === '}' || char === ']') && this.depth > 0) {
        this.depth--;
        if (this.depth === this.base && from >= 0) {
          this.emit(text.slice(from, at + 1));
          from = -1;
        }
        // The wrapper has closed; an envelope's last brace is passed over.
        if (this.depth < this.base) this.depth = this.base = 0;
      }
    }
    if (from >= 0) this.hold(`${text.slice(from)}\n`);
    return started;
  }

  end(): void {
    if (this.depth > this.base) this.emit('');
  }

  private opensWrapper(text: string, from: number, at: number): boolean {
    if (this.depth > 2 || this.record.length + at - from > 256) return false;
    return WRAPPER.test((this.record + text.slice(from, at + 1)).replace(/\s/g, ''));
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
