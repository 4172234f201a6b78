import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { Source } from '../../common/protocol/catalog';
import type { NumberType, RowWriter } from '../formats/rows';
import { ROWS_PER_GROUP } from '../wasm/shared';
import { cacheFailure } from './cacheFolder';
import { type DictionaryColumn, NumberColumn, TextColumn } from './parquet/columns';
import { ParquetFile } from './parquet/file';
import { PART_COLUMN, type Segment, formatFileStamp } from './records';

const MAX_GROUP_TEXT_BYTES = 24 * 1024 * 1024;

/** Compression takes time, so text is compressed only if it exceeds this share of the lines that it came from. */
const MAX_PLAIN_SHARE = 0.07;

/** Collects the rows of one segment. */
export class TableWriter implements RowWriter {
  row = 0;
  rows = 0;
  readonly columns = new Map<string, DictionaryColumn>();
  private readonly lines = new Int32Array(ROWS_PER_GROUP);
  private parts = 0;
  /** The size of the lines behind the rows of this group, roughly. */
  private sourceBytes = 0;
  private file: ParquetFile | undefined;
  private times: Segment['times'];
  /** Columns that keep one value for many rows, and the row since which they have had it. */
  private readonly held = new Map<string, { value: string | number | undefined; since: number }>();

  constructor(
    private readonly folder: string,
    readonly name: string,
    private readonly table: string,
    private readonly source: Source,
  ) {}

  text(name: string): TextColumn {
    if (!this.columns.has(name)) this.columns.set(name, new TextColumn());
    return this.columns.get(name) as TextColumn;
  }

  number(name: string, type: NumberType): NumberColumn {
    if (!this.columns.has(name)) this.columns.set(name, new NumberColumn(type));
    return this.columns.get(name) as NumberColumn;
  }

  hold(name: string, value: string | number | undefined): void {
    if (this.held.get(name)?.value === value) return;
    this.fillHeld(name);
    this.held.set(name, { value, since: this.row });
  }

  /** Starts the rows of another chunk, and returns their part number. */
  beginPart(file: string): number {
    this.hold('file', file);
    this.hold(PART_COLUMN, this.parts);
    return this.parts++;
  }

  endRow(line: number): void {
    this.lines[this.row] = line;
    if (++this.row === ROWS_PER_GROUP) this.flush();
  }

  /** Called after each block of lines. Keeps memory bounded where values are long. */
  endBlock(bytes: number): void {
    this.sourceBytes += bytes;
    if (this.textBytes() > MAX_GROUP_TEXT_BYTES) this.flush();
  }

  close(): Segment {
    this.flush();
    this.freeColumns();
    const { table, source, parts, rows, times } = this;
    try {
      const { columns, checksum } = this.openFile().close();
      this.file = undefined;
      const stats = statSync(join(this.folder, this.name));
      return {
        table,
        source,
        columns,
        parts,
        rows,
        times,
        checksum,
        bytes: stats.size,
        stamp: formatFileStamp(stats),
        verified: Date.now(),
      };
    } catch (error) {
      throw cacheFailure(this.folder, error);
    }
  }

  abandon(): void {
    this.freeColumns();
    this.file?.abandon();
  }

  private freeColumns(): void {
    for (const column of this.columns.values()) column.free();
    this.columns.clear();
  }

  private textBytes(): number {
    let bytes = 0;
    for (const column of this.columns.values()) if (column instanceof TextColumn) bytes += column.used;
    return bytes;
  }

  private openFile(): ParquetFile {
    return (this.file ??= new ParquetFile(join(this.folder, this.name)));
  }

  private flush(): void {
    if (this.row === 0) return;
    for (const [name, held] of this.held) {
      this.fillHeld(name);
      held.since = 0;
    }
    try {
      this.openFile().addGroup(
        this.lines.subarray(0, this.row),
        this.columns,
        this.textBytes() > this.sourceBytes * MAX_PLAIN_SHARE,
      );
    } catch (error) {
      throw cacheFailure(this.folder, error);
    }
    this.widenTimes();
    for (const column of this.columns.values()) column.reset();
    this.rows += this.row;
    this.row = this.sourceBytes = 0;
  }

  private widenTimes(): void {
    const column = this.columns.get('timestamp');
    if (!(column instanceof NumberColumn) || column.size === 0) return;
    const [first, last] = column.range();
    this.times = [Math.min(first, this.times?.[0] ?? first), Math.max(last, this.times?.[1] ?? last)];
  }

  private fillHeld(name: string): void {
    const { value, since = this.row } = this.held.get(name) ?? {};
    if (value === undefined || since === this.row) return;
    if (typeof value === 'string') this.text(name).setString(since, value);
    else this.number(name, 'integer').set(since, value);
    this.columns.get(name)?.repeatUntil(this.row);
  }
}
