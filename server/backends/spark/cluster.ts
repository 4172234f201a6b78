import { randomBytes } from 'node:crypto';
import { Failure } from '../../../common/failure';
import type { Work } from '../../../common/protocol/catalog';
import { Queue } from '../../../common/queue';
import { type OpenSession, type SparkSession, type SparkWork, fetchRows } from './transport';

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
  // Otherwise the server would expand `${env:NAME}` in a query.
  'spark.sql.variable.substitute': 'false',
  [FILES_AS_TABLES]: 'false',
  // A user's query is checked by reading its plan, so the plan must not be truncated.
  'spark.sql.maxPlanStringLength': '2147483632',
  // Spark 3 needs several analyzer iterations for each step of the parsing SQL.
  'spark.sql.analyzer.maxIterations': '500',
  // A view is then analysed only once, and keeps referring to the tables that it was created with.
  'spark.sql.legacy.storeAnalyzedPlanForView': 'true',
  // Gives each split its own partition, so that a row's position in the partition is its position in the split.
  'spark.sql.files.openCostInBytes': String(2 ** 36),
  // By default Spark skips every name that starts with an underscore. Older versions lack this setting.
  'spark.sql.files.ignoredPathSegmentRegex': '^(\\.|_(temporary|SUCCESS)$)',
  'spark.sql.files.ignoreCorruptFiles': 'false',
  'spark.sql.files.ignoreMissingFiles': 'false',
  // Accept every code page, and replace the bytes that it does not define.
  'spark.sql.legacy.javaCharsets': 'true',
  'spark.sql.legacy.codingErrorAction': 'true',
  // As in JavaScript, the last of two equal keys wins.
  'spark.sql.mapKeyDedupPolicy': 'LAST_WIN',
  // The JVM does not JIT-compile a longer method, which then runs many times slower.
  'spark.sql.codegen.hugeMethodLimit': '8000',
};

/** A Spark session that is configured for reading logs, and the temporary views that we created in it. */
export class Cluster {
  /** Part of each view's name. It also makes our plans unique, because Spark shares cached rows between equal plans. */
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
    return fetchRows(this.session, sql, work);
  }

  /** Runs one of our own statements, which may name files as tables. */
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

  /** Runs SQL and makes sure that it cannot name a file as a table. */
  withoutFiles<Row>(sql: string, work: SparkWork): Promise<Row[]> {
    return this.turns.add(async () => {
      // The connection may have failed before `withFiles` could turn the setting off again.
      if (this.mayNameFiles) await this.forbidFiles();
      return this.rows<Row>(sql, work);
    }, work.signal);
  }

  /** Reserves a name for a view that `drop` or `close` will remove. */
  newView(): string {
    const name = `${this.id}_${++this.lastView}`;
    this.views.add(name);
    return name;
  }

  /** Caches a result in the executors' memory, spilling to their disks. Returns the name of its view. */
  async cache(sql: string, work?: SparkWork): Promise<string> {
    const name = this.newView();
    try {
      // Like all our statements, this must be idempotent, because a gateway may send it twice.
      await this.rows(`CREATE OR REPLACE TEMPORARY VIEW ${name} AS SELECT * FROM (${sql}) WHERE '${name}' <> ''`, work);
      await this.rows(`CACHE LAZY TABLE ${name} OPTIONS ('storageLevel' 'MEMORY_AND_DISK')`, work);
      return name;
    } catch (error) {
      await this.drop([name]);
      throw error;
    }
  }

  /** Drops these views and their cached rows. Errors are ignored, because they mean that the session is gone. */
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
