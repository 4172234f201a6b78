import { LIMITS } from '../../../common/limits';
import { LF } from '../lines';
import type { ReadOptions } from '../options';
import type { LineKind, Problem } from '../problem';
import { IIS_FTP, type Producer } from '../producers';
import { type Spelling, chooseSpelling } from '../tables/cells';
import { type HeadingRow, isFrame, isPlainRow, knownHeading, splitRow } from '../tables/delimited';
import { readTableEntry } from '../tables/entry';
import type { TableRow } from '../tables/row';
import { Entry } from './entry';
import { type ParserState, applyDirective } from './header';
import type { Layout, LayoutSource } from './layout';
import { layoutFor } from './layoutBuilder';
import type { ExtraField } from './ncsaExtras';
import { readEntry } from './readings';
import { recognise } from './recognise';
import { SPACE, isFiller } from './split';
import type { Values } from './values';

const HASH = 0x23;
const CR = 0x0d;
const END_OF_FILE_MARK = 0x1a;
const OPEN_BRACKET = 0x5b;

/**
 * The one parser of text logs, shared by the editor and the reports. It is fed the lines of a file in order,
 * as UTF-8, and never throws. After `parse`, its properties describe that line until the next call.
 */
export class LineParser {
  readonly entry: Entry;
  /** The layout the line was read with; for other lines than entries, the one in force. */
  layout: Layout | undefined;
  /** Of the last entry. Old IIS FTP logs give themselves away only in their entries. */
  producer: Producer | undefined;
  problem: Problem | undefined;
  /** Of an entry of a table: what it says. */
  row: TableRow | undefined;
  /** Whether the line only continues a row. `entry` and `row` then stay those of its first line. */
  continues = false;

  private readonly state: ParserState;
  private inForce: Layout | undefined;
  readonly spelling: Spelling;
  /** All that NCSA lines have held so far, so that the layout does not change from line to line. */
  private extraFields: ExtraField[] = [];
  private ncsa: Layout | undefined;

  constructor(
    private readonly options: ReadOptions = {},
    state: ParserState = {},
  ) {
    this.state = { ...state };
    this.entry = new Entry(this.state, options);
    this.spelling = chooseSpelling(options, state);
    this.layout = this.inForce = this.layoutOfState();
  }

  /** How many of the next lines belong to the row just read. */
  get linesBelow(): number {
    return this.state.linesBelow ?? 0;
  }

  /** Whether a row under this heading would leave the state as it is, so that the parser need not see it. */
  isBetweenRowsOf(table: HeadingRow): boolean {
    return this.inForce?.table === table && !this.state.linesBelow && !this.state.inHeader;
  }

  /** Whether the next line is tried under this layout first. */
  expects(layout: Layout): boolean {
    return layout === this.inForce || (layout.syntax === 'ncsa' && this.inForce?.syntax === 'ncsa');
  }

  /** A copy of the state, from which another parser carries on after the last line given. */
  snapshot(): ParserState {
    return { ...this.state };
  }

  /**
   * `start` and `end` bound the line in `bytes`, without its line feed. `line` counts from 1.
   * A row of a table is read whole on its first line, so `bytes` has to hold the others too.
   */
  parse(bytes: Buffer, start: number, end: number, line: number): LineKind {
    const { values } = this.entry;
    this.problem = undefined;
    if ((this.continues = this.state.linesBelow !== undefined)) return this.passContinuation(bytes);
    values.use(bytes);
    values.count = 0;
    this.row = undefined;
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
    } else if (this.inForce?.table ? this.readRow(this.inForce.table, start, end) : this.readValues(start, end)) {
      this.state.inHeader = false;
      return 'entry';
    } else if (this.takeHeading(start, end, line) || isFrame(bytes, start, end, this.inForce)) {
      this.problem = undefined;
      return 'directive';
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
    const leavesStateAlone = layout?.table
      ? !this.state.linesBelow && isPlainRow(bytes, start, end)
      : layout !== undefined && (layout.date >= 0 || layout.datetime >= 0) && byte >= 0x30 && byte <= 0x39;
    if (leavesStateAlone && start < end) this.state.inHeader = false;
    else this.parse(bytes, start, end, line);
  }

