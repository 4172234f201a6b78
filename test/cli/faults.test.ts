import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readFileSync,
  readdirSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { describe, expect, onTestFinished, test } from 'vitest';
import { clearCache } from '../../server/cache/cacheFolder';
import { PROGRAM, cliRows, finished, startCli } from '../support/cli';
import { analyse, analyseFiles, userSqlOn } from '../support/engine';
import { log, workspace } from '../support/workspace';

const LINE = '2024-03-01 10:00:00 192.0.2.1 /a/rather/long/path 500';
const logOf = (count: number) => log('date time c-ip cs-uri-stem sc-status', ...Array(count).fill(LINE));
/** One call of a function that takes hours, and that DuckDB cannot interrupt. */
const STUCK = 'SELECT max(levenshtein(repeat(cs_uri_stem, 90000), repeat(c_ip, 90000))) AS n FROM requests';

const listFolder = (folder: string) => (existsSync(folder) ? readdirSync(folder) : []);
const scratchIn = (cache: string) => listFolder(path.join(cache, 'scratch'));
/** The server's database and that of the query process each have a folder. */
const untilQueryRuns = (cache: string) =>
  expect.poll(() => scratchIn(cache).filter((name) => name.endsWith('.work'))).toHaveLength(2);

function startServer(cache: string, folder: string) {
  const child = startCli(cache, ['mcp', folder]);
  onTestFinished(() => void child.kill('SIGKILL'));
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const send = (message: unknown) =>
    child.stdin.write(`${typeof message === 'string' ? message : JSON.stringify(message)}\n`);
  const reply = async (message: unknown) => (send(message), JSON.parse((await lines.next()).value));
  const params = { protocolVersion: '2025-06-18', capabilities: {}, clientInfo: { name: 'test', version: '1' } };
  return { child, send, reply, ready: reply({ jsonrpc: '2.0', id: 0, method: 'initialize', params }) };
}

const queryCall = (sql: string) => ({ method: 'tools/call', params: { name: 'query', arguments: { sql } } });

test('a cancel ends a query that cannot be interrupted, and the query beside it is still answered', () =>
  analyseFiles({ 'a.log': logOf(1) }, async (analysis) => {
    await userSqlOn(analysis, 'SELECT 1');
    const stuck = userSqlOn(analysis, STUCK, AbortSignal.timeout(500));
    const beside = userSqlOn(analysis, 'SELECT sleep_ms(2000) AS slept, count(*) AS n FROM requests');
    await expect(stuck).rejects.toThrow(/abort/i);
    expect(await beside).toMatchObject([{ n: 1 }]);
  }));

test('every MCP request with an id gets a reply, and the server goes on', async () => {
  const { folder, cache } = workspace({ 'a.log': logOf(1) });
  const { reply, send, ready } = startServer(cache, folder);
  await ready;
  const huge = queryCall(`SELECT '${'x'.repeat(11 * 2 ** 20)}'`);
  const refused: [id: unknown, message: unknown, cause: string][] = [
    [1, { jsonrpc: '2.0', id: 1, ...huge }, 'larger than 10 MB'],
    ['two', { ...huge, jsonrpc: '2.0', id: 'two' }, 'larger than 10 MB'],
    [3, { id: 3, method: 'ping' }, 'not a valid'],
    [4, { jsonrpc: '2.0', id: 4, method: 'tools/call', params: 'text' }, 'not a valid'],
    [5, { jsonrpc: '2.0', id: 5 }, 'not a valid'],
    [6, [{ jsonrpc: '2.0', id: 6, method: 'ping' }], 'Batches'],
    [7, '{"jsonrpc":"2.0","id":7,"method":', 'not JSON'],
    [null, 'hello', 'not JSON'],
  ];
  for (const [id, message, cause] of refused)
    expect(await reply(message)).toMatchObject({ id, error: { message: expect.stringContaining(cause) } });
  for (const unanswered of ['', { method: 'no/version' }, { id: 8, result: 1 }]) send(unanswered);
  expect(await reply({ jsonrpc: '2.0', id: 9, method: 'ping' })).toMatchObject({ id: 9, result: {} });
});

test('a reader keeps its segments when another process replaces them', async () => {
  const { folder, cache, write } = workspace({ 'a.log': logOf(2) });
  await analyse([folder], cache, async (analysis) => {
    await analysis.load();
    write('a.log', logOf(1));
    expect(await cliRows(cache, 'query', 'SELECT count(*) AS n FROM requests', folder)).toEqual([{ n: 1 }]);
    expect(await userSqlOn(analysis, 'SELECT count(*) AS n FROM requests')).toEqual([{ n: 2 }]);
  });
});

