import { expect, test } from 'vitest';
import { continuousExport, generateRequests, w3cLog } from '../generator';
import { EVERYTHING, HALF_HOUR, analyseFiles, columnsOf, sqlOn } from '../support/engine';

const filter = EVERYTHING;
const TIME = '2024-03-01T10:00:00.1234567Z';
const jsonLines = (...records: unknown[]) =>
  records.map((record) => `${typeof record === 'string' ? record : JSON.stringify(record)}\n`).join('');
const appRequest = (fields = {}) => ({
  time: TIME,
  Type: 'AppRequests',
  Name: 'GET Home/Index',
  Url: 'https://example.com/a?b=1',
  ResultCode: '200',
  Success: true,
  DurationMs: 12.5,
  ItemCount: 1,
  ...fields,
});
const continuous = (item = {}, context = {}) => ({
  request: [
    {
      name: 'POST /x',
      url: '/x',
      responseCode: 200,
      success: true,
      count: 1,
      durationMetric: { value: 125_000 },
      ...item,
    },
  ],
  context: { data: { eventTime: TIME }, ...context },
});
const CITY = 'select context.location.city from requests where context.location.city is not null';

test('each export gives requests in milliseconds, with errors by success', async () => {
  const properties = {
    CsMethod: 'GET',
    CsUriStem: '/s',
    ScStatus: 502,
    ScSubStatus: '3',
    TimeTaken: 40,
    CsUriQuery: '-',
  };
  const content = jsonLines(
    continuous({ success: false }),
    appRequest({ ResultCode: '404' }),
    appRequest({ Url: undefined, ResultCode: 'Faulted', Success: 'False', DurationMs: '7' }),
    { time: TIME, category: 'AppServiceHTTPLogs', properties },
    { time: TIME, category: 'AppServiceHTTPLogs', properties: JSON.stringify(properties) },
  );
  expect(
    await columnsOf(
      content,
      'source, cs_method, cs_uri_stem, cs_uri_query, sc_status, sc_substatus, time_taken, is_error',
    ),
  ).toEqual([
    ['telemetry', 'POST', '/x', null, 200, null, 12.5, true],
    ['telemetry', 'GET', '/a', 'b=1', 404, null, 12.5, false],
    ['telemetry', 'GET', 'Home/Index', null, null, null, 7, true],
    ['app-service', 'GET', '/s', null, 502, 3, 40, true],
    ['app-service', 'GET', '/s', null, 502, 3, 40, true],
  ]);
  expect(await columnsOf(jsonLines(appRequest()), 'timestamp')).toEqual([['2024-03-01T10:00:00.123Z']]);
});

test('records in an envelope or an array keep the lines they start on', async () => {
  const records = [appRequest({ Name: 'a } ] " {' }), appRequest()];
  expect((await columnsOf(jsonLines({ records }, { records }), 'line')).flat()).toEqual([1, 1, 2, 2]);
  expect((await columnsOf(JSON.stringify({ records }, null, 2), 'line')).flat()).toEqual([3, 13]);
  expect((await columnsOf(JSON.stringify(records, null, 2), 'line')).flat()).toEqual([2, 12]);
  expect((await columnsOf(records.map((record) => JSON.stringify(record, null, 2)).join('\n'), 'line')).flat()).toEqual(
    [1, 11],
  );
});

test('counts, means and percentiles honour the sampling weight', () =>
  analyseFiles(
    {
      'PT1H.json': jsonLines(
        appRequest({ DurationMs: 10, ItemCount: 96 }),
        appRequest({ DurationMs: 1000, ItemCount: 4, Success: false }),
      ),
    },
    async (analysis) => {
      expect((await analysis.report('summary', { filter })).rows).toMatchObject([
        { entries: 2, requests: 100, errors: 4 },
      ]);
      expect((await analysis.report('latency', { filter, bucket: '1h' })).rows).toMatchObject([
        { count: 100, errors: 4, mean_ms: 49.6, p95_ms: 10, p99_ms: 1000 },
      ]);
    },
  ));

