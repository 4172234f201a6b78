import { type Address, wasm } from '../../wasm';
import { blockAddress } from '../../wasm/input';
import { allocate, literal, putWords, words } from '../../wasm/plans';
import { MAX_VALUES, NONE } from '../../wasm/shared';
import { sharedDataView } from '../lines';
import { TimestampReader } from '../timestampReader';
import type { Cells, NumberCells } from '../rows';
import type { FileLocale } from '../tables/cells';
import type { FieldColumn, TableColumns } from '../tables/columns';
import type { Heading } from '../tables/heading';
import { LOCATION, type TableRow } from '../tables/row';
import type { TableRowWriter } from '../tables/writer';

/** What the records under one heading have in common. */
export interface RecordLayout {
  heading: Heading;
  /** By position: the name under which the value is kept, if it is. */
  fields: readonly (string | undefined)[];
  /** How many scalars a record holds, at any depth. */
  leaves: number;
  /** The root of the templates of the JSON within a field's values, or 0. */
  embeddedIn?(at: number, field: FieldColumn): Address;
  /** Returns UTC milliseconds. */
  parseTime(text: string): number;
  /** Stores a value of the kind `ODD`, by the slow path of that value alone. */
  setOdd(at: number, field: FieldColumn, row: number, bytes: Buffer): void;
}

/** The plan for all records that have the same type values. */
interface Plan {
  address: Address;
  seen: Address;
  fieldColumns: Address;
  embedded: Address;
  /** 0 unless they are requests. */
  requestColumns: Address;
  producer: TableRow['producer'];
  columns: TableColumns;
  durations?: NumberCells;
}

const MAX_TYPES = 16;
const PLAIN_NAME = /^(?!context$)(_?[a-z][\w .-]*)$/i;
const FROM_NAME_AND_URL = ['cs_method', 'cs_host', 'cs_uri_stem', 'cs_uri_query'];

export const isFlatTelemetry = ({ source, producer }: TableRow): boolean =>
  source === 'telemetry' && producer.id !== 'continuous-export';

/** The start and end, within the block, of a field that the wasm module has split. Quotes are not included. */
export const fieldStart = (at: number): number => wasm.fieldStart(at) - blockAddress();
export const fieldEnd = (at: number): number => wasm.fieldEnd(at) - blockAddress();

/** NaN unless the value is digits, with or without a decimal point. */
export function decimalAt(bytes: Buffer, at: number): number {
  const parsed = wasm.decimalAt(at);
  if (parsed >= 0) return parsed;
  const text = bytes.toString('latin1', fieldStart(at), fieldEnd(at));
  return /^\d{1,15}(\.\d+)?$/.test(text) ? Number(text) : NaN;
}

/**
 * Makes the wasm module write the record that it has split. It accepts only records that would add nothing to what the plain
 * reading has noted of the fields and their types.
 */
export class RecordPlans {
  private readonly plans: Plan[] = [];
  private readonly timestampReader: TimestampReader;
  private readonly duration: number;

  static of(writer: TableRowWriter, layout: RecordLayout, locale: FileLocale): RecordPlans | undefined {
    const { names, places } = layout.heading;
    const fields = layout.fields.filter((name) => name !== undefined);
    const isPlain =
      (locale.options.timeTakenUnit ?? 'ms') === 'ms' &&
      names.length < MAX_VALUES &&
      fields.every((name) => PLAIN_NAME.test(name)) &&
      new Set(fields.map((name) => name.toLowerCase())).size === fields.length &&
      [places.date_time, places.date, places.time].flatMap((some) => some ?? []).length === 1 &&
      (places.time_taken?.length ?? 0) <= 1;
    return isPlain ? new RecordPlans(writer, layout) : undefined;
  }

  private constructor(
    private readonly writer: TableRowWriter,
    private readonly layout: RecordLayout,
  ) {
    this.timestampReader = new TimestampReader(layout.parseTime);
    this.duration = layout.heading.places.time_taken?.[0] ?? NONE;
  }

