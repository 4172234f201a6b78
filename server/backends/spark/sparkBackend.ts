import { Failure } from '../../../common/failure';
import type { ResultSet, SchemaRow } from '../../../common/protocol/analysis';
import type { Catalog, Work } from '../../../common/protocol/catalog';
import type { ReadOptions } from '../../formats/options';
import type { Fields } from '../../formats/telemetry/fieldColumns';
import type { FoundLine } from '../../sources/logLines';
import { SPARK_DIALECT } from '../../sql/dialect';
import type { Labelled } from '../../sql/labels';
import { type Backend, StaleFailure } from '../backend';
import { SPARK_ABILITIES } from './abilities';
import { Cluster } from './cluster';
import { type ClusterDataset, readDataset, hashDataset } from './dataset';
import { fieldsOfTables } from './fields';
import { checkPaths, listFiles } from './files';
import { readLines } from './logLines';
import { quoted } from './parsing/sql';
import { failureIn, vetStatement } from './sandbox';
import { withBackticks } from './tokens';
import { type OpenSession, SessionLost, SparkFailure } from './transport';
import { listSchemaRows } from './types';
import { fieldColumns, problemsView, requestsView, telemetryView } from './views';

/** The state that lasts as long as one session. */
interface Connected {
  cluster: Cluster;
  dataset?: ClusterDataset;
  kept?: string;
  aggregates: Map<string, { key: string; table: string }>;
  /** The fields of each telemetry table. They are found when a query first needs them. */
  fields?: Map<string, Fields>;
  queryTables: string[];
}

type Loaded = Connected & { dataset: ClusterDataset };

const FILE_IS_GONE = ['FAILED_READ_FILE.FILE_NOT_EXIST', 'PATH_NOT_FOUND'];

