import { existsSync } from 'node:fs';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startSpark } from '../../scripts/spark-server.mjs';
import type { Analysis } from '../../server/analysis/analysis';
import { queryPage } from '../../server/analysis/queries';
import { connectSessions } from '../../server/backends/spark/connect/session';
import { rowsOf } from '../../server/backends/spark/transport';
import { iislog } from '../azure/cli';
import { openVsCode } from '../e2e/harness';
import { writeFiles } from '../generator';
import { clusterPath, open, query, scratchFolder } from './engines';
import { startTlsProxy } from './tlsProxy';

const TOKEN = 'opensesame-7f3a';
const HEADER =
  '#Software: Microsoft Internet Information Services 10.0\n#Fields: date time c-ip cs-uri-stem sc-status time-taken\n';
const start = (port = 0) =>
  startSpark({ port, master: 'local[2]', settings: { 'spark.connect.authenticate.token': TOKEN } });

let server: Awaited<ReturnType<typeof start>>;
let analysis: Analysis;
const folder = scratchFolder();
const logs = clusterPath(path.join(folder, 'logs'));

beforeAll(async () => {
  writeFiles(folder, {
    'logs/a.log': `${HEADER}2024-03-01 10:00:00 192.0.2.1 / 200 5\n2024-03-01 10:00:09 192.0.2.1 /on-the-cluster 500 70\ncut\n`,
    'private.txt': 'not a log',
    'workspace/local.log': `${HEADER}2024-03-01 10:00:00 192.0.2.2 /on-this-machine 404 5\n`,
  });
  server = await start();
  analysis = await open({ paths: [logs, `${logs}/*.log`], spark: { url: server.url, token: TOKEN } });
  await analysis.load();
});
afterAll(async () => {
  await analysis?.close();
  await server?.stop();
});

describe('the command line', () => {
  const run = (url: string, args: string[], env = {}) =>
    iislog([...args, '--spark', url, '--format=json'], { IISLOG_SPARK_TOKEN: TOKEN, ...env });

  test('lists sessions with their lines', async () => {
    const { stdout, stderr } = await run(server.url, ['sessions', '--hits', logs]);
    expect(JSON.parse(stdout)).toMatchObject([
      { client: '192.0.2.1', count: 2, errors: 1, hits: [{ file: `${logs}/a.log`, line: 3 }, { line: 4 }] },
    ]);
    expect(stderr).toBe('iislog: 1 malformed line left out; "iislog check" lists them.\n');
  });

  test('works through TLS, and only with a certificate that it trusts', async () => {
    const proxy = await startTlsProxy(server.port, folder);
    const url = `sc://127.0.0.1:${proxy.port}`;
    try {
      const trusting = { IISLOG_SPARK_TOKEN: undefined, GRPC_DEFAULT_SSL_ROOTS_FILE_PATH: proxy.authority };
      const checked = await run(`${url}/;use_ssl=true;token=${TOKEN}`, ['check', logs], trusting);
      expect([checked.code, JSON.parse(checked.stdout)]).toMatchObject([1, [{ line: 5, code: 'field-count' }]]);
      expect((await run(`${url}/;use_ssl=true`, ['check', logs])).stderr).toMatch(
        /Cannot reach Spark at .*: self.signed certificate/,
      );
      expect((await run(url, ['check', logs])).stderr).toContain('use_ssl=true');
    } finally {
      proxy.stop();
    }
    expect((await run(url, ['check', logs])).stderr).toBe(
      `iislog: Cannot reach Spark at 127.0.0.1:${proxy.port}: nothing listens on that port.\n`,
    );
  });

  test.each([
    ['a refused token', [logs], 'wrong-token', /refused the token/],
    ['no token', [logs], undefined, /needs a token/],
    ['a missing path', [`${logs}/none`], TOKEN, /finds nothing at file:.*none/],
    [
      'a path without a log',
      [clusterPath(path.join(folder, 'private.txt'))],
      TOKEN,
      /No readable log.*private.txt: it is no web log/,
    ],
    ['storage without a driver', ['nosuch:///logs'], TOKEN, /has no driver/],
    ['a relative path', ['logs'], TOKEN, /no path that a cluster can read/],
    ['no path', [], TOKEN, /needs a path/],
  ])('names %s in one line', async (_, paths, token, cause) => {
    const { code, stderr } = await run(server.url, ['summary', ...paths], { IISLOG_SPARK_TOKEN: token });
    expect([code, stderr.trim().split('\n')]).toEqual([2, [expect.stringMatching(cause)]]);
    expect(stderr).not.toMatch(/opensesame|wrong-token/);
  });
});

