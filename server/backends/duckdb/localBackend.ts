import { statSync } from 'node:fs';
import { Failure, describeError } from '../../../common/failure';
import type { ResultSet, SchemaRow } from '../../../common/protocol/analysis';
import type { Catalog, Work } from '../../../common/protocol/catalog';
import type { FilterPeriod } from '../../../common/protocol/filter';
import { TABLE_NAMES } from '../../../common/protocol/tables';
import { allRows } from '../../../common/resultSet';
import { sum } from '../../../common/statistics';
import { Cache } from '../../cache/cache';
import { CacheFailure, measureStore, whileLoading } from '../../cache/cacheFolder';
import { trimCopies } from '../../cache/downloads';
import { formatFileStamp } from '../../cache/records';
import { Overlaps } from '../../ingest/copies/overlaps';
import type { Dataset, LiveSegment } from '../../ingest/dataset';
import { type StoreSettings, loadDataset } from '../../ingest/load';
import type { Discovery } from '../../sources/discover';
import type { FoundLine, LogLocation } from '../../sources/logLines';
import { REASONS } from '../../sources/reasons';
import { DUCKDB_DIALECT } from '../../sql/dialect';
import type { Labelled } from '../../sql/labels';
import { type Backend, QueryFailure, StaleFailure } from '../backend';
import type { ColumnarResult } from '../columnar';
import { Aggregates } from './aggregates';
import type { Database } from './database';
import { declaredView } from './declaredViews';
import { PeriodQueries } from './periodQueries';
import { QueryProcess, type Task } from './queryProcess';
import { SecretScans } from './secretScans';
import { holdsUserSql } from './userSql';
import { problemsView, readSegmentsSql, requestsView, telemetryView } from './views';

const { name: quoted } = DUCKDB_DIALECT;

/** On less, handing work to other threads costs more than it saves. */
const LARGE_CACHE_BYTES = 2 ** 20;

/** Files on this machine, read into the cache and queried by embedded DuckDB. */
export class LocalBackend implements Backend {
  readonly name = 'DuckDB';
  readonly dialect = DUCKDB_DIALECT;
  dataset: Dataset | undefined;
  private opening: Promise<Database> | undefined;
  private reportViews: Record<string, string> = {};
  private queryViews: Record<string, string> = {};
  private queries: QueryProcess | undefined;
  private kept = 0;
  private labelled: Labelled = {};
  /** For each name, what its table was made of. */
  private readonly materialized = new Map<string, string>();
  private readonly aggregates = new Aggregates();
  private readonly periodQueries = new PeriodQueries();
  private readonly overlaps = new Overlaps();
  private readonly secretScans = new SecretScans();

  constructor(
    private readonly findFiles: (work: Work) => Promise<Discovery>,
    private readonly settings: StoreSettings,
  ) {}

  get bytesRead(): number {
    return this.dataset?.bytesRead ?? 0;
  }

  load(work: Work): Promise<Catalog> {
    return whileLoading(this.settings.cacheRoot, async () => {
      const found = await this.findFiles(work);
      // DuckDB starts while the logs are read. If it cannot, that surfaces where it is awaited.
      this.database().catch(() => undefined);
      const dataset = await loadDataset(found, this.settings, work);
      (await this.database()).isLarge = sum(listLiveSegments(dataset), ({ bytes }) => bytes) >= LARGE_CACHE_BYTES;
      if (!this.settings.countCopies) await this.markOverlaps(dataset, work);
      if (this.settings.maskSecrets) await this.maskSecrets(dataset, work);
      if (dataset.catalog.version !== this.dataset?.catalog.version) {
        const views = {
          requests: requestsView(dataset.tables.get('requests'), this.labelled),
          problems: problemsView(dataset.tables.get('problems')),
          ...Object.fromEntries(
            TABLE_NAMES.map((table) => [table, declaredView(dataset.tables, table, this.settings.countCopies)]),
          ),
        };
        await this.use((database) => database.define(views), dataset);
        Object.assign(this.reportViews, views);
        const inUse = new Set(found.candidates.map(({ path }) => path));
        trimCopies(this.settings.cacheRoot, this.settings.maxCacheBytes, inUse);
      }
      this.dataset = dataset;
      return dataset.catalog;
    });
  }

