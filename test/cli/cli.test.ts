import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, linkSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { storeFolder } from '../../server/cache/cacheFolder';
import { writeBenchmarkLogs } from '../generator';
import { PROGRAM, cli, cliRows, finished, startCli } from '../support/cli';
import { SAMPLES, log, workspace } from '../support/workspace';

const FIELDS = 'date time c-ip cs-uri-stem sc-status sc-substatus time-taken';
const LOG = log(
  FIELDS,
  '2024-03-01 23:59:00 192.0.2.1 /a 200 0 10',
  '2024-03-02 00:01:00 192.0.2.1 /b 500 19 30',
  'broken',
);

test('each command prints its rows as JSON', async () => {
  const { cache, folder, at } = workspace({ 'a.log': LOG });
  const file = at('a.log');
  const [first, last] = ['2024-03-01T23:59:00Z', '2024-03-02T00:01:00Z'];
  const rows = (...args: string[]) => cliRows(cache, ...args, folder);
  expect(await rows('summary')).toEqual([{ files: 1, entries: 2, requests: 2, errors: 1, malformed: 1, first, last }]);
  expect(await rows('errors')).toEqual([
    { status: 500, substatus: 19, resource: '/b', count: 1, meaning: expect.stringContaining('web.config') },
  ]);
  expect(await rows('slowest', '--top', '1')).toEqual([
    { resource: '/b', count: 1, mean_ms: 30, p50_ms: 30, p95_ms: 30, p99_ms: 30, max_ms: 30, total_ms: 30 },
  ]);
  expect(await rows('latency', '--bucket', '1d', '--from', '2024-03-02')).toEqual([
    { bucket: '2024-03-02T00:00:00Z', count: 1, errors: 1, mean_ms: 30, p50_ms: 30, p95_ms: 30, p99_ms: 30 },
  ]);
  const hits = [
    { timestamp: first, resource: '/a', file, line: 3 },
    { timestamp: last, resource: '/b', file, line: 4 },
  ];
  expect(await rows('sessions', '--hits')).toEqual([
    { client: '192.0.2.1', start: first, end: last, count: 2, errors: 1, duration_s: 120, hits },
  ]);
  expect(await rows('sessions', '--gap', '119s')).toHaveLength(2);
  expect(await rows('check')).toEqual([
    {
      file,
      line: 5,
      severity: 'error',
      code: 'field-count',
      message: 'The line has 1 value, but #Fields on line 2 names 7',
    },
  ]);
  expect(await rows('compare', '--at', '2024-03-02', '--show', 'errors')).toMatchObject([{ resource: '/b' }]);
  expect(await rows('files')).toMatchObject([
    { file, producer: 'IIS', time_taken_unit: 'ms', lines: 5, directives: 2, entries: 2, malformed: 1 },
  ]);
  expect(await rows('query', 'SELECT max(timestamp)::TIMESTAMPTZ AS t FROM requests')).toEqual([{ t: last }]);
  expect(await rows('schema')).toContainEqual({ table: 'requests', column: 'time_taken', type: 'DOUBLE' });
});

test('findings prints the incidents that the filter leaves', async () => {
  const { cache } = workspace();
  const [first, second] = await cliRows(cache, 'findings', SAMPLES);
  expect(Object.keys(first)).toEqual('kind start end field value message count filter why advice'.split(' '));
  expect(first).toMatchObject({ kind: 'error-burst', value: '/api/checkout', count: 90 });
  const recount = ['--from', first.start, '--to', first.end, '--filter', first.filter];
  expect(await cliRows(cache, 'summary', SAMPLES, ...recount)).toMatchObject([{ requests: 90 }]);
  expect(await cliRows(cache, 'findings', SAMPLES, '--filter', 'status=200')).toMatchObject([
    { kind: second.kind, start: second.start },
  ]);
});

test('check exits with 1 for a malformed line and with 0 for a warning', async () => {
  const { cache, at } = workspace({ 'bad.log': LOG, 'odd.log': log('c-ip cs-uri-stem', 'nobody /') });
  expect(await cli(cache, 'check', at('bad.log'))).toMatchObject({ code: 1 });
  expect(await cli(cache, 'check', at('odd.log'))).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('odd-address'),
  });
  expect(await cli(cache, 'summary', at('bad.log'))).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('1 malformed line left out'),
  });
});

