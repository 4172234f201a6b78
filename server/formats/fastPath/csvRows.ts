import { type Address, wasm } from '../../wasm';
import { blockAddress, encode, scratchAddress } from '../../wasm/input';
import { allocate, claimPlans, words } from '../../wasm/plans';
import { LONGEST_LINE, MISSING, ODD, STRING } from '../../wasm/shared';
import { HASH } from '../lines';
import { type FileLocale, applyZone } from '../tables/cells';
import type { FieldColumn } from '../tables/columns';
import type { HeadingRow } from '../tables/delimited';
import { ZONE_SUFFIX } from '../tables/names';
import { HOLDS_JSON, TIME_ROLES, type TableRow, fieldValue, isIdentifier, typedText } from '../tables/row';
import { readTimestamp } from '../tables/localeValues';
import type { TableRowWriter } from '../tables/writer';
import { wellFormedJson } from '../telemetry/json';
import { isFiller } from '../text/split';
import { RecordPlans, decimalAt, fieldEnd, fieldStart } from './recordPlans';
import { Templates } from './templates';

const BYTE_ORDER_MARK = 0xef;

/** Writes CSV telemetry straight from its bytes, if the row has the same form as one that the slow path accepted. */
export class FastCsvRows {
  private readonly plans: RecordPlans | undefined;
  private readonly separator: number;
  private readonly duration: number;
  /** By position. */
  private readonly fields: string[];
  private readonly holdsJson: boolean[];
  /** By column, as each table notes the types within it for itself. */
  private readonly embedded = new Map<FieldColumn, Templates<Address>>();
  /** The kind that any value of each column has, or 0. */
  private readonly declared: Address;

  constructor(
    readonly table: HeadingRow,
    writer: TableRowWriter,
    locale: FileLocale,
  ) {
    claimPlans(this);
    const { heading, separator } = table;
    this.separator = separator.charCodeAt(0);
    this.duration = heading.roles.indexOf('time_taken');
    this.fields = heading.names.map((name) => name.replace(ZONE_SUFFIX, ''));
    this.holdsJson = this.fields.map((name) => HOLDS_JSON.test(name));
    this.declared = words(heading.keys.map((key, at) => (this.holdsJson[at] ? ODD : isIdentifier(key) ? STRING : 0)));
    const layout = {
      heading,
      fields: this.fields.map((name, at) => (TIME_ROLES.has(heading.roles[at]) ? undefined : name)),
      leaves: this.fields.length,
      embeddedIn: (at: number, field: FieldColumn): Address => this.templatesOf(at, field)?.root ?? 0,
      parseTime: (text: string): number => applyZone(readTimestamp(text, locale.dayFirst), text, heading.zone, locale),
      setOdd: this.setOdd.bind(this),
    };
    if (separator !== ' ') this.plans = RecordPlans.of(writer, layout, locale);
  }

  /** Returns false, with nothing written, for a line that needs the slow path. */
  write(bytes: Buffer, start: number, end: number, line: number): boolean {
    return this.plans !== undefined && this.split(bytes, start, end) && this.plans.write(bytes, line);
  }

  /** `row` is what the slow path made of the line, and has been written. */
  learn(bytes: Buffer, start: number, end: number, row: TableRow): void {
    if (this.plans && this.split(bytes, start, end)) this.plans.learn(bytes, row);
  }

  private setOdd(at: number, field: FieldColumn, row: number, bytes: Buffer): void {
    const text = bytes.toString('utf8', fieldStart(at), fieldEnd(at)).replaceAll('""', '"');
    const { keys } = this.table.heading;
    const value = fieldValue(this.fields[at], at === this.duration ? Number(text) : typedText(text, keys[at]));
    field.set(row, value);
    const templates = this.templatesOf(at, field);
    if (!templates || text[0] !== '{' || typeof value !== 'object' || wellFormedJson(value) !== text) return;
    const length = encode(text);
    const template = templates.learn(scratchAddress(), length);
    if (!template) return;
    template.note ??= templates.annotate(template, allocate(template.leaves));
    wasm.noteSeen(template.note, template.leaves, ODD);
  }

  private templatesOf(at: number, field: FieldColumn): Templates<Address> | undefined {
    if (this.holdsJson[at] && !this.embedded.has(field)) this.embedded.set(field, new Templates());
    return this.embedded.get(field);
  }

  private split(bytes: Buffer, start: number, end: number): boolean {
    const { duration, separator, declared, fields } = this;
    let first = start;
    while (isFiller(bytes[first])) first++;
    if (end - start > LONGEST_LINE || bytes[first] === HASH || bytes[start] === BYTE_ORDER_MARK) return false;
    if (!wasm.splitCsv(blockAddress() + start, blockAddress() + end, separator, declared, fields.length)) return false;
    return duration < 0 || wasm.kindAt(duration) === MISSING || !Number.isNaN(decimalAt(bytes, duration));
  }
}
