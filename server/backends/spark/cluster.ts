import { randomBytes } from 'node:crypto';
import { Failure } from '../../../common/failure';
import type { Work } from '../../../common/protocol/catalog';
import { Queue } from '../../../common/queue';
import { type OpenSession, type SparkSession, type SparkWork, rowsOf } from './transport';

const OLDEST_VERSION = '3.3';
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
  // Each step of the parser takes Spark 3 several of these.
  'spark.sql.analyzer.maxIterations': '500',
  // A view is then analysed once, and keeps the tables that it was made with.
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
  'spark.sql.mapKeyDedupPolicy': 'LAST_WIN',
  // Java does not compile a longer method, and then runs it many times slower.
  'spark.sql.codegen.hugeMethodLimit': '8000',
};

/** A session that is set up for logs, and the views that it holds for its own use. */
export class Cluster {
  /** In the name of each such view. Spark shares cached rows between equal plans, so it also sets plans apart. */
  readonly id = `iislog_${randomBytes(6).toString('hex')}`;
  version = '';
  private readonly views = new Set<string>();
  private lastView = 0;
  private readonly turns = new Queue();
  private mayNameFiles = false;

  private constructor(readonly session: SparkSession) {}

  static async open(openSession: OpenSession, { signal, progress }: Work): Promise<Cluster> {
    const cluster = new Cluster(await openSession(SETTINGS, signal, (message) => progress?.({ message })));
    try {
      const [{ version }] = await cluster.rows<{ version: string }>('SELECT version() AS version', { signal });
      [cluster.version] = version.split(' ');
      if (cluster.isOlderThan(OLDEST_VERSION))
        throw new Failure(`Reports need Spark ${OLDEST_VERSION} or newer, and this server runs ${cluster.version}.`);
      return cluster;
    } catch (error) {
      await cluster.close();
      throw error;
    }
  }

  isOlderThan(version: string): boolean {
    return this.version.localeCompare(version, 'en', { numeric: true }) < 0;
  }

  rows<Row>(sql: string, work?: SparkWork): Promise<Row[]> {
    return rowsOf(this.session, sql, work);
  }

  /** Runs a statement of our own that names files as tables. */
  withFiles(sql: string, work: SparkWork): Promise<void> {
    return this.turns.add(async () => {
      this.mayNameFiles = true;
      try {
        await this.rows(`SET ${FILES_AS_TABLES} = true`);
        await this.rows(sql, work);
      } finally {
        await this.forbidFiles();
      }
    }, work.signal);
  }

  /** Runs SQL while no file can be named as a table. */
  withoutFiles<Row>(sql: string, work: SparkWork): Promise<Row[]> {
    return this.turns.add(async () => {
      // The connection may have failed before they were forbidden again.
      if (this.mayNameFiles) await this.forbidFiles();
      return this.rows<Row>(sql, work);
    }, work.signal);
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
      // Like all our statements, it must do no harm if a gateway makes it run twice.
      await this.rows(`CREATE OR REPLACE TEMPORARY VIEW ${name} AS SELECT * FROM (${sql}) WHERE '${name}' <> ''`, work);
      await this.rows(`CACHE LAZY TABLE ${name} OPTIONS ('storageLevel' 'MEMORY_AND_DISK')`, work);
      return name;
    } catch (error) {
      await this.drop([name]);
      throw error;
    }
  }

  /** Frees what is cached under these names. Where that fails, the session is gone. */
  async drop(names: Iterable<string>): Promise<void> {
    const own = [...names].filter((name) => this.views.delete(name));
    const signal = AbortSignal.timeout(10_000);
    await Promise.allSettled(own.map((name) => this.rows(`DROP VIEW IF EXISTS ${name}`, { signal })));
  }

  async close(): Promise<void> {
    if (!this.session.ownsCluster) await this.drop(this.views);
    await this.session.close();
  }

  private async forbidFiles(): Promise<void> {
    await this.rows(`SET ${FILES_AS_TABLES} = false`);
    this.mayNameFiles = false;
  }
}
