import { LIMITS } from '../../../common/limits';
import type { ReadOptions } from '../options';
import type { LineKind, Problem } from '../problem';
import { IIS_FTP, type Producer } from '../producers';
import { Entry } from './entry';
import { type ParserState, applyDirective } from './header';
import { type Layout, type LayoutSource, layoutFor } from './layout';
import { isAddress } from './numbers';
import { readEntry } from './readings';
import { COMMA, QUOTE, SEMICOLON, SPACE, TAB } from './split';
import { STOCK_LAYOUTS, clearlyFits } from './stockLayouts';
import type { Values } from './values';

const HASH = 0x23;
const CR = 0x0d;
const END_OF_FILE_MARK = 0x1a;
const OPEN_BRACKET = 0x5b;

/**
 * The one parser of text logs, shared by the editor and the reports. It is fed the lines of a file in order,
 * as UTF-8, and never throws. After `parse`, its properties describe that line until the next call.
 */
export class LogParser {
  readonly entry: Entry;
  /** The layout the line was read with; for other lines than entries, the one in force. */
  layout: Layout | undefined;
  /** Of the last entry. Old IIS FTP logs give themselves away only in their entries. */
  producer: Producer | undefined;
  problem: Problem | undefined;

  private readonly state: ParserState;
  private inForce: Layout | undefined;

  constructor(
    private readonly options: ReadOptions = {},
    state: ParserState = {},
  ) {
    this.state = { ...state };
    this.entry = new Entry(this.state, options);
    this.layout = this.inForce = this.layoutOfState();
  }

  /** A copy of the state, from which another parser carries on after the last line given. */
  snapshot(): ParserState {
    return { ...this.state };
  }

  /** `start` and `end` bound the line in `bytes`, without its line feed. `line` counts from 1. */
  parse(bytes: Buffer, start: number, end: number, line: number): LineKind {
    const { values } = this.entry;
    values.use(bytes);
    values.count = 0;
    this.problem = undefined;
    this.layout = this.inForce;

    // Tabs stay: at either end they may stand beside an empty value.
    while (end > start && isPadding(bytes[end - 1])) end--;
    while (start < end && isPadding(bytes[start])) start++;
    if (bytes[start] === 0xef && end - start >= 3 && bytes[start + 1] === 0xbb && bytes[start + 2] === 0xbf) start += 3;
    let first = start;
    while (first < end && isFiller(bytes[first])) first++;
    if (first === end) return 'blank';

    if (end - start > LIMITS.lineBytes) {
      this.problem = {
        severity: 'error',
        code: 'line-too-long',
        message: 'The line is longer than the limit of 1 MiB',
      };
    } else if (bytes[first] === HASH) {
      this.problem = applyDirective(this.state, bytes.toString('utf8', first, end), line);
      this.layout = this.inForce = this.layoutOfState();
      return 'directive';
    } else if (this.readValues(start, end)) {
      this.state.inHeader = false;
      return 'entry';
    } else if (!this.inForce && !looksLikeData(values, start, end)) {
      this.problem = {
        severity: 'warning',
        code: 'stray-text',
        message: 'Text above the header is not part of the log',
      };
      return 'directive';
    }
    this.state.inHeader = false;
    return 'malformed';
  }

  /** Moves the state past a line as `parse` would, but much faster, and without describing the line. */
  skip(bytes: Buffer, start: number, end: number, line: number): void {
    const layout = this.inForce;
    const byte = bytes[start];
    const entriesLeaveStateAlone = layout !== undefined && (layout.date >= 0 || layout.datetime >= 0);
    if (entriesLeaveStateAlone && start < end && byte >= 0x30 && byte <= 0x39) this.state.inHeader = false;
    else this.parse(bytes, start, end, line);
  }

  private readValues(start: number, end: number): boolean {
    const { entry, inForce, state } = this;
    if (inForce && !readEntry(entry, inForce, start, end, state.fieldsLine)) return this.accept(inForce);

    const recognised = this.recognise(start, end);
    if (recognised) {
      if (!inForce) {
        Object.assign(state, recognised);
        this.inForce = this.layoutOfState();
      }
      return this.accept(this.layoutOf(inForce ? recognised : (state as LayoutSource)));
    }
    if (inForce) this.problem = readEntry(entry, inForce, start, end, state.fieldsLine);
    else {
      entry.values.clear();
      const message = 'No #Fields line above, and the values fit no stock layout';
      this.problem = { severity: 'error', code: 'no-fields', message };
    }
    return false;
  }

  /** NCSA and native lines are unmistakable wherever they stand. Stock W3C layouts are tried only for want of any. */
  private recognise(start: number, end: number): LayoutSource | undefined {
    const { entry } = this;
    const { values } = entry;
    const line = values.bytes.subarray(start, end);
    const fits = (source: LayoutSource): boolean => !readEntry(entry, this.layoutOf(source), start, end);
    if (line.includes('] "') && fits({ syntax: 'ncsa' }) && !Number.isNaN(entry.numbers[7]) && !values.isAbsent(3)) {
      return { syntax: 'ncsa' };
    }
    const startsWithAddress = /^"?[\da-f.:%]{3,50}"? *[,;\t]/i.test(line.toString('latin1', 0, 60));
    if (startsWithAddress && fits({ syntax: 'native' }) && isAddress(values.bytes, values.starts[0], values.ends[0])) {
      return { syntax: 'native' };
    }
    if (this.inForce || line[0] < 0x30 || line[0] > 0x39) return undefined;
    return STOCK_LAYOUTS.map(({ name, fields }): LayoutSource => ({ syntax: 'w3c', fields, inferred: name })).find(
      (source) => fits(source) && clearlyFits(this.layoutOf(source), values),
    );
  }

  private accept(layout: Layout): true {
    const { values } = this.entry;
    this.layout = layout;
    this.problem = this.entry.accept(layout);
    const isFtpVerb = layout.method >= 0 && values.bytes[values.starts[layout.method]] === OPEN_BRACKET;
    this.producer = isFtpVerb && /^\[\d+\]/.test(values.text(layout.method)) ? IIS_FTP : layout.producer;
    return true;
  }

  private layoutOfState(): Layout | undefined {
    return this.state.syntax ? this.layoutOf(this.state as LayoutSource) : undefined;
  }

  private layoutOf(source: LayoutSource): Layout {
    return layoutFor(source, this.options);
  }
}

function isPadding(byte: number): boolean {
  return byte <= SPACE && (byte === CR || byte === SPACE || byte === 0 || byte === END_OF_FILE_MARK);
}

/** All that an empty row of a spreadsheet holds. */
function isFiller(byte: number): boolean {
  return byte === TAB || byte === SPACE || byte === COMMA || byte === SEMICOLON || byte === QUOTE;
}

/** A title or a prompt has no clock time and no path among several values; a lost entry has. */
function looksLikeData(values: Values, start: number, end: number): boolean {
  const text = values.bytes.toString('latin1', start, Math.min(end, start + 2048));
  return /^"?\d/.test(text) ? /\d:\d\d|[\s,]\//.test(text) : /[\s,"]\/\S*.*[\s,][1-5]\d\d\b/.test(text);
}
