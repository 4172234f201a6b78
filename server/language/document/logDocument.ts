import { setImmediate } from 'node:timers/promises';
import { type Range, TextDocumentContentChangeEvent } from 'vscode-languageserver/node';
import { LIMITS } from '../../../common/limits';
import type { EditorSettings } from '../../../common/protocol/editor';
import { type Detection, detect } from '../../formats/detect';
import type { ReadOptions } from '../../formats/options';
import type { ParserState } from '../../formats/text/header';
import { LogParser } from '../../formats/text/parser';
import { Chunk } from './chunk';
import type { Digest } from './digest';
import type { ParsedLine } from './parsedLine';

/** How long background reading may keep a hover waiting. */
const SLICE_MS = 1;
const TAIL_BYTES = 4096;

export interface DocumentSettings extends EditorSettings {
  read: ReadOptions;
}

/** What is known about a document that shows only some lines of logs. */
export interface ViewOrigin {
  /** The order of day and month, as the whole log has it. */
  state: ParserState;
  /** The number in the log of a line of the document, both from 1. */
  trueLine?(line: number): number;
  /** The file on disk that a page is from. */
  path?: string;
}

export interface DigestedChunk {
  firstLine: number;
  /** The `#Fields` in force above it, from 1. */
  fieldsAbove: number | undefined;
  digest: Digest;
}

/** An open log. It is kept in chunks with the parser's state between them, so that an edit is read and no more. */
export class LogDocument {
  private chunks: Chunk[];
  /** How many chunks from the top have the right `start`, and how many a digest that goes with it. */
  private started = 0;
  private digests: DigestedChunk[] = [];
  private digesting: Promise<void> | undefined;
  /** Stands above the last chunk that was started. One parser for all saves building each layout again. */
  private runner: LogParser | undefined;

  constructor(
    readonly uri: string,
    public version: number,
    text: string,
    public settings: DocumentSettings,
    public origin?: ViewOrigin,
  ) {
    this.chunks = text === '' ? [new Chunk('')] : Chunk.split(text);
    this.changedFrom(0);
  }

  /** Without an empty line after the last line feed. */
  get lineCount(): number {
    return this.lastChunk.firstLine + this.lastChunk.lineCount;
  }

  get endsInLineFeed(): boolean {
    return this.lastChunk.text.endsWith('\n');
  }

  get lineBreak(): string {
    return this.chunks[0].text.includes('\r\n') ? '\r\n' : '\n';
  }

  get initialState(): ParserState {
    return this.chunks[0].start;
  }

  update(changes: TextDocumentContentChangeEvent[], version: number): this {
    for (const change of changes) {
      const everything = { start: { line: 0, character: 0 }, end: { line: Infinity, character: 0 } };
      this.replace(TextDocumentContentChangeEvent.isIncremental(change) ? change.range : everything, change.text);
    }
    this.version = version;
    return this;
  }

  configure(settings: DocumentSettings): void {
    this.settings = settings;
    for (const chunk of this.chunks) chunk.forget();
    this.changedFrom(0);
  }

  /** Lets go of the text, which also ends any reading under way. */
  close(): void {
    this.chunks = [new Chunk('')];
    this.changedFrom(0);
  }

  lineText(line: number): string {
    const chunk = this.chunks[this.chunkAt(line)];
    return chunk.text.slice(chunk.offsetOf(line, 0), chunk.offsetOf(line, Infinity));
  }

  /** Parses the lines from `first` to `last`; with `containing`, only near where that text occurs. */
  async read(first: number, last: number, visit: (line: ParsedLine) => void, containing?: string): Promise<void> {
    await this.inSlices(() => this.started <= this.chunkAt(last) && this.startNext());
    const chunks = this.chunks.slice(this.chunkAt(first), this.chunkAt(last) + 1);
    await this.inSlices(() => {
      const chunk = chunks.shift();
      if (chunk?.text.includes(containing ?? '')) chunk.read(this.settings.read, first, last, visit);
      return chunks.length > 0;
    });
  }

