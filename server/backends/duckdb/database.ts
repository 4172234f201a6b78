import { randomUUID } from 'node:crypto';
import { copyFile } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { join, sep } from 'node:path';
import {
  type DuckDBConnection,
  type DuckDBDataChunk,
  DuckDBInstance,
  type DuckDBMaterializedResult,
  type DuckDBResult,
  ResultReturnType,
} from '@duckdb/node-api';
import { describeError } from '../../../common/failure';
import type { Column, ResultSet, SchemaRow } from '../../../common/protocol/analysis';
import { atExit } from '../../cache/atExit';
import { makePrivateFolder, scratchPath, storeFolder, sweepScratch, tryRemove } from '../../cache/cacheFolder';
import type { FormattedRows, LineFormat } from '../../output/formats';
import { DUCKDB_DIALECT } from '../../sql/dialect';
import { MemoryFailure, QueryFailure, STATEMENTS_AT_ONCE } from '../backend';
import type { ColumnarResult } from '../columnar';
import { describeColumns, schemaRows } from './columns';
import type { LocalTimeTest } from './localTimes';
import { WHOLE_NUMBER_TYPES, escapeGlob, parquetColumnSql } from './parquetFiles';
import { DEFINE_STAND_INS } from './standIns';
import { lineSql } from './textLines';
import { convertRows, readColumnar } from './vectors';

/** Data that does not fit is spilled to the scratch folder. */
const MEMORY_LIMIT_MB = 480;
const OUT_OF_MEMORY = `The query needs more than ${MEMORY_LIMIT_MB} MB of memory for work that cannot be done on disk. Narrow it to a shorter period or fewer rows.`;
/** More threads would need more memory than that. */
const MAX_THREADS = 8;
const THREADS = Math.min(MAX_THREADS, availableParallelism());
/** A sort gives its rows in bursts. With DuckDB's own megabyte, it and the reader take turns in waiting. */
const READ_AHEAD = "SET streaming_buffer_size = '32MB'";

const { text, name: quoted } = DUCKDB_DIALECT;

interface RunOptions {
  /** As in `Backend.run`. */
  isReadWhole?: boolean;
  isLocalTime?: LocalTimeTest;
}

/** An in-memory DuckDB that can reach the cache and nothing else. */
export class Database {
  /** Whether the logs are large enough to gain from more than one thread. */
  isLarge = false;
  private readonly running = new Set<DuckDBConnection>();
  /** Connections that only ran our own statements to their end, and so have no state. */
  private readonly idle: DuckDBConnection[] = [];
  private isClosed = false;
  private isSideBySide = false;
  private threads = 1;
  private readonly withdraw = atExit(() => tryRemove(this.scratch));

  private constructor(
    private readonly instance: DuckDBInstance,
    readonly scratch: string,
  ) {}

  /** Given `segments`, it can read no others. */
  static async open(cacheRoot: string, segments?: string[]): Promise<Database> {
    sweepScratch(cacheRoot);
    const scratch = scratchPath(cacheRoot, 'work');
    makePrivateFolder(scratch);
    const instance = await DuckDBInstance.create(':memory:', {
      memory_limit: `${MEMORY_LIMIT_MB}MB`,
      threads: '1',
      temp_directory: join(scratch, 'spill'),
      autoinstall_known_extensions: 'false',
      autoload_known_extensions: 'false',
      allow_community_extensions: 'false',
      allow_persistent_secrets: 'false',
      // The system keeps the segments in memory already.
      enable_external_file_cache: 'false',
    });
    const database = new Database(instance, scratch);
    const folders = (segments ? [scratch] : [scratch, storeFolder(cacheRoot)]).map((folder) => folder + sep);
    await database.execute(
      `SET allowed_directories = ${allowListSql(folders)}; SET allowed_paths = ${allowListSql(segments ?? [])};
       SET enable_external_access = false; SET GLOBAL parquet_metadata_cache = true; CREATE SCHEMA kept`,
    );
    return database;
  }

  /** The zone and the calendar would follow the machine. Only users' SQL depends on them, and setting them loads ICU. */
  async lock(): Promise<void> {
    await this.execute("SET GLOBAL TimeZone = 'UTC'; SET GLOBAL Calendar = 'gregorian'; SET lock_configuration = true");
  }

  /** As `Backend.sideBySide`. */
  sideBySide<T>(task: () => Promise<T>): Promise<T> {
    this.isSideBySide = true;
    return task().finally(() => (this.isSideBySide = false));
  }

  async execute(sql: string, signal?: AbortSignal): Promise<void> {
    await this.withConnection(sql, signal, (connection) => connection.run(sql), true);
  }

  async define(views: Record<string, string>): Promise<void> {
    const statements = Object.entries(views).map(([name, sql]) => `CREATE OR REPLACE VIEW ${quoted(name)} AS ${sql}`);
    await this.execute(statements.join(';\n'));
  }