test.each([
  [[], /Name a command/],
  [['sumary'], /unknown command 'sumary'/],
  [['summary', 'missing.log'], /missing\.log: no such file or folder/],
  [['summary', '*.nothing'], /no file matches/],
  [['summary', 'EMPTY'], /No log found/],
  [['summary', 'LOG', '--format', 'xml'], /table, json, csv/],
  [['slowest', 'LOG', '--top', '0'], /whole number above 0/],
  [['sessions', 'LOG', '--gap', '30'], /with its unit/],
  [['summary', 'LOG', '--from', 'yesterday'], /"yesterday" is not a time/],
  [['summary', 'LOG', '--filter', 'status'], /is not a condition/],
  [['summary', 'LOG', '--filter', 'colour=red'], /no field "colour"/],
  [['summary', 'LOG', '--local-time-zone', 'Mars/Base'], /is not a time zone/],
  [['summary', 'LOG', '--source', 'telemetry'], /no logs for --source telemetry/],
  [['query', 'SELECT time-taken FROM requests', 'LOG'], /is the column time_taken/],
])('%j exits with 2 and one line', async (args, cause) => {
  const { cache, at } = workspace({ 'a.log': LOG, 'empty/notes.txt': 'Hello' });
  const { code, stdout, stderr } = await cli(
    cache,
    ...args.map((arg) => ({ LOG: at('a.log'), EMPTY: at('empty') })[arg] ?? arg),
  );
  expect({ code, stdout, lines: stderr.trimEnd().split('\n') }).toEqual({
    code: 2,
    stdout: '',
    lines: [expect.stringMatching(cause)],
  });
});

test('log text stays text in a terminal and in a spreadsheet', async () => {
  const resources = ['=cmd|calc!A1', '+1', '@SUM(A1)', '-2+3', 'a;=1', '/\x1b]0;title\x07\u009b31m\u202e'];
  const { cache, folder } = workspace({
    'a\u202e.log': log('cs-uri-stem time-taken', ...resources.map((resource) => `${resource} -5`), '/ \x1b[2J'),
  });
  const select = 'SELECT cs_uri_stem, time_taken FROM requests ORDER BY line';
  for (const args of [['query', select], ['check']]) {
    for (const format of ['table', 'json', 'csv']) {
      const { stdout, stderr } = await cli(cache, ...args, folder, '--format', format);
      expect((stdout + stderr).replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
    }
  }
  expect((await cliRows(cache, 'query', select, folder)).map((row) => row.cs_uri_stem)).toEqual(resources);
  const csv = (await cli(cache, 'query', select, folder, '--format', 'csv')).stdout.split('\n');
  expect(csv.slice(1, 6)).toEqual(["'=cmd|calc!A1,-5", "'+1,-5", "'@SUM(A1),-5", "'-2+3,-5", '"a;=1",-5']);
});

describe('errors --save', () => {
  test('writes the original lines as a log that reads the same', async () => {
    const { cache, folder, home } = workspace({
      'a.log':
        LOG.replaceAll('\n', '\r\n') + log('sc-status cs-uri-stem date time', '404  /"spaced" 2024-03-02 01:00:00'),
      'b.log.gz': gzipSync(
        '#Version: 1.0\n#Fields: date time cs-uri-stem sc-status time-taken x-edge-location\n2024-03-02\t02:00:00\t/edge\t503\t1.5\tFRA2\n',
      ),
      'c.log': Buffer.from(
        '#Date: 2024-03-03 23:00:00\n#Fields: time cs-uri-stem sc-status\n23:59:00 /caf\xe9 500\n13:00:00 /ok 200\n00:10:00 /ok 200\n23:58:00 /later 500',
        'latin1',
      ),
      'd.log': '192.0.2.1 - - [01/Mar/2024:10:00:00 +0000] "GET /ncsa HTTP/1.1" 404 1\n',
    });
    const saved = path.join(home, 'errors.log');
    expect(await cli(cache, 'errors', folder, '--save', saved)).toMatchObject({
      code: 0,
      stderr: expect.stringContaining('Saved 6 lines'),
    });
    const select = 'SELECT timestamp, cs_uri_stem, sc_status, time_taken FROM requests WHERE is_error ORDER BY ALL';
    expect(await cliRows(cache, 'query', select, saved)).toEqual(await cliRows(cache, 'query', select, folder));
    expect(await cliRows(cache, 'summary', saved)).toMatchObject([{ entries: 6, errors: 6, malformed: 0 }]);
    const text = readFileSync(saved, 'latin1');
    for (const line of ['/b 500 19 30\r\n', '\n404  /"spaced" 2024-03-02 01:00:00\n', '/caf\xe9 500\n'])
      expect(text).toContain(line);
  });

  test('never replaces a log, and its own file is not counted twice', async () => {
    const { cache, folder, home, at } = workspace({ 'a.log': LOG });
    linkSync(at('a.log'), path.join(home, 'link.txt'));
    writeFileSync(path.join(home, 'unrelated.log'), LOG);
    for (const target of [at('a.log'), path.join(home, 'link.txt'), path.join(home, 'unrelated.log')]) {
      expect(await cli(cache, 'errors', folder, '--save', target)).toMatchObject({
        code: 2,
        stderr: expect.stringContaining('never overwritten'),
      });
      expect(readFileSync(target, 'utf8')).toBe(LOG);
    }
    expect(await cli(cache, 'errors', folder, '--save', at('nowhere/e.log'))).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('no such file or folder'),
    });
    for (let run = 0; run < 2; run++)
      expect(await cli(cache, 'errors', folder, '--save', at('errors.log'))).toMatchObject({ code: 0 });
    expect(readdirSync(folder)).toEqual(['a.log', 'errors.log']);
    expect(await cliRows(cache, 'summary', folder)).toMatchObject([{ errors: 1 }]);
  });

  test('writes telemetry as telemetry', async () => {
    const { cache, home } = workspace();
    const saved = path.join(home, 'errors.json');
    const errors = await cliRows(cache, 'errors', SAMPLES, '--source', 'telemetry', '--save', saved);
    expect(await cliRows(cache, 'errors', saved)).toEqual(errors);
  });
});