/** Files that a cluster can reach, parsed and queried there. */
export class SparkBackend implements Backend {
  readonly name = 'Spark';
  readonly dialect = SPARK_DIALECT;
  readonly abilities = SPARK_ABILITIES;
  private connected: Connected | undefined;
  private labelled: Labelled = {};
  private readonly closing = new AbortController();
  /** Settles once every session that was given up, or was still starting, is gone. */
  private settled: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly openSession: OpenSession,
    private readonly paths: readonly string[],
    private readonly options: ReadOptions,
  ) {}

  get isConnected(): boolean {
    return this.connected !== undefined && !this.connected.cluster.session.hasEnded;
  }

  async load(work: Work): Promise<Catalog> {
    checkPaths(this.paths);
    for (let attempt = 1; ; attempt++) {
      const connected = this.connected ?? (await this.connect(work));
      try {
        return await this.loadInto(connected, work);
      } catch (error) {
        const failure = this.translateFailure(error, connected);
        if (!(failure instanceof StaleFailure) || attempt === 3) throw failure;
      }
    }
  }

  async *run(sql: string, signal?: AbortSignal): AsyncGenerator<ResultSet> {
    const loaded = this.loaded();
    let hasGivenRows = false;
    try {
      for await (const set of loaded.cluster.session.run(withBackticks(sql), { signal })) {
        hasGivenRows = true;
        yield set;
      }
    } catch (error) {
      const failure = this.translateFailure(error, loaded, sql);
      // A stale query is run again, which would give the first rows twice.
      throw hasGivenRows && failure instanceof StaleFailure ? new Failure(failure.message) : failure;
    }
  }

  keep(sql: string, signal?: AbortSignal): Promise<string> {
    return this.using(async (loaded) => {
      await loaded.cluster.drop(loaded.kept ? [loaded.kept] : []);
      loaded.kept = await loaded.cluster.cache(sql, { signal });
      return loaded.kept;
    });
  }

  materialize(name: string, sql: string, signal?: AbortSignal): Promise<string> {
    return this.using(async ({ cluster, aggregates, dataset }) => {
      const [key, known] = [`${dataset.catalog.version} ${sql}`, aggregates.get(name)];
      if (known?.key === key) return known.table;
      aggregates.delete(name);
      await cluster.drop(known ? [known.table] : []);
      const table = await cluster.cache(sql, { signal });
      aggregates.set(name, { key, table });
      return table;
    });
  }

  derive(labelled: Labelled, lookups: Record<string, string>): Promise<void> {
    return this.using(async (loaded) => {
      this.labelled = labelled;
      const requests = requestsView(loaded.dataset, labelled, loaded.fields?.get('requests'));
      await define(loaded.cluster, { ...lookups, requests });
    });
  }

  prepareForQueries(views: Record<string, string>, signal?: AbortSignal): Promise<void> {
    return this.using(async (loaded) => {
      const { cluster, dataset } = loaded;
      const fields = await fieldsOfTables(cluster, dataset, signal);
      const telemetry = [...fields].flatMap(([table, own]) =>
        table === 'requests' ? [] : [[table, telemetryView(dataset, table, own)] as const],
      );
      const all = { ...Object.fromEntries(telemetry), ...views };
      for (const gone of loaded.queryTables.filter((name) => !(name in all)))
        await cluster.rows(`DROP VIEW IF EXISTS ${quoted(gone)}`);
      loaded.fields = fields;
      await define(cluster, { requests: requestsView(dataset, this.labelled, fields.get('requests')), ...all });
      loaded.queryTables = Object.keys(all);
    });
  }

  vet(sql: string, signal?: AbortSignal): Promise<void> {
    return this.using(({ cluster }) => vetStatement(cluster, withBackticks(sql), signal));
  }

  schema(signal?: AbortSignal): Promise<SchemaRow[]> {
    return this.using(async (loaded) => {
      const tables = ['requests', ...loaded.queryTables, 'problems'];
      return (await Promise.all(tables.map((table) => describe(loaded, table, signal)))).flat();
    });
  }

  writeParquet(): Promise<void> {
    return Promise.reject(new Failure('A result from Spark cannot be saved as Parquet. Save it as CSV or JSON.'));
  }

  visitLines(
    file: string,
    lines: Iterable<number>,
    found: (line: FoundLine) => void | Promise<void>,
    signal?: AbortSignal,
  ): Promise<void> {
    return this.using(async ({ cluster, dataset }) => {
      const batch = dataset.owners.get(file);
      const log = batch?.logs.get(file);
      if (!batch || !log) throw new Failure(`${file} is not among the loaded logs.`);
      for await (const line of readLines(cluster, batch, log, lines, this.options, signal)) {
        signal?.throwIfAborted();
        await found(line);
      }
    });
  }

  /** Closing is final, so that a query that is still running cannot start another session. */
  async close(): Promise<void> {
    this.closing.abort(new Failure('The session with Spark was closed.'));
    await this.settled;
    await this.disconnect();
  }

  private connect({ signal, progress }: Work): Promise<Connected> {
    this.closing.signal.throwIfAborted();
    progress?.({ message: 'Connecting to Spark' });
    const work = { progress, signal: AbortSignal.any([this.closing.signal, ...(signal ? [signal] : [])]) };
    const connecting = Cluster.open(this.openSession, work).then(
      (cluster): Connected => (this.connected = { cluster, queryTables: [], aggregates: new Map() }),
    );
    this.settled = Promise.allSettled([this.settled, connecting]);
    return connecting;
  }

  private async disconnect(): Promise<void> {
    const { connected } = this;
    this.connected = undefined;
    await connected?.cluster.close();
  }

  private async loadInto(connected: Connected, work: Work): Promise<Catalog> {
    const { cluster, dataset: previous } = connected;
    const files = await listFiles(cluster, this.paths, work);
    if (previous?.catalog.version === hashDataset(cluster, files)) return previous.catalog;
    const dataset = await readDataset(cluster, files, previous, this.options, work);
    await define(cluster, { requests: requestsView(dataset, this.labelled), problems: problemsView(dataset) });
    [connected.dataset, connected.fields] = [dataset, undefined];
    await cluster.drop(
      previous?.batches.flatMap((batch) => (dataset.batches.includes(batch) ? [] : batch.views)) ?? [],
    );
    return dataset.catalog;
  }

  private loaded(): Loaded {
    if (!this.connected?.dataset) throw new StaleFailure('The session with Spark has ended. Please try again.');
    return this.connected as Loaded;
  }

  private async using<T>(task: (loaded: Loaded) => Promise<T>): Promise<T> {
    const loaded = this.loaded();
    try {
      return await task(loaded);
    } catch (error) {
      throw this.translateFailure(error, loaded);
    }
  }

  /** Drops a session that was lost, or that depends on a deleted file. The next load starts a new one. */
  private translateFailure(error: unknown, connected: Connected, sql = ''): unknown {
    const fileIsGone = error instanceof SparkFailure && FILE_IS_GONE.includes(error.condition);
    if (error instanceof SessionLost || fileIsGone) {
      if (this.connected === connected) this.settled = Promise.allSettled([this.settled, this.disconnect()]);
      return fileIsGone ? new StaleFailure('A log went away while Spark read it. Please try again.') : error;
    }
    return error instanceof SparkFailure ? failureIn(sql, error) : error;
  }
}

async function define(cluster: Cluster, views: Record<string, string>): Promise<void> {
  for (const [name, sql] of Object.entries(views))
    await cluster.rows(`CREATE OR REPLACE TEMPORARY VIEW ${quoted(name)} AS ${sql}`);
}

/** Spark 3 cannot describe nested names so that they can be read back, so those come from the fields. */
async function describe(
  { cluster, dataset, fields }: Loaded,
  table: string,
  signal?: AbortSignal,
): Promise<SchemaRow[]> {
  const own = fieldColumns(dataset, table, fields?.get(table) ?? new Map());
  const rows: SchemaRow[] = [];
  for await (const { columns } of cluster.session.run(`SELECT * FROM ${quoted(table)} LIMIT 0`, { signal }))
    for (const { name, type } of rows.length === 0 ? columns : []) {
      const shape = own.get(name)?.shape;
      rows.push(...(shape ? listSchemaRows(table, name, shape) : [{ table, column: name, type }]));
    }
  return rows;
}
