import { Failure } from '../../../common/failure';
import type { ResultSet, SchemaRow } from '../../../common/protocol/analysis';
import type { Catalog, Work } from '../../../common/protocol/catalog';
import type { ReadOptions } from '../../formats/options';
import type { FoundLine } from '../../sources/logLines';
import { SPARK_DIALECT } from '../../sql/dialect';
import type { Labelled } from '../../sql/labels';
import { type Backend, StaleFailure } from '../backend';
import { Cluster } from './cluster';
import { type ClusterDataset, readDataset, versionOf } from './dataset';
import { checkPaths, listFiles } from './files';
import { linesOf } from './logLines';
import { quoted } from './parsing/sql';
import { failureIn, vetStatement } from './sandbox';
import { type OpenSession, SessionLost, SparkFailure } from './transport';
import { type DescribedField, parseShape, schemaRowsOf } from './types';
import { type Fields, problemsView, requestsView, telemetryRows, telemetryView } from './views';

/** All that ends with a session. */
interface Connected {
  cluster: Cluster;
  dataset?: ClusterDataset;
  kept?: string;
  /** Those of the telemetry's requests, once a query has needed them. */
  fields?: Fields;
  queryTables: string[];
}

type Loaded = Connected & { dataset: ClusterDataset };

/** Files that a cluster can reach, parsed and queried there. */
export class SparkBackend implements Backend {
  readonly name = 'Spark';
  readonly dialect = SPARK_DIALECT;
  private connected: Connected | undefined;
  private labelled: Labelled = {};

  constructor(
    private readonly openSession: OpenSession,
    private readonly paths: readonly string[],
    private readonly options: ReadOptions,
  ) {}

  async load(work: Work): Promise<Catalog> {
    checkPaths(this.paths);
    for (let attempt = 1; ; attempt++) {
      if (!this.connected) work.progress?.({ message: 'Connecting to Spark' });
      const connected = (this.connected ??= {
        cluster: await Cluster.open(this.openSession, work.signal),
        queryTables: [],
      });
      try {
        return await this.loadInto(connected, work);
      } catch (error) {
        const failure = this.failureOf(error, connected);
        if (!(failure instanceof StaleFailure) || attempt === 3) throw failure;
      }
    }
  }

  async *run(sql: string, signal?: AbortSignal): AsyncGenerator<ResultSet> {
    const loaded = this.loaded();
    let hasGivenRows = false;
    try {
      for await (const set of loaded.cluster.session.run(sql, { signal })) {
        hasGivenRows = true;
        yield set;
      }
    } catch (error) {
      const failure = this.failureOf(error, loaded, sql);
      // A stale query is run again, which would give the first rows twice.
      throw hasGivenRows && failure instanceof StaleFailure ? new Failure(failure.message) : failure;
    }
  }

  keep(sql: string, signal?: AbortSignal): Promise<string> {
    return this.using(async (loaded) => {
      await loaded.cluster.drop(loaded.kept ? [loaded.kept] : []);
      loaded.kept = await loaded.cluster.cache(sql, { signal });
      return `(SELECT * EXCEPT (_cache) FROM ${loaded.kept})`;
    });
  }

  derive(labelled: Labelled, lookups: Record<string, string>): Promise<void> {
    return this.using(async (loaded) => {
      this.labelled = labelled;
      await define(loaded.cluster, { ...lookups, requests: requestsView(loaded.dataset, labelled, loaded.fields) });
    });
  }

  prepareForQueries(views: Record<string, string>, signal?: AbortSignal): Promise<void> {
    return this.using(async (loaded) => {
      const { cluster, dataset } = loaded;
      const fields = await fieldsOfTables(loaded, signal);
      const telemetry = [...fields].flatMap(([table, own]) =>
        table === 'requests' ? [] : [[table, telemetryView(dataset, table, own)] as const],
      );
      const all = { ...Object.fromEntries(telemetry), ...views };
      for (const gone of loaded.queryTables.filter((name) => !(name in all)))
        await cluster.rows(`DROP VIEW IF EXISTS ${quoted(gone)}`);
      loaded.fields = fields.get('requests');
      await define(cluster, { requests: requestsView(dataset, this.labelled, loaded.fields), ...all });
      loaded.queryTables = Object.keys(all);
    });
  }

  vet(sql: string, signal?: AbortSignal): Promise<void> {
    return this.using(({ cluster }) => vetStatement(cluster, sql, signal));
  }

  schema(signal?: AbortSignal): Promise<SchemaRow[]> {
    return this.using(async ({ cluster, queryTables }) => {
      const rows: SchemaRow[] = [];
      for (const table of ['requests', ...queryTables, 'problems'])
        rows.push(...(await describe(cluster, table, signal)));
      return rows;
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
      for await (const line of linesOf(cluster, batch, log, lines, this.options, signal)) {
        signal?.throwIfAborted();
        await found(line);
      }
    });
  }

  async close(): Promise<void> {
    const { connected } = this;
    this.connected = undefined;
    await connected?.cluster.close();
  }

  private async loadInto(connected: Connected, work: Work): Promise<Catalog> {
    const { cluster, dataset: previous } = connected;
    const files = await listFiles(cluster, this.paths, work);
    if (previous?.catalog.version === versionOf(cluster, files)) return previous.catalog;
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
      throw this.failureOf(error, loaded);
    }
  }

  /** Gives up a session that is lost or rests on a file that is gone. The next load starts a new one. */
  private failureOf(error: unknown, connected: Connected, sql = ''): unknown {
    const fileIsGone = error instanceof SparkFailure && error.condition === 'FAILED_READ_FILE.FILE_NOT_EXIST';
    if (error instanceof SessionLost || fileIsGone) {
      if (this.connected === connected) void this.close();
      return fileIsGone ? new StaleFailure('A log went away while Spark read it. Please try again.') : error;
    }
    return error instanceof SparkFailure ? failureIn(sql, error) : error;
  }
}

async function define(cluster: Cluster, views: Record<string, string>): Promise<void> {
  for (const [name, sql] of Object.entries(views))
    await cluster.rows(`CREATE OR REPLACE TEMPORARY VIEW ${quoted(name)} AS ${sql}`);
}

/** The fields of each telemetry table, with the type that fits all their values. */
async function fieldsOfTables({ cluster, dataset }: Loaded, signal?: AbortSignal): Promise<Map<string, Fields>> {
  const branches = telemetryRows(dataset, "kind = 'entries'").map((from) => `SELECT table_name, members ${from}`);
  if (branches.length === 0) return new Map();
  const sql = `SELECT table_name, schema_of_variant_agg(to_variant_object(members)) AS type
FROM (${branches.join(' UNION ALL ')}) GROUP BY 1 ORDER BY 1`;
  const rows = await cluster.rows<{ table_name: string; type: string }>(sql, { signal });
  return new Map(
    rows.map(({ table_name, type }) => {
      const { fields } = parseShape(type) as { fields: Fields };
      return [table_name, new Map([...fields].filter(([, shape]) => shape !== 'null'))];
    }),
  );
}

async function describe(cluster: Cluster, table: string, signal?: AbortSignal): Promise<SchemaRow[]> {
  const [{ json_metadata }] = await cluster.rows<{ json_metadata: string }>(
    `DESCRIBE EXTENDED ${quoted(table)} AS JSON`,
    { signal },
  );
  const { columns } = JSON.parse(json_metadata) as { columns: DescribedField[] };
  return columns.flatMap(({ name, type }) => schemaRowsOf(table, name, type));
}
