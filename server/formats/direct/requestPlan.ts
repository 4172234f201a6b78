import { Literal } from '../literal';
import type { NumberCells, TextCells } from '../rows';
import type { TableColumns } from '../tables/columns';
import type { Heading } from '../tables/heading';
import { SPACE } from '../text/split';
import { NESTED, type RawRecord } from './rawRecord';

const [SLASH, QUESTION_MARK, HASH, CAPITAL_A, CAPITAL_Z] = [0x2f, 0x3f, 0x23, 0x41, 0x5a];
const literals = (...texts: string[]): Literal[] => texts.map((text) => new Literal(Buffer.from(text)));
const [HTTPS, HTTP] = literals('https://', 'http://');
const TRUTHS = literals('true', 'True', 'false', 'False');
const ROOT = new DataView(Uint8Array.of(SLASH).buffer);

/** A column of `requests`. It is asked for with its first value, which is what makes it one that the log has. */
interface Column<Cells> {
  name: string;
  places: readonly number[];
  /** In the record at hand, or -1. */
  at: number;
  number: number;
  cells: Cells | undefined;
}

/** The twin of `requestOf` for Application Insights, for requests with a full URL and nothing to complain of. */
export class RequestPlan {
  /** Of the record that was read last. */
  failed = false;
  private verbEnd = 0;
  private hostStart = 0;
  private readonly texts: Column<TextCells>[];
  private readonly numbers: Column<NumberCells>[];
  private readonly status: Column<NumberCells> | undefined;
  private readonly url: Column<never>;
  private readonly name: Column<never>;
  private readonly success: Column<never>;
  private readonly target: Record<'verb' | 'host' | 'stem' | 'query', Column<TextCells>>;

  constructor(
    private readonly raw: RawRecord,
    private readonly heading: Heading,
    private readonly columns: TableColumns,
  ) {
    const column = <Cells>(name: string): Column<Cells> => {
      return { name, places: heading.places[name] ?? [], at: -1, number: NaN, cells: undefined };
    };
    this.texts = heading.textColumns.map(column<TextCells>);
    this.numbers = [...heading.integerColumns, 'time_taken'].map(column<NumberCells>);
    this.status = this.numbers.find(({ name }) => name === 'sc_status');
    [this.url, this.name, this.success] = ['cs_uri', 'name', 'success'].map(column<never>);
    const [verb, host, stem, query] = ['cs_method', 'cs_host', 'cs_uri_stem', 'cs_uri_query'].map(column<TextCells>);
    this.target = { verb, host, stem, query };
  }

  /** Whether the record is one that `write` can take. */
  read(): boolean {
    const { raw, url, name, success } = this;
    const { bytes, view, starts, ends } = raw;
    for (const column of this.texts) if (!this.findText(column)) return false;
    for (const column of this.numbers) {
      if ((column.at = raw.first(column.places)) < 0) continue;
      column.number = column.name === 'time_taken' ? raw.decimal(column.at) : raw.wholeNumber(column.at);
      if (Number.isNaN(column.number)) return false;
    }
    if (!this.findText(url) || !this.findText(name) || !this.findText(success) || url.at < 0) return false;

    const scheme = HTTPS.isAt(view, starts[url.at], ends[url.at]) ? HTTPS : HTTP;
    if (scheme === HTTP && !HTTP.isAt(view, starts[url.at], ends[url.at])) return false;
    this.hostStart = starts[url.at] + scheme.length;
    this.verbEnd = name.at < 0 ? -1 : verbEnd(bytes, starts[name.at], ends[name.at]);
    // The custom dimensions may then name the method.
    if (this.verbEnd < 0 && this.heading.places.dimensions) return false;

    if (success.at < 0) {
      this.failed = this.status !== undefined && this.status.at >= 0 && this.status.number >= 400;
      return true;
    }
    let truth = 0;
    while (truth < TRUTHS.length && !TRUTHS[truth].fills(view, starts[success.at], ends[success.at])) truth++;
    this.failed = truth >= 2;
    return truth < TRUTHS.length;
  }

  write(row: number): void {
    const { view, starts, ends } = this.raw;
    // What has a column of its own comes second, and so wins.
    this.writeTarget(row);
    for (const column of this.texts)
      if (column.at >= 0) this.set(column, row, view, starts[column.at], ends[column.at]);
    for (const column of this.numbers)
      if (column.at >= 0) (column.cells ??= this.columns.number(column.name)).set(row, column.number);
  }

  private writeTarget(row: number): void {
    const { bytes, view, starts, ends } = this.raw;
    const { verb, host, stem, query } = this.target;
    const { hostStart } = this;
    const end = ends[this.url.at];
    let at = hostStart;
    while (at < end && bytes[at] !== SLASH && bytes[at] !== QUESTION_MARK && bytes[at] !== HASH) at++;
    const hostEnd = at;
    while (at < end && bytes[at] !== QUESTION_MARK && bytes[at] !== HASH) at++;
    const stemEnd = at;
    while (at < end && bytes[at] !== HASH) at++;
    if (this.verbEnd >= 0) this.set(verb, row, view, starts[this.name.at], this.verbEnd);
    if (hostEnd > hostStart) this.set(host, row, view, hostStart, hostEnd);
    if (stemEnd > hostEnd) this.set(stem, row, view, hostEnd, stemEnd);
    else this.set(stem, row, ROOT, 0, 1);
    if (at > stemEnd + 1) this.set(query, row, view, stemEnd + 1, at);
  }

  private set(column: Column<TextCells>, row: number, view: DataView, start: number, end: number): void {
    (column.cells ??= this.columns.text(column.name)).setBytes(row, view, start, end);
  }

  /** Returns false where the bytes of the value are not its text. */
  private findText(column: Column<unknown>): boolean {
    column.at = this.raw.first(column.places);
    return column.at < 0 || this.raw.kinds[column.at] < NESTED;
  }
}

/** The end of the capitals that a name such as `GET /` starts with, or -1. */
function verbEnd(bytes: Buffer, start: number, end: number): number {
  let at = start;
  while (at < end && bytes[at] >= CAPITAL_A && bytes[at] <= CAPITAL_Z) at++;
  return at > start && at < end && bytes[at] === SPACE ? at : -1;
}