test('a long list of sessions reaches a file whole and in order', async () => {
  const starts = Array.from({ length: 20_000 }, (_, hour) => new Date(hour * 3_600_000).toISOString().slice(0, 19));
  const lines = starts.map((start) => `${start.replace('T', ' ')} 192.0.2.1 /\n`);
  const { folder, cache, home } = workspace({ 'a.log': `#Fields: date time c-ip cs-uri-stem\n${lines.join('')}` });
  const output = openSync(path.join(home, 'out.json'), 'w');
  const child = spawn(process.execPath, [PROGRAM, 'sessions', folder, '--format', 'json'], {
    env: { ...process.env, IISLOG_CACHE_DIR: cache },
    stdio: ['ignore', output, 'ignore'],
  });
  const [code] = await once(child, 'close');
  closeSync(output);
  const sessions = JSON.parse(readFileSync(path.join(home, 'out.json'), 'utf8'));
  expect([code, sessions.map(({ start }: any) => start)]).toEqual([0, starts.map((start) => `${start}Z`)]);
});

// Windows has neither these signals nor a limit on the size of files.
describe.skipIf(process.platform === 'win32')('the process', () => {
  test.each(['file', "repeat('x', 2000)"])('fails if its last write, of %s, is cut short', async (column) => {
    const { folder, cache, home } = workspace({ 'a.log': logOf(60) });
    await analyse([folder], cache, (analysis) => analysis.load());
    const output = openSync(path.join(home, 'out.csv'), 'a');
    // The limit applies to the cache too, so the output starts just below a generous one.
    writeSync(output, Buffer.alloc(2000 * 512 - 1000));
    const command = [process.execPath, PROGRAM, 'query', `SELECT ${column} FROM requests`, folder, '--format', 'csv'];
    const child = spawn('sh', ['-c', 'ulimit -f 2000; exec "$@"', 'sh', ...command], {
      env: { ...process.env, IISLOG_CACHE_DIR: cache, POSIXLY_CORRECT: '1' },
      stdio: ['ignore', output, 'pipe'],
    });
    const [stderr, [code]] = await Promise.all([child.stderr!.toArray(), once(child, 'close')]);
    closeSync(output);
    expect([code, stderr.join('')]).toEqual([2, expect.stringContaining('incomplete: the file would be too large')]);
  });

  test.each(['the end of its input', 'SIGTERM'])('of the MCP server ends at %s, also in a stuck query', async (end) => {
    const { folder, cache } = workspace({ 'a.log': logOf(1) });
    const { child, send, reply, ready } = startServer(cache, folder);
    await ready;
    await reply({ jsonrpc: '2.0', id: 1, ...queryCall('SELECT 1') });
    send({ jsonrpc: '2.0', id: 2, ...queryCall(STUCK) });
    await reply({ jsonrpc: '2.0', id: 3, ...queryCall('SELECT 2') });
    // This one redefines the views, so that the stuck process is no longer the current one.
    await reply({ jsonrpc: '2.0', id: 4, ...queryCall('SELECT bot FROM requests') });
    if (end === 'SIGTERM') child.kill('SIGTERM');
    else child.stdin.end();
    expect(await once(child, 'exit')).toEqual([0, null]);
    expect(scratchIn(cache)).toEqual([]);
  });

  test.each(['SIGTERM', 'SIGHUP'] as const)('leaves no draft and no scratch folder at %s', async (signal) => {
    const cells = [{ cell_type: 'code', metadata: {}, source: STUCK, outputs: [], execution_count: null }];
    const notebook = JSON.stringify({ nbformat: 4, nbformat_minor: 4, metadata: {}, cells });
    const { folder, cache, at } = workspace({ 'a.log': logOf(1), 'in.ipynb': notebook });
    const child = startCli(cache, ['notebook', at('in.ipynb'), '--output', at('out.ipynb')]);
    onTestFinished(() => void child.kill('SIGKILL'));
    await untilQueryRuns(cache);
    expect(listFolder(folder)).toHaveLength(3);
    child.kill(signal);
    expect((await finished(child)).stderr).toBe('');
    expect([child.signalCode, listFolder(folder), scratchIn(cache)]).toEqual([signal, ['a.log', 'in.ipynb'], []]);
  });
});

test.runIf(process.platform === 'linux')(
  'clearing removes the rows of a process that nobody has waited for',
  async () => {
    const { cache } = workspace();
    const parent = spawn('sh', ['-c', 'sleep 0.2 & echo $!; exec sleep 600']);
    onTestFinished(() => void parent.kill());
    const pid = Number(await once(parent.stdout, 'data'));
    await expect.poll(() => readFileSync(`/proc/${pid}/status`, 'latin1')).toContain('zombie');
    const spill = path.join(cache, 'scratch', `${pid}-0123456789.work`, 'spill');
    mkdirSync(spill, { recursive: true });
    writeFileSync(path.join(spill, 'duckdb_temp_storage-0.tmp'), LINE);
    clearCache(cache);
    expect(scratchIn(cache)).toEqual([]);
  },
);
