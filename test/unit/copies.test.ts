import { appendFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import type { Analysis } from '../../server/analysis/analysis';
import type { LocalBackend } from '../../server/backends/duckdb/localBackend';
import { AnalysedLog } from '../../server/language/views/analysedLog';
import { EVERYTHING, analyse, analyseFiles } from '../support/engine';
import { type Contents, log, workspace } from '../support/workspace';
import { zipOf } from '../support/zip';

const line = (index: number, padding = '') =>
  `2024-03-01 10:00:00 /page/${index}${padding} ${index % 5 === 0 ? 500 : 200}`;
const logOf = (count: number, padding = '') =>
  log('date time cs-uri-stem sc-status', ...Array.from({ length: count }, (_, index) => line(index, padding)));
const DAY = logOf(1000);
const appRequest = (time: string) => `${JSON.stringify({ time, Type: 'AppRequests', Url: '/a', ResultCode: '200' })}\n`;
const continuous = (eventTime: string) =>
  JSON.stringify({ request: [{ url: '/a' }], context: { data: { eventTime } } });

/** The figures, and each copy with its original. */
async function outcome(analysis: Analysis) {
  const short = (file = '') => file.split(`${path.sep}logs${path.sep}`).at(-1)!.replaceAll(path.sep, '/');
  const { leftOut } = await analysis.load();
  const [{ requests, errors }] = (await analysis.report('summary', { filter: EVERYTHING })).rows;
  const copies = leftOut.map(({ file, reason }) => [
    short(file),
    short(/copy of (?:the beginning of )?(.*);/.exec(reason)?.[1]),
  ]);
  return { requests, errors, copies: Object.fromEntries(copies) };
}

test.each<[string, () => Contents | Promise<Contents>, Record<string, string>]>([
  [
    'fetched twice',
    () => ({ 'a/u_ex240301.log': logOf(600), 'b/u_ex240301.log': DAY }),
    { 'a/u_ex240301.log': 'b/u_ex240301.log' },
  ],
  [
    'fetched in the middle of its first entry',
    () => ({ 'a.log': logOf(1).slice(0, -1), 'b.log': DAY }),
    { 'a.log': 'b.log' },
  ],
  [
    'renamed',
    () => ({ 'u_ex240301 - Copy.log': DAY, 'u_ex240301.log': DAY, 'a.log': DAY }),
    { 'u_ex240301 - Copy.log': 'u_ex240301.log', 'a.log': 'u_ex240301.log' },
  ],
  ["outside its site's folder", () => ({ 'a.log': DAY, 'W3SVC1/a.log': DAY }), { 'a.log': 'W3SVC1/a.log' }],
  ['beside its .gz', () => ({ 'a.gz': gzipSync(DAY), 'longer.log': DAY }), { 'a.gz': 'longer.log' }],
  ['whose .gz is longer', () => ({ 'a.log': logOf(10), 'a.log.gz': gzipSync(DAY) }), { 'a.log': 'a.log.gz' }],
  [
    'in a zip',
    async () => ({ 'a.log': DAY, 'a.zip': await zipOf({ 'a.log': DAY, 'b.gz': gzipSync(logOf(3)) }) }),
    { 'a.zip!/a.log': 'a.log', 'a.zip!/b.gz': 'a.log' },
  ],
  [
    'in UTF-16',
    () => ({ 'a.log': Buffer.from(DAY, 'utf16le'), 'a.gz': gzipSync(Buffer.from(DAY, 'utf16le')) }),
    { 'a.gz': 'a.log' },
  ],
])('a log %s is counted once, and the copy is named', async (_, contents, copies) => {
  expect(await analyseFiles(await contents(), outcome)).toEqual({ requests: 1000, errors: 200, copies });
});

test('the reason says how to count a copy, and that counts it', async () => {
  const { folder, cache } = workspace({ 'a.log': DAY, 'b.log': DAY });
  const { leftOut, files } = await analyse([folder], cache, (analysis) => analysis.load());
  expect([files.length, leftOut[0].reason]).toEqual([1, expect.stringMatching(/--count-copies.*iisLog\.countCopies/)]);
  expect(await analyse([folder], cache, outcome, { countCopies: true })).toEqual({
    requests: 2000,
    errors: 400,
    copies: {},
  });
});

test('logs that share a header, or all but one byte, are no copies; nor is one without entries', async () => {
  const contents = {
    'web1.log': DAY,
    'web2.log': DAY.replace('/page/1 ', '/page/x '),
    'web3.log': DAY.replace('/page/999 ', '/page/99x '),
    'idle.log': logOf(0),
  };
  expect(await analyseFiles(contents, outcome)).toEqual({ requests: 3000, errors: 600, copies: {} });
});

test('copies follow logs that grow, part ways and go', async () => {
  const { folder, cache, at, write } = workspace({ 'a.log': logOf(5), 'b.log': logOf(5) });
  await analyse([folder], cache, async (analysis) => {
    expect(await outcome(analysis)).toMatchObject({ requests: 5, copies: { 'b.log': 'a.log' } });
    appendFileSync(at('b.log'), `${line(5)}\n`);
    expect(await outcome(analysis)).toMatchObject({ requests: 6, copies: { 'a.log': 'b.log' } });
    appendFileSync(at('a.log'), `${line(7)}\n`);
    expect(await outcome(analysis)).toEqual({ requests: 12, errors: 3, copies: {} });
    write('a.log', logOf(6));
    expect(await outcome(analysis)).toMatchObject({ requests: 6, copies: { 'b.log': 'a.log' } });
    rmSync(at('a.log'));
    expect(await outcome(analysis)).toEqual({ requests: 6, errors: 2, copies: {} });
  });
});

test('what was compared is not read again, also while the logs grow', async () => {
  const large = logOf(20_000, 'x'.repeat(1000));
  const { folder, cache, at } = workspace({ 'a.log': large, 'b.log': large, 'other.log': DAY });
  const load = () =>
    analyse([folder], cache, async (analysis) => {
      expect((await analysis.load()).leftOut).toHaveLength(1);
      return (analysis.backend as LocalBackend).dataset!.bytesRead;
    });
  // Each of the two is read for its rows and for the comparison; the third only for its rows.
  expect(await load()).toBe(4 * large.length + DAY.length);
  expect(await load()).toBe(0);
  appendFileSync(at('a.log'), `${line(1)}\n`);
  expect(await load()).toBe(line(1).length + 1);
  appendFileSync(at('b.log'), `${line(1)}\n`);
  expect(await load()).toBeLessThan(large.length / 2);
});

test('a search in a copy says why the analysis has none of its lines', () =>
  analyseFiles(
    { 'a.json': appRequest('2024-03-01T10:00:00Z'), 'b.json': appRequest('2024-03-01T10:00:00Z') },
    async (analysis) => {
      const [{ file }] = (await analysis.load()).leftOut;
      const search = new AnalysedLog(analysis, file, 1000, {}).find(1, { for: 'error', backwards: false });
      await expect(search).rejects.toThrow(/is a copy of .*a\.json/);
    },
  ));

test.each([
  ['10:59', [expect.stringMatching(/both .* 1 hour.*producer/)]],
  ['11:00', []],
])('two kinds of Application Insights export, at 10:00 and %s, warn if they share an hour', (time, warnings) =>
  analyseFiles(
    { 'a.blob': continuous('2024-03-01T10:00:00Z'), 'PT1H.json': appRequest(`2024-03-01T${time}:00Z`) },
    async (analysis) => expect((await analysis.load()).warnings).toEqual(warnings),
  ),
);
