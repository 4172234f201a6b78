import { randomBytes } from 'node:crypto';
import { Failure } from '../../../common/failure';
import { Queue } from '../../../common/queue';
import { type OpenSession, type SparkSession, type SparkWork, rowsOf } from './transport';

const FILES_AS_TABLES = 'spark.sql.runSQLOnFiles';

const SETTINGS = {
  'spark.sql.session.timeZone': 'UTC',
  'spark.sql.timestampType': 'TIMESTAMP_LTZ',
  'spark.sql.caseSensitive': 'false',
  'spark.sql.ansi.enabled': 'true',
  'spark.sql.ansi.enforceReservedKeywords': 'false',
  'spark.sql.ansi.doubleQuotedIdentifiers': 'true',
  'spark.sql.parser.escapedStringLiterals': 'false',
  // Else `${env:NAME}` in a query would be replaced on the server.
  'spark.sql.variable.substitute': 'false',
  [FILES_AS_TABLES]: 'false',
  // A user's query is judged by its plan, which must not be cut short.
  'spark.sql.maxPlanStringLength': '2147483632',
  // A view then keeps the list of files that it was made with.
  'spark.sql.legacy.storeAnalyzedPlanForView': 'true',
  // Gives each split a partition of its own, so that a row's place in the one is its place in the other.
  'spark.sql.files.openCostInBytes': String(2 ** 36),
  // Spark would skip every name that starts with an underscore. Older versions lack the setting, and do.
  'spark.sql.files.ignoredPathSegmentRegex': '^(\\.|_(temporary|SUCCESS)$)',
  'spark.sql.files.ignoreCorruptFiles': 'false',
  'spark.sql.files.ignoreMissingFiles': 'false',
  // Every code page, and a stand-in for the bytes that it lacks.
  'spark.sql.legacy.javaCharsets': 'true',
  'spark.sql.legacy.codingErrorAction': 'true',
  // As in JavaScript, the last of two equal keys holds.
  'spark.sql.variant.allowDuplicateKeys': 'true',
  'spark.sql.mapKeyDedupPolicy': 'LAST_WIN',
  // Java does not compile a longer method, and then runs it many times slower.
  'spark.sql.codegen.hugeMethodLimit': '8000',
};

/** A session that is set up for logs, and the views that it holds for its own use. */
export class Cluster {
  /** In the name of each such view. Spark shares cached rows between equal plans, so it also sets plans apart. */
  readonly id = `iislog_${randomBytes(6).toString('hex')}`;
  private readonly views = new Set<string>();
  private lastView = 0;
  private readonly turns = new Queue();

  private constructor(readonly session: SparkSession) {}

  static async open(openSession: OpenSession, signal?: AbortSignal): Promise<Cluster> {
    const cluster = new Cluster(await openSession(SETTINGS, signal));
    try {
      const [{ version }] = await cluster.rows<{ version: string }>('SELECT version() AS version', { signal });
      if (Number.parseInt(version, 10) < 4)
        throw new Failure(`Reports need Spark 4 or newer, and this server runs ${version.split(' ')[0]}.`);
      return cluster;
    } catch (error) {
      await cluster.close();
      throw error;
    }
  }

  rows<Row>(sql: string, work?: SparkWork): Promise<Row[]> {
    return rowsOf(this.session, sql, work);
  }

  /** A name for a view that `drop` or `close` will remove. */
  newView(): string {
    const name = `${this.id}_${++this.lastView}`;
    this.views.add(name);
    return name;
  }

  /** Keeps the result on the executors, in memory as far as it fits and else on their disks. Returns its name. */
  async cache(sql: string, work?: SparkWork): Promise<string> {
    const name = this.newView();
    try {
      await this.rows(`CREATE TEMPORARY VIEW ${name} AS SELECT *, '${name}' AS _cache FROM (${sql})`, work);
      await this.rows(`CACHE LAZY TABLE ${name} OPTIONS ('storageLevel' 'MEMORY_AND_DISK')`, work);
      return name;
    } catch (error) {
      await this.drop([name]);
      throw error;
    }
  }

  /** Runs SQL of our own that names files as tables. */
  readingFiles<Row>(sql: string, work: SparkWork): Promise<Row[]> {
    return this.turns.add(async () => {
      await this.rows(`SET ${FILES_AS_TABLES} = true`);
      try {
        return await this.rows<Row>(sql, work);
      } finally {
        await this.rows(`SET ${FILES_AS_TABLES} = false`);
      }
    }, work.signal);
  }

  /** Runs SQL while no file can be named as a table. */
  withoutFiles<Row>(sql: string, work: SparkWork): Promise<Row[]> {
    return this.turns.add(() => this.rows<Row>(sql, work), work.signal);
  }

  /** Frees what is cached under these names. Where that fails, the session is gone. */
  async drop(names: Iterable<string>): Promise<void> {
    const own = [...names].filter((name) => this.views.delete(name));
    const signal = AbortSignal.timeout(10_000);
    await Promise.allSettled(own.map((name) => this.rows(`DROP VIEW IF EXISTS ${name}`, { signal })));
  }

  async close(): Promise<void> {
    await this.drop(this.views);
    await this.session.close();
  }
}
