import { setImmediate } from 'node:timers/promises';
import { type Range, TextDocumentContentChangeEvent } from 'vscode-languageserver/node';
import { LIMITS } from '../../../common/limits';
import type { EditorSettings } from '../../../common/protocol/editor';
import { type Detection, detect } from '../../formats/detect';
import type { ReadOptions } from '../../formats/options';
import type { ParserState } from '../../formats/text/header';
import { LineParser } from '../../formats/text/parser';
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
  /** The order of day and month that was detected for the whole log. */
  state: ParserState;
  /** Maps a line of the document to its line in the log. Both count from 1. */
  trueLine?(line: number): number;
  /** The file on disk that a page is from. */
  path?: string;
}

export interface DigestedChunk {
  firstLine: number;
  /** The line of the `#Fields` in force above the chunk, counted from 1. */
  fieldsAbove: number | undefined;
  digest: Digest;
}

/** An open log. It is stored in chunks with the parser's state between them, so an edit reparses only its chunk. */
export class LogDocument {
  private chunks: Chunk[];
  /** How many leading chunks have an up-to-date `start`. `digests` holds the leading digests that are up to date. */
  private started = 0;
  private digests: DigestedChunk[] = [];
  private digesting: Promise<void> | undefined;
  /** Positioned before the last started chunk. Reusing one parser avoids building each layout again. */
  private runner: LineParser | undefined;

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

  /** The empty line after the last line feed is not counted. */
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

  /** Releases the text, which also ends any reading in progress. */
  close(): void {
    this.chunks = [new Chunk('')];
    this.changedFrom(0);
  }

  lineText(line: number): string {
    const chunk = this.chunks[this.chunkAt(line)];
    return chunk.text.slice(chunk.offsetAt(line, 0), chunk.offsetAt(line, Infinity));
  }

  /** Parses the lines from `first` to `last`. With `containing`, it skips the chunks that lack that text. */
  async read(first: number, last: number, visit: (line: ParsedLine) => void, containing?: string): Promise<void> {
    await this.inSlices(() => this.started <= this.chunkAt(last) && this.startNext());
    const chunks = this.chunks.slice(this.chunkAt(first), this.chunkAt(last) + 1);
    await this.inSlices(() => {
      const chunk = chunks.shift();
      if (chunk?.text.includes(containing ?? '')) chunk.read(this.settings.read, first, last, visit);
      return chunks.length > 0;
    });
  }

  /** Parses one line and returns the result of `describe`, or undefined past the end. */
  async at<T>(line: number, describe: (line: ParsedLine) => T): Promise<T | undefined> {
    let result: T | undefined;
    await this.read(line, line, (parsed) => (result = describe(parsed)));
    return result;
  }

  /** Returns the digests of the whole document, including edits that arrive in the meantime. */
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

  /** Repeats `step` while it returns true. Edits can arrive between steps, so a step must not rely on earlier state. */
  private async inSlices(step: () => boolean): Promise<void> {
    for (let pause = performance.now() + SLICE_MS; step();) {
      if (performance.now() < pause) continue;
      await setImmediate();
      pause = performance.now() + SLICE_MS;
    }
  }

  private startNext(): true {
    const above = this.chunks[this.started - 1];
    this.runner ??= new LineParser(this.settings.read, above.start);
    if (!above.fastForward(this.runner)) this.runner = undefined;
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
    const before = first.text.slice(0, first.offsetAt(start.line, start.character));
    const after = last.text.slice(last.offsetAt(end.line, end.character));
    this.chunks.splice(from, to - from + 1, ...Chunk.split(before + text + after));
    if (this.chunks.length === 0) this.chunks.push(new Chunk(''));
    this.changedFrom(from);
  }

  private changedFrom(index: number): void {
    const { chunks } = this;
    for (let at = index; at < chunks.length; at++)
      chunks[at].firstLine = at === 0 ? 0 : chunks[at - 1].firstLine + chunks[at - 1].lineCount;
    const detection = this.detect();
    const state = this.origin ? { sampled: detection?.state.sampled, ...this.origin.state } : (detection?.state ?? {});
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

  /** Uses the same samples as for a file on disk, so that dates are read the same way in both. */
  private detect(): Detection | undefined {
    const [first, second] = this.chunks;
    const opening = first.text.length < LIMITS.sniffBytes ? first.text + (second?.text ?? '') : first.text;
    let head = Buffer.from(opening.slice(0, LIMITS.sniffBytes + 1));
    let tail: Buffer | undefined;
    if (head.length > LIMITS.sniffBytes) {
      head = head.subarray(0, head.lastIndexOf('\n', LIMITS.sniffBytes - 1) + 1 || LIMITS.sniffBytes);
      tail = Buffer.from(this.lastChunk.text.slice(-TAIL_BYTES)).subarray(-TAIL_BYTES);
    }
    return detect(head, this.settings.read, tail, this.uri);
  }

  private chunkAt(line: number): number {
    return Math.max(
      0,
      this.chunks.findLastIndex((chunk) => chunk.firstLine <= line),
    );
  }
}
