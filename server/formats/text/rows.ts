import { lineEnd } from '../lines';
import type { Producer } from '../producers';
import {
  HALF_WRITTEN,
  NO_STATUS_FIELD_COLUMN,
  type NumberCells,
  type Profile,
  type RowMaker,
  type RowSink,
  type RowWriter,
  type RowsStart,
  SITE_COLUMN,
  type TextCells,
  noLines,
} from '../rows';
import { checkFieldCount } from '../variety';
import { dateOrderNotice } from './detect';
import type { Entry } from './entry';
import { type Layout, filledColumns } from './layout';
import { LogParser } from './parser';

const QUESTION_MARK = 0x3f;

/** Which column each field of one layout goes to. */
class RowPlan {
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

export class TextRows implements RowMaker {
  line: number;
  private readonly parser: LogParser;
  private readonly site: string | undefined;
  private counts = noLines();
  private plan: RowPlan | undefined;
  private profile = new TextProfile();

  constructor(
    start: RowsStart,
    private readonly sink: RowSink,
  ) {
    this.line = start.line;
    this.parser = new LogParser(start.options, start.state);
    this.site = start.site;
  }

  skip(bytes: Buffer): void {
    for (let start = 0, end = 0; start < bytes.length; start = end + 1) {
      end = lineEnd(bytes, start);
      this.parser.skip(bytes, start, end, ++this.line);
    }
  }

  read(bytes: Buffer, open: boolean): void {
    const { parser, counts } = this;
    let { line } = this;
    for (let start = 0, end = 0; start < bytes.length; start = end + 1) {
      end = lineEnd(bytes, start);
      const kind = parser.parse(bytes, start, end, ++line);
      if (kind === 'entry') {
        counts.entries++;
        const { plan } = this;
        if (plan && plan.layout === parser.layout && plan.producer === parser.producer) plan.write(parser.entry, line);
        else this.replan()?.write(parser.entry, line);
      } else if (kind === 'directive') counts.directives++;
      else if (kind === 'blank') counts.blanks++;
      else counts.malformed++;
      const { problem } = parser;
      if (problem) {
        this.sink.addProblem(
          open && kind === 'malformed' ? { ...problem, message: problem.message + HALF_WRITTEN } : problem,
          line,
        );
      }
    }
    counts.lines += line - this.line;
    this.line = line;
  }

  finish(): void {}

  endStretch(): ReturnType<RowMaker['endStretch']> {
    const { counts, parser } = this;
    // A log with a header and no entry yet is still a log.
    if (counts.entries === 0 && parser.layout) this.profile.add(parser.layout, parser.layout.producer);
    const profile = this.profile.toProfile();
    const state = parser.snapshot();
    const ambiguity = dateOrderNotice(state);
    if (ambiguity) profile.notices.push(ambiguity);
    [this.counts, this.profile, this.plan] = [noLines(), new TextProfile(), undefined];
    return { counts, profile, state };
  }

  private replan(): RowPlan | undefined {
    const { layout, producer } = this.parser;
    if (!layout || !producer) return undefined;
    this.profile.add(layout, producer);
    if (!layout.isRequestLog) return undefined;
    for (const field of layout.fields) this.profile.fields.add(field.column);
    checkFieldCount(this.profile.fields.size);
    const writer = this.sink.writer('requests', 'logs');
    writer.hold('producer', producer.id);
    writer.hold(SITE_COLUMN, this.site);
    writer.hold(NO_STATUS_FIELD_COLUMN, layout.fields.some(({ column }) => column === 'sc_status') ? undefined : 1);
    return (this.plan = new RowPlan(layout, producer, writer));
  }
}

class TextProfile {
  readonly fields = new Set<string>();
  private last: Layout | undefined;
  private readonly producers = new Set<string>();
  private readonly notices = new Set<string>();
  private readonly columns = new Set<string>();
  private unit: Profile['timeTakenUnit'];

  add(layout: Layout, producer: Producer): void {
    this.producers.add(producer.name);
    if (layout === this.last) return;
    this.last = layout;
    for (const notice of layout.notices) this.notices.add(notice);
    if (!layout.isRequestLog) return;
    if (layout.duration >= 0) this.unit = layout.unit;
    for (const column of filledColumns(layout)) this.columns.add(column);
  }

  toProfile(): Profile {
    const tables: Profile['tables'] = [
      { table: 'requests', source: 'logs', columns: [...this.columns], fields: [...this.fields], shapes: [] },
    ];
    const { producers, notices, unit } = this;
    return {
      producers: [...producers],
      timeTakenUnit: unit,
      notices: [...notices],
      tables: this.columns.size > 0 ? tables : [],
    };
  }
}
