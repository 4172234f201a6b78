import type { Producer } from '../producers';
import type { NumberCells, RowWriter, TextCells } from '../rows';
import type { Entry } from './entry';
import type { Layout } from './layout';
import type { Values } from './values';

const QUESTION_MARK = 0x3f;

/** Which column each field of one layout goes to. */
export class RowPlan {
  private readonly textFields: number[] = [];
  private readonly textColumns: TextCells[] = [];
  private readonly numberFields: number[] = [];
  private readonly numberColumns: NumberCells[] = [];
  private readonly timestamps: NumberCells;
  /** `cs-uri`, where it has to stand in for stem and query. */
  private readonly target: number = -1;
  private stems: TextCells | undefined;
  private queries: TextCells | undefined;
  /** A query field that is logged with its `?`. */
  private readonly markedQuery: number = -1;

  constructor(
    readonly layout: Layout,
    readonly producer: Producer,
    readonly writer: RowWriter,
  ) {
    const has = (column: string): boolean => layout.fields.some((field) => field.column === column);
    this.timestamps = writer.number('timestamp', 'timestamp');
    for (const [index, { column, kind }] of layout.fields.entries()) {
      if (kind === 'date' || kind === 'time' || kind === 'datetime') continue;
      if (kind === 'uri' && !has('cs_uri_stem')) this.target = index;
      if (column === 'cs_uri_query' && producer.id === 'w3clogger') this.markedQuery = index;
      if (kind === 'integer' || kind === 'duration') {
        this.numberFields.push(index);
        this.numberColumns.push(writer.number(column, kind === 'integer' ? 'integer' : 'double'));
      } else {
        this.textFields.push(index);
        this.textColumns.push(writer.text(column));
      }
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
    if (this.target >= 0 && !values.isAbsent(this.target)) this.writeTarget(values, row);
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

  private writeTarget(values: Values, row: number): void {
    const stems = (this.stems ??= this.writer.text('cs_uri_stem'));
    const queries = (this.queries ??= this.writer.text('cs_uri_query'));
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
  }
}
