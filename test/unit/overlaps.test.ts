import { expect, test } from 'vitest';
import { EVERYTHING, analyse, analyseFiles } from '../support/engine';
import { workspace } from '../support/workspace';

const range = (from: number, to: number) => Array.from({ length: to - from }, (_, index) => from + index);
const time = (minute: number) => new Date(Date.UTC(2024, 2, 1, 10, minute)).toISOString();

const portal = (minutes: number[], app = 'shop') =>
  [
    'timestamp [UTC],id,url,success,resultCode,duration,itemType',
    ...minutes.map((minute) => `${time(minute)},${app}${minute},https://a.example/a,True,200,50,request`),
  ].join('\n');

/** These rows have neither ids nor milliseconds. */
const table = (minutes: number[], resource = (minute: number) => `/${minute}`) =>
  [
    'TimeGenerated,csMethod,csUriStem,scStatus,sSiteName',
    ...minutes.map((minute) => `${time(minute)},GET,${resource(minute)},200,shop`),
  ].join('\n');

const read = async (analysis) => ({
  requests: (await analysis.report('summary', { filter: EVERYTHING })).rows[0].requests,
  warnings: (await analysis.load()).warnings,
});

test('exports that overlap count each request once, also when one is added later, unless copies count', async () => {
  const { folder, cache, write } = workspace({ 'b.csv': portal(range(5, 15).reverse()) });
  await analyse([folder], cache, async (analysis) => {
    expect(await read(analysis)).toEqual({ requests: 10, warnings: [] });
    write('a.csv', portal(range(0, 12)));
    write('c.csv', portal([13, 20, 2, 21, 14]));
    await analysis.load();
    expect(await read(analysis)).toEqual({
      requests: 17,
      warnings: [
        expect.stringMatching(/b\.csv overlaps .*a\.csv, so it repeats 7 requests/),
        expect.stringMatching(/c\.csv overlaps .* 3 requests/),
      ],
    });
  });
  expect(await analyse([folder], cache, read, { maskSecrets: true })).toMatchObject({ requests: 17 });
  expect(await analyse([folder], cache, read, { countCopies: true })).toEqual({ requests: 27, warnings: [] });
});

test('a query result on one line overlaps a CSV file of the same requests', async () => {
  const columns = ['timestamp', 'id', 'url', 'success', 'resultCode', 'duration', 'itemType'].map((name) => ({ name }));
  const rows = range(8, 12).map((minute) => [
    time(minute),
    `shop${minute}`,
    'https://a.example/a',
    'True',
    '200',
    50,
    'request',
  ]);
  const files = {
    'a.csv': portal(range(0, 10)),
    'b.json': JSON.stringify({ tables: [{ name: 'PrimaryResult', columns, rows }] }),
  };
  expect(await analyseFiles(files, read)).toMatchObject({ requests: 12 });
});

test.each([
  ['requests with other ids', portal(range(0, 10)), portal(range(5, 15), 'blog'), 20, 0],
  ['equal requests within one export', table([0, 1, 2, 2]), table([2, 2, 2, 3, 4]), 7, 1],
  [
    "two servers' probes",
    table(range(0, 20)),
    table(range(1, 19), (minute) => (minute % 9 ? '/x' : `/${minute}`)),
    38,
    0,
  ],
  [
    'exports that agree only in part',
    table(range(0, 20)),
    table(range(1, 19), (minute) => (minute % 2 ? '/x' : `/${minute}`)),
    38,
    1,
  ],
])('%s are no repeats', async (_, first, second, requests, warnings) => {
  const result = await analyseFiles({ 'a.csv': first, 'b.csv': second }, read);
  expect([result.requests, result.warnings.length]).toEqual([requests, warnings]);
});
