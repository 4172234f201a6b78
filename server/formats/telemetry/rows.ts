import { LIMITS } from '../../../common/limits';
import type { Source } from '../../../common/protocol/catalog';
import { lineEnd } from '../lines';
import { type Problem, quoted } from '../problem';
import { FAILED_COLUMN, HALF_WRITTEN, type RowMaker, type RowSink, type RowsStart, jsonColumn, noLines } from '../rows';
import { checkFieldCount, checkTableCount } from '../variety';
import { DocumentFramer, type JsonSink, TOO_LARGE } from './framing';
import { asText } from './json';
import { TELEMETRY_PRODUCERS, type TelemetryRow, readTelemetry } from './records';
import { type Shape, storeShape, widen } from './shape';

const HOUR_MS = 3_600_000;

interface TableSeen {
  table: string;
  source: Source;
  columns: Set<string>;
  shapes: Map<string, Shape>;
}

/** Each top-level field of a record is kept as JSON text; the views give it the type that fits all its values. */
export class TelemetryRows implements RowMaker, JsonSink {
  line: number;
  private counts = noLines();
  private readonly tables = new Map<string, TableSeen>();
  private readonly producers = new Set<string>();
  private readonly hours = new Map<string, Set<number>>();
  private readonly framer: DocumentFramer | undefined;
  private open = false;

  constructor(
    start: RowsStart,
    private readonly sink: RowSink,
  ) {
    this.line = start.line;
    this.framer = start.spansLines ? new DocumentFramer(this) : undefined;
  }

  skip(bytes: Buffer): void {
    for (let start = 0; start < bytes.length; start = lineEnd(bytes, start) + 1) this.line++;
  }

  read(bytes: Buffer, open: boolean): void {
    this.open = open;
    for (let start = 0, end = 0; start < bytes.length; start = end + 1) {
      end = lineEnd(bytes, start);
      this.counts.lines++;
      this.line++;
      if (end - start > LIMITS.jsonBytes) {
        this.problem(TOO_LARGE, this.line);
        continue;
      }
      const whole = bytes.toString('utf8', start, end).replaceAll('\0', '');
      const text = whole.trim();
      if (text === '') this.counts.blanks++;
      else if (!this.framer) this.text(text, this.line);
      // The lines that only continue a record or frame the records count as directives.
      else if (!this.framer.push(text, whole.search(/\S/), this.line)) this.counts.directives++;
    }
  }

  finish(): void {
    this.framer?.end();
  }

  text(json: string, line: number): void {
    const results = readTelemetry(json);
    if (results.length === 0) this.counts.directives++;
    for (const result of results) {
      if ('table' in result) this.write(result, line);
      else this.problem(result, line);
    }
  }

  problem(problem: Problem, line: number): void {
    this.counts.malformed++;
    const halfWritten = this.open && problem.code === 'bad-json';
    this.sink.addProblem(halfWritten ? { ...problem, message: problem.message + HALF_WRITTEN } : problem, line);
  }

  endStretch(): ReturnType<RowMaker['endStretch']> {
    const { counts } = this;
    const tables = [...this.tables.values()].map(({ table, source, columns, shapes }) => ({
      table,
      source,
      columns: [...columns].sort(),
      fields: [...shapes.keys()].sort(),
      shapes: [...shapes.keys()]
        .sort()
        .map((field): [string, ReturnType<typeof storeShape>] => [field, storeShape(shapes.get(field) ?? 'null')]),
    }));
    const profile = { producers: [...this.producers], notices: [], tables };
    const hours = Object.fromEntries([...this.hours].map(([producer, own]) => [producer, [...own]]));
    this.counts = noLines();
    this.hours.clear();
    this.tables.clear();
    this.producers.clear();
    return { counts, profile, state: {}, hours };
  }

  private write({ table, source, producer, timestamp, weight, request, fields }: TelemetryRow, line: number): void {
    const key = `${source} ${table}`;
    const seen = this.tables.get(key) ?? {
      table,
      source,
      columns: new Set(['timestamp']),
      shapes: new Map<string, Shape>(),
    };
    checkTableCount(this.tables.set(key, seen).size);
    const writer = this.sink.writer(table, source);
    const { row } = writer;
    this.producers.add(TELEMETRY_PRODUCERS[producer]);
    this.counts.entries++;
    if (request && source === 'telemetry' && !Number.isNaN(timestamp))
      this.hours.set(producer, (this.hours.get(producer) ?? new Set<number>()).add(Math.floor(timestamp / HOUR_MS)));

    writer.hold('producer', producer);
    writer.number('timestamp', 'timestamp').set(row, timestamp);
    writer.number('weight', 'integer').set(row, weight);
    if (request?.oddDuration !== undefined) {
      const message = `The duration ${quoted(asText(request.oddDuration) ?? JSON.stringify(request.oddDuration))} is not a number`;
      this.sink.addProblem({ severity: 'warning', code: 'odd-value', message }, line);
    }
    if (weight > 1) seen.columns.add('weight');
    if (request) writer.number(FAILED_COLUMN, 'integer').set(row, request.failed ? 1 : 0);
    for (const column in request?.columns) {
      const value = request.columns[column];
      if (value === undefined) continue;
      seen.columns.add(column);
      if (typeof value === 'string') writer.text(column).setString(row, value);
      else writer.number(column, column === 'time_taken' ? 'double' : 'integer').set(row, value);
    }
    // Whoever catches the refusal goes on with the next file, so the row must be closed first.
    try {
      for (const name in fields) {
        const value = fields[name];
        if (value === null || value === undefined) continue;
        const field = name.toWellFormed().replace(/\p{Cc}/gu, '_') || '_';
        seen.shapes.set(field, widen(seen.shapes.get(field) ?? 'null', value));
        checkFieldCount(seen.shapes.size);
        writer.text(jsonColumn(field)).setString(row, wellFormedJson(value));
      }
    } finally {
      writer.endRow(line);
    }
  }
}

/** DuckDB rejects half a surrogate pair, which a message cut short by an SDK can end in. */
function wellFormedJson(value: unknown): string {
  const json = JSON.stringify(value);
  return json.includes('\\ud')
    ? json.replace(/\\(?:\\|(ud[89a-f]..))/g, (escape, lone) => (lone ? '\uFFFD' : escape))
    : json;
}
