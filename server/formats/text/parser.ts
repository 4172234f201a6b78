import { LIMITS } from '../../../common/limits';
import { HASH, LF, PADDING, afterByteOrderMark, afterPadding } from '../lines';
import type { ReadOptions } from '../options';
import { LINE_TOO_LONG, type LineKind, type Problem } from '../problem';
import { IIS_FTP, type Producer } from '../producers';
import { type FileLocale, chooseLocale } from '../tables/cells';
import { type HeadingRow, isFrame, isPlainRow, knownHeading, splitRow } from '../tables/delimited';
import { readTableEntry } from '../tables/entry';
import type { TableRow } from '../tables/row';
import { Entry } from './entry';
import { type ParserState, applyDirective } from './header';
import type { Layout, LayoutSource } from './layout';
import { layoutFor } from './layoutBuilder';
import { configuredLayout } from './logFormat';
import type { ExtraField } from './ncsaExtras';
import { CONSOLE_OUTPUT, HALF_LINE, TEXT_ABOVE, isConsoleOutput, looksLikeData } from './otherText';
import { readEntry } from './readEntry';
import { recognise, recogniseFirst } from './recognise';
import { SPACE, isFiller } from './split';
import { Values } from './values';

const CR = 0x0d;
const END_OF_FILE_MARK = 0x1a;
const OPEN_BRACKET = 0x5b;

/**
 * The one parser of text logs, shared by the editor and the reports. It is fed the lines of a file in order,
 * as UTF-8, and never throws. After `parse`, its properties describe that line until the next call.
 */
export class LineParser {
  readonly entry: Entry;
  /** The layout that the line was read with. If the line is not an entry, this is the current layout. */
  layout: Layout | undefined;
  /** The producer of the last entry. Old IIS FTP logs can be recognised only by their entries. */
  producer: Producer | undefined;
  problem: Problem | undefined;
  /** The mapped row, if the entry belongs to a table with a heading. */
  row: TableRow | undefined;
  /** Whether the line only continues a row. `entry` and `row` then stay those of its first line. */
  continues = false;

  private readonly state: ParserState;
  private currentLayout: Layout | undefined;
  readonly locale: FileLocale;
  /** All extra fields seen in NCSA lines so far, so that the layout does not change from line to line. */
  private extraFields: ExtraField[] = [];
  private ncsa: Layout | undefined;
  /** A range without padding, so that a block is searched for it only once. */
  private unpadded: { bytes?: Buffer; from: number; to: number } = { from: 0, to: 0 };

  constructor(
    private readonly options: ReadOptions = {},
    state: ParserState = {},
    /** Whether it reads the lines inside a table's column. */
    private readonly isInner = false,
    values = new Values(),
  ) {
    this.state = { ...state };
    this.entry = new Entry(this.state, options, values);
    this.locale = chooseLocale(options, state, () => new LineParser(options, {}, true));
    this.layout = this.currentLayout = this.layoutOfState();
  }

  /** How many of the next lines belong to the row just read. */
  get linesBelow(): number {
    return this.state.linesBelow ?? 0;
  }

  /** Whether a row under this heading would leave the state as it is, so that the parser need not see it. */
  isBetweenRowsOf(table: HeadingRow): boolean {
    return this.currentLayout?.table === table && !this.state.linesBelow && !this.state.inHeader;
  }

  /** Whether the next line is tried under this layout first. */
  expects(layout: Layout): boolean {
    return layout === this.currentLayout || (layout.syntax === 'ncsa' && this.currentLayout?.syntax === 'ncsa');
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
    this.problem = undefined;
    if ((this.continues = this.state.linesBelow !== undefined)) return this.passContinuation(bytes);
    // Tabs are kept, because a tab at either end may delimit an empty value.
    while (end > start && isPadding(bytes[end - 1])) end--;
    while (start < end && isPadding(bytes[start])) start++;
    if (!this.currentLayout?.table && this.hasPadding(bytes, start, end)) {
      // A server that stopped in the middle of a line goes on after the padding, without a line feed.
      const kind = this.parseText(bytes, afterPadding(bytes, start, end), end, line);
      if (kind === 'entry' || (kind === 'directive' && !this.problem)) {
        this.problem = HALF_LINE;
        return kind;
      }
    }
    return this.parseText(bytes, start, end, line);
  }

  private hasPadding(bytes: Buffer, start: number, end: number): boolean {
    const known = this.unpadded;
    if (bytes !== known.bytes || start < known.from || start > known.to) {
      const to = bytes.indexOf(PADDING, start);
      this.unpadded = { bytes, from: start, to: to < 0 ? bytes.length : to };
    }
    return this.unpadded.to < end;
  }