  async *run(sql: string, signal?: AbortSignal, isReadWhole?: boolean): AsyncGenerator<ResultSet> {
    const { dataset } = this;
    try {
      if (holdsUserSql(sql)) yield* this.perform({ kind: 'run', sql }, signal);
      else yield* (await this.database()).run(sql, signal, { isReadWhole });
    } catch (error) {
      throw this.staleOr(error, dataset);
    }
  }

  columns(sql: string, signal?: AbortSignal): Promise<ColumnarResult> {
    return this.use((database) => database.columns(sql, signal));
  }

  async *streamNumbers(sql: string, signal?: AbortSignal): AsyncGenerator<Float64Array[]> {
    const { dataset } = this;
    try {
      yield* (await this.database()).streamNumbers(sql, signal);
    } catch (error) {
      throw this.staleOr(error, dataset);
    }
  }

  keep(sql: string, signal?: AbortSignal): Promise<string> {
    return this.use(async (database) => {
      const number = ++this.kept;
      await database.execute(`DROP TABLE IF EXISTS kept.result${number - 1}`);
      await database.execute(`CREATE TABLE kept.result${number} AS ${sql}`, signal);
      return `kept.result${number}`;
    });
  }

  materialize(name: string, sql: string, signal?: AbortSignal): Promise<string> {
    const [key, table] = [`${this.dataset?.catalog.version} ${sql}`, `kept.${name}`];
    return this.use(async (database) => {
      if (this.materialized.get(name) === key) return table;
      this.materialized.delete(name);
      await database.execute(`CREATE OR REPLACE TABLE ${table} AS ${sql}`, signal);
      this.materialized.set(name, key);
      return table;
    });
  }

  async aggregate(name: string, sql: string, signal?: AbortSignal): Promise<string> {
    const requests = this.dataset?.tables.get('requests');
    if (!requests?.segments.length) return `(${sql})`;
    return this.use((database) => this.aggregates.update(database, requests, { name, sql }, signal));
  }

  rowsDuring<Row>(
    period: Required<FilterPeriod>,
    labelled: Labelled,
    sql: string,
    signal?: AbortSignal,
  ): Promise<Row[]> {
    const requests = this.dataset?.tables.get('requests');
    const readRows = (query: string): Promise<Row[]> => allRows(this.run(query, signal, true));
    if (!requests?.segments.length) return readRows(sql);
    return this.periodQueries.run(requests, { period, labelled, sql }, readRows);
  }

  async sideBySide<T>(task: () => Promise<T>): Promise<T> {
    return (await this.database()).sideBySide(task);
  }

  async derive(labelled: Labelled, lookups: Record<string, string>): Promise<void> {
    const views = { ...lookups, requests: requestsView(this.dataset?.tables.get('requests'), labelled) };
    await this.use((database) => database.define(views));
    [this.labelled, this.reportViews] = [labelled, { ...this.reportViews, ...views }];
    await this.retireQueries();
  }

  prepareForQueries(views: Record<string, string>): Promise<void> {
    const telemetry = [...(this.dataset?.tables ?? [])].filter(([name]) => !(name in this.reportViews));
    const all = { ...Object.fromEntries(telemetry.map(([name, table]) => [name, telemetryView(table)])), ...views };
    return this.use(async (database) => {
      for (const gone of Object.keys(this.queryViews).filter((name) => !(name in all)))
        await database.execute(`DROP VIEW IF EXISTS ${quoted(gone)}`);
      await database.define(all);
      this.queryViews = all;
      await this.retireQueries();
    });
  }

  async vet(sql: string, signal?: AbortSignal): Promise<void> {
    await this.use(() => this.perform({ kind: 'vet', sql }, signal).next());
  }

  schema(signal?: AbortSignal): Promise<SchemaRow[]> {
    return this.use(async (database) => {
      const rows: SchemaRow[] = [];
      for (const table of ['requests', ...Object.keys(this.queryViews), ...TABLE_NAMES, 'problems'])
        rows.push(...(await database.describe(table, signal)));
      return rows;
    });
  }

  async writeParquet(sql: string, path: string, signal?: AbortSignal): Promise<void> {
    await this.use(() => this.perform({ kind: 'writeParquet', sql, path }, signal).next());
  }

  withLines(...[sql, format, use, signal]: Parameters<Required<Backend>['withLines']>): Promise<boolean> {
    return this.use((database) => database.withLines(sql, format, use, signal));
  }

  /** Undefined for a log that this backend has not loaded. */
  locate(file: string): LogLocation | undefined {
    const log = this.dataset?.logs.get(file);
    if (!log) return undefined;
    const chunks = log.record.seekable ? log.record.chunks.filter((chunk) => !chunk.open) : [];
    return { name: file, path: log.path, positions: chunks.map((chunk) => chunk.end) };
  }