describe("a user's SQL", () => {
  const written = path.join(folder, 'written');

  beforeAll(async () => {
    const other = await connectSessions(server.url, TOKEN)({});
    for (const sql of [
      "CREATE TABLE payroll USING parquet AS SELECT 'private' AS pay",
      'CREATE GLOBAL TEMPORARY VIEW shared AS SELECT 1 AS one',
      'CREATE FUNCTION peek() RETURNS STRING RETURN (SELECT max(pay) FROM payroll)',
      'CREATE SCHEMA hr',
      'CREATE FUNCTION hr.other() RETURNS INT RETURN 1',
    ])
      await rowsOf(other, sql);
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
    await expect(query(analysis, sql)).rejects.toThrow(/not allowed|Only SELECT|Syntax error|loaded logs only/);
    expect(existsSync(written)).toBe(false);
  });

  test('reads the logs, each once, and leaves text alone', async () => {
    const sql = `WITH payroll AS (SELECT r.* FROM "requests" r) /* a remark */
      SELECT count(*) AS n, '\${env:HOME} a.b(' AS text, transform(array(1.5), x -> -x) AS list, map('a', 1) AS map, 9007199254740993 AS big FROM payroll`;
    expect(await query(analysis, sql)).toEqual([
      { n: 2, text: '${env:HOME} a.b(', list: [-1.5], map: { a: 1 }, big: '9007199254740993' },
    ]);
  });

  test('comes in pages, with columns even when it is empty', async () => {
    const page = { offset: 1, limit: 1, sort: { column: 'line', descending: true } };
    expect(await queryPage(analysis, { sql: 'SELECT line FROM requests', page }, {})).toMatchObject({
      rows: [[3]],
      total: 2,
    });
    const { columns } = await queryPage(analysis, { sql: 'SELECT timestamp FROM requests WHERE false', page: {} }, {});
    expect(columns).toEqual([{ name: 'timestamp', type: 'TIMESTAMP', kind: 'time' }]);
  });

  test('is told where it is wrong', async () => {
    for (const [sql, at] of [
      ['SELECT line,\n  nope FROM requests', 'nope'],
      ['SELECT 1\nFROM requests WHERE ) = 1', ')'],
    ])
      await expect(query(analysis, sql)).rejects.toMatchObject({
        offset: sql.indexOf(at),
        message: expect.not.stringContaining('\n'),
      });
  });

  test('stops on the cluster when it is cancelled', async () => {
    const controller = new AbortController();
    // It takes every core for days, so the next query can end only if this job has.
    const endless = query(analysis, 'SELECT max(hash(id)) FROM range(0, 1000000000000000, 1, 2)', controller.signal);
    const outcome = expect(endless).rejects.toThrow('aborted');
    const isBlocked = () =>
      query(analysis, 'SELECT max(id) FROM range(9)', AbortSignal.timeout(5000)).then(
        () => false,
        () => true,
      );
    while (!(await isBlocked())) await setTimeout(200);
    controller.abort();
    await outcome;
    expect(await query(analysis, 'SELECT max(line) AS last FROM requests')).toEqual([{ last: 4 }]);
  });
});

// code-server does not run on Windows.
test.skipIf(process.platform === 'win32')(
  'in VS Code the workspace runs on Spark, with a token that is for that server only',
  async () => {
    const settings = { 'iisLog.spark.url': server.url, 'iisLog.spark.paths': [logs] };
    const vscode = await openVsCode({ folder: path.join(folder, 'workspace'), settings });
    const shows = (text: string) => vscode.panel().getByText(text).first().waitFor();
    try {
      await vscode.runCommand('IIS Log: Set Spark Token');
      await vscode.page.getByText(`The token for 127.0.0.1:${server.port}`).first().waitFor();
      await vscode.answer(TOKEN);
      await expect.poll(() => vscode.notifications()).toContainEqual(expect.stringContaining('is stored'));
      await vscode.runCommand('IIS Log: Show Errors');
      await shows('/on-the-cluster');
      await vscode.panel().getByText('/on-the-cluster').first().click();
      await vscode
        .panel()
        .getByRole('row', { name: /10:00:09/ })
        .getByRole('button', { name: 'Open its log line' })
        .click();
      await vscode.page.locator('.view-line', { hasText: '/on-the-cluster' }).waitFor();

      const showErrorsWith = async (url: string) => {
        await vscode.runCommand('View: Close All Editors');
        await vscode.configure({ 'iisLog.spark.url': url });
        await vscode.runCommand('IIS Log: Show Errors');
      };
      // The same server by another name, which would take the token if it were sent.
      await showErrorsWith(`sc://localhost:${server.port}`);
      await shows('needs a token');
      await showErrorsWith(`${server.url}/;token=${TOKEN}`);
      await shows('must not hold a token');

      await vscode.openFile('local.log');
      await vscode.page.locator('.editor-actions').getByLabel('Show Overview').click();
      await vscode.panel().getByRole('tab', { name: 'Errors' }).click();
      await shows('/on-this-machine');
    } finally {
      await vscode.close();
    }
  },
);

test('after a restart of the server, the next question is answered, and the guard still holds', async () => {
  await server.stop();
  await expect(query(analysis, 'SELECT 1')).rejects.toThrow('Cannot reach Spark');
  server = await start(server.port);
  expect(await query(analysis, 'SELECT count(*) AS n FROM sessions')).toEqual([{ n: 1 }]);
  await expect(query(analysis, `SELECT * FROM text.\`${logs}\``)).rejects.toThrow('loaded logs only');
});