  private parseText(bytes: Buffer, start: number, end: number, line: number): LineKind {
    const { values } = this.entry;
    values.use(bytes);
    values.count = 0;
    this.problem = this.row = undefined;
    this.layout = this.currentLayout;
    start = afterByteOrderMark(bytes, start, end);
    let first = start;
    while (first < end && isFiller(bytes[first])) first++;
    if (first === end) return 'blank';

    if (end - start > LIMITS.lineBytes) {
      this.problem = LINE_TOO_LONG;
    } else if (bytes[first] === HASH) {
      this.problem = applyDirective(this.state, bytes.toString('utf8', first, end), line);
      this.layout = this.currentLayout = this.layoutOfState();
      return 'directive';
    } else if (
      this.currentLayout?.table ? this.readRow(this.currentLayout.table, start, end) : this.readValues(start, end)
    ) {
      this.state.inHeader = false;
      return 'entry';
    } else if (this.takeHeading(start, end, line) || isFrame(bytes, start, end, this.currentLayout)) {
      this.problem = undefined;
      return 'directive';
    } else if (!this.state.fieldsLine && isConsoleOutput(bytes, start, end)) {
      this.problem = CONSOLE_OUTPUT;
      this.state.inHeader = false;
      return 'directive';
    } else if (!this.currentLayout && !looksLikeData(bytes, start, end)) {
      this.problem = TEXT_ABOVE;
      return 'directive';
    }
    this.state.inHeader = false;
    return 'malformed';
  }

  /** Moves the state past a line as `parse` would, but much faster, and without describing the line. */
  skip(bytes: Buffer, start: number, end: number, line: number): void {
    const layout = this.currentLayout;
    const byte = bytes[start];
    const leavesStateAlone = layout?.table
      ? !this.state.linesBelow && isPlainRow(bytes, start, end)
      : layout !== undefined && (layout.date >= 0 || layout.datetime >= 0) && byte >= 0x30 && byte <= 0x39;
    if (leavesStateAlone && start < end && !this.hasPadding(bytes, start, end)) this.state.inHeader = false;
    else this.parse(bytes, start, end, line);
  }

  private readValues(start: number, end: number): boolean {
    const { entry, currentLayout, state } = this;
    if (currentLayout && !readEntry(entry, currentLayout, start, end, state.fieldsLine))
      return this.accept(currentLayout);

    const recognised = currentLayout
      ? recognise(entry, start, end, this.options)
      : recogniseFirst(entry, start, end, this.options, state.inferredFields);
    if (recognised) {
      if (!currentLayout) {
        // The configured log format is tried first on every line, even after a line that did not match it.
        const isConfigured = recognised.syntax === 'ncsa' && configuredLayout(this.options)?.syntax === 'configured';
        Object.assign(state, isConfigured ? { syntax: 'configured' } : recognised);
        this.currentLayout = this.layoutOfState();
      }
      const layout = this.layoutOf(currentLayout || recognised.syntax !== 'w3c' ? recognised : (state as LayoutSource));
      // The sample may give the layout another unit than the one that the line was tried with.
      if (layout.syntax === 'w3c') entry.check(layout);
      return this.accept(layout);
    }
    if (currentLayout) this.problem = readEntry(entry, currentLayout, start, end, state.fieldsLine);
    else {
      entry.values.clear();
      const message = 'There is no #Fields line above this line, and its values do not match any default IIS layout';
      this.problem = { severity: 'error', code: 'no-fields', message };
    }
    return false;
  }

  private readRow(table: HeadingRow, start: number, end: number): boolean {
    const { entry, state } = this;
    const { bytes } = entry.values;
    const last = splitRow(entry.values, start, end, table);
    for (let at = end; at < last; at++) if (bytes[at] === LF) state.linesBelow = (state.linesBelow ?? 0) + 1;
    const result = readTableEntry(entry, table, this.locale, state.fieldsLine);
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

  /** A line that is not an entry may be a heading row for the lines below it. */
  private takeHeading(start: number, end: number, line: number): boolean {
    const { values } = this.entry;
    const fields = values.bytes.toString('utf8', start, end);
    const heading = knownHeading(fields)?.heading;
    const names = heading?.names.join();
    // A lone word such as `message` is a heading only at the top, and wrapped lines do not wrap others.
    if (heading?.kind?.producer.wrapsLines && (this.isInner || (this.currentLayout && heading.names.length === 1)))
      return false;
    // If the row only repeats `#Fields`, keep the W3C header, which also names the producer.
    const declared =
      this.currentLayout?.syntax === 'w3c' && !this.currentLayout.inferred ? this.currentLayout.fields : [];
    if (!names || names === declared.map(({ name }) => name).join()) return false;
    Object.assign(this.state, { syntax: 'table', fields, fieldsLine: line, inferred: undefined, inHeader: true });
    this.layout = this.currentLayout = this.layoutOfState();
    return true;
  }

  private ncsaLayout(): Layout {
    for (const extraField of this.entry.extraFields)
      if (!this.extraFields.includes(extraField))
        [this.extraFields, this.ncsa] = [[...this.extraFields, extraField].sort(), undefined];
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
    return this.state.syntax ? layoutFor(this.state as LayoutSource, this.options) : undefined;
  }

  private layoutOf(source: LayoutSource): Layout {
    return layoutFor({ ...source, sampled: this.state.sampled }, this.options);
  }
}

const sharedValues = new Values();

/**
 * A parser whose `entry` lasts only until another of these parses a line. They share their memory, as allocating it
 * for each of thousands of files keeps the garbage collector busy.
 */
export const newBatchParser = (options: ReadOptions, state?: ParserState): LineParser =>
  new LineParser(options, state, false, sharedValues);

function isPadding(byte: number): boolean {
  return byte <= SPACE && (byte === CR || byte === SPACE || byte === 0 || byte === END_OF_FILE_MARK);
}