test('nested fields stay addressable, from either export', () =>
  analyseFiles(
    {
      'a.blob': jsonLines(continuous({}, { location: { city: 'Oslo' } }), continuous()),
      'b.json': jsonLines(appRequest({ ClientCity: 'Lima' })),
    },
    async (analysis) => {
      expect(await sqlOn(analysis, `${CITY} order by 1`)).toEqual([{ city: 'Lima' }, { city: 'Oslo' }]);
      const schema = await analysis.backend.schema();
      expect(schema).toContainEqual({ table: 'requests', column: 'context.location.city', type: 'VARCHAR' });
      expect(schema).toContainEqual({ table: 'requests', column: 'request[].durationMetric.value', type: 'BIGINT' });
      expect((await analysis.report('locations', { filter, by: 'city' })).rows.map((row) => row.city)).toEqual([
        'Lima',
        'Oslo',
        null,
      ]);
    },
  ));

test('fields that come late, change type or have odd names lose no row', () => {
  const properties = [
    { a: 1 },
    { a: 1.5, late: true },
    { a: 2, b: { c: 1 } },
    { b: 'text', n: 1 },
    { n: 'one', odd: { Key: 1, key: 2, '': 3, "it's": '\ud83d' } },
  ];
  const records = properties.map((Properties, index) => appRequest({ Properties, 'we"ird\0': index, file: 'theirs' }));
  return analyseFiles(
    { 'a.json': jsonLines(...records.slice(0, 2)), 'b.json': jsonLines(...records.slice(2)) },
    async (analysis) => {
      const rows = await sqlOn(
        analysis,
        'SELECT Properties.a, Properties.late, Properties.b, Properties.n, Properties.odd.key, x_file FROM requests ORDER BY file, line',
      );
      expect(rows.map(Object.values)).toEqual([
        [1, null, null, null, null, 'theirs'],
        [1.5, true, null, null, null, 'theirs'],
        [2, null, '{"c":1}', null, null, 'theirs'],
        [null, null, '"text"', '1', null, 'theirs'],
        [null, null, null, 'one', '2', 'theirs'],
      ]);
      expect(await sqlOn(analysis, 'SELECT * FROM requests')).toHaveLength(5);
    },
  );
});

test('a broken line is malformed with its cause, and the rest is read', () => {
  const deep = `{"a":${'['.repeat(100_000)}`;
  const content = jsonLines(
    '{"time": "2024',
    appRequest(),
    deep,
    '[1]',
    appRequest({ time: '2024-02-30T00:00:00Z' }),
    appRequest({ DurationMs: 'n/a' }),
  );
  return analyseFiles({ 'a.json': content }, async (analysis) => {
    expect((await analysis.load()).files).toMatchObject([{ lines: 6, entries: 2, malformed: 4 }]);
    expect(
      (await analysis.report('problems', {})).rows.map((row) => `${row.line} ${row.severity} ${row.message}`),
    ).toEqual([
      expect.stringMatching(/^1 error The JSON is not valid/),
      '3 error The JSON is nested deeper than the limit of 64 levels',
      expect.stringMatching(/^4 error The JSON is valid, but it is not a telemetry record/),
      '5 error "2024-02-30T00:00:00Z" is not a possible date and time',
      '6 warning The duration "n/a" is not a number',
    ]);
  });
});

test('logs and telemetry of the same traffic are not counted twice, and each type has a table', () => {
  const requests = [...generateRequests({ seed: 1, minutes: 30 })];
  return analyseFiles({ 'a.log': w3cLog(requests), ...continuousExport(requests) }, async (analysis) => {
    const count = async (source?: 'telemetry' | 'all') =>
      (await analysis.report('summary', { filter: { source, conditions: [] } })).rows[0].requests;
    expect([await count(), await count('telemetry'), await count('all')]).toEqual([
      requests.length,
      requests.length,
      requests.length * 2,
    ]);
    const sessions = await analysis.report('sessions', {
      filter: { source: 'telemetry', conditions: [] },
      gapMs: HALF_HOUR,
    });
    expect(sessions).toMatchObject({ key: 'session', total: new Set(requests.map((request) => request.visit)).size });
    expect(await sqlOn(analysis, 'SELECT count(*) AS n FROM dependencies')).toEqual([
      { n: requests.filter((request) => request.method === 'POST').length },
    ]);
  });
});
