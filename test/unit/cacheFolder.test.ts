import { existsSync, mkdirSync, readdirSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { exportTable } from '../../server/analysis/exports';
import { clearCache, storeFolder } from '../../server/cache/cacheFolder';
import { copyPath, downloadFolder, draftPath, writeReceipt } from '../../server/cache/downloads';
import { rememberSaved } from '../../server/cache/savedFiles';
import { writeBenchmarkLogs } from '../generator/benchmark';
import { cli, cliRows } from '../support/cli';
import { EVERYTHING, analyse, sqlOn } from '../support/engine';
import { log, workspace } from '../support/workspace';

const LOG = log('cs-uri-stem', '/a', '/b');
const LONG_AGO = new Date('2020-01-01');
/** No system gives out an id this high. */
const DEAD = 2_000_000_001;

function plant(file: string, content = LOG): string {
  mkdirSync(path.dirname(file), { recursive: true });
  writeFileSync(file, content);
  for (const old of [file, path.dirname(file)]) utimesSync(old, LONG_AGO, LONG_AGO);
  return file;
}

test("a user's files in a cache folder survive reports and clear-cache", async () => {
  const { folder, cache } = workspace({ 'a.log': LOG });
  const store = path.basename(storeFolder(cache));
  const mine = [
    'scratch/20240301-incident/u_ex.log',
    'scratch/20240301-1030451234/u_ex.log',
    'scratch/20240301-notes.txt',
    `scratch/${DEAD}-0123456789.work/notes.txt`,
    `${store}/notes.txt`,
    `${store}/20240301-incident/u_ex.log`,
    `${store}/2024-03.parquet`,
    'store-v0/index',
    'store-v0/saved',
    'store-v999/orders.csv',
    'downloads-v1/u_ex.log',
    'downloads-v1/letter.draft',
    'downloads-v2/setup.zip',
  ].map((name) => plant(path.join(cache, name)));
  for (const args of [['summary', folder], ['query', 'SELECT 1', folder], ['clear-cache']]) {
    expect(await cli(cache, ...args)).toMatchObject({ code: 0 });
    expect(mine.filter((file) => !existsSync(file))).toEqual([]);
  }
});

test("a user's logs in a cache folder are read, and the cache's copies are not", async () => {
  const { cache } = workspace();
  const mine = plant(path.join(cache, 'scratch/20240301-incident/u_ex.log'));
  plant(copyPath(cache, 'a blob'));
  expect(await cliRows(cache, 'files', cache)).toMatchObject([{ file: mine }]);
});

test('all that the product made goes, also what a killed run or another version left', async () => {
  const { folder, cache } = workspace({ 'a.log': LOG });
  plant(path.join(cache, `scratch/${DEAD}-0123456789.work/spill/duckdb_temp_storage_DEFAULT-0.tmp`));
  plant(path.join(cache, `scratch/${DEAD}-0123456789.work/01234567-89ab-cdef-0123-456789abcdef.txt`));
  const old = plant(path.join(cache, `store-v0/${DEAD}-0123456789-0-0.parquet`));
  await cliRows(cache, 'query', 'SELECT 1', folder);
  expect([readdirSync(path.join(cache, 'scratch')), existsSync(path.dirname(old))]).toEqual([[], false]);
  writeReceipt(plant(copyPath(cache, 'a.gz')), { etag: '', stamp: '' });
  plant(draftPath(cache));
  rememberSaved(cache, 'a.csv', 'its checksum');
  expect(readdirSync(downloadFolder(cache))).toHaveLength(3);
  await cli(cache, 'clear-cache');
  expect(readdirSync(cache, { recursive: true })).toEqual(['scratch']);
});

test('a failure to open the cache is over when its cause is', async () => {
  const { folder, cache } = workspace({ 'a.log': LOG });
  writeFileSync(cache, 'A file is in the way');
  await analyse([folder], cache, async (analysis) => {
    await expect(analysis.load()).rejects.toThrow('Cannot write the cache');
    rmSync(cache);
    const obstacle = plant(path.join(cache, 'scratch'));
    await expect(analysis.load()).rejects.toThrow('Cannot write the cache');
    rmSync(obstacle);
    expect(await sqlOn(analysis, 'SELECT count(*) AS n FROM requests')).toEqual([{ n: 2 }]);
  });
});

test('queries and exports go on after the whole cache folder was deleted', async () => {
  const { folder, cache, at } = workspace({ 'a.log': LOG });
  await analyse([folder], cache, async (analysis) => {
    await sqlOn(analysis, 'SELECT 1');
    rmSync(cache, { recursive: true });
    await exportTable(analysis, { table: { sql: 'SELECT 1' }, format: 'parquet', path: at('out.parquet') }, {});
    expect(await sqlOn(analysis, 'SELECT max(cs_uri_stem) AS last FROM requests')).toEqual([{ last: '/b' }]);
  });
});

test('an error that only quotes the name of a segment is not taken for a stale cache', async () => {
  const { folder, cache } = workspace({ 'a.log': LOG });
  await analyse([folder], cache, (analysis) =>
    expect(sqlOn(analysis, "SELECT error('store-v1/a.parquet')")).rejects.toThrow('store-v1/a.parquet'),
  );
});

test('clearing the cache, however often, does not break a load', async () => {
  const { folder, cache } = workspace();
  const { entries } = writeBenchmarkLogs(folder, { lines: 300_000, files: 2 });
  await analyse([folder], cache, async (analysis) => {
    const clearing = setInterval(() => clearCache(cache), 1);
    await analysis.load().finally(() => clearInterval(clearing));
    expect((await analysis.report('summary', { filter: EVERYTHING })).rows).toMatchObject([{ entries }]);
  });
});
