import type { Dataset } from '../../ingest/dataset';
import type { Database } from './database';
import { requestsView } from './views';

interface Aggregated {
  sql: string;
  table: string;
  /** The number under which each chunk's rows are stored. */
  chunks: Map<string, number>;
}

/** The view `requests` for each segment of the cache, by a key that changes whenever its rows do. */
export function listSegmentViews(dataset: Dataset | undefined): Map<string, string> {
  const table = dataset?.tables.get('requests');
  if (!table?.segments.length) return new Map([['', requestsView(table)]]);
  return new Map(
    table.segments.map((segment) => [
      `${segment.path} ${segment.live.join()}`,
      requestsView({ ...table, segments: [segment] }),
    ]),
  );
}

/** Tables that hold the result of a query for each chunk of the logs, so that new lines cost only their own chunk. */
export class Aggregates {
  private readonly known = new Map<string, Aggregated>();
  private serial = 0;

  /** Brings an aggregate up to date with `chunks`, and returns the name of its table. */
  async update(
    database: Database,
    name: string,
    sql: string,
    chunks: Map<string, string>,
    signal?: AbortSignal,
  ): Promise<string> {
    const select = (number: number, requests: string): string =>
      `WITH requests AS (${requests}) SELECT ${number} AS chunk, * FROM (${sql})`;
    let aggregated = this.known.get(name);
    if (aggregated?.sql !== sql) {
      this.known.delete(name);
      if (aggregated) await database.execute(`DROP TABLE ${aggregated.table}`);
      aggregated = { sql, table: `kept.${name}${++this.serial}`, chunks: new Map() };
      await database.execute(`CREATE TABLE ${aggregated.table} AS ${select(0, [...chunks.values()][0])} LIMIT 0`);
      this.known.set(name, aggregated);
    }

    for (const key of aggregated.chunks.keys()) if (!chunks.has(key)) aggregated.chunks.delete(key);
    // This also removes the rows of an insert that was cancelled just as it ended.
    await database.execute(
      `DELETE FROM ${aggregated.table} WHERE chunk NOT IN (${[0, ...aggregated.chunks.values()].join(', ')})`,
    );
    for (const [key, requests] of chunks) {
      if (aggregated.chunks.has(key)) continue;
      const number = ++this.serial;
      await database.execute(`INSERT INTO ${aggregated.table} ${select(number, requests)}`, signal);
      aggregated.chunks.set(key, number);
    }
    return aggregated.table;
  }
}
