import { createHash, randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { Queue, allDone } from '../../../common/queue';
import { type AggregateId, AggregateFiles } from '../../cache/aggregateFiles';
import { tryRemove } from '../../cache/cacheFolder';
import type { StoredTable } from '../../ingest/dataset';
import { DUCKDB_DIALECT } from '../../sql/dialect';
import { STATEMENTS_AT_ONCE } from '../backend';
import type { Database } from './database';
import { readParquetSql } from './parquetFiles';
import { requestsView } from './views';

const KEY_LENGTH = 16;

/** Runs queries on each segment by itself and stores their results, so that new lines cost only their own segment. */
export class Aggregates {
  private readonly statements = new Queue(STATEMENTS_AT_ONCE);
  private readonly files = new AggregateFiles();
  /** For each name, the files that were last handed out, and the queue in which they are made. */
  private readonly byName = new Map<string, { paths: string[]; queue: Queue }>();
  private readonly views = new WeakMap<StoredTable, string[]>();

  /** As `Backend.aggregate`. `requests` must have a segment. */
  async update(
    database: Database,
    requests: StoredTable,
    { name, sql }: { name: string; sql: string },
    signal?: AbortSignal,
  ): Promise<string> {
    const own = this.byName.get(name) ?? { paths: [], queue: new Queue() };
    this.byName.set(name, own);
    const queries = this.listViews(requests).map((view) => `WITH requests AS (${view}) SELECT * FROM (${sql})`);
    const ids = queries.map((query, index) => ({
      ...{ name, segment: requests.segments[index].path },
      key: createHash('sha1').update(query).digest('hex').slice(0, KEY_LENGTH),
    }));
    return own.queue.add(async () => {
      const stored = this.files.find(ids);
      own.paths = await allDone(
        stored.map(async (path, at) => path ?? this.store(database, ids[at], queries[at], signal)),
      );
      return readParquetSql(own.paths);
    }, signal);
  }

  /** Whether the files that were last handed out are still there. */
  areIntact(): boolean {
    return [...this.byName.values()].every(({ paths }) => paths.every((path) => this.files.isUnchanged(path)));
  }

  private listViews(requests: StoredTable): string[] {
    const views =
      this.views.get(requests) ?? requests.segments.map((one) => requestsView({ ...requests, segments: [one] }));
    this.views.set(requests, views);
    return views;
  }

  private async store(database: Database, id: AggregateId, query: string, signal?: AbortSignal): Promise<string> {
    const draft = join(database.scratch, `${randomUUID()}.parquet`);
    try {
      // Findings read each file a dozen times, and unpacking would take a tenth of that time.
      const copy = `COPY (${query}) TO ${DUCKDB_DIALECT.text(draft)} (FORMAT parquet, COMPRESSION uncompressed, WRITE_BLOOM_FILTER false)`;
      await this.statements.add(() => database.execute(copy, signal), signal);
      return this.files.add(id, draft);
    } finally {
      tryRemove(draft);
    }
  }
}
