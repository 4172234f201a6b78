import { stageBlock } from '../../wasm/input';
import { ownsPlans } from '../../wasm/plans';
import { FastCsvRows } from '../fastPath/csvRows';
import { isFlatTelemetry } from '../fastPath/recordPlans';
import { lineEnd, sharedDataView } from '../lines';
import type { Producer } from '../producers';
import {
  HALF_WRITTEN,
  NO_STATUS_FIELD_COLUMN,
  type Profile,
  type RowMaker,
  type RowSink,
  type RowsStart,
  SITE_COLUMN,
  noLines,
} from '../rows';
import type { TableRow } from '../tables/row';
import { TableRowWriter } from '../tables/writer';
import { checkFieldCount } from '../variety';
import { dateOrderNotice } from './dateOrder';
import { type Layout, filledColumns } from './layout';
import { CONSOLE_OUTPUT, HALF_LINE } from './otherText';
import { type LineParser, newBatchParser } from './parser';
import { RowPlan } from './rowPlan';
import { FastLines } from './fastLines';

/** These lines are neither in the figures nor counted as malformed, so a notice has to tell of them. */
const NOTICES = new Map([
  [HALF_LINE, 'A half-written line before NUL padding is left out. The line that follows the padding is read.'],
  [CONSOLE_OUTPUT, 'The log also holds other output of a container, which is left out.'],
]);

export class TextRows implements RowMaker {
  line: number;
  private readonly parser: LineParser;
  private counts = noLines();
  private plan: RowPlan | undefined;
  private fastLines: FastLines | undefined;
  private profile = new TextProfile();
  private tableRows: TableRowWriter | undefined;
  private fastRows: FastCsvRows | undefined;

  constructor(
    private readonly start: RowsStart,
    private readonly sink: RowSink,
  ) {
    this.line = start.line;
    this.parser = newBatchParser(start.options, start.state);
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
    stageBlock(bytes, sharedDataView(bytes));
    if (!ownsPlans(this.fastRows)) this.fastRows = undefined;
    for (let start = 0, end = 0; start < bytes.length; start = end + 1) {
      end = lineEnd(bytes, start);
      line++;
      if (
        this.fastRows &&
        parser.isBetweenRowsOf(this.fastRows.table) &&
        this.fastRows.write(bytes, start, end, line)
      ) {
        counts.entries++;
        continue;
      }
      const kind = parser.parse(bytes, start, end, line);
      if (kind === 'entry') {
        counts.entries++;
        const isPlanned = this.plan && this.plan.layout === parser.layout && this.plan.producer === parser.producer;
        const plan = isPlanned ? this.plan : parser.row ? undefined : this.replan();
        if (plan) {
          plan.write(parser.entry, line);
          const fastLines = !parser.problem && parser.expects(plan.layout) ? this.fastLines : undefined;
          const alike = fastLines?.read(start, parser.entry.timestamp, line);
          if (fastLines && alike) [counts.entries, line, end] = [counts.entries + alike, line + alike, fastLines.end];
        } else if (parser.row) this.writeRow(parser.row, bytes, start, end, line);
      } else if (kind === 'directive') counts.directives++;
      else if (kind === 'blank') counts.blanks++;
      else counts.malformed++;
      const { problem } = parser;
      if (problem) {
        const notice = NOTICES.get(problem);
        if (notice) this.profile.notices.add(notice);
        // After a quote that is never closed, an open block also holds finished lines.
        const isHalfWritten = open && kind === 'malformed' && end === bytes.length;
        this.sink.addProblem(isHalfWritten ? { ...problem, message: problem.message + HALF_WRITTEN } : problem, line);
      }
    }
    counts.lines += line - this.line;
    this.line = line;
  }

  finish(): void {}

  endChunk(): ReturnType<RowMaker['endChunk']> {
    const { counts, parser } = this;
    // A log with a header and no entry yet is still a log.
    if (counts.entries === 0 && parser.layout && !parser.layout.table)
      this.profile.add(parser.layout, parser.layout.producer);
    const profile = this.profile.toProfile();
    const ofTables = this.tableRows?.describe();
    if (ofTables) {
      profile.producers.push(...ofTables.profile.producers);
      profile.notices.push(...ofTables.profile.notices);
      profile.tables.push(...ofTables.profile.tables);
      profile.timeTakenUnit ??= ofTables.profile.timeTakenUnit;
    }
    const state = parser.snapshot();
    const ambiguity = dateOrderNotice(state);
    if (ambiguity) profile.notices.push(ambiguity);
    [this.counts, this.profile, this.plan, this.tableRows] = [noLines(), new TextProfile(), undefined, undefined];
    this.fastRows = undefined;
    return { counts, profile, state, hours: ofTables?.hours };
  }

  private writeRow(row: TableRow, bytes: Buffer, start: number, end: number, line: number): void {
    const { layout, locale, linesBelow } = this.parser;
    const writer = (this.tableRows ??= new TableRowWriter(this.start, this.sink));
    writer.write(row, line);
    this.plan = undefined;
    if (!layout?.table || linesBelow > 0 || !isFlatTelemetry(row)) return;
    if (this.fastRows?.table !== layout.table) this.fastRows = new FastCsvRows(layout.table, writer, locale);
    this.fastRows.learn(bytes, start, end, row);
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
    writer.hold(SITE_COLUMN, this.start.site);
    writer.hold(NO_STATUS_FIELD_COLUMN, layout.fields.some(({ column }) => column === 'sc_status') ? undefined : 1);
    this.plan = new RowPlan(layout, producer, writer);
    this.fastLines = FastLines.of(this.plan);
    return this.plan;
  }
}

class TextProfile {
  readonly fields = new Set<string>();
  readonly notices = new Set<string>();
  private last: Layout | undefined;
  private readonly producers = new Set<string>();
  private readonly columns = new Set<string>();
  private unit: Profile['timeTakenUnit'];

  add(layout: Layout, producer: Producer): void {
    this.producers.add(producer.name);
    if (layout === this.last) return;
    this.last = layout;
    for (const notice of layout.notices) this.notices.add(notice);
    if (!layout.isRequestLog) return;
    const filled = filledColumns(layout);
    if (filled.includes('time_taken')) this.unit = layout.unit;
    for (const column of filled) this.columns.add(column);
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