  /** `row` is what the slow path made of the record. */
  learn(bytes: Buffer, row: TableRow): void {
    if (!this.planOfRecord() && this.plans.length < MAX_TYPES) this.plans.push(this.newPlan(bytes, row));
    const plan = this.planOfRecord();
    if (!plan) return;
    const { heading, fields, leaves, embeddedIn } = this.layout;
    const { columns } = plan;
    wasm.noteSeen(plan.seen, leaves, 0);
    // A column is created by its first value, so the wasm module is given only the columns that already exist.
    const addressOf = (cells: Cells | undefined): Address => cells?.address ?? 0;
    const kept = fields.map((name) => (name === undefined ? undefined : columns.fields.get(name)));
    putWords(
      plan.fieldColumns,
      kept.map((field, at) => (fields[at] === undefined ? NONE : addressOf(field?.cells))),
    );
    putWords(
      plan.embedded,
      kept.map((field, at) => (field && embeddedIn?.(at, field)) ?? 0),
    );
    if (!plan.requestColumns) return;
    putWords(plan.requestColumns, [
      ...[...FROM_NAME_AND_URL, ...heading.textColumns].map((name) => addressOf(columns.texts.get(name))),
      ...heading.integerColumns.map((name) => addressOf(columns.numbers.get(name))),
    ]);
  }

  write(bytes: Buffer, line: number): boolean {
    const { heading, fields, setOdd } = this.layout;
    const plan = this.planOfRecord();
    const weight = plan ? wasm.checkRecord(plan.address) : 0;
    if (!plan || weight === 0) return false;
    const { columns, requestColumns } = plan;
    const moment = this.timestampReader.read(
      bytes,
      sharedDataView(bytes),
      fieldStart(heading.time),
      fieldEnd(heading.time),
    );
    const isTimed = requestColumns !== 0 && this.duration !== NONE && wasm.hasValue(this.duration);
    const duration = isTimed ? decimalAt(bytes, this.duration) : 0;
    if (Number.isNaN(moment + duration)) return false;

    const failed = requestColumns === 0 ? undefined : wasm.hasFailed() !== 0;
    const row = columns.beginRow(plan.producer, moment, weight, failed);
    if (isTimed) (plan.durations ??= columns.number('time_taken')).set(row, duration);
    wasm.writeRecord(plan.address, row);
    for (let at = NONE; (at = wasm.nextOdd(at + 1, fields.length)) !== NONE;) {
      const name = fields[at];
      if (name !== undefined) setOdd(at, columns.field(name), row, bytes);
    }
    columns.writer.endRow(line);
    return true;
  }

  private planOfRecord(): Plan | undefined {
    for (const plan of this.plans) if (wasm.isOfType(plan.address)) return plan;
    return undefined;
  }

  private newPlan(bytes: Buffer, { table, source, producer, request }: TableRow): Plan {
    const { heading, fields, leaves } = this.layout;
    const { places, textColumns, integerColumns } = heading;
    const columns = this.writer.table(table, source);
    const list = (items: number[][]): Address => words([...items.flat(), NONE]);
    const types = (places.type ?? []).map((at) => [
      at,
      wasm.kindAt(at),
      literal(bytes.subarray(fieldStart(at), fieldEnd(at))),
    ]);
    const location = Object.entries(LOCATION).map(([key, role]) =>
      places[role] ? [places[role][0], literal(Buffer.from(`"${key}":`))] : [],
    );
    const roles = ['weight', 'cs_uri', 'name', 'success', 'sc_status', ...textColumns, ...integerColumns];
    const [seen, fieldColumns, embedded] = [leaves, fields.length * 4, fields.length * 4].map(allocate);
    const requestColumns = request ? allocate((FROM_NAME_AND_URL.length + roles.length) * 4) : 0;
    // A `Plan` of `wasm/assembly/plan.ts`.
    const address = words([
      ...[list(types), seen, leaves, heading.time, fields.length, fieldColumns, embedded],
      ...[
        columns.field('context').cells.address,
        list(location),
        list(roles.map((role) => [...(places[role] ?? []), NONE])),
      ],
      ...[requestColumns, textColumns.length, integerColumns.length, Number(places.dimensions !== undefined)],
    ]);
    return { address, seen, fieldColumns, embedded, requestColumns, producer, columns };
  }
}
