import { LIMITS } from '../../../common/limits';
import { stageBlock } from '../../wasm/input';
import { ownsPlans } from '../../wasm/plans';
import { FastJsonLines } from '../fastPath/jsonLines';
import { isFlatTelemetry } from '../fastPath/recordPlans';
import { lineEnd, sharedDataView } from '../lines';
import type { Problem } from '../problem';
import { HALF_WRITTEN, type RowMaker, type RowSink, type RowsStart, noLines } from '../rows';
import { type FileLocale, chooseLocale } from '../tables/cells';
import { columnsIn, partialResultNotice } from '../tables/json';
import { TableRowWriter } from '../tables/writer';
import { dateOrderNotice } from '../text/dateOrder';
import { DocumentFramer, type JsonSink, TOO_LARGE } from './framing';
import { embeddedObject } from './json';
import { type Results, readPositional, readTelemetry } from './records';

const UNFINISHED_RESULT =
  'The file ends in the middle of the query result, so rows may be missing. Save the result again.';

const NO_RECORDS: Problem = { severity: 'error', code: 'bad-json', message: 'The line holds no JSON record' };

/** Turns JSON records into rows. */
export class TelemetryRows implements RowMaker, JsonSink {
  line: number;
  private counts = noLines();
  private writer: TableRowWriter;
  private fastLines: FastJsonLines | undefined;
  private readonly framer: DocumentFramer | undefined;
  /** Set while a long line arrives in pieces. */
  private longLine: { framer: DocumentFramer; hasRecords: boolean } | undefined;
  /** The column names of the current table in a query result. */
  private columns: string[] | undefined;
  private open = false;
  /** Warns that a query result is incomplete. */
  private notice: string | undefined;

  constructor(
    private readonly start: RowsStart,
    private readonly sink: RowSink,
    private readonly locale: FileLocale = chooseLocale(start.options, start.state),
  ) {
    this.line = start.line;
    this.writer = new TableRowWriter(start, sink);
    this.framer = start.spansLines ? new DocumentFramer(this) : undefined;
  }

  skip(bytes: Buffer): void {
    for (let start = 0; start < bytes.length; start = lineEnd(bytes, start) + 1) this.line++;
  }

  read(bytes: Buffer, open: boolean): void {
    this.open = open;
    stageBlock(bytes, sharedDataView(bytes));
    if (!ownsPlans(this.fastLines)) this.fastLines = undefined;
    for (let start = 0, end = 0; start < bytes.length; start = end + 1) {
      end = lineEnd(bytes, start);
      if (!this.longLine) {
        this.counts.lines++;
        this.line++;
      }
      const goesOn = end === bytes.length && !open;
      if (goesOn || this.longLine) {
        this.readPiece(bytes.toString('utf8', start, end).replaceAll('\0', ''), goesOn);
        continue;
      }
      if (end - start > LIMITS.jsonBytes) {
        this.problem(TOO_LARGE, this.line);
        continue;
      }
      if (this.fastLines?.write(bytes, start, end, this.line)) {
        this.counts.entries++;
        continue;
      }
      const padded = bytes.toString('utf8', start, end);
      const whole = padded.replaceAll('\0', '');
      const text = whole.trim();
      if (text === '') this.counts.blanks++;
      else if (!this.framer && whole.length < padded.length && !embeddedObject(text)) {
        // A server that stopped in the middle of a record goes on after the padding, without a line feed.
        const parts = padded.split(/\0{2,}/).map((part) => part.replaceAll('\0', '').trim());
        const isResumed = embeddedObject(parts.findLast(Boolean) ?? '') !== undefined;
        for (const part of isResumed ? parts.filter(Boolean) : [text]) this.text(part, this.line);
      } else if (!this.framer) {
        const [row, other] = this.text(text, this.line);
        if (row && 'table' in row && !other && isFlatTelemetry(row))
          (this.fastLines ??= new FastJsonLines(this.writer, this.locale)).learn(bytes, start, end, row);
      }
      // The lines that only continue a record or frame the records count as directives.
      else if (!this.framer.push(text, whole.search(/\S/), this.line)) this.counts.directives++;
    }
  }

  finish(): void {
    if (this.columns && this.framer?.isInsideWrapper) this.notice = UNFINISHED_RESULT;
    this.framer?.end();
  }

  opensRows(json: string): boolean {
    const columns = columnsIn(json);
    this.columns = columns ?? this.columns;
    return columns !== undefined;
  }

  text(json: string, line: number): Results {
    const results = this.resultsOf(json);
    if (this.framer) this.notice ??= partialResultNotice(json);
    if (results.length === 0) this.counts.directives++;
    for (const result of results) {
      if ('table' in result) {
        this.counts.entries++;
        this.writer.write(result, line);
        if (result.warning) this.sink.addProblem(result.warning, line);
      } else this.problem(result, line);
    }
    return results;
  }

  problem(problem: Problem, line: number): void {
    this.counts.malformed++;
    const halfWritten = this.open && problem.code === 'bad-json';
    this.sink.addProblem(halfWritten ? { ...problem, message: problem.message + HALF_WRITTEN } : problem, line);
  }

  endChunk(): ReturnType<RowMaker['endChunk']> {
    const { counts, start } = this;
    const { profile, hours } = this.writer.describe();
    const ambiguity = dateOrderNotice(start.state);
    if (ambiguity) profile.notices.push(ambiguity);
    if (this.notice) profile.notices.push(this.notice);
    [this.counts, this.writer, this.fastLines] = [noLines(), new TableRowWriter(start, this.sink), undefined];
    return { counts, profile, state: start.state, hours };
  }

  /** Frames a line that is too long to hold, even in a file that otherwise has one record on each line. */
  private readPiece(piece: string, goesOn: boolean): void {
    const text = this.longLine ? piece : piece.trimStart();
    const longLine = (this.longLine ??= { framer: this.framer ?? new DocumentFramer(this), hasRecords: false });
    if (longLine.framer.push(goesOn ? text : text.trimEnd(), piece.length - text.length, this.line, goesOn))
      longLine.hasRecords = true;
    if (goesOn) return;
    this.longLine = undefined;
    if (longLine.framer !== this.framer) longLine.framer.end();
    if (longLine.hasRecords) return;
    if (this.framer) this.counts.directives++;
    else this.problem(NO_RECORDS, this.line);
  }

  private resultsOf(json: string): Results {
    const { columns, locale } = this;
    if (columns && json.startsWith('[')) return readPositional(json, columns, locale);
    const results = readTelemetry(json, locale);
    // A query result may end in statistics about the query.
    return columns ? results.filter((result) => 'table' in result || result.code !== 'not-telemetry') : results;
  }
}
