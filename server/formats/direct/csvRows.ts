import type { Spelling } from '../tables/cells';
import type { FieldColumn } from '../tables/columns';
import type { HeadingRow } from '../tables/delimited';
import { ZONE_SUFFIX } from '../tables/names';
import { HOLDS_JSON, TIME_ROLES, type TableRow, fieldValue, isIdentifier, typedText } from '../tables/row';
import { readMoment } from '../tables/spellings';
import type { TableRowWriter } from '../tables/writer';
import { wellFormedJson } from '../telemetry/json';
import { QUOTE, SPACE, isFiller } from '../text/split';
import { MISSING, MOST_BYTES, ODD, RawRecord, STRING, SeenKinds, kindOfNumber, numberEnd, plainEnd } from './rawRecord';
import { RecordPlans } from './recordPlans';
import { Templates } from './templates';

const [CR, HASH, DASH, POINT, OPEN_BRACE, BYTE_ORDER_MARK] = [0x0d, 0x23, 0x2d, 0x2e, 0x7b, 0xef];
const SQL_NULL = Buffer.from('NULL').readInt32LE();

const unquoted = Buffer.allocUnsafeSlow(MOST_BYTES);
const unquotedView = new DataView(unquoted.buffer);

/** Writes rows of telemetry straight from their bytes, if they are like one that the plain reading took. */
export class DirectCsvRows extends RawRecord {
  private readonly plans: RecordPlans | undefined;
  private readonly separator: number;
  private readonly duration: number;
  /** By position. */
  private readonly fields: string[];
  private readonly isText: boolean[];
  private readonly holdsJson: boolean[];
  private readonly embedded = new Map<FieldColumn, Templates<SeenKinds>>();

  constructor(
    readonly table: HeadingRow,
    writer: TableRowWriter,
    spelling: Spelling,
  ) {
    super();
    const { heading, separator } = table;
    this.separator = separator.charCodeAt(0);
    this.duration = heading.roles.indexOf('time_taken');
    this.fields = heading.names.map((name) => name.replace(ZONE_SUFFIX, ''));
    this.isText = heading.keys.map(isIdentifier);
    this.holdsJson = this.fields.map((name) => HOLDS_JSON.test(name));
    const fields = this.fields.map((name, at) => (TIME_ROLES.has(heading.roles[at]) ? undefined : name));
    const parseTime = (text: string): number => readMoment(text, spelling.dayFirst);
    if (separator !== ' ')
      this.plans = RecordPlans.of(this, writer, { heading, fields, leaves: fields.length, parseTime }, spelling);
  }

  /** Returns false, with nothing written, for a line that needs the plain reading. */
  write(bytes: Buffer, start: number, end: number, line: number): boolean {
    return this.plans !== undefined && this.split(bytes, start, end) && this.plans.write(this.kinds, line);
  }

  /** `row` is what the plain reading made of the line, and has been written. */
  learn(bytes: Buffer, start: number, end: number, row: TableRow): void {
    if (this.plans && this.split(bytes, start, end)) this.plans.learn(this.kinds, row);
  }

  setOdd(at: number, field: FieldColumn, row: number): void {
    const { bytes } = this;
    let length = 0;
    for (let from = this.starts[at], end = this.ends[at]; from < end; from++)
      if ((unquoted[length++] = bytes[from]) === QUOTE) from++;
    const templates = this.holdsJson[at] && unquoted[0] === OPEN_BRACE ? this.templatesOf(field) : undefined;
    if (templates?.match(unquoted, unquotedView, 0, length)?.note?.has(templates.kinds)) {
      field.cells.setBytes(row, unquotedView, 0, length);
      return;
    }
    const text = unquoted.toString('utf8', 0, length);
    const { keys } = this.table.heading;
    const value = fieldValue(this.fields[at], at === this.duration ? Number(text) : typedText(text, keys[at]));
    field.set(row, value);
    if (!templates || typeof value !== 'object' || wellFormedJson(value) !== text) return;
    const template = templates.learn(unquoted, unquotedView, 0, length);
    if (!template) return;
    const kinds = templates.kinds.subarray(0, template.leaves).map((kind) => kind & ~ODD);
    (template.note ??= new SeenKinds(template.leaves)).add(kinds);
  }

  private templatesOf(field: FieldColumn): Templates<SeenKinds> {
    let templates = this.embedded.get(field);
    if (!templates) this.embedded.set(field, (templates = new Templates()));
    return templates;
  }

  /** Takes only a whole row that keeps strictly to RFC 4180. */
  private split(bytes: Buffer, start: number, end: number): boolean {
    let first = start;
    while (isFiller(bytes[first])) first++;
    if (end - start > MOST_BYTES || bytes[first] === HASH || bytes[start] === BYTE_ORDER_MARK) return false;
    this.use(bytes);
    const { view, starts, ends, kinds, separator } = this;
    if (bytes[end - 1] === CR) end--;
    for (let at = 0, from = start, count = this.fields.length; at < count; at++) {
      const quotes = from < end && bytes[from] === QUOTE ? 1 : 0;
      from += quotes;
      let to = plainEnd(view, from, end, quotes ? QUOTE : separator);
      const plainTo = to;
      if (quotes) {
        while (to < end && (bytes[to] !== QUOTE || bytes[to + 1] === QUOTE)) to += bytes[to] === QUOTE ? 2 : 1;
      } else if (to > from && (bytes[from] === SPACE || bytes[to - 1] === SPACE)) return false;
      const next = to + quotes;
      if (at === count - 1 ? next !== end : next >= end || bytes[next] !== separator) return false;
      starts[at] = from;
      ends[at] = to;
      kinds[at] = to === plainTo ? this.kindOf(at, from, to) : ODD;
      from = next + 1;
    }
    return this.duration < 0 || kinds[this.duration] === MISSING || !Number.isNaN(this.decimal(this.duration));
  }

  private kindOf(at: number, start: number, end: number): number {
    const { bytes } = this;
    const length = end - start;
    if (length === 0 || (length === 1 && bytes[start] === DASH)) return MISSING;
    if (length === 4 && this.view.getInt32(start, true) === SQL_NULL) return MISSING;
    if (this.holdsJson[at]) return ODD;
    if (this.isText[at] || numberEnd(bytes, start, end) < end) return STRING;
    const kind = kindOfNumber(bytes, start, end);
    if (kind !== ODD) return kind;
    // An address or a version.
    let points = 0;
    for (let from = start; from < end; from++) if (bytes[from] === POINT) points++;
    return points > 1 ? STRING : ODD;
  }
}