  /** What `describe` makes of one line; undefined past the end. */
  async at<T>(line: number, describe: (line: ParsedLine) => T): Promise<T | undefined> {
    let result: T | undefined;
    await this.read(line, line, (parsed) => (result = describe(parsed)));
    return result;
  }

  /** The digests of the whole document as it is when the promise settles. */
  async digested(): Promise<readonly DigestedChunk[]> {
    while (this.digests.length < this.chunks.length) {
      this.digesting ??= this.inSlices(() => this.digestNext()).finally(() => (this.digesting = undefined));
      await this.digesting;
    }
    return this.digests;
  }

  private get lastChunk(): Chunk {
    return this.chunks[this.chunks.length - 1];
  }

  /** Repeats `step` while it returns true. Each step looks at the document afresh, as edits come in between. */
  private async inSlices(step: () => boolean): Promise<void> {
    for (let pause = performance.now() + SLICE_MS; step();) {
      if (performance.now() < pause) continue;
      await setImmediate();
      pause = performance.now() + SLICE_MS;
    }
  }

  private startNext(): true {
    const above = this.chunks[this.started - 1];
    this.runner ??= new LogParser(this.settings.read, above.start);
    if (!above.hurry(this.runner)) this.runner = undefined;
    this.chunks[this.started++].start = this.runner?.snapshot() ?? above.endState(this.settings.read);
    return true;
  }

  private digestNext(): boolean {
    const chunk = this.chunks.at(this.digests.length);
    if (!chunk) return false;
    if (this.started <= this.digests.length) this.startNext();
    const digest = chunk.digest(this.settings.read, this.settings.slowMs);
    this.digests.push({ firstLine: chunk.firstLine, fieldsAbove: chunk.start.fieldsLine, digest });
    return true;
  }

  private replace({ start, end }: Range, text: string): void {
    const [from, to] = [this.chunkAt(start.line), this.chunkAt(end.line)];
    const [first, last] = [this.chunks[from], this.chunks[to]];
    const before = first.text.slice(0, first.offsetOf(start.line, start.character));
    const after = last.text.slice(last.offsetOf(end.line, end.character));
    this.chunks.splice(from, to - from + 1, ...Chunk.split(before + text + after));
    if (this.chunks.length === 0) this.chunks.push(new Chunk(''));
    this.changedFrom(from);
  }

  private changedFrom(index: number): void {
    const { chunks } = this;
    for (let at = index; at < chunks.length; at++)
      chunks[at].firstLine = at === 0 ? 0 : chunks[at - 1].firstLine + chunks[at - 1].lineCount;
    const detection = this.detect();
    const state = this.origin?.state ?? detection?.state ?? {};
    const isTable = detection?.format === 'delimited';
    for (const [at, chunk] of chunks.entries()) chunk.precede((isTable && chunks.at(at + 1)?.text) || '');
    if (isTable) index = Math.max(0, index - 1);
    if (index === 0 || JSON.stringify(state) !== JSON.stringify(chunks[0].start)) {
      chunks[0].start = state;
      index = 0;
    }
    this.started = Math.max(1, Math.min(this.started, index));
    this.runner = undefined;
    this.digests = this.digests.slice(0, index);
  }

  /** From the same samples as a file on disk, so that both read a date alike. */
  private detect(): Detection | undefined {
    const [first, second] = this.chunks;
    const opening = first.text.length < LIMITS.sniffBytes ? first.text + (second?.text ?? '') : first.text;
    let head = Buffer.from(opening.slice(0, LIMITS.sniffBytes + 1));
    let tail: Buffer | undefined;
    if (head.length > LIMITS.sniffBytes) {
      head = head.subarray(0, head.lastIndexOf('\n', LIMITS.sniffBytes - 1) + 1 || LIMITS.sniffBytes);
      tail = Buffer.from(this.lastChunk.text.slice(-TAIL_BYTES)).subarray(-TAIL_BYTES);
    }
    return detect(head, this.settings.read, tail);
  }

  private chunkAt(line: number): number {
    return Math.max(
      0,
      this.chunks.findLastIndex((chunk) => chunk.firstLine <= line),
    );
  }
}
