import { expect, test } from 'vitest';
import { parseFilter } from '../../common/filterSyntax';
import { BOTS, BROWSERS, continuousExport, generateRequests } from '../generator';
import { cli, cliRows } from '../support/cli';
import { EVERYTHING, analyse, analyseFiles, sqlOn } from '../support/engine';
import { VISITS_LOG } from '../support/meaningLogs';
import { log, workspace } from '../support/workspace';

const files = { 'a.log': VISITS_LOG };
const filter = EVERYTHING;

test.each([
  ['browser', { Chrome: 3, Googlebot: 1, Safari: 1, null: 1 }],
  ['os', { Windows: 3, iOS: 1, null: 2 }],
  ['referrer-host', { 'search.example.com': 3, '[2001:db8::1]': 1, null: 2 }],
  ['country', { 'United States': 2, 'Private network': 2, Netherlands: 1, null: 1 }],
])('%s is counted, and each value leads to its requests', (field, expected) =>
  analyseFiles(files, async (analysis) => {
    const { rows, sql } = await analysis.report('top', { filter, field });
    expect(Object.fromEntries(rows.map(({ value, count }) => [value, count]))).toEqual(expected);
    for (const { value, count } of rows)
      expect(
        (
          await analysis.report('requests', {
            filter: { conditions: [{ field, operator: '=', value }] },
            fields: [field],
          })
        ).total,
      ).toBe(count);
    expect(await sqlOn(analysis, sql)).toEqual(rows);
  }),
);

test('top ranks by each measure on the command line, and refuses an unknown field', async () => {
  const { cache, folder } = workspace(files);
  const first = async (sort: string) =>
    (await cliRows(cache, 'top', 'cs-uri-stem', folder, '--sort', sort, '--top', '1'))[0];
  expect(await first('count')).toEqual({ value: '/', count: 3, errors: 0, bytes: 300, total_ms: 30 });
  expect([await first('errors'), await first('bytes'), await first('time')].map(({ value }) => value)).toEqual([
    '/gone',
    '/big',
    '/slow',
  ]);
  expect(await cli(cache, 'top', 'colour', folder)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('no field "colour"'),
  });
  expect((await cli(cache, 'top', 'country', folder)).stderr).toMatch(/registered in \w+ 20\d\d, .*nro\.net/);
});

test('locations work for web logs, and follow a log that grows', async () => {
  const { cache, folder, write } = workspace(files);
  await analyse([folder], cache, async (analysis) => {
    const countries = async () =>
      (await analysis.report('locations', { filter })).rows.map(({ country, count }) => `${country} ${count}`);
    expect(await countries()).toEqual(['Private network 2', 'United States 2', 'Netherlands 1', 'null 1']);
    write('b.log', log('c-ip cs-uri-stem', ...Array(3).fill('133.11.0.1 /')));
    await analysis.load();
    expect((await countries())[0]).toBe('Japan 3');
  });
});

test('an address that is kept for examples has no country, though a registry holds it', () =>
  analyseFiles(
    { 'a.log': log('c-ip cs-uri-stem', '203.0.113.17 /', '198.18.0.1 /', '2001:db8::1 /') },
    async (analysis) => {
      const { rows } = await analysis.report('top', { filter, field: 'country' });
      expect(rows).toMatchObject([{ value: 'Reserved address', count: 3 }]);
    },
  ));

test('telemetry keeps its own countries, and its weights', () => {
  const requests = [...generateRequests({ seed: 1, minutes: 10 })];
  return analyseFiles({ ...files, ...continuousExport(requests, { weight: 2 }) }, async (analysis) => {
    const { rows, notices } = await analysis.report('top', {
      filter: { source: 'telemetry', conditions: [] },
      field: 'country',
    });
    expect(rows.reduce((sum, { count }) => sum + count, 0)).toBe(Math.ceil(requests.length / 2) * 2);
    expect([rows.map(({ value }) => value), notices]).toEqual([expect.arrayContaining(['United Kingdom']), []]);
  });
});

test('a logged field named like a new one keeps its filter, and odd agents are only text', () =>
  analyseFiles(
    {
      'a.log': log(
        'cs-uri-stem OS cs(User-Agent)',
        `/ beos ${BOTS[0].replaceAll(' ', '+')}`,
        "/ plan9 a'\u001f\\b",
        `/ plan9 ${BROWSERS[0].replaceAll(' ', '+')}`,
      ),
    },
    async (analysis) => {
      expect(
        (await analysis.report('summary', { filter: { conditions: parseFilter('os=plan9 browser=Chrome') } })).rows,
      ).toMatchObject([{ requests: 1 }]);
    },
  ));

test('the heat map counts each request in its step, and restarts are the headers within a log', () => {
  const header =
    '#Software: Microsoft Internet Information Services 10.0\n#Version: 1.0\n#Date: 2024-03-01 10:00:00\n#Fields: date time cs-uri-stem sc-status time-taken';
  const entries = (...rests: string[]) => rests.map((rest) => `2024-03-01 ${rest}`);
  const lines = [
    header,
    ...entries('10:00:01 / 200 10', '10:00:02 / 200 14'),
    'broken',
    ...entries('10:00:03 / 101 90000'),
    header,
    ...entries('10:02:00 / 200 30'),
  ];
  return analyseFiles({ 'a.log': lines.join('\n') }, async (analysis) => {
    expect(await analysis.report('heatMap', { filter })).toMatchObject({
      edges: [10, 15, 20, 30, 50],
      rows: [
        { bucket: '2024-03-01T10:00:00Z', from_ms: 10, count: 2 },
        { bucket: '2024-03-01T10:02:00Z', from_ms: 30, count: 1 },
      ],
    });
    expect((await analysis.report('restarts', { filter })).rows).toEqual([
      { site: null, timestamp: '2024-03-01T10:02:00Z' },
    ]);
    expect((await analysis.report('restarts', { filter: { ...filter, to: '2024-03-01T10:01' } })).rows).toEqual([]);
  });
});
