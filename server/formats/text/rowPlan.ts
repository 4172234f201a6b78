import { FORWARDED_COLUMN } from '../forwarding';
import type { Producer } from '../producers';
import { type NumberCells, type RowWriter, SPLIT_URI_COLUMN, type TextCells } from '../rows';
import type { Entry } from './entry';
import type { Layout } from './layout';
import type { Values } from './values';

const QUESTION_MARK = 0x3f;

type TargetCells = Record<'stems' | 'queries' | 'whole', TextCells>;

/** Which column each field of one layout goes to. */
export class RowPlan {
  readonly textFields: number[] = [];
  readonly textColumns: TextCells[] = [];
  readonly numberFields: number[] = [];
  readonly numberColumns: NumberCells[] = [];
  readonly timestamps: NumberCells;
  /** The position of `cs-uri`, if the stem and query have to be taken from it. */
  readonly target: number;
  readonly parts: TargetCells | undefined;
  /** Whether the views put `cs-uri` together again, so that it need not be stored twice. */
  readonly isRejoined: boolean;
  /** A query field that is logged with its `?`. */
  readonly markedQuery: number = -1;

  constructor(
    readonly layout: Layout,
    readonly producer: Producer,
    readonly writer: RowWriter,
  ) {
    const has = (column: string): boolean => layout.fields.some((field) => field.column === column);
    this.timestamps = writer.number('timestamp', 'timestamp');
    this.target = has('cs_uri_stem') ? -1 : layout.fields.findIndex(({ kind }) => kind === 'uri');
    this.isRejoined = this.target >= 0 && !has('cs_uri_query');
    writer.hold(SPLIT_URI_COLUMN, this.isRejoined ? 1 : undefined);
    if (this.target >= 0) {
      const [stems, queries, whole] = ['cs_uri_stem', 'cs_uri_query', 'cs_uri'].map((column) => writer.text(column));
      this.parts = { stems, queries, whole };
    }
    for (const [index, { column, kind }] of layout.fields.entries()) {
      if (kind === 'date' || kind === 'time' || kind === 'datetime' || index === this.target) continue;
      if (column === 'cs_uri_query' && producer.id === 'w3clogger') this.markedQuery = index;
      if (kind === 'integer' || kind === 'duration') {
        this.numberFields.push(index);
        this.numberColumns.push(writer.number(column, kind === 'integer' ? 'integer' : 'double'));
      } else {
        this.textFields.push(index);
        this.textColumns.push(writer.text(column));
      }
    }
    if (layout.forwarded !== undefined) {
      this.textFields.push(layout.forwarded);
      this.textColumns.push(writer.text(FORWARDED_COLUMN));
    }
  }

  write(entry: Entry, line: number): void {
    const { textFields, textColumns, numberFields, numberColumns, writer } = this;
    const { values, numbers } = entry;
    const { view, starts, ends } = values;
    const { row } = writer;
    if (this.markedQuery >= 0 && !values.isAbsent(this.markedQuery)) {
      if (values.bytes[starts[this.markedQuery]] === QUESTION_MARK) starts[this.markedQuery]++;
    }
    if (this.parts && !values.isAbsent(this.target)) this.writeTarget(values, row, this.parts);
    for (let i = 0; i < textFields.length; i++) {
      const field = textFields[i];
      if (values.isAbsent(field)) continue;
      if (values.isEscaped(field)) textColumns[i].setString(row, values.text(field));
      else textColumns[i].setBytes(row, view, starts[field], ends[field]);
    }
    for (let i = 0; i < numberFields.length; i++) numberColumns[i].set(row, numbers[numberFields[i]]);
    this.timestamps.set(row, entry.timestamp);
    writer.endRow(line);
  }

  private writeTarget(values: Values, row: number, { stems, queries, whole }: TargetCells): void {
    let { bytes, view } = values;
    let start = values.starts[this.target];
    let end = values.ends[this.target];
    if (values.isEscaped(this.target)) {
      bytes = Buffer.from(values.text(this.target));
      [view, start, end] = [new DataView(bytes.buffer, bytes.byteOffset, bytes.length), 0, bytes.length];
    }
    let mark = start;
    while (mark < end && bytes[mark] !== QUESTION_MARK) mark++;
    stems.setBytes(row, view, start, mark);
    if (mark + 1 < end) queries.setBytes(row, view, mark + 1, end);
    if (mark + 1 === end || !this.isRejoined) whole.setBytes(row, view, start, end);
  }
}
