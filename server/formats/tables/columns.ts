import type { Source } from '../../../common/protocol/catalog';
import { HOUR_MS } from '../../../common/time';
import {
  FAILED_COLUMN,
  NO_STATUS_FIELD_COLUMN,
  type NumberCells,
  type Profile,
  type RowWriter,
  SITE_COLUMN,
  SPLIT_URI_COLUMN,
  type TextCells,
  jsonColumn,
} from '../rows';
import { wellFormedJson } from '../telemetry/json';
import { type Shape, storeShape, widen } from '../telemetry/shape';
import { checkFieldCount, limitNestedKeys } from '../variety';
import type { TableRow } from './row';

/** One of the records' own fields. It is kept as JSON text; the views give it the type that fits all its values. */
export class FieldColumn {
  shape: Shape = 'null';

  constructor(readonly cells: TextCells) {}

  set(row: number, value: unknown): void {
    this.shape = widen(this.shape, value);
    this.cells.setString(row, wellFormedJson(value));
  }
}

/** The columns of one table in one chunk. Asking for a column records that the chunk has it. */
export class TableColumns {
  private readonly columns = new Set(['timestamp']);
  readonly texts = new Map<string, TextCells>();
  readonly numbers = new Map<string, NumberCells>();
  readonly fields = new Map<string, FieldColumn>();
  private readonly timestamps: NumberCells;
  private weights: NumberCells | undefined;
  private failures: NumberCells | undefined;
  private producer: TableRow['producer'] | undefined;
  private hour = NaN;

  constructor(
    readonly table: string,
    readonly source: Source,
    readonly writer: RowWriter,
    private readonly site: string | undefined,
    private readonly onHour: (producer: string, hour: number) => void,
  ) {
    this.timestamps = writer.number('timestamp', 'timestamp');
  }

  /** Sets what every row has, and returns its number. `failed` is undefined unless it is a request. */
  beginRow(producer: TableRow['producer'], timestamp: number, weight: number, failed: boolean | undefined): number {
    const { writer, source } = this;
    const { row } = writer;
    const hour = Math.floor(timestamp / HOUR_MS);
    const isNewHour = hour !== this.hour || producer !== this.producer;
    if (isNewHour && failed !== undefined && source === 'telemetry' && !Number.isNaN(hour))
      this.onHour(producer.id, hour);
    this.hour = hour;
    this.producer = producer;

    writer.hold('producer', producer.id);
    this.timestamps.set(row, timestamp);
    if (source === 'logs') {
      // These rows are stored with those of text logs, where errors and weights are derived from the values.
      writer.hold(SITE_COLUMN, this.site);
      writer.hold(NO_STATUS_FIELD_COLUMN, undefined);
      writer.hold(SPLIT_URI_COLUMN, undefined);
      return row;
    }
    (this.weights ??= writer.number('weight', 'integer')).set(row, weight);
    if (failed !== undefined) (this.failures ??= writer.number(FAILED_COLUMN, 'integer')).set(row, failed ? 1 : 0);
    if (weight > 1) this.columns.add('weight');
    return row;
  }

  text(column: string): TextCells {
    let cells = this.texts.get(column);
    if (!cells) this.texts.set(column, (cells = this.writer.text(this.note(column))));
    return cells;
  }

  number(column: string): NumberCells {
    let cells = this.numbers.get(column);
    if (cells) return cells;
    cells = this.writer.number(this.note(column), column === 'time_taken' ? 'double' : 'integer');
    this.numbers.set(column, cells);
    return cells;
  }

  field(name: string): FieldColumn {
    let field = this.fields.get(name);
    if (field) return field;
    const usable = name.toWellFormed().replace(/\p{Cc}/gu, '_') || '_';
    if (usable !== name) return this.field(usable);
    checkFieldCount(this.fields.size + 1);
    this.fields.set(name, (field = new FieldColumn(this.writer.text(jsonColumn(name)))));
    return field;
  }

  /** Adds to `notices` if the types had to be cut back. */
  describe(notices: Set<string>): Profile['tables'][number] {
    const { table, source } = this;
    const [columns, fields] = [[...this.columns].sort(), [...this.fields.keys()].sort()];
    const shapes = new Map(fields.map((field) => [field, this.field(field).shape]));
    for (const notice of limitNestedKeys(shapes)) notices.add(notice);
    return {
      table,
      source,
      columns,
      fields: fields.length > 0 ? fields : columns,
      shapes: [...shapes].map(([field, shape]) => [field, storeShape(shape)]),
    };
  }

  private note(column: string): string {
    checkFieldCount(this.columns.add(column).size);
    return column;
  }
}
