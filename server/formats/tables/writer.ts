import type { Source } from '../../../common/protocol/catalog';
import type { ExportedHours, Profile, RowSink, RowsStart } from '../rows';
import { checkTableCount } from '../variety';
import { TableColumns } from './columns';
import type { TableRow } from './row';

/** Writes the rows of one chunk, and notes what they hold. */
export class TableRowWriter {
  private readonly tables = new Map<string, TableColumns>();
  private last: TableColumns | undefined;
  private readonly producers = new Set<string>();
  private readonly notices = new Set<string>();
  private readonly hours = new Map<string, Set<number>>();
  private unit: Profile['timeTakenUnit'];

  constructor(
    private readonly start: RowsStart,
    private readonly sink: RowSink,
  ) {}

  write({ table, source, producer, timestamp, weight, request, fields, notices }: TableRow, line: number): void {
    const columns = this.table(table, source);
    this.producers.add(producer.name);
    for (const notice of notices ?? []) this.notices.add(notice);
    if (source !== 'telemetry' && source !== 'app-service') this.unit = request?.unit ?? this.unit;
    const row = columns.beginRow(producer, timestamp, weight, request?.failed);
    // The caller carries on with the next file after a `Failure`, so the row must always be closed.
    try {
      for (const column in request?.columns) {
        const value = request.columns[column];
        if (typeof value === 'string') columns.text(column).setString(row, value);
        else if (value !== undefined) columns.number(column).set(row, value);
      }
      for (const name in fields) {
        const value = fields[name];
        if (value !== null && value !== undefined) columns.field(name).set(row, value);
      }
    } finally {
      columns.writer.endRow(line);
    }
  }

  /** Call this only when there is a row to write. */
  table(table: string, source: Source): TableColumns {
    if (this.last?.table === table && this.last.source === source) return this.last;
    const key = `${source} ${table}`;
    let columns = this.tables.get(key);
    if (!columns) {
      checkTableCount(this.tables.size + 1);
      columns = new TableColumns(table, source, this.sink.writer(table, source), this.start.site, (producer, hour) =>
        this.hours.set(producer, (this.hours.get(producer) ?? new Set<number>()).add(hour)),
      );
      this.tables.set(key, columns);
    }
    return (this.last = columns);
  }

  describe(): { profile: Profile; hours: ExportedHours } {
    const tables = [...this.tables.values()].map((columns) => columns.describe(this.notices));
    const notices = [...this.notices];
    return {
      profile: { producers: [...this.producers], timeTakenUnit: this.unit, notices, tables },
      hours: Object.fromEntries([...this.hours].map(([producer, own]) => [producer, [...own]])),
    };
  }
}
