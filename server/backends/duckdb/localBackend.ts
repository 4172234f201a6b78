import { randomUUID } from 'node:crypto';
import { copyFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { Failure, causeOf } from '../../../common/failure';
import type { ResultSet, SchemaRow } from '../../../common/protocol/analysis';
import type { Catalog, Work } from '../../../common/protocol/catalog';
import { Cache } from '../../cache/cache';
import { trimCopies } from '../../cache/downloads';
import type { Dataset } from '../../ingest/dataset';
import { type StoreSettings, loadDataset } from '../../ingest/load';
import type { Discovery } from '../../sources/discover';
import type { FoundLine, LogLocation } from '../../sources/logLines';
import { DUCKDB_DIALECT } from '../../sql/dialect';
import type { Backend } from '../backend';
import type { Database } from './database';
import { vetStatement } from './sandbox';
import { problemsView, requestsView, telemetryView } from './views';

const { text, name: quoted } = DUCKDB_DIALECT;

/** Files on this machine, read into the cache and queried by embedded DuckDB. */
export class LocalBackend implements Backend {
  readonly name = 'DuckDB';
  readonly dialect = DUCKDB_DIALECT;
  dataset: Dataset | undefined;
  private opening: Promise<Database> | undefined;
  private queryTables: string[] = [];
  private kept = 0;

  constructor(
    private readonly findFiles: (work: Work) => Promise<Discovery>,
    private readonly settings: StoreSettings,
  ) {}

  async load(work: Work): Promise<Catalog> {
    const found = await this.findFiles(work);
    // DuckDB starts while the logs are read. If it cannot, that surfaces where it is awaited.
    this.database().catch(() => undefined);
    const dataset = await loadDataset(found, this.settings, work);
    if (dataset.catalog.version !== this.dataset?.catalog.version) {
      await this.define({
        requests: requestsView(dataset.tables.get('requests')),
        problems: problemsView(dataset.tables.get('problems')),
      });
      const inUse = new Set(found.candidates.map(({ path }) => path));
      trimCopies(this.settings.cacheRoot, this.settings.maxCacheBytes, inUse);
    }
    this.dataset = dataset;
    return dataset.catalog;
  }

  async *run(sql: string, signal?: AbortSignal): AsyncGenerator<ResultSet> {
    yield* (await this.database()).run(sql, signal);
  }

  async keep(sql: string, signal?: AbortSignal): Promise<string> {
    const database = await this.database();
    const number = ++this.kept;
    await database.execute(`DROP TABLE IF EXISTS kept.result${number - 1}`);
    await database.execute(`CREATE TABLE kept.result${number} AS ${sql}`, signal);
    return `kept.result${number}`;
  }

  async prepareForQueries(views: Record<string, string>): Promise<void> {
    const database = await this.database();
    await database.lock();
    const telemetry = [...(this.dataset?.tables ?? [])].filter(([name]) => name !== 'requests' && name !== 'problems');
    const all = { ...Object.fromEntries(telemetry.map(([name, table]) => [name, telemetryView(table)])), ...views };
    for (const gone of this.queryTables.filter((name) => !(name in all)))
      await database.execute(`DROP VIEW IF EXISTS ${quoted(gone)}`);
    await this.define(all);
    this.queryTables = Object.keys(all);
  }

  async vet(sql: string, signal?: AbortSignal): Promise<void> {
    await vetStatement(await this.database(), sql, signal);
  }

  async schema(signal?: AbortSignal): Promise<SchemaRow[]> {
    const database = await this.database();
    const rows: SchemaRow[] = [];
    for (const table of ['requests', ...this.queryTables, 'problems'])
      rows.push(...(await database.describe(table, signal)));
    return rows;
  }

  async writeParquet(sql: string, path: string, signal?: AbortSignal): Promise<void> {
    const database = await this.database();
    // The database may write nowhere but in its scratch folder.
    const draft = join(database.scratch, `${randomUUID()}.parquet`);
    try {
      await database.execute(
        `COPY (SELECT * FROM (\n${sql}\n)) TO ${text(draft)} (FORMAT parquet, COMPRESSION zstd)`,
        signal,
      );
      await copyFile(draft, path);
    } finally {
      await rm(draft, { force: true });
    }
  }

  /** Undefined for a log that this backend has not loaded. */
  locate(file: string): LogLocation | undefined {
    const log = this.dataset?.logs.get(file);
    if (!log) return undefined;
    const stretches = log.record.seekable ? log.record.stretches.filter((stretch) => !stretch.open) : [];
    return { name: file, path: log.path, positions: stretches.map((stretch) => stretch.end) };
  }

  async visitLines(
    file: string,
    lines: Iterable<number>,
    found: (line: FoundLine) => void | Promise<void>,
    signal?: AbortSignal,
  ): Promise<void> {
    const location = this.locate(file);
    if (!location) throw new Failure(`${file} is not among the loaded logs.`);
    const { visitLines } = await import('../../sources/logLines');
    await visitLines(location, lines, this.settings.read, (line) => (signal?.throwIfAborted(), found(line)));
  }

  async close(): Promise<void> {
    (await this.opening?.catch(() => undefined))?.close();
    const { cacheRoot, maxCacheBytes } = this.settings;
    const segments = [...(this.dataset?.tables.values() ?? [])].flatMap((table) => table.segments);
    // Logs in use may take the cache over its cap, but no longer than they are in use.
    if (segments.reduce((sum, segment) => sum + segment.bytes, 0) > maxCacheBytes)
      new Cache(cacheRoot).save(maxCacheBytes, new Set());
  }

  private async define(views: Record<string, string>): Promise<void> {
    const statements = Object.entries(views).map(([name, sql]) => `CREATE OR REPLACE VIEW ${quoted(name)} AS ${sql}`);
    await (await this.database()).execute(statements.join(';\n'));
  }

  private database(): Promise<Database> {
    return (this.opening ??= import('./database').then(
      ({ Database }) => Database.open(this.settings.cacheRoot),
      (error: unknown) => {
        const cause = causeOf(error).split('\n')[0];
        throw new Failure(
          `DuckDB cannot load on ${process.platform}-${process.arch}, so reports are unavailable: ${cause}`,
        );
      },
    ));
  }
}
