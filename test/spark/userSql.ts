import { existsSync } from 'node:fs';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { beforeAll, describe, expect, test } from 'vitest';
import type { Analysis } from '../../server/analysis/analysis';
import { queryPage } from '../../server/analysis/queries';
import { type SparkSession, fetchRows } from '../../server/backends/spark/transport';
import { writeFiles } from '../generator';
import { ENDLESS, clusterPath, query, rowsOf as rowsFrom } from './engines';

const HEADER =
  '#Software: Microsoft Internet Information Services 10.0\n#Fields: date time c-ip cs-uri-stem sc-status time-taken\n';

export function writeSmallLogs(folder: string): void {
  writeFiles(folder, {
    'logs/a.log': `${HEADER}2024-03-01 10:00:00 192.0.2.1 / 200 5\n2024-03-01 10:00:09 192.0.2.1 /on-the-cluster 500 70\ncut\n`,
    'private.txt': 'not a log',
    'workspace/local.log': `${HEADER}2024-03-01 10:00:00 192.0.2.2 /on-this-machine 404 5\n`,
  });
}

/** What a query may and may not do, on the small logs in `folder`. `otherSession` stands for the cluster's other users. */
export function describeUserSql(
  folder: string,
  analysis: () => Analysis,
  otherSession: () => Promise<SparkSession>,
  { isOld = false } = {},
): void {
  describe("a user's SQL", () => {
    const written = path.join(folder, 'written');

    beforeAll(async () => {
      const other = await otherSession();
      for (const sql of [
        "CREATE TABLE payroll USING parquet AS SELECT 'private' AS pay",
        'CREATE GLOBAL TEMPORARY VIEW shared AS SELECT 1 AS one',
        'CREATE SCHEMA hr',
        ...(isOld
          ? ['peek', 'hr.other'].map((name) => `CREATE FUNCTION ${name} AS 'java.lang.Object'`)
          : [
              'CREATE FUNCTION peek() RETURNS STRING RETURN (SELECT max(pay) FROM payroll)',
              'CREATE FUNCTION hr.other() RETURNS INT RETURN 1',
            ]),
      ])
        await fetchRows(other, sql);
      await other.close();
    });

    test.each([
      'DROP VIEW requests',
      'SET spark.sql.runSQLOnFiles = true',
      "EXECUTE IMMEDIATE 'DROP VIEW requests'",
      `INSERT OVERWRITE DIRECTORY '${clusterPath(written)}' USING csv SELECT 1`,
      `WITH one AS (SELECT 1) INSERT OVERWRITE DIRECTORY '${clusterPath(written)}' USING csv SELECT * FROM one`,
      'FROM requests INSERT INTO payroll SELECT c_ip',
      `SELECT * FROM text.\`${clusterPath(path.join(folder, 'private.txt'))}\``,
      'SELECT * FROM payroll',
      'SELECT (SELECT max(pay) FROM default.payroll)',
      'WITH hidden AS (TABLE payroll) SELECT * FROM requests WHERE EXISTS (SELECT * FROM hidden)',
      'SELECT rank() OVER w FROM requests WINDOW w AS (ORDER BY (SELECT max(pay) FROM payroll))',
      'SELECT * FROM global_temp.shared',
      "SELECT * FROM IDENTIFIER('pay' || 'roll')",
      'SELECT peek()',
      'SELECT hr /* . */ . `other`()',
      "SELECT reflect('java.lang.Math', 'abs', 1)",
      "SELECT `JAVA_METHOD` /* */ ('java.lang.Math', 'abs', 1)",
      "SELECT try_reflect\n('java.lang.Math', 'abs', 1)",
      "SELECT TRANSFORM(c_ip) USING 'cat' FROM requests",
      "SELECT * FROM (FROM requests MAP c_ip USING 'cat')",
    ])('is refused: %s', async (sql) => {
      await expect(query(analysis(), sql)).rejects.toThrow(/not allowed|Only SELECT|Syntax error|loaded logs only/);
      expect(existsSync(written)).toBe(false);
    });

    test('finds files forbidden as tables straight after a load', async () => {
      await analysis().load();
      expect(await rowsFrom(analysis(), 'SET spark.sql.runSQLOnFiles')).toMatchObject([{ value: 'false' }]);
    });

    test('reads the logs, each once, and leaves text alone', async () => {
      const sql = `WITH payroll AS (SELECT r.* FROM "requests" r) /* a remark */
      SELECT count(*) AS n, '\${env:HOME} a.b(' AS text, transform(array(1.5), x -> -x) AS list, map('a', 1) AS map, 9007199254740993 AS big FROM payroll`;
      expect(await query(analysis(), sql)).toEqual([
        { n: 2, text: '${env:HOME} a.b(', list: [-1.5], map: { a: 1 }, big: '9007199254740993' },
      ]);
    });

    test('comes in pages, with columns even when it is empty', async () => {
      const page = { offset: 1, limit: 1, sort: { column: 'line', descending: true } };
      expect(await queryPage(analysis(), { sql: 'SELECT line FROM requests', page }, {})).toMatchObject({
        rows: [[3]],
        total: 2,
      });
      const { columns } = await queryPage(
        analysis(),
        { sql: 'SELECT timestamp FROM requests WHERE false', page: {} },
        {},
      );
      expect(columns).toEqual([{ name: 'timestamp', type: 'TIMESTAMP', kind: 'time' }]);
    });

    test('is told where it is wrong', async () => {
      for (const [sql, at] of [
        ['SELECT line,\n  nope FROM requests', 'nope'],
        ['SELECT 1\nFROM requests WHERE ) = 1', ')'],
      ])
        await expect(query(analysis(), sql)).rejects.toMatchObject({
          offset: sql.indexOf(at),
          message: expect.not.stringContaining('\n'),
        });
    });

    test('stops on the cluster when it is cancelled', async () => {
      const controller = new AbortController();
      const endless = query(analysis(), ENDLESS, controller.signal);
      const outcome = expect(endless).rejects.toThrow('aborted');
      const isBlocked = () =>
        query(analysis(), 'SELECT max(id) FROM range(9)', AbortSignal.timeout(5000)).then(
          () => false,
          () => true,
        );
      while (!(await isBlocked())) await setTimeout(200);
      controller.abort();
      await outcome;
      expect(await query(analysis(), 'SELECT max(line) AS last FROM requests')).toEqual([{ last: 4 }]);
    });
  });
}
