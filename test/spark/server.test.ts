import path from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startSpark } from '../../scripts/spark-server.mjs';
import type { Analysis } from '../../server/analysis/analysis';
import { connectSessions } from '../../server/backends/spark/connect/session';
import { iislog } from '../azure/cli';
import { openVsCode } from '../e2e/harness';
import { clusterPath, open, query, scratchFolder } from './engines';
import { startTlsProxy } from './tlsProxy';
import { describeUserSql, writeSmallLogs } from './userSql';

const TOKEN = 'opensesame-7f3a';
const start = (port = 0) =>
  startSpark({ port, master: 'local[2]', settings: { 'spark.connect.authenticate.token': TOKEN } });

let server: Awaited<ReturnType<typeof start>>;
let analysis: Analysis;
const folder = scratchFolder();
const logs = clusterPath(path.join(folder, 'logs'));

beforeAll(async () => {
  writeSmallLogs(folder);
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
      /No readable log.*private.txt: it is not a web log/,
    ],
    ['storage without a driver', ['nosuch:///logs'], TOKEN, /has no driver/],
    ['a relative path', ['logs'], TOKEN, /not a path that a cluster can read/],
    ['no path', [], TOKEN, /needs a path/],
  ])('names %s in one line', async (_, paths, token, cause) => {
    const { code, stderr } = await run(server.url, ['summary', ...paths], { IISLOG_SPARK_TOKEN: token });
    expect([code, stderr.trim().split('\n')]).toEqual([2, [expect.stringMatching(cause)]]);
    expect(stderr).not.toMatch(/opensesame|wrong-token/);
  });
});

describeUserSql(
  folder,
  () => analysis,
  () => connectSessions(server.url, TOKEN)({}),
);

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
      await shows('must not contain a token');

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
