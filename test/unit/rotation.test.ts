import { appendFileSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { Analysis } from '../../server/analysis/analysis';
import { exportLines } from '../../server/analysis/exports';
import { LocalBackend } from '../../server/backends/duckdb/localBackend';
import { localReader } from '../../server/ingest/threads/reader';
import { type Discovery, discover } from '../../server/sources/discover';
import { pickStats } from '../../server/sources/fileVersion';
import { EVERYTHING, analyse, sqlOn } from '../support/engine';
import { log, workspace } from '../support/workspace';
import { zipOf } from '../support/zip';

const logOf = (resource: string, count: number) =>
  log('cs-uri-stem sc-status', `${resource} 200\n`.repeat(count).trim());
const OLD = logOf('/old', 10);
const NEW = logOf('/newer', 20);

/** The requests by file and resource, when `change` happens between each search for logs and their reading. */
function loadWhile(folder: string, cache: string, change: (search: number) => void) {
  let searches = 0;
  const find = async (): Promise<Discovery> => {
    const found = await discover([folder], cache, {});
    change(++searches);
    return { ...found, repeat: find };
  };
  return analyse([folder], cache, async ({ settings }) => {
    const analysis = new Analysis(new LocalBackend(find, settings), settings);
    try {
      const { leftOut } = await analysis.load();
      const sql = 'SELECT parse_filename(file) AS name, cs_uri_stem, count(*) FROM requests GROUP BY ALL ORDER BY ALL';
      const counts = (await sqlOn(analysis, sql)).map((row) => Object.values(row).join(' '));
      return { counts, leftOut, searches };
    } finally {
      await analysis.close();
    }
  });
}

test.each<[string, (file: string) => void, string[]]>([
  [
    'renamed, with a new log in its place',
    (file) => (renameSync(file, `${file}.1`), writeFileSync(file, NEW)),
    ['a.log /newer 20', 'a.log.1 /old 10'],
  ],
  ['renamed, with none in its place yet', (file) => renameSync(file, `${file}.1`), ['a.log.1 /old 10']],
  [
    'copied and truncated',
    (file) => (writeFileSync(`${file}.1`, OLD), writeFileSync(file, logOf('/newer', 1))),
    ['a.log /newer 1', 'a.log.1 /old 10'],
  ],
])('a load starts again when a log is %s', async (_, rotate, counts) => {
  const { folder, cache, at } = workspace({ 'a.log': OLD });
  const loaded = await loadWhile(folder, cache, (search) => search === 1 && rotate(at('a.log')));
  expect(loaded).toEqual({ counts, leftOut: [], searches: 2 });
});

test.each([
  ['a.gz', async (text: string) => gzipSync(text)],
  ['a.zip', (text: string) => zipOf({ 'a.log': text })],
])('so it does when %s is replaced', async (name, pack) => {
  const { folder, home, cache, at } = workspace({ [name]: await pack(OLD) });
  writeFileSync(path.join(home, name), await pack(NEW));
  const loaded = await loadWhile(
    folder,
    cache,
    (search) => search === 1 && renameSync(path.join(home, name), at(name)),
  );
  expect(loaded).toEqual({ counts: [expect.stringContaining('/newer 20')], leftOut: [], searches: 2 });
});

test('a log that only grows is read as far as it was found', async () => {
  const { folder, cache, at } = workspace({ 'a.log': OLD });
  const loaded = await loadWhile(folder, cache, () => appendFileSync(at('a.log'), '/late 200\n'));
  expect(loaded).toEqual({ counts: ['a.log /old 10'], leftOut: [], searches: 1 });
});

test('a log that never holds still is left out by name, and the next load reads it', async () => {
  const { folder, cache, at, write } = workspace({ 'a.log': OLD, 'b.log': NEW });
  expect(await loadWhile(folder, cache, (search) => write('a.log', logOf('/old', 10 - search)))).toEqual({
    counts: ['b.log /newer 20'],
    leftOut: [{ file: at('a.log'), reason: 'it changed while it was read' }],
    searches: 3,
  });
  expect((await loadWhile(folder, cache, () => undefined)).counts).toEqual(['a.log /old 7', 'b.log /newer 20']);
});

test('no rows count of a log that is rewritten half-way through its reading', async () => {
  const { folder, home, cache, at, write } = workspace({ 'a.log': logOf('/old', 200_000) });
  const [{ stats }] = (await discover([folder], cache, {})).candidates;
  const bytesRead = new BigInt64Array(new SharedArrayBuffer(8));
  const reader = localReader({ folder: home, prefix: 'test', options: {}, bytesRead });
  const reading = reader.read([{ path: at('a.log'), name: 'a.log', ...pickStats(stats) }]);
  // The reader yields after each chunk, of which this log has several.
  while (bytesRead[0] === 0n) await new Promise(setImmediate);
  write('a.log', logOf('/new', 300_000));
  expect(await reading).toMatchObject([{ replaced: true, logs: [] }]);
  await reader.stop();
});

test('lines are not exported from a log that has taken the place of the loaded one', async () => {
  const { folder, home, cache, at, write } = workspace({ 'a.log': OLD });
  await analyse([folder], cache, async (analysis) => {
    const load = analysis.load.bind(analysis);
    // The export begins with a load, and the log is rotated right after it.
    analysis.load = async (work) => {
      analysis.load = load;
      const catalog = await load(work);
      renameSync(at('a.log'), at('a.log.1'));
      write('a.log', NEW);
      return catalog;
    };
    const filter = { ...EVERYTHING, conditions: [{ field: 'resource', operator: '=' as const, value: '/old' }] };
    await exportLines(analysis, { filter, path: path.join(home, 'out.log') }, {});
    expect(readFileSync(path.join(home, 'out.log'), 'utf8').match(/^\/.*/gm)).toEqual(Array(10).fill('/old 200'));
  });
});
