import { setMaxListeners } from 'node:events';
import { Failure } from '../../../common/failure';
import type { ResultSet } from '../../../common/protocol/analysis';
import type { Work } from '../../../common/protocol/catalog';
import { allRows } from '../../../common/resultSet';
import { QueryFailure, StaleFailure } from '../backend';

/** One SQL session on a cluster. The rest of the backend uses Spark Connect and Livy only through this. */
export interface SparkSession {
  /**
   * Runs one statement and yields at least one result set. Aborting or leaving the loop early stops the job. Throws
   * `SparkFailure` if Spark refuses the statement, and `SessionLost` if the cluster has dropped the session.
   */
  run(sql: string, work?: SparkWork): AsyncIterable<ResultSet>;
  close(): Promise<void>;
  /** Whether machines run just for this session. They cost money until it closes, and closing frees everything. */
  readonly ownsCluster?: boolean;
  /** Set only by sessions that know this without asking the cluster. */
  readonly hasEnded?: boolean;
}

export interface SparkWork extends Pick<Work, 'signal'> {
  /** The share of the job's tasks that are done. */
  onProgress?(fraction: number): void;
}

/** Opens a session with these Spark settings. If that takes long, `report` receives progress messages. */
export type OpenSession = (
  settings: Record<string, string>,
  signal?: AbortSignal,
  report?: (message: string) => void,
) => Promise<SparkSession>;

/** Returns Spark's error class, if the message starts with one. */
export const parseErrorClass = (message: string): string | undefined => /^\[([A-Z_.\d]+)\]/.exec(message)?.[1];

/** Recognises the errors that we handle in versions of Spark that have no error class for them. */
const WORDINGS: Record<string, RegExp> = {
  PATH_NOT_FOUND: /^Path does not exist/,
  TABLE_OR_VIEW_NOT_FOUND: /^Table or view not found/,
  'FAILED_READ_FILE.FILE_NOT_EXIST': /It is possible the underlying files have been updated/,
  'FAILED_READ_FILE.NO_HINT':
    /Encountered error while reading file|^Job aborted.*: java\.(io\.(EOF|IO)|util\.zip\.Zip)Exception/,
};

export class SparkFailure extends QueryFailure {
  /** Spark's error class, such as `PATH_NOT_FOUND`. */
  readonly condition =
    parseErrorClass(this.message) ?? Object.keys(WORDINGS).find((name) => WORDINGS[name].test(this.message)) ?? '';
}

export class SessionLost extends StaleFailure {
  constructor(server: string) {
    super(`The session with Spark at ${server} has ended. Please try again.`);
  }
}

export async function fetchRows<Row>(session: SparkSession, sql: string, work?: SparkWork): Promise<Row[]> {
  // Any number of statements may wait on one signal, which Node would report as a leak.
  if (work?.signal) setMaxListeners(0, work.signal);
  return allRows(session.run(sql, work));
}

/** The token is sent in a header, so it must be printable ASCII. */
export function checkToken(token: string | undefined): void {
  if (token && !/^[ -~]+$/.test(token))
    throw new Failure('The Spark token contains characters that are not allowed in a token.');
}

/** Spark allows duplicate column names in a result, so repeated names get a number. */
export function distinctNames(fields: { name: string }[]): string[] {
  const names: string[] = [];
  for (const field of fields) {
    let { name } = field;
    for (let copy = 1; names.includes(name); copy++) name = `${field.name}:${copy}`;
    names.push(name);
  }
  return names;
}
