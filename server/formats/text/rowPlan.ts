import type { Producer } from '../producers';
import type { NumberCells, RowWriter, TextCells } from '../rows';
import type { Entry } from './entry';
import type { Layout } from './layout';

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
    if (this.target >= 0 && !values.isAbsent(this.target)) this.writeTarget(values.text(this.target));
    for (let i = 0; i < textFields.length; i++) {
      const field = textFields[i];
      if (values.isAbsent(field)) continue;
      if (values.hasEscapes) textColumns[i].setString(row, values.text(field));
      else textColumns[i].setBytes(row, view, starts[field], ends[field]);
    }
    for (let i = 0; i < numberFields.length; i++) numberColumns[i].set(row, numbers[numberFields[i]]);
    this.timestamps.set(row, entry.timestamp);
    writer.endRow(line);
  }

  private writeTarget(target: string): void {
    const { writer } = this;
    const mark = target.indexOf('?');
    writer.text('cs_uri_stem').setString(writer.row, mark < 0 ? target : target.slice(0, mark));
    if (mark >= 0 && mark + 1 < target.length)
      writer.text('cs_uri_query').setString(writer.row, target.slice(mark + 1));
  }
}