  /** Binds the statement without running it, and returns the types of its columns. */
  prepare(sql: string, signal?: AbortSignal, moreStandIns = ''): Promise<string[]> {
    return this.withConnection(sql, signal, async (connection) => {
      await connection.run(`${DEFINE_STAND_INS};${moreStandIns}`);
      const statement = await connection.prepare(sql);
      try {
        return Array.from({ length: statement.columnCount }, (_, index) => statement.columnType(index).toString());
      } finally {
        statement.destroySync();
      }
    });
  }

  async writeParquet(sql: string, path: string, signal?: AbortSignal): Promise<void> {
    // The database may write nowhere but in its scratch folder.
    const draft = join(this.scratch, `${randomUUID()}.parquet`);
    const columns = await this.withConnection(sql, signal, (connection) => findColumns(connection, sql));
    const lists = new Set(
      WHOLE_NUMBER_TYPES.map((type) => columns.map((one) => parquetColumnSql(one, type)).join(', ')),
    );
    try {
      for (const list of lists) {
        try {
          await this.execute(
            `COPY (SELECT ${list} FROM (\n${sql}\n)) TO ${text(draft)} (FORMAT parquet, COMPRESSION zstd)`,
            signal,
          );
          break;
        } catch (error) {
          if (list === [...lists].at(-1) || !describeError(error).startsWith('Conversion Error')) throw error;
        }
      }
      await copyFile(draft, path);
    } finally {
      tryRemove(draft);
    }
  }

  /** As `Backend.withLines`. */
  async withLines(
    sql: string,
    format: LineFormat,
    use: (rows: FormattedRows) => Promise<void>,
    signal?: AbortSignal,
  ): Promise<boolean> {
    const path = join(this.scratch, `${randomUUID()}.txt`);
    const write = async (connection: DuckDBConnection): Promise<Column[]> => {
      const columns = await findColumns(connection, sql);
      await connection.run(`COPY (SELECT ${lineSql(columns, format)} FROM (\n${sql}\n)) TO ${text(path)}
        (FORMAT csv, HEADER false, QUOTE '', ESCAPE '', DELIMITER '\\t', NEW_LINE '\\n')`);
      return columns;
    };
    try {
      // After a failure, such as an odd value or a full disk, the slow path either succeeds or reports the cause.
      const columns = await this.withConnection(sql, signal, write).catch((error: unknown) => {
        if (error instanceof MemoryFailure || signal?.aborted) throw error;
      });
      if (columns) await use({ columns, path });
      return columns !== undefined;
    } finally {
      tryRemove(path);
    }
  }

  async describe(table: string, signal?: AbortSignal): Promise<SchemaRow[]> {
    const sql = `SELECT * FROM ${quoted(table)} LIMIT 0`;
    const result = await this.withConnection(sql, signal, (connection) => connection.run(sql));
    return result.columnNames().flatMap((column, index) => schemaRows(table, column, result.columnType(index)));
  }

  run(sql: string, signal?: AbortSignal, { isReadWhole, isLocalTime }: RunOptions = {}): AsyncGenerator<ResultSet> {
    return this.readChunks(sql, signal, { isReadWhole }, (result) => {
      const [types, described] = [result.columnTypes(), describeColumns(result)];
      const isLocal = described.map(({ name, type }, index) => isLocalTime?.(index, name, type) === true);
      // Charts and grids take a column of times for UTC.
      const columns = described.map((column, index): Column =>
        isLocal[index] ? { ...column, kind: 'other' } : column,
      );
      return (chunk) => ({ columns, rows: chunk ? convertRows(chunk, types, isLocal) : [] });
    });
  }

  /** As `Backend.streamNumbers`. */
  streamNumbers(sql: string, signal?: AbortSignal): AsyncGenerator<Float64Array[]> {
    return this.readChunks(sql, signal, { readsAhead: true }, (result) => {
      const types = result.columnTypes();
      return (chunk) => {
        const columnar = readColumnar(chunk ? [chunk] : [], types);
        return types.map((_, column) => columnar.numbers(column));
      };
    });
  }

  async columns(sql: string, signal?: AbortSignal): Promise<ColumnarResult> {
    const result = await this.withConnection(sql, signal, (connection) => connection.run(sql), true);
    return readColumnar([...listChunks(result)], result.columnTypes());
  }

  close(): void {
    this.isClosed = true;
    for (const connection of this.running) connection.interrupt();
    for (const connection of this.idle.splice(0)) connection.closeSync();
    this.instance.closeSync();
    tryRemove(this.scratch);
    this.withdraw();
  }

