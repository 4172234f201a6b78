import { LIMITS } from '../../../common/limits';
import type { Span } from '../../../common/protocol/editor';
import type { LineKind } from '../../formats/problem';
import type { Layout } from '../../formats/text/layout';
import type { LineParser } from '../../formats/text/parser';

const CR = 0x0d;

/** A line that the parser has just read, in UTF-16 positions. It is valid until that parser reads another line. */
export class ParsedLine {
  private countedTo: number;
  private units = 0;

  constructor(
    readonly parser: LineParser,
    readonly kind: LineKind,
    /** Counted from 0. */
    readonly line: number,
    private readonly start: number,
    private readonly end: number,
    private readonly isAscii: boolean,
  ) {
    this.countedTo = start;
  }

  /** The parser also gives the kind `directive` to the later lines of a row that spans lines. Those do not count. */
  get isDirective(): boolean {
    return this.kind === 'directive' && !this.parser.continues;
  }

  get text(): string {
    return this.parser.entry.values.bytes.toString('utf8', this.start, this.textEnd);
  }

  get whole(): Span {
    return { line: this.line, start: 0, end: this.characterAt(this.textEnd) };
  }

  /** For a malformed line, this is the number of values that it was split into. */
  get valueCount(): number {
    return this.isDirective ? 0 : Math.min(this.parser.entry.values.count, LIMITS.fields);
  }

  /** The layout, but only if the line has exactly one value for each of its fields. */
  get layout(): Layout | undefined {
    const { layout } = this.parser;
    return layout?.fields.length === this.valueCount ? layout : undefined;
  }

  /** The names in a `#Fields` line or a heading row. It is empty for any other line. */
  get fieldNames(): Span[] {
    if (this.kind !== 'directive' || this.parser.snapshot().fieldsLine !== this.line + 1) return [];
    const { text, line } = this;
    let end = /^\W{0,4}#/.test(text) ? text.indexOf(':') : 0;
    return (this.parser.layout?.fields ?? []).map(({ name }) => {
      const start = Math.max(end, text.indexOf(name, end));
      end = start + name.length;
      return { line, start, end };
    });
  }

  /** Returns the span of a value. If the value spans lines, this is the part on this line. */
  value(index: number): Span {
    const { starts, ends } = this.parser.entry.values;
    const within = (offset: number): number => this.characterAt(Math.max(this.start, Math.min(offset, this.textEnd)));
    return { line: this.line, start: within(starts[index]), end: within(ends[index]) };
  }

  /** Returns the index of the value that a character is in or directly after, or -1. */
  valueAt(character: number): number {
    for (let index = 0; index < this.valueCount; index++) {
      const { start, end } = this.value(index);
      if (start < end && start <= character && character <= end) return index;
    }
    return -1;
  }

  private get textEnd(): number {
    return this.end > this.start && this.parser.entry.values.bytes[this.end - 1] === CR ? this.end - 1 : this.end;
  }

  /** Continues counting from the last call, so that a pass over the values is a single pass over the bytes. */
  private characterAt(offset: number): number {
    if (this.isAscii) return offset - this.start;
    if (offset < this.countedTo) [this.countedTo, this.units] = [this.start, 0];
    const { bytes } = this.parser.entry.values;
    for (; this.countedTo < offset; this.countedTo++) {
      const byte = bytes[this.countedTo];
      if ((byte & 0xc0) !== 0x80) this.units += byte >= 0xf0 ? 2 : 1;
    }
    return this.units;
  }
}
