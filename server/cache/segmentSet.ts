import { LIMITS } from '../../common/limits';
import type { Source } from '../../common/protocol/catalog';
import type { Problem } from '../formats/problem';
import type { RowSink } from '../formats/rows';
import type { Segment, Chunk } from './records';
import { TableWriter } from './tableWriter';

const ROWS_PER_SEGMENT = 1_000_000;

/** The segments that one reader is filling. Small files share them, because many tiny Parquet files are slow. */
export class SegmentSet implements RowSink {
  private readonly writers = new Map<string, TableWriter>();
  private readonly finished: Record<string, Segment> = {};
  private created = 0;
  private file = '';
  private readonly partsOfChunk = new Map<TableWriter, number>();

  constructor(
    private readonly folder: string,
    private readonly prefix: string,
  ) {}

  beginChunk(file: string): void {
    this.file = file;
    this.partsOfChunk.clear();
    const tooMany = this.writers.size > LIMITS.tablesPerFile;
    for (const [key, writer] of this.writers) {
      const isFull = writer.rows + writer.row >= ROWS_PER_SEGMENT || writer.columns.size > LIMITS.columnsPerFile / 2;
      if (!isFull && !tooMany) continue;
      this.finished[writer.name] = writer.close();
      this.writers.delete(key);
    }
  }

  writer(table: string, source: Source): TableWriter {
    const key = `${source} ${table}`;
    let writer = this.writers.get(key);
    if (!writer) {
      writer = new TableWriter(this.folder, `${this.prefix}-${this.created++}.parquet`, table, source);
      this.writers.set(key, writer);
    }
    if (!this.partsOfChunk.has(writer)) this.partsOfChunk.set(writer, writer.beginPart(this.file));
    return writer;
  }

  addProblem({ severity, code, message }: Problem, line: number): void {
    const writer = this.writer('problems', 'logs');
    writer.text('severity').setString(writer.row, severity);
    writer.text('code').setString(writer.row, code);
    writer.text('message').setString(writer.row, message);
    writer.endRow(line);
  }

  endBlock(bytes: number): void {
    for (const writer of this.partsOfChunk.keys()) writer.endBlock(bytes);
  }

  endChunk(): Chunk['parts'] {
    return [...this.partsOfChunk].map(([writer, part]) => [writer.name, part]);
  }

  finish(): Record<string, Segment> {
    for (const writer of this.writers.values()) this.finished[writer.name] = writer.close();
    this.writers.clear();
    return this.finished;
  }

  abandon(): void {
    for (const writer of this.writers.values()) writer.abandon();
    this.writers.clear();
  }
}
