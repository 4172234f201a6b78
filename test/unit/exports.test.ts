import { appendFileSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import type { Analysis } from '../../server/analysis/analysis';
import { exportBytes, exportLines, exportTable } from '../../server/analysis/exports';
import { storeFolder } from '../../server/cache/cacheFolder';
import { readExcerpt } from '../../server/language/views/excerpt';
import { analyse, sqlOn } from '../support/engine';
import { log, workspace } from '../support/workspace';
import { zipOf } from '../support/zip';

const FIELDS = 'date time cs-uri-stem sc-status';
const logOf = (...requests: string[]) => log(FIELDS, ...requests.map((request) => `2024-03-01 10:00:00 ${request}`));
const LOG = logOf('/ok 200', '/failed 500');
const OTHER = logOf('/other 200', '/more 200');
const withWholeHeader = (text: string) => text.replace('#Fields', '#Version: 1.0\n#Date: 2024-03-01 10:00:00\n#Fields');
/** As the first release wrote it. */
const OLD_EXPORT = `#Remark: Lines exported by IIS Log\n${withWholeHeader(logOf('/failed 500'))}`;
const TELEMETRY =
  '{"time":"2024-03-01T10:00:00Z","Type":"AppRequests","Url":"/a","ResultCode":"500","Success":false}\n';
const ERRORS = { conditions: [{ field: 'error', operator: '=' as const, value: 'true' }] };

const saveErrors = (analysis: Analysis, file: string) => exportLines(analysis, { filter: ERRORS, path: file }, {});
const resources = async (analysis: Analysis) =>
  (await sqlOn(analysis, 'SELECT cs_uri_stem FROM requests ORDER BY 1')).map((row) => row.cs_uri_stem);

async function anExport() {
  const { folder, cache, home } = workspace({ 'a.log': LOG });
  await analyse([folder], cache, (analysis) => saveErrors(analysis, path.join(home, 'errors.log')));
  return readFileSync(path.join(home, 'errors.log'), 'utf8');
}

test.each<[string, (exported: string) => string | Buffer | Promise<Buffer>]>([
  ['a zip of an export and a log', (exported) => zipOf({ 'errors.log': exported, 'u_ex.log': OTHER })],
  ['a gzipped export', (exported) => gzipSync(exported)],
  ['a zip of something else', () => zipOf({ 'notes.txt': 'Mine' })],
  ['an export with a log after it', (exported) => exported + OTHER],
  ['an edited export', (exported) => exported.replace('/failed', '/edited')],
  ['an export of the first release with a log after it', () => OLD_EXPORT + withWholeHeader(logOf('/other 500'))],
  ['the same with a log of other fields', () => OLD_EXPORT + withWholeHeader(log('cs-uri-stem sc-status', '/a 200'))],
  [
    'the same with an access log',
    () => `${OLD_EXPORT}192.0.2.1 - - [01/Mar/2024:10:00:00 +0000] "GET / HTTP/1.1" 200 5\n`,
  ],
  ['the same with a note', () => `${OLD_EXPORT}#Remark: Ask Kim\n`],
  ['the same with other text', () => `${OLD_EXPORT}Ask Kim\n`],
  ['the same gzipped', () => gzipSync(OLD_EXPORT)],
  ['notes', () => 'Mine\n'],
])('saving never replaces %s', async (_, make) => {
  const { folder, cache, home } = workspace({ 'a.log': LOG });
  const [target, content] = [path.join(home, 'target'), Buffer.from(await make(await anExport()))];
  writeFileSync(target, content);
  await analyse([folder], cache, (analysis) =>
    expect(saveErrors(analysis, target)).rejects.toThrow(/never overwritten/),
  );
  expect(readFileSync(target)).toEqual(content);
});

test('an export of lines is replaced, also with another cache, and so is an empty file', async () => {
  const exported = await anExport();
  const { folder, cache, home } = workspace({ 'a.log': logOf('/new 500') });
  for (const before of [exported, OLD_EXPORT, '']) {
    writeFileSync(path.join(home, 'errors.log'), before);
    await analyse([folder], cache, (analysis) => saveErrors(analysis, path.join(home, 'errors.log')));
    expect(readFileSync(path.join(home, 'errors.log'), 'utf8')).toContain('/new 500');
  }
});

test('an export without a mark is still known after an update has begun a new cache', async () => {
  const { folder, cache, home, at } = workspace({ 'PT1H.json': TELEMETRY });
  const save = () => analyse([folder], cache, (analysis) => saveErrors(analysis, path.join(home, 'errors.json')));
  await save();
  renameSync(storeFolder(cache), path.join(cache, 'store-v1'));
  appendFileSync(at('PT1H.json'), TELEMETRY);
  await save();
  expect(readFileSync(path.join(home, 'errors.json'), 'utf8')).toBe(TELEMETRY.repeat(2));
});

const table = { sql: 'SELECT cs_uri_stem FROM requests' };
test.each<[string, (analysis: Analysis, file: string) => Promise<unknown>]>([
  ['CSV', (analysis, file) => exportTable(analysis, { table, format: 'csv', path: file }, {})],
  ['JSON', (analysis, file) => exportTable(analysis, { table, format: 'json', path: file }, {})],
  ['Parquet', (analysis, file) => exportTable(analysis, { table, format: 'parquet', path: file }, {})],
  ['HTML', (analysis, file) => exportBytes(analysis, { base64: btoa('<p>'), path: file }, {})],
  ['telemetry', saveErrors],
])('%s replaces its own file only while that is as it was written', async (_, save) => {
  const { folder, cache, home } = workspace({ 'PT1H.json': TELEMETRY });
  const [own, foreign] = [path.join(home, 'own'), path.join(home, 'foreign')];
  await analyse([folder], cache, (analysis) => save(analysis, own));
  appendFileSync(path.join(folder, 'PT1H.json'), TELEMETRY);
  await analyse([folder], cache, async (analysis) => {
    await save(analysis, own);
    writeFileSync(foreign, readFileSync(own));
    await expect(save(analysis, foreign)).rejects.toThrow(/never overwritten/);
    appendFileSync(own, 'Mine');
    await expect(save(analysis, own)).rejects.toThrow(/never overwritten/);
  });
});

test.each([
  ['this release', anExport],
  ['the first release', async () => OLD_EXPORT],
])('an export of %s is left out of a folder, read when named, and a log once a log follows it', async (_, make) => {
  const exported = await make();
  const { folder, cache, at, write } = workspace({ 'a.log': LOG, 'errors.log': exported });
  expect(await analyse([at('errors.log')], cache, resources)).toEqual(['/failed']);
  await analyse([folder], cache, async (analysis) => {
    expect((await analysis.load()).leftOut).toEqual([
      { file: at('errors.log'), reason: expect.stringMatching(/export/) },
    ]);
    expect(await resources(analysis)).toEqual(['/failed', '/ok']);
    write('errors.log', exported + OTHER);
    expect(await analysis.load()).toMatchObject({
      leftOut: [],
      warnings: [expect.stringMatching(/errors\.log.*twice/)],
    });
    expect(await resources(analysis)).toEqual(['/failed', '/failed', '/more', '/ok', '/other']);
    write('errors.log', exported + log('cs-uri-stem sc-status', '/other-fields 200', 'cut'));
    expect((await analysis.load()).leftOut).toEqual([]);
  });
});

test.each<[string, (analysis: Analysis, file: string) => Promise<string>]>([
  ['exported', async (analysis, file) => (await saveErrors(analysis, file), readFileSync(file, 'utf8'))],
  ['opened as a log', async (analysis) => (await readExcerpt(analysis, ERRORS, {})).excerpt.text],
])('lines that are %s after the log was rewritten are those that match now', async (_, linesOf) => {
  const { folder, cache, home, write } = workspace({ 'a.log': LOG });
  await analyse([folder], cache, async (analysis) => {
    await analysis.load();
    write('a.log', logOf('/now-failing 503', '/innocent 200'));
    expect((await linesOf(analysis, path.join(home, 'errors.log'))).match(/\/\S+ \d+$/gm)).toEqual([
      '/now-failing 503',
    ]);
  });
});
