import type { ResultSet } from '../../../common/protocol/analysis';
import type { Work } from '../../../common/protocol/catalog';
import { rowObjects } from '../../../common/resultSet';
import { QueryFailure, StaleFailure } from '../backend';

/** One SQL session on a cluster. Everything else in this folder needs no more than this of a protocol. */
export interface SparkSession {
  /**
   * Runs one statement, giving at least one set. An abort, or leaving early, stops the job.
   * Throws a `SparkFailure` for what Spark refuses, and `SessionLost` once the cluster has dropped the session.
   */
  run(sql: string, work?: SparkWork): AsyncIterable<ResultSet>;
  close(): Promise<void>;
}

export interface SparkWork extends Pick<Work, 'signal'> {
  /** The share of the job's tasks that are done. */
  onProgress?(fraction: number): void;
}

/** Opens a session with these Spark settings. */
export type OpenSession = (settings: Record<string, string>, signal?: AbortSignal) => Promise<SparkSession>;

export class SparkFailure extends QueryFailure {
  /** Spark's name for the error, such as `PATH_NOT_FOUND`. */
  readonly condition = /^\[([A-Z_.\d]+)\]/.exec(this.message)?.[1] ?? '';
}

export class SessionLost extends StaleFailure {}

export async function rowsOf<Row>(session: SparkSession, sql: string, work?: SparkWork): Promise<Row[]> {
  const sets: Row[][] = [];
  for await (const set of session.run(sql, work)) sets.push(rowObjects<Row>(set));
  return sets.flat();
}
