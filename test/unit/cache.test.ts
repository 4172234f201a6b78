import {
  appendFileSync,
  existsSync,
  readFileSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { availableParallelism } from 'node:os';
import path from 'node:path';
import { expect, test } from 'vitest';
import type { Analysis } from '../../server/analysis/analysis';
import type { LocalBackend } from '../../server/backends/duckdb/localBackend';
import { clearCache, storeFolder } from '../../server/cache/cacheFolder';
import {
  Random,
  STOCK_FIELDS,
  continuousExport,
  generateRequests,
  w3cLog,
  appRequests,
  portalHeading,
  portalRow,
  writeBenchmarkLogs,
} from '../generator';
import { EVERYTHING, analyse, sqlOn } from '../support/engine';
import { trials } from '../support/trials';
import { log, workspace } from '../support/workspace';

const bytesRead = (analysis: Analysis) => (analysis.backend as LocalBackend).dataset!.bytesRead;
const segmentsIn = (cache: string) =>
  readdirSync(storeFolder(cache))
    .filter((name) => name.endsWith('.parquet'))
    .map((name) => path.join(storeFolder(cache), name));
const siteLog = (seed: number, fields = STOCK_FIELDS) => w3cLog(generateRequests({ seed, minutes: 5 }), { fields });

async function everything(analysis: Analysis) {
  const { files, leftOut, logged } = await analysis.load();
  return {
    files,
    leftOut,
    logged: Object.entries(logged)
      .map(([source, columns]) => [source, columns.toSorted()])
      .sort(),
    requests: await sqlOn(analysis, 'SELECT * FROM requests ORDER BY file, line'),
    problems: await sqlOn(analysis, 'SELECT * FROM problems ORDER BY file, line'),
  };
}

const SEEDS = [1, 2, 3].slice(0, trials(3));

test.each(SEEDS)('cached equals fresh after any appends, rewrites and deletions (seed %i)', async (seed) => {
  const random = new Random(seed);
  const { folder, home, cache, at } = workspace();
  // Each file grows by arbitrary cuts of its own text, so lines, headers and characters are left half-written.
  const texts = [
    [1, 2, 3]
      .map((part) => siteLog(seed + part, part === 2 ? ['time-taken', 'cs-uri-stem', 'date', 'time'] : STOCK_FIELDS))
      .join('bad line\r\n'),
    siteLog(seed, STOCK_FIELDS.slice(1)).replaceAll('/products', '/prödücts'),
    Object.values(continuousExport(generateRequests({ seed, minutes: 2 }))).join(''),
  ].map((text) => Buffer.from(text));
  const written = [0, 0, 0];
  await analyse([folder], cache, async (longLived) => {
    for (let step = 0; step < 22; step++) {
      const which = random.int(0, 2);
      const file = at(`${which}.log`);
      const action = existsSync(file)
        ? random.pick(['append', 'append', 'append', 'append', 'same size', 'edit and append', 'cut', 'delete', 'roll'])
        : 'append';
      if (action === 'same size' || action === 'edit and append') {
        const { mtime, atime } = statSync(file);
        writeFileSync(file, readFileSync(file, 'latin1').replace(/200/, '503'), 'latin1');
        utimesSync(file, atime, mtime);
      }
      if (action.endsWith('append'))
        appendFileSync(file, texts[which].subarray(written[which], (written[which] += random.int(1, 6000))));
      if (action === 'cut')
        writeFileSync(file, texts[which].subarray(0, (written[which] = random.int(0, written[which]))));
      if (action === 'delete') rmSync(file);
      if (action === 'roll') renameSync(file, at(`${which}.old.log`));
      if (action === 'delete' || action === 'roll') written[which] = 0;
      const fresh = await analyse([folder], path.join(home, `fresh${step}`), everything);
      expect(
        await (step % 3 === 0 ? analyse([folder], cache, everything) : everything(longLived)),
        `step ${step}: ${action}`,
      ).toEqual(fresh);
    }
  });
});

const record = (fields: object) =>
  `${JSON.stringify({ time: '2024-03-01T10:00:00Z', Type: 'AppTraces', ...fields })}\n`;

test.each<[string, (index: number) => string, number, RegExp]>([
  ['fields of a text log', (index) => log(`cs-uri-stem f${index}`, '/ x'), 300, /512 different fields/],
  ['fields of telemetry', (index) => record({ [`f${index}`]: 1 }), 300, /512 different fields/],
  ['types of record', (index) => record({ Type: `AppType${index}` }), 40, /64 types/],
])('a log that grows past the limit of %s is left out, cached or fresh', async (_, part, count, reason) => {
  const parts = Array.from({ length: 2 * count }, (_, index) => part(index));
  const { folder, cache, home, at } = workspace({ 'a.log': parts.slice(0, count).join('') });
  expect((await analyse([folder], cache, everything)).leftOut).toEqual([]);
  appendFileSync(at('a.log'), parts.slice(count).join(''));
  const fresh = await analyse([folder], path.join(home, 'fresh'), everything);
  expect(fresh.leftOut).toMatchObject([{ reason: expect.stringMatching(reason) }]);
  expect(await analyse([folder], cache, everything)).toEqual(fresh);
});

test('problems are no type of record', async () => {
  const types = Array.from({ length: 64 }, (_, index) => record({ Type: `AppType${index}` }));
  const { folder, cache } = workspace({ 'a.json': `${types.join('')}{"cut\n` });
  expect((await analyse([folder], cache, everything)).files).toMatchObject([{ entries: 64, malformed: 1 }]);
});

test('unchanged files are not read again, and of a grown file only the new bytes are', async () => {
  const { folder, cache, at } = workspace({ 'a.log': siteLog(1), 'b.log': `${log('cs-uri-stem time-taken')}/half 12` });
  const load = (paths = [folder]) =>
    analyse(paths, cache, async (analysis) => (await analysis.load(), bytesRead(analysis)));
  expect(await load()).toBe(statSync(at('a.log')).size + statSync(at('b.log')).size);
  expect(await load()).toBe(0);
  expect(await load([at('a.log')])).toBe(0);
  appendFileSync(at('b.log'), '34\n/next 1\n');
  expect(await load()).toBe('/half 1234\n/next 1\n'.length);
  const rows = await analyse([at('b.log')], cache, (analysis) =>
    sqlOn(analysis, 'SELECT time_taken FROM requests ORDER BY line'),
  );
  expect(rows).toEqual([{ time_taken: 1234 }, { time_taken: 1 }]);
});

test('many appends leave few segments, and every row once', async () => {
  const { folder, cache, at } = workspace({ 'a.log': log('cs-uri-stem time-taken') });
  await analyse([folder], cache, async (analysis) => {
    for (let count = 1; count <= 60; count++) {
      appendFileSync(at('a.log'), `/a ${count}\n`);
      await analysis.load();
    }
    expect(await sqlOn(analysis, 'SELECT count(*) AS n, sum(time_taken) AS total FROM requests')).toEqual([
      { n: 60, total: 1830 },
    ]);
  });
  expect(segmentsIn(cache).length).toBeLessThanOrEqual(18);
});

test.each<[string, (cache: string) => void]>([
  [
    'a cut segment',
    (cache) => segmentsIn(cache).forEach((file) => writeFileSync(file, readFileSync(file).subarray(0, 100))),
  ],
  [
    'a changed value',
    (cache) =>
      segmentsIn(cache).forEach((file) =>
        writeFileSync(file, readFileSync(file, 'latin1').replace('/products', '/prodigal'), 'latin1'),
      ),
  ],
  ['a missing segment', (cache) => segmentsIn(cache).forEach((file) => rmSync(file))],
  [
    'a changed count',
    (cache) =>
      writeFileSync(
        path.join(storeFolder(cache), 'index'),
        readFileSync(path.join(storeFolder(cache), 'index'), 'utf8').replace('"malformed":0', '"malformed":7'),
      ),
  ],
  ['an empty index', (cache) => writeFileSync(path.join(storeFolder(cache), 'index'), '')],
])('the cache recovers from %s', async (_, damage) => {
  const { folder, cache } = workspace({ 'a.log': siteLog(1) });
  const before = await analyse([folder], cache, everything);
  damage(cache);
  expect(await analyse([folder], cache, everything)).toEqual(before);
});

test('a report survives the cache being cleared under it', async () => {
  const { folder, cache } = workspace({ 'a.log': log('cs-uri-stem', '/a', '/b') });
  await analyse([folder], cache, async (analysis) => {
    await analysis.load();
    expect(clearCache(cache)).toBeGreaterThan(0);
    expect((await analysis.report('summary', { filter: EVERYTHING })).rows).toMatchObject([{ entries: 2 }]);
  });
});

test('the cache is private, keeps to its cap, and works in a folder with an odd name', async () => {
  const { home, at } = workspace({ 'a/a.log': siteLog(1), 'b/b.log': siteLog(2), 'c/c.log': siteLog(3) });
  const cache = path.join(home, "c[a]che's m=1");
  const size = () => segmentsIn(cache).reduce((sum, file) => sum + statSync(file).size, 0);
  await analyse([at('a')], cache, everything);
  const cap = size() * 1.6;
  for (const name of ['b', 'c', '.'])
    await analyse([at(name)], cache, everything, { cache: { maxSizeMB: cap / 2 ** 20 } });
  expect(size()).toBeLessThanOrEqual(cap);
  if (process.platform !== 'win32') expect(statSync(storeFolder(cache)).mode & 0o077).toBe(0);
});

test('a file shared between threads gives the rows that a plain reading does', async ({ skip }) => {
  skip(availableParallelism() < 2, 'NOT TESTED: one processor never splits a file');
  const { folder, cache } = workspace();
  const made = writeBenchmarkLogs(folder, { lines: 300_000, files: 1, headerEvery: 1000, malformedShare: 0.01 });
  const lines = readFileSync(made.files[0], 'latin1').split('\r\n');
  await analyse([folder], cache, async (analysis) => {
    expect((await analysis.load()).files).toMatchObject([
      { lines: lines.length - 1, entries: made.entries, malformed: made.malformed },
    ]);
    const columns =
      'date, time, s_ip, cs_method, cs_uri_stem, cs_uri_query, s_port, cs_username, c_ip, cs_user_agent, cs_referer, sc_status, sc_substatus, sc_win32_status, time_taken::BIGINT';
    const rebuilt = columns
      .split(', ')
      .map((column) => `coalesce((${column})::VARCHAR, '-')`)
      .join(" || ' ' || ");
    const rows = await sqlOn(analysis, `SELECT line, ${rebuilt} AS text FROM requests`);
    expect(new Set(rows.map((row) => row.line)).size).toBe(made.entries);
    expect(rows.filter((row) => row.text !== lines[row.line - 1])).toEqual([]);
  });
  // A segment is named after its process, load and thread.
  expect(new Set(segmentsIn(cache).map((file) => path.basename(file).split('-')[2])).size).toBeGreaterThan(1);
  expect(segmentsIn(cache).reduce((sum, file) => sum + statSync(file).size, 0)).toBeLessThan(made.bytes * 0.15);
});

test('so does a CSV file whose rows span lines', async ({ skip }) => {
  skip(availableParallelism() < 2, 'NOT TESTED: one processor never splits a file');
  const records = [...appRequests(80_000)];
  // The second line of each value would pass for a row, if a thread began there.
  const note = (index: number) => (index % 50 === 0 ? `a\n${portalRow(records[index]).repeat(20)}\nb` : 'a');
  const rows = records.map((record, index) => portalRow({ ...record, Note: note(index) }));
  const { folder, cache } = workspace({ 'a.csv': [portalHeading({ ...records[0], Note: '' }), ...rows].join('\n') });
  await analyse([folder], cache, async (analysis) => {
    expect((await analysis.load()).files).toMatchObject([{ lines: 83_201, entries: 80_000, malformed: 0 }]);
    const found = await sqlOn(analysis, 'SELECT line, Id FROM requests ORDER BY line');
    const lineOf = (index: number) => 2 + index + 2 * Math.ceil(index / 50);
    expect(found.length).toBe(80_000);
    expect(found.filter(({ line, Id }, index) => line !== lineOf(index) || Id !== records[index].Id)).toEqual([]);
  });
  expect(new Set(segmentsIn(cache).map((file) => path.basename(file).split('-')[2])).size).toBeGreaterThan(1);
});

test('a cancelled load leaves nothing behind, and the next one is whole', async () => {
  const { folder, cache } = workspace();
  const made = writeBenchmarkLogs(folder, { lines: 400_000, files: 2 });
  await analyse([folder], cache, async (analysis) => {
    const controller = new AbortController();
    const progress = ({ message }: { message: string }) => message.startsWith('Reading') && controller.abort();
    await expect(analysis.load({ signal: controller.signal, progress })).rejects.toThrow(/abort/i);
    expect(segmentsIn(cache)).toEqual([]);
    expect((await analysis.report('summary', { filter: EVERYTHING })).rows).toMatchObject([
      { entries: made.entries, errors: made.errors },
    ]);
  });
});