  /** Converts each chunk of a result. For an empty result, the converter is called once without a chunk. */
  private async *readChunks<T>(
    sql: string,
    signal: AbortSignal | undefined,
    { isReadWhole, readsAhead }: { isReadWhole?: boolean; readsAhead?: boolean },
    newConverter: (result: DuckDBResult) => (chunk?: DuckDBDataChunk) => T,
  ): AsyncGenerator<T> {
    const { connection, release } = await this.connect(signal, isReadWhole);
    let empty = true;
    try {
      if (readsAhead) await connection.run(READ_AHEAD);
      // A stream is planned twice, which makes a short query a third slower.
      const whole = isReadWhole ? await connection.run(sql) : undefined;
      const result = whole ?? (await connection.stream(sql));
      const convert = newConverter(result);
      for await (const chunk of whole ? listChunks(whole) : result) {
        signal?.throwIfAborted();
        empty = false;
        yield convert(chunk);
      }
      signal?.throwIfAborted();
      // A stream that fails half-way just ends. Running the query again, unstreamed, gives the reason.
      if (result.returnType === ResultReturnType.INVALID) {
        await connection.run(`SELECT max(hash(COLUMNS(*))) FROM (\n${sql}\n)`);
        throw new Error('The query failed before its last row.');
      }
      if (empty) yield convert();
    } catch (error) {
      signal?.throwIfAborted();
      const failure = translateError(error as Error, sql);
      // Another attempt would give the first rows twice.
      throw failure instanceof MemoryFailure && !empty ? new QueryFailure(failure.message) : failure;
    } finally {
      release();
    }
  }

  private async withConnection<T>(
    sql: string,
    signal: AbortSignal | undefined,
    use: (connection: DuckDBConnection) => Promise<T>,
    isReusable = false,
  ): Promise<T> {
    const { connection, release } = await this.connect(signal, isReusable);
    try {
      return await use(connection);
    } catch (error) {
      signal?.throwIfAborted();
      throw translateError(error as Error, sql);
    } finally {
      release();
    }
  }

  /** A change can take 20 ms, so it is made only when a statement needs it. */
  private async adjustThreads(connection: DuckDBConnection): Promise<void> {
    // The thread that sends a statement works on it too, and spins while it waits for the others.
    const wanted = this.isLarge ? Math.max(1, THREADS - (this.isSideBySide ? STATEMENTS_AT_ONCE - 1 : 0)) : 1;
    if (wanted !== this.threads) await connection.run(`SET threads = ${(this.threads = wanted)}`);
  }

  /** A connection for each query, since that is what can be interrupted. */
  private async connect(
    signal: AbortSignal | undefined,
    isReusable = false,
  ): Promise<{ connection: DuckDBConnection; release(): void }> {
    signal?.throwIfAborted();
    // The folder is created each time, because the user may delete the cache at any moment.
    makePrivateFolder(this.scratch);
    const connection = this.idle.pop() ?? (await this.instance.connect());
    await this.adjustThreads(connection);
    this.running.add(connection);
    let repeat: NodeJS.Timeout | undefined;
    // An interrupt that comes before the query has started is forgotten, so it is repeated.
    const interrupt = (): void => {
      connection.interrupt();
      repeat = setInterval(() => connection.interrupt(), 20);
    };
    if (signal?.aborted) interrupt();
    else signal?.addEventListener('abort', interrupt, { once: true });
    const release = (): void => {
      signal?.removeEventListener('abort', interrupt);
      clearInterval(repeat);
      this.running.delete(connection);
      if (isReusable && !signal?.aborted && !this.isClosed) this.idle.push(connection);
      else connection.closeSync();
    };
    return { connection, release };
  }
}

/** Unlike fetching them, this needs no other thread, for which a busy machine would keep it waiting. */
function* listChunks(result: DuckDBMaterializedResult): Generator<DuckDBDataChunk> {
  for (let index = 0; index < result.chunkCount; index++) yield result.getChunk(index);
}

async function findColumns(connection: DuckDBConnection, sql: string): Promise<Column[]> {
  return describeColumns(await connection.run(`SELECT * FROM (\n${sql}\n) LIMIT 0`));
}

/** DuckDB checks both the pattern that it is given and the file that it finds. */
function allowListSql(paths: string[]): string {
  return `[${[...new Set([...paths, ...paths.map(escapeGlob)])].map(text).join(', ')}]`;
}

function translateError(error: Error, sql: string): Error {
  // The rest of DuckDB's message is advice to change settings, which no user can do.
  if (/^(Failed to [\w ]+: )?Out of Memory Error/.test(error.message)) return new MemoryFailure(OUT_OF_MEMORY);
  if (error.message.startsWith('Unexpected type id'))
    return new QueryFailure('A column has a type that cannot be shown. Cast it to VARCHAR.');
  const message = error.message.replace(/^Failed to [\w ]+: /, '');
  // DuckDB points at the fault with a caret under an excerpt of its line.
  const pointer = /\n\n(LINE (\d+): (?:\.\.\.)?)(.*?)(?:\.\.\.)?\n( *)\^\s*$/.exec(message);
  if (!pointer) return new QueryFailure(message, message.includes('at end of input') ? sql.length : undefined);
  const lines = sql.split('\n');
  const index = Number(pointer[2]) - 1;
  const lineStart = lines.slice(0, index).reduce((sum, line) => sum + line.length + 1, 0);
  const column = Math.max(0, lines[index]?.indexOf(pointer[3]) ?? 0) + pointer[4].length - pointer[1].length;
  return new QueryFailure(message.slice(0, pointer.index), lineStart + Math.max(0, column));
}
