import type { Source } from '../../../common/protocol/catalog';
import { HOUR_MS } from '../../../common/time';
import {
  type ExportedHours,
  FAILED_COLUMN,
  NO_STATUS_FIELD_COLUMN,
  type Profile,
  type RowSink,
  type RowsStart,
  SITE_COLUMN,
  jsonColumn,
} from '../rows';
import { type Shape, storeShape, widen } from '../telemetry/shape';
import { checkFieldCount, checkTableCount } from '../variety';
import type { TableRow } from './row';

interface TableSeen {
  table: string;
  source: Source;
  columns: Set<string>;
  shapes: Map<string, Shape>;
}

/**
 * Writes the rows of one stretch, and notes what they hold. Each of a row's own fields is kept as JSON text; the views
 * give it the type that fits all its values.
 */
export class TableRowWriter {
  private readonly tables = new Map<string, TableSeen>();
  private readonly producers = new Set<string>();
  private readonly notices = new Set<string>();
  private readonly hours = new Map<string, Set<number>>();
  private unit: Profile['timeTakenUnit'];

  constructor(
    private readonly start: RowsStart,
    private readonly sink: RowSink,
  ) {}

  write({ table, source, producer, timestamp, weight, request, fields, notices }: TableRow, line: number): void {
    const seen = this.table(table, source);
    const writer = this.sink.writer(table, source);
    const { row } = writer;
    this.producers.add(producer.name);
    for (const notice of notices ?? []) this.notices.add(notice);
    if (source !== 'telemetry' && source !== 'app-service') this.unit = request?.unit ?? this.unit;
    if (request && source === 'telemetry' && !Number.isNaN(timestamp)) {
      const hours = this.hours.get(producer.id) ?? new Set<number>();
      this.hours.set(producer.id, hours.add(Math.floor(timestamp / HOUR_MS)));
    }

    writer.hold('producer', producer.id);
    writer.number('timestamp', 'timestamp').set(row, timestamp);
    if (source === 'logs') {
      // These rows lie among those of text logs, whose errors and weights follow from their values.
      writer.hold(SITE_COLUMN, this.start.site);
      writer.hold(NO_STATUS_FIELD_COLUMN, undefined);
    } else {
      writer.number('weight', 'integer').set(row, weight);
      if (request) writer.number(FAILED_COLUMN, 'integer').set(row, request.failed ? 1 : 0);
    }
    if (weight > 1 && source !== 'logs') seen.columns.add('weight');
    // Whoever catches a refusal goes on with the next file, so the row must be closed first.
    try {
      for (const column in request?.columns) {
        const value = request.columns[column];
        if (value === undefined) continue;
        checkFieldCount(seen.columns.add(column).size);
        if (typeof value === 'string') writer.text(column).setString(row, value);
        else writer.number(column, column === 'time_taken' ? 'double' : 'integer').set(row, value);
      }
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

  describe(): { profile: Profile; hours: ExportedHours } {
    const tables = [...this.tables.values()].map(({ table, source, columns, shapes }): Profile['tables'][number] => {
      const fields = [...shapes.keys()].sort();
      return {
        table,
        source,
        columns: [...columns].sort(),
        fields: fields.length > 0 ? fields : [...columns].sort(),
        shapes: fields.map((field) => [field, storeShape(shapes.get(field) ?? 'null')]),
      };
    });
    const notices = [...this.notices];
    return {
      profile: { producers: [...this.producers], timeTakenUnit: this.unit, notices, tables },
      hours: Object.fromEntries([...this.hours].map(([producer, own]) => [producer, [...own]])),
    };
  }

  private table(table: string, source: Source): TableSeen {
    const key = `${source} ${table}`;
    const seen = this.tables.get(key) ?? { table, source, columns: new Set(['timestamp']), shapes: new Map() };
    checkTableCount(this.tables.set(key, seen).size);
    return seen;
  }
}

/** DuckDB rejects half a surrogate pair, which a message cut short by an SDK can end in. */
function wellFormedJson(value: unknown): string {
  const json = JSON.stringify(value);
  return json.includes('\\ud')
    ? json.replace(/\\(?:\\|(ud[89a-f]..))/g, (escape, lone) => (lone ? '\uFFFD' : escape))
    : json;
}