  private readValues(start: number, end: number): boolean {
    const { entry, inForce, state } = this;
    if (inForce && !readEntry(entry, inForce, start, end, state.fieldsLine)) return this.accept(inForce);

    const recognised = recognise(entry, start, end, this.options, !inForce);
    if (recognised) {
      if (!inForce) {
        // The log format is asked first about every line, also after one that did not fit it.
        const isConfigured = recognised.syntax === 'ncsa' && this.options.logFormat;
        Object.assign(state, isConfigured ? { syntax: 'configured' } : recognised);
        this.inForce = this.layoutOfState();
      }
      return this.accept(this.layoutOf(inForce || recognised.syntax !== 'w3c' ? recognised : (state as LayoutSource)));
    }
    if (inForce) this.problem = readEntry(entry, inForce, start, end, state.fieldsLine);
    else {
      entry.values.clear();
      const message = 'No #Fields line above, and the values fit no stock layout';
      this.problem = { severity: 'error', code: 'no-fields', message };
    }
    return false;
  }

  private readRow(table: HeadingRow, start: number, end: number): boolean {
    const { entry, state } = this;
    const { bytes } = entry.values;
    const last = splitRow(entry.values, start, end, table);
    for (let at = end; at < last; at++) if (bytes[at] === LF) state.linesBelow = (state.linesBelow ?? 0) + 1;
    const result = readTableEntry(entry, table, this.spelling, state.fieldsLine);
    if (!('table' in result)) this.problem = result;
    // In a table without times, a repeated heading would pass for a row.
    else if (!Number.isNaN(result.timestamp) || bytes.toString('utf8', start, end) !== state.fields)
      [this.row, this.problem, this.producer] = [result, result.warning, this.layout?.producer];
    return this.row !== undefined;
  }

  private passContinuation(bytes: Buffer): LineKind {
    const { state, entry } = this;
    state.linesBelow = (state.linesBelow ?? 0) - 1 || undefined;
    if (bytes !== entry.values.bytes) [entry.values.count, this.row] = [0, undefined];
    entry.values.use(bytes);
    return 'directive';
  }

  /** A line that is no entry may name the columns of those below. */
  private takeHeading(start: number, end: number, line: number): boolean {
    const { values } = this.entry;
    const fields = values.bytes.toString('utf8', start, end);
    const names = knownHeading(fields)?.heading.names.join();
    // Where it only repeats `#Fields`, that header still says more, such as who wrote the log.
    const declared = this.inForce?.syntax === 'w3c' && !this.inForce.inferred ? this.inForce.fields : [];
    if (!names || names === declared.map(({ name }) => name).join()) return false;
    Object.assign(this.state, { syntax: 'table', fields, fieldsLine: line, inferred: undefined, inHeader: true });
    this.layout = this.inForce = this.layoutOfState();
    return true;
  }

  private ncsaLayout(): Layout {
    for (const finding of this.entry.extraFields)
      if (!this.extraFields.includes(finding))
        [this.extraFields, this.ncsa] = [[...this.extraFields, finding].sort(), undefined];
    return (this.ncsa ??= this.layoutOf({ syntax: 'ncsa', extraFields: this.extraFields }));
  }

  private accept(layout: Layout): true {
    const { values } = this.entry;
    this.layout = layout.syntax === 'ncsa' ? this.ncsaLayout() : layout;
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

/** A title or a prompt has no clock time and no path among several values; a lost entry has. */
function looksLikeData(values: Values, start: number, end: number): boolean {
  const text = values.bytes.toString('latin1', start, Math.min(end, start + 2048));
  return /^"?\d/.test(text) ? /\d:\d\d|[\s,]\//.test(text) : /[\s,"]\/\S*.*[\s,][1-5]\d\d\b/.test(text);
}
