import { existsSync, mkdtempSync, readFileSync, readdirSync, rmSync, statSync, truncateSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { BlobSASPermissions, ContainerSASPermissions } from '@azure/storage-blob';
import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from 'vitest';
import type { Progress } from '../../common/protocol/catalog';
import { root } from '../../scripts/project.mjs';
import { openAnalysis } from '../../server/analysis/open';
import type { LocalBackend } from '../../server/backends/duckdb/localBackend';
import { PAGE_SIZE } from '../../server/sources/azure/listing';
import { POOL_PASSWORD, applicationHostConfig, evtxEventLog, poolEvent } from '../generator';
import { IS_QUICK_RUN } from '../support/trials';
import { warmCli } from '../support/warmCli';
import { ACCOUNT, type Azurite, filesIn, startAzurite, upload, uploadFolder } from './azurite';
import { iislog } from './cli';
import { startRelay } from './relay';

const SAMPLES = path.join(root, 'samples');
const HEADER = '#Fields: date time cs-uri-stem sc-status\n';
const entries = (count: number, status = 200): string => `2024-03-01 10:00:00 /page ${status}\n`.repeat(count);

let azurite: Azurite;
let relay: Awaited<ReturnType<typeof startRelay>>;
let home: string;
let containers = 0;
const cache = () => path.join(home, 'cache');
const downloads = () => path.join(cache(), 'downloads-v1');
const bytesIn = (folder: string) =>
  filesIn(folder).reduce((sum, name) => sum + statSync(path.join(folder, name)).size, 0);

beforeAll(async () => {
  azurite = await startAzurite();
  relay = await startRelay(azurite.port);
});
afterAll(() => (relay?.stop(), azurite?.stop()));
beforeEach(() => {
  home = mkdtempSync(path.join(tmpdir(), 'iislog-azure-'));
  relay.reset();
});
afterEach(() => rmSync(home, { recursive: true, force: true }));

/** A new container, reached through the relay. */
async function container() {
  const { client, address: direct, sas } = await azurite.container(`logs${++containers}`);
  const address = relay.via(direct);
  const run = (args: string[], env = {}, start = IS_QUICK_RUN ? warmCli : iislog) =>
    start([...args, '--format=json', '--count-copies'], {
      IISLOG_CACHE_DIR: cache(),
      IISLOG_AZURE_SECRET: sas,
      ...env,
    });
  const rows = async (...args: string[]) => {
    const { stdout, stderr, code } = await run(args);
    expect(code, stderr).toBeLessThan(2);
    return JSON.parse(stdout);
  };
  const settings = { read: {}, cacheRoot: cache(), maxCacheBytes: 2 ** 30, gapMs: 1, threading: {} };
  const open = () => openAnalysis({ paths: [address], azure: { secret: sas } }, settings);
  return { client, address, sas, run, rows, open, summary: async () => (await rows('summary', address))[0] };
}

test('events are read with their site, and the copy of a configuration holds no password', async () => {
  const { client, open } = await container();
  await upload(client, 'System.evtx', evtxEventLog([poolEvent('2024-03-01T10:00:00Z', 5011, 'ShopPool')]));
  await upload(client, 'applicationHost.config', applicationHostConfig([{ id: 2, name: 'R&D', pool: 'ShopPool' }]));
  const analysis = await open();
  const sql = 'SELECT kind, name, sites.line FROM server_events JOIN sites USING (site)';
  const rows = await analysis.use({}, (context) => context.rows(sql)).finally(() => analysis.close());
  expect(rows).toEqual([{ kind: 'crash', name: 'R&D', line: 8 }]);
  const copies = filesIn(downloads()).map((name) => readFileSync(path.join(downloads(), name), 'latin1'));
  expect(copies.join()).toContain('ShopPool');
  expect(copies.join()).not.toContain(POOL_PASSWORD);
});

test('reports on blobs equal those on the same files, and name each blob by its address', async () => {
  const { client, address, rows } = await container();
  await uploadFolder(client, SAMPLES, 'site/');
  await upload(client, 'site-old/a.log', HEADER + entries(1));
  for (const args of [
    ['summary'],
    ['slowest', '--source=telemetry'],
    ['sessions', '--hits', '--filter=site=W3SVC1'],
    ['findings'],
    ['check'],
  ]) {
    const local = await rows(...args, SAMPLES);
    const named = JSON.stringify(local, (key, value) =>
      key === 'file' ? `${address}/site/${path.relative(SAMPLES, value).replaceAll(path.sep, '/')}` : value,
    );
    expect(local).not.toEqual([]);
    expect(await rows(...args, `${address}/site`)).toEqual(JSON.parse(named));
  }
  expect(relay.downloads.length).toBe(filesIn(SAMPLES).filter((file) => !file.endsWith('.ipynb')).length);

  const [fromBlobs, fromFiles] = [path.join(home, 'a.log'), path.join(home, 'b.log')];
  await rows('errors', `${address}/site`, '--save', fromBlobs);
  await rows('errors', SAMPLES, '--save', fromFiles);
  expect(readFileSync(fromBlobs, 'utf8')).toBe(readFileSync(fromFiles, 'utf8'));
});

test('a listing of several pages is read whole, and nothing is downloaded twice', async () => {
  const { client, summary } = await container();
  const count = PAGE_SIZE + 30;
  const numbers = Array.from({ length: count }).keys();
  const uploadInTurn = async () => {
    for (const number of numbers) await upload(client, `${number % 7}/deep/${number}.log`, HEADER + entries(2));
  };
  await Promise.all(Array.from({ length: 8 }, uploadInTurn));
  expect(await summary()).toMatchObject({ files: count, entries: 2 * count });
  expect(relay.listings).toBe(2);
  relay.reset();
  await upload(client, 'new.log.gz', gzipSync(HEADER + entries(5)));
  await client.deleteBlob('0/deep/0.log');
  expect(await summary()).toMatchObject({ files: count, entries: 2 * count + 3 });
  expect(relay.downloads.map(({ blob }) => blob)).toEqual(['new.log.gz']);
});

test('of an append blob only the new end is downloaded and read', async () => {
  const { client, open } = await container();
  const blob = client.getAppendBlobClient('live.log');
  const append = (text: string) => blob.appendBlock(text, text.length);
  await blob.create();
  await append(`${HEADER + entries(20_000)}2024-03-01 10:00:00 /ha`);
  const analysis = await open();
  try {
    const { version, files } = await analysis.load();
    expect(files).toMatchObject([{ entries: 20_000, malformed: 1 }]);
    expect((await analysis.load()).version).toBe(version);
    relay.reset();
    await append(`lf 500\n${entries(10)}`);
    expect((await analysis.load()).files).toMatchObject([{ entries: 20_011, malformed: 0 }]);
    expect(relay.downloads.map(({ bytes }) => bytes < 5000)).toEqual([true]);
    expect((analysis.backend as LocalBackend).dataset?.bytesRead).toBeLessThan(5000);

    await blob.create();
    await append(HEADER + entries(30_000, 404));
    await analysis.load();
    expect((await analysis.report('summary', { filter: { conditions: [] } })).rows).toMatchObject([
      { entries: 30_000, errors: 30_000 },
    ]);
  } finally {
    await analysis.close();
  }
});

test('a blob rewritten at the same size, and a damaged copy, are downloaded again', async () => {
  const { client, summary } = await container();
  await upload(client, 'a.log', HEADER + entries(9));
  expect(await summary()).toMatchObject({ errors: 0 });
  await upload(client, 'a.log', HEADER + entries(9, 500));
  expect(await summary()).toMatchObject({ errors: 9 });
  truncateSync(path.join(downloads(), readdirSync(downloads()).sort()[0]), 100);
  expect(await summary()).toMatchObject({ errors: 9, malformed: 0 });
});

test('a period limits the download, and says so', async () => {
  const { client, address, run } = await container();
  for (const day of [10, 15, 20])
    await upload(client, `u_ex2403${day}.log`, HEADER + entries(day).replaceAll('03-01', `03-${day}`));
  const { stdout, stderr } = await run(['summary', address, '--from=2024-03-15', '--to=2024-03-16']);
  expect(JSON.parse(stdout)).toMatchObject([{ entries: 15 }]);
  expect(stderr).toContain(
    'Not downloaded: 2 blobs outside the period from 2024-03-15 00:00 up to 2024-03-16 00:00 UTC.',
  );
  expect(relay.downloads.map(({ blob }) => blob)).toEqual(['u_ex240315.log']);
  expect((await run(['summary', address, '--to=2020-01-01'])).stderr).toContain('all its blobs lie outside the period');
});

test('a busy service and a broken connection are tried again; when that fails, there is no figure', async () => {
  const { client, address, run, summary } = await container();
  await upload(client, 'a.log', HEADER + entries(5000));
  relay.faults.push(...Array(100).fill('busy'));
  expect(await run(['summary', address])).toMatchObject({
    code: 2,
    stdout: '',
    stderr: expect.stringContaining('status 503 (ServerBusy)'),
  });
  relay.faults = ['busy', 'cut', 'cut'];
  expect(await summary()).toMatchObject({ entries: 5000, malformed: 0 });
  expect(relay.faults).toEqual([]);
});

test('a download that is killed leaves no wrong figure and no litter', async () => {
  const { client, address, run, summary } = await container();
  await upload(client, 'a.log', HEADER + entries(5000));
  relay.faults.push('stall');
  const killed = run(['summary', address], {}, iislog);
  await expect.poll(() => existsSync(downloads()) && bytesIn(downloads()) > 0).toBe(true);
  killed.child.kill('SIGKILL');
  await killed;
  expect(await summary()).toMatchObject({ entries: 5000, malformed: 0 });
  expect(readdirSync(downloads()).length).toBe(2);
});

test('a download shows progress and can be cancelled', async () => {
  const { client, open } = await container();
  await upload(client, 'a.log', HEADER + entries(5000));
  relay.faults.push('stall');
  const analysis = await open();
  const controller = new AbortController();
  const progress = ({ message }: Progress) => message.startsWith('Downloading 1 blob') && controller.abort();
  await expect(analysis.load({ signal: controller.signal, progress })).rejects.toThrow('aborted');
  expect(readdirSync(downloads())).toEqual([]);
  expect((await analysis.load()).files).toMatchObject([{ entries: 5000 }]);
  await analysis.close();
});

test('no name leads out of the download folder, and what is not fetched is named', async () => {
  const { client, address, rows } = await container();
  const odd = ['C:/x/CON.log', 'a?b#c%41 ü.log', 'Case.log', 'case.log', `${'long/'.repeat(80)}a.log`];
  for (const name of [...odd, '..\\..\\evil.log', 'photo.jpg']) await upload(client, name, HEADER + entries(1));
  const files: { file: string; entries?: number; left_out?: string }[] = await rows('files', address);
  expect(files.filter((row) => row.entries === 1).length).toBe(odd.length);
  expect(files.at(-2)).toMatchObject({
    file: `${address}/../../evil.log`,
    left_out: expect.stringContaining('cannot be downloaded'),
  });
  expect(files.at(-1)).toMatchObject({
    file: `${address}/photo.jpg`,
    left_out: expect.stringContaining('does not look like the name of a log'),
  });
  expect(readdirSync(home)).toEqual(['cache']);
  for (const name of readdirSync(downloads())) expect(name).toMatch(/^[\da-f]{40}(\.receipt)?$/);
  expect(await rows('summary', `${address}/photo.jpg`)).toMatchObject([{ entries: 1 }]);
});

test('the copies count towards the cap of the cache, and go when it is cleared', async () => {
  const { client, address, run, summary } = await container();
  for (const name of ['a', 'b', 'c']) await upload(client, `${name}.log`, HEADER + entries(25_000));
  const capped = await run(['summary', address], { IISLOG_CACHE_MAX_MB: '2' });
  expect(JSON.parse(capped.stdout)).toMatchObject([{ entries: 75_000 }]);
  expect(bytesIn(downloads())).toBeGreaterThan(0);
  expect(bytesIn(cache())).toBeLessThanOrEqual(2 * 1024 * 1024);
  expect(await summary()).toMatchObject({ entries: 75_000 });
  await run(['summary', SAMPLES], { IISLOG_CACHE_MAX_MB: '1' });
  expect(bytesIn(cache())).toBeLessThanOrEqual(1024 * 1024);
  await summary();
  await iislog(['clear-cache'], { IISLOG_CACHE_DIR: cache() });
  expect(existsSync(downloads())).toBe(false);
});

test('every kind of secret works, and none shows in the output or the cache', async () => {
  const { client, address, sas, run } = await container();
  await upload(client, 'a.log', `${HEADER + entries(3)}cut\n`);
  const expiresOn = new Date(Date.now() + 3_600_000);
  const ofOneBlob = await client
    .getBlobClient('a.log')
    .generateSasUrl({ permissions: BlobSASPermissions.parse('r'), expiresOn });
  const endpoint = `BlobEndpoint=http://127.0.0.1:${azurite.port}/${ACCOUNT}`;
  const calls = [
    [`${address}?${sas}`, undefined],
    [ofOneBlob, undefined],
    [address, `?${sas}`],
    [address, `${endpoint};SharedAccessSignature=${sas}`],
    [address, `AccountName=${ACCOUNT};AccountKey=${azurite.key}`],
    [`wasbs://${client.containerName}@${ACCOUNT}.localhost/a`, azurite.connectionString],
    [`abfss://${client.containerName}@${ACCOUNT}.localhost`, azurite.connectionString],
  ];
  let seen = '';
  for (const [given = '', secret] of calls) {
    const { stdout, stderr } = await run(['check', given], { IISLOG_AZURE_SECRET: secret });
    expect(JSON.parse(stdout || '0'), stderr).toMatchObject([
      { file: expect.stringMatching(/\d\/a\.log$|localhost\/a\.log$/), line: 5 },
    ]);
    seen += stdout + stderr;
  }
  for (const name of filesIn(cache())) seen += name + readFileSync(path.join(cache(), name), 'latin1');
  expect(seen).not.toContain('sig=');
  expect(seen).not.toContain(azurite.key);
});

test('a blob that can be read but not listed is read', async () => {
  const { client, address, run } = await container();
  await upload(client, 'site/a.log', HEADER + entries(3));
  const expiresOn = new Date(Date.now() + 3_600_000);
  const readOnly = await client.generateSasUrl({ permissions: ContainerSASPermissions.parse('r'), expiresOn });
  const summary = (place: string, secret?: string) =>
    run(['summary', `${address}/${place}`], { IISLOG_AZURE_SECRET: secret });
  expect((await summary('site/a.log')).stderr).toContain('is not public');
  expect(JSON.parse((await summary('site/a.log', readOnly)).stdout)).toMatchObject([{ entries: 3 }]);
  expect((await summary('site', readOnly)).stderr).toContain('may be read but not listed');
  await client.setAccessPolicy('blob');
  await upload(client, 'site/a.log', HEADER + entries(4));
  expect(JSON.parse((await summary('site/a.log')).stdout)).toMatchObject([{ entries: 4 }]);
  expect((await summary('site')).stderr).toContain('may be read but not listed');
});

test('a failure names its cause in one line, without the secret', async () => {
  const { address, sas, run } = await container();
  const closed = await startRelay(azurite.port);
  closed.stop();
  const wrong = sas.replace(/sig=[^&]*/, 'sig=SECRET');
  const failures: [string, string | undefined, RegExp][] = [
    [`${address}?${wrong}`, undefined, /refused access/],
    [address, `AccountName=${ACCOUNT};AccountKey=SECRET`, /refused access/],
    [address, 'AccountName=other;AccountKey=SECRET', /different storage account/],
    [address, 'SECRET', /must be a SAS token/],
    [address, undefined, /is not public/],
    [`${address}x`, azurite.connectionString, /has no container/],
    [`${address}/nothing?${sas}`, undefined, /contains no blobs/],
    [closed.via(`http://127.0.0.1:${azurite.port}/${ACCOUNT}/logs`), wrong, /nothing listens/],
  ];
  for (const [given, secret, cause] of failures) {
    const { code, stderr } = await run(['summary', given], { IISLOG_AZURE_SECRET: secret });
    expect([code, stderr.trim().split('\n').length, stderr]).toEqual([2, 1, expect.stringMatching(cause)]);
    expect(stderr).not.toMatch(/SECRET\b(?<!_SECRET)|sig=[^…]/);
  }
});