  async visitLines(
    file: string,
    lines: Iterable<number>,
    found: (line: FoundLine) => void | Promise<void>,
    signal?: AbortSignal,
  ): Promise<void> {
    const [{ dataset }, location] = [this, this.locate(file)];
    if (!location) throw new Failure(`${file} is not among the loaded logs.`);
    const { visitLines } = await import('../../sources/logLines');
    // After a rotation, the line numbers of the last load point into another log.
    const checkUnchanged = (): void => {
      if (dataset?.wasReplaced(file))
        throw new StaleFailure(`Cannot read ${file}: ${REASONS.changed}. Please try again.`);
    };
    await visitLines(location, lines, this.settings.read, (line) => (signal?.throwIfAborted(), found(line))).finally(
      checkUnchanged,
    );
  }

  async close(): Promise<void> {
    await this.queries?.close();
    (await this.opening?.catch(() => undefined))?.close();
    this.periodQueries.save(this.dataset?.tables.get('requests'));
    const { cacheRoot, maxCacheBytes } = this.settings;
    // Logs in use and new aggregates may take the cache over its cap, but no longer than they are in use.
    if (this.dataset && measureStore(cacheRoot) > maxCacheBytes) new Cache(cacheRoot).save(maxCacheBytes, new Set());
  }

  private markOverlaps(dataset: Dataset, { signal }: Work): Promise<void> {
    return this.overlaps.mark(dataset, {
      from: (segment) => readSegmentsSql([segment]),
      rows: (sql) => this.use((database) => allRows(database.run(sql, signal)), dataset),
    });
  }

  private maskSecrets(dataset: Dataset, { signal }: Work): Promise<void> {
    for (const table of dataset.tables.values()) table.masked = true;
    const segments = listLiveSegments(dataset);
    return this.use((database) => this.secretScans.markHarmlessColumns(database, segments, signal), dataset);
  }

  /** The process has the views as they were when it started. */
  private async retireQueries(): Promise<void> {
    const { queries } = this;
    this.queries = undefined;
    await queries?.retire();
  }

  private perform(task: Task, signal?: AbortSignal): AsyncGenerator<ResultSet> {
    if (!this.queries || this.queries.hasEnded) {
      const { cacheRoot, threading } = this.settings;
      this.queries = new QueryProcess(new URL('queries.mjs', threading.script ?? import.meta.url), {
        cacheRoot,
        segments: listLiveSegments(this.dataset).map(({ path }) => path),
        views: { ...this.reportViews, ...this.queryViews },
      });
    }
    return this.queries.perform(task, signal);
  }

  private async use<T>(task: (database: Database) => Promise<T>, dataset = this.dataset): Promise<T> {
    try {
      return await task(await this.database());
    } catch (error) {
      throw this.staleOr(error, dataset);
    }
  }

  /** If a file of the cache was deleted or changed after the load, that is the cause of the failure, and not the SQL. */
  private staleOr(error: unknown, dataset: Dataset | undefined): unknown {
    const isIntact = ({ path, stamp }: LiveSegment): boolean => {
      const stats = statSync(path, { throwIfNoEntry: false });
      return stats !== undefined && formatFileStamp(stats) === stamp;
    };
    if (!(error instanceof QueryFailure || error instanceof CacheFailure)) return error;
    if (listLiveSegments(dataset).every(isIntact) && this.aggregates.areIntact()) return error;
    return new StaleFailure('The cache changed while it was being read. Please try again.');
  }

  /** A failure is not remembered: its cause may be gone by the next call. */
  private database(): Promise<Database> {
    return (this.opening ??= openDatabase(this.settings.cacheRoot).catch((error: unknown) => {
      this.opening = undefined;
      throw error;
    }));
  }
}

async function openDatabase(cacheRoot: string): Promise<Database> {
  const { Database } = await import('./database').catch((error: unknown) => {
    const cause = describeError(error).split('\n')[0];
    throw new Failure(
      `DuckDB cannot load on ${process.platform}-${process.arch}, so reports are unavailable: ${cause}`,
    );
  });
  return Database.open(cacheRoot);
}

function listLiveSegments(dataset: Dataset | undefined): LiveSegment[] {
  return [...(dataset?.tables.values() ?? [])].flatMap((table) => table.segments);
}