describe('figures stay right', () => {
  test('after a killed run, and with several runs at once', async () => {
    const { cache, folder } = workspace();
    const { entries, errors } = writeBenchmarkLogs(folder, { lines: 400_000, files: 2 });
    const killed = startCli(cache, ['summary', folder]);
    const closed = once(killed, 'close');
    await expect
      .poll(() => existsSync(storeFolder(cache)) && readdirSync(storeFolder(cache)).length > 0, { interval: 5 })
      .toBe(true);
    killed.kill('SIGKILL');
    await closed;
    const results = await Promise.all([1, 2, 3].map(() => cliRows(cache, 'summary', folder)));
    for (const rows of [...results, await cliRows(cache, 'summary', folder)])
      expect(rows).toMatchObject([{ entries, errors }]);
    expect(readdirSync(storeFolder(cache)).filter((name) => name.startsWith(`${killed.pid}-`))).toEqual([]);
  });

  test.skipIf(process.platform === 'win32')('when the disk fills up half-way', async () => {
    const { folder, cache, home } = workspace();
    const { entries } = writeBenchmarkLogs(folder, { lines: 100_000, files: 2 });
    // A limit on file size fails a write half-way, as a full disk does.
    const limited = (...args: string[]) =>
      finished(
        spawn('sh', ['-c', 'ulimit -f 100 && exec "$@"', 'sh', process.execPath, PROGRAM, ...args], {
          env: { ...process.env, IISLOG_CACHE_DIR: cache },
        }),
      );
    expect(await limited('summary', folder)).toMatchObject({
      code: 2,
      stdout: '',
      stderr: expect.stringContaining('Cannot write the cache'),
    });
    expect(await cliRows(cache, 'summary', folder)).toMatchObject([{ entries }]);
    const saved = path.join(home, 'errors.log');
    await cliRows(cache, 'errors', folder, '--filter', 'status=0', '--save', saved);
    const before = readFileSync(saved, 'utf8');
    expect(await limited('errors', folder, '--save', saved)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('the file would be too large'),
    });
    expect([readFileSync(saved, 'utf8'), readdirSync(home)]).toEqual([before, ['cache', 'errors.log', 'logs']]);
  });

  test('when the cache cannot be written: the run fails with the cause', async () => {
    const { folder, at } = workspace({ 'a.log': LOG });
    expect(await cli(path.join(at('a.log'), 'cache'), 'summary', folder)).toMatchObject({
      code: 2,
      stdout: '',
      stderr: expect.stringMatching(/Cannot write the cache.*IISLOG_CACHE_DIR/),
    });
  });
});

test('a long result streams, and ends quietly when its reader leaves', async () => {
  const { cache, folder } = workspace({ 'a.log': LOG.replace('broken', '') });
  const child = startCli(cache, ['query', 'SELECT * FROM range(100000000000)', folder, '--format', 'csv']);
  const result = finished(child);
  await once(child.stdout, 'data');
  child.stdout.destroy();
  expect(await result).toMatchObject({ code: 0, stderr: '' });
});

test('clear-cache removes the cache and nothing else in its folder', async () => {
  const { cache, folder } = workspace({ 'a.log': LOG });
  await cli(cache, 'summary', folder);
  writeFileSync(path.join(cache, 'mine.txt'), 'Keep');
  expect(await cli(cache, 'clear-cache')).toMatchObject({ code: 0 });
  expect([existsSync(storeFolder(cache)), existsSync(path.join(cache, 'mine.txt'))]).toEqual([false, true]);
});
