import path from 'node:path';
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { exportLines, exportTable } from '../../server/analysis/exports';
import { detect } from '../../server/formats/detect';
import { wholeLines } from '../../server/formats/lines';
import { isIis } from '../../server/formats/producers';
import { wholeRows } from '../../server/formats/tables/delimited';
import { readTimestamp, readNumber } from '../../server/formats/tables/localeValues';
import { whyUnread } from '../../server/formats/unread';
import { readExcerpt } from '../../server/language/views/excerpt';
import { EVERYTHING, analyse, analyseFiles, columnsOf, sqlOn } from '../support/engine';
import { trials } from '../support/trials';
import { log, workspace } from '../support/workspace';

const lines = (...all: string[]) => `${all.join('\n')}\n`;
const catalogOf = (content: string | Buffer, settings = {}) =>
  analyseFiles({ 'query_data.csv': content }, (analysis) => analysis.load(), settings);
const problemsOf = (content: string) =>
  analyseFiles({ 'a.csv': content }, async (analysis) =>
    (await analysis.report('problems', {})).rows.map(({ line, message }) => `${line} ${message}`),
  );
const ERRORS = { conditions: [{ field: 'error', operator: '=' as const, value: 'true' }] };
const TIME = '2024-03-01T10:00:00Z';

type Records = Record<string, string | number>[];
const delimited = (separator: string) => (records: Records) =>
  lines(
    ...[Object.keys(records[0]), ...records.map(Object.values)].map((row) =>
      row.map((value) => (/^\w*$/.test(`${value}`) ? value : `"${`${value}`.replaceAll('"', '""')}"`)).join(separator),
    ),
  );
const answer = (records: Records) => ({
  tables: [
    {
      name: 'PrimaryResult',
      columns: Object.keys(records[0]).map((name) => ({ name })),
      rows: records.map(Object.values),
    },
  ],
  statistics: { query: { executionTime: 0.1 } },
});
const renamed = (records: Records, change: (entries: [string, unknown][]) => [string, unknown][]) =>
  records.map((record) => Object.fromEntries(change(Object.entries(record)))) as Records;

const CONTAINERS: Record<string, (records: Records) => string | Buffer> = {
  csv: delimited(','),
  semicolons: delimited(';'),
  tsv: delimited('\t'),
  powershell: (records) => Buffer.from(`\ufeff#TYPE X\n${delimited(',')(records)}`.replaceAll('\n', '\r\n'), 'utf16le'),
  gzip: (records) => gzipSync(delimited(',')(records)),
  reversed: (records) => delimited(',')(renamed(records, (entries) => entries.reverse())),
  upper: (records) => delimited(',')(renamed(records, (entries) => entries.map(([k, v]) => [k.toUpperCase(), v]))),
  jsonl: (records) => lines(...records.map((record) => JSON.stringify(record))),
  array: (records) => JSON.stringify(records),
  indented: (records) => `\ufeff${JSON.stringify(records, null, 2)}`,
  warned: (records) => `WARNING: a preview\n${JSON.stringify(records, null, 2)}`,
  answer: (records) => JSON.stringify(answer(records)),
  indentedAnswer: (records) => JSON.stringify(answer(records), null, 2),
};

const URL = 'https://example.com/a?b=1';
test.each<[string, string, Records[0], object?]>([
  [
    'requests',
    'telemetry',
    { timestamp: TIME, name: 'GET A', url: URL, resultCode: '502', duration: 1500, itemCount: 3 },
    { weight: 3 },
  ],
  ['AppRequests', 'telemetry', { TimeGenerated: TIME, Name: 'GET A', Url: URL, ResultCode: '502', DurationMs: 1500 }],
  [
    'W3CIISLog',
    'logs',
    {
      TimeGenerated: TIME,
      sSiteName: 'S',
      csMethod: 'GET',
      csUriStem: '/a',
      csUriQuery: 'b=1',
      scStatus: '502',
      TimeTaken: 1500,
    },
    { site: 'S' },
  ],
  [
    'AppServiceHTTPLogs',
    'app-service',
    {
      TimeGenerated: TIME,
      CsMethod: 'GET',
      CsUriStem: '/a',
      CsUriQuery: 'b=1',
      ScStatus: 502,
      TimeTaken: 1500,
      Result: 'x',
      _ResourceId: '/x/sites/shop/slots/next',
    },
    { site: 'shop/next' },
  ],
  [
    'Application Gateway 1',
    'app-gateway',
    {
      TimeGenerated: TIME,
      instanceId_s: 'ApplicationGatewayRole_IN_0',
      httpMethod_s: 'GET',
      requestUri_s: '/a',
      requestQuery_s: 'b=1',
      httpStatus_d: 502,
      timeTaken_d: 1500,
    },
  ],
  [
    'Application Gateway 2',
    'app-gateway',
    {
      TimeGenerated: TIME,
      Type: 'AGWAccessLogs',
      HttpMethod: 'GET',
      RequestUri: '/a?b=1',
      HttpStatus: 502,
      TimeTaken: 1.5,
    },
  ],
  [
    'Front Door',
    'front-door',
    {
      TimeGenerated: TIME,
      httpMethod_s: 'GET',
      requestUri_s: URL,
      httpStatusCode_s: '',
      httpStatusCode_d: 502,
      timeTaken_s: '1.500',
    },
  ],
  [
    'IIS',
    'logs',
    {
      date: '2024-03-01',
      time: '10:00:00',
      'cs-method': 'GET',
      'cs-uri-stem': '/a',
      'cs-uri-query': 'b=1',
      'sc-status': 502,
      'time-taken': 1500,
      'X-Forwarded-For': '203.0.113.1',
    },
    { forwarded_for: '203.0.113.1' },
  ],
  [
    'HttpProxy',
    'exchange',
    {
      DateTime: TIME,
      UrlStem: '/a',
      UrlQuery: '?b=1',
      Method: 'GET',
      HttpStatus: 502,
      TotalRequestTime: 1500,
      ClientIpAddress: '192.0.2.1 10.0.0.1',
    },
    { c_ip: '192.0.2.1' },
  ],
])('%s is read alike from every container', async (_, source, record, more = {}) => {
  const files = Object.fromEntries(Object.entries(CONTAINERS).map(([name, write]) => [name, write([record])]));
  await analyseFiles(
    files,
    async (analysis) => {
      const rows = await sqlOn(analysis, 'SELECT * FROM requests');
      const expected = {
        source,
        timestamp: TIME,
        cs_method: 'GET',
        cs_uri_stem: '/a',
        cs_uri_query: 'b=1',
        sc_status: 502,
        time_taken: 1500,
        is_error: true,
        weight: 1,
        ...more,
      };
      expect(Object.fromEntries(rows.map((row) => [path.basename(row.file), row]))).toMatchObject(
        Object.fromEntries(Object.keys(files).map((name) => [name, expected])),
      );
      expect(await sqlOn(analysis, 'FROM problems')).toEqual([]);
      expect(isIis(rows[0].producer)).toBe(source === 'logs');
    },
    { countCopies: true },
  );
});

describe('Application Insights', () => {
  const EXPORT = lines(
    '"timestamp [UTC]",itemType,name,message,resultCode,duration,customDimensions,client_City',
    '"3/14/2024, 9:00:00.000 AM",request,sync,,500,"12,5","{',
    '  ""HttpMethod"": ""POST"",',
    '',
    '  ""Path"": ""x""}",Oslo',
    '"3/14/2024, 9:00:01.000 AM",trace,,"a',
    '#b",,,,',
    '"3/14/2024, 9:00:02.000 AM",request,"say \\""hi\\""",,200,1,,',
  );

  test('rows go to the table of their type, with their first line and typed columns', () =>
    analyseFiles({ 'a.csv': EXPORT }, async (analysis) => {
      expect(
        await sqlOn(
          analysis,
          'SELECT line, cs_uri_stem, cs_method, duration, customDimensions.Path, context.location.city FROM requests ORDER BY 1',
        ),
      ).toEqual([
        { line: 2, cs_uri_stem: 'sync', cs_method: 'POST', duration: 12.5, Path: 'x', city: 'Oslo' },
        { line: 8, cs_uri_stem: 'say \\"hi\\"', cs_method: null, duration: 1, Path: null, city: null },
      ]);
      expect(await sqlOn(analysis, 'SELECT line, message FROM traces')).toEqual([{ line: 6, message: 'a\n#b' }]);
      expect((await analysis.load()).files).toMatchObject([{ lines: 8, entries: 3, directives: 5, malformed: 0 }]);
    }));

  test.each([
    ['traces', 'timestamp [UTC],message,severityLevel', 'hello,1'],
    ['dependencies', 'timestamp [UTC],target,name,resultCode,duration', 'db,SELECT,0,5'],
    ['exceptions', 'TimeGenerated [UTC],ProblemId,OuterMessage', 'x,y'],
  ])('%s are told by their columns where no type is given', (table, heading, row) =>
    analyseFiles({ 'a.csv': lines(heading, `${TIME},${row}`) }, async (analysis) => {
      expect(await sqlOn(analysis, `SELECT line FROM ${table}`)).toEqual([{ line: 2 }]);
      expect(await sqlOn(analysis, 'SELECT line FROM requests')).toEqual([]);
    }),
  );

  test('lines are exported and shown whole, under their heading, and then not counted again', async () => {
    const { folder, cache, at } = workspace({ 'a.csv': EXPORT });
    const whole = lines(...EXPORT.split('\n').slice(0, 5));
    await analyse([folder], cache, async (analysis) => {
      const { excerpt } = await readExcerpt(analysis, ERRORS, {});
      expect(excerpt).toMatchObject({ text: whole, origins: [null, [0, 2], [0, 3], [0, 4], [0, 5]] });
      await exportLines(analysis, { filter: ERRORS, path: at('errors.csv') }, {});
      expect(readFileSync(at('errors.csv'), 'utf8')).toBe(whole);
      expect((await analysis.load()).leftOut).toEqual([
        { file: at('errors.csv'), reason: expect.stringMatching(/an export/) },
      ]);
    });
  });
});

test('the firewall of a gateway makes no requests, and the two are a source beside the logs', () =>
  analyseFiles(
    {
      'a.csv': lines(
        'TimeGenerated [UTC],Category,requestUri_s,httpStatus_d,timeTaken_d,count_d',
        `${TIME},ApplicationGatewayFirewallLog,/a,,,`,
        `${TIME},ApplicationGatewayAccessLog,/a,200,2,`,
      ),
      'v1.json': `{"time":"${TIME}","category":"ApplicationGatewayAccessLog","properties":{"instanceId":"ApplicationGatewayRole_IN_1","clientPort":-,"requestUri":"/b","timeTaken":7}}\n`,
      'u_ex.log': log('cs-uri-stem', '/a'),
    },
    async (analysis) => {
      expect(
        (await sqlOn(analysis, 'SELECT source, time_taken FROM requests ORDER BY file')).map(Object.values),
      ).toEqual([
        ['app-gateway', 2000],
        ['logs', null],
        ['app-gateway', 7],
      ]);
      expect((await analysis.report('summary', { filter: EVERYTHING })).rows).toMatchObject([{ requests: 1 }]);
      expect((await analysis.load()).files[0].notices).toContainEqual(expect.stringMatching(/version of the gateway/));
    },
  ));

test("a row of Exchange's own activity is no request", async () => {
  const content = lines(
    '#Fields: DateTime,UrlStem,HttpStatus,GenericInfo',
    `${TIME},/owa,200,"a,b"`,
    `${TIME},,,Activity`,
  );
  expect(await columnsOf(content, 'weight, genericinfo')).toEqual([
    [1, 'a,b'],
    [0, 'Activity'],
  ]);
});

test('the rows of an answer keep their lines, in each of its tables', async () => {
  const table = (status: string) =>
    `{"columns":[{"name":"timestamp"},{"name":"url"},{"name":"resultCode"}],"rows":[\n["${TIME}","/a",${status}],\n["${TIME}"]\n]}`;
  const content = `{"tables":[\n${table('200')},\n${table('404')}\n]}`;
  expect(await columnsOf(content, 'line, sc_status')).toEqual([
    [3, 200],
    [7, 404],
  ]);
  expect(await problemsOf(content)).toEqual(
    [4, 8].map((line) => `${line} The row does not have one value for each of the 3 columns`),
  );
});

describe('an answer that is not whole', () => {
  const whole = answer([{ timestamp: TIME, url: '/a', resultCode: 200, customDimensions: '{"code":"PartialError"}' }]);
  const innererror = { code: '-1', message: 'The result has more than 500000 rows.' };
  const error = { code: 'PartialError', message: 'Some errors.', details: [{ message: 'It went wrong.', innererror }] };
  const PARTIAL = /^Azure marked this query result as partial.* Azure said: The result has more than 500000 rows\.$/;
  const indented = JSON.stringify(whole, null, 2);

  test.each([
    ['on one line', JSON.stringify({ ...whole, error }), PARTIAL],
    ['indented', JSON.stringify({ ...whole, error }, null, 2), PARTIAL],
    ['with its keys sorted', JSON.stringify({ error, ...whole }, null, 2), PARTIAL],
    [
      'cut after a row',
      indented.slice(0, indented.indexOf(']', indented.indexOf('"rows"')) + 1),
      /ends in the middle of the/,
    ],
  ])('says so, %s', async (_, content, notice) => {
    const { files } = await catalogOf(content);
    expect(files).toMatchObject([{ entries: 1, malformed: 0, notices: [expect.stringMatching(notice)] }]);
  });

  test('is not told by the words of a row', async () => {
    expect((await catalogOf(indented)).files).toMatchObject([{ entries: 1, notices: [] }]);
  });
});

describe('times', () => {
  const moment = Date.UTC(2026, 5, 23, 13, 43, 25, 137);
  const LOCALES =
    'en-US en-GB en-AU en-CA en-IN cs de de-CH es es-MX fr fr-CA hu id it ja ko nl pl pt-BR pt-PT ru sv tr zh-CN zh-TW fi da nb el bg';
  test.each(LOCALES.split(' '))('are read as a browser set to %s writes them', (locale) => {
    const digits = {
      year: 'numeric',
      month: 'numeric',
      day: 'numeric',
      hour: 'numeric',
      minute: 'numeric',
      second: 'numeric',
    } as const;
    const text = new Date(moment).toLocaleString(locale, { ...digits, fractionalSecondDigits: 3, timeZone: 'UTC' });
    const state = detect(Buffer.from(lines('name,"timestamp [UTC]",resultCode', `a,"${text}",200`)), {})?.state;
    expect(readTimestamp(text, state?.dayFirst === true), text).toBe(moment);
  });

  const at = (zone: string, time: string) => lines(`"timestamp [${zone}]",name,resultCode`, `"${time}",a,200`);
  test.each([
    ['3/1/2024, 10:00:00.000 AM', '2024-03-01', 'month/day/year'],
    ['01/03/2024, 10:00:00.000', '2024-03-01', 'day/month/year'],
    ['1.3.2024 10:00:00', '2024-03-01', 'day/month/year'],
  ])('%s is named as ambiguous', async (time, date, order) => {
    expect(await columnsOf(at('UTC', time), 'date')).toEqual([[date]]);
    expect((await catalogOf(at('UTC', time))).files[0].notices).toEqual([expect.stringContaining(`read as ${order}`)]);
  });

  test.each([
    'Friday, March 1, 2024 10:00:00 AM',
    'Mar 1, 2024, 10:00:00 AM',
    'Fri, 01 Mar 2024 10:00:00 GMT',
    '3/1/2024 11:00:00 AM +01:00',
    '3/1/2024, 04:30:00.000 GMT-0530',
    '1709287200000',
    '/Date(1709287200000)/',
  ])('%s is read', (text) => expect(readTimestamp(text, false)).toBe(Date.parse(TIME)));

  test.each(['34:06.3', '45352,41'])('%s, as a spreadsheet saves it, is named with what to do', async (time) =>
    expect(await problemsOf(at('UTC', time))).toEqual([expect.stringContaining('give the column the format')]),
  );

  test('take their order from no other column', async () => {
    const content = lines('version,"timestamp [UTC]",name,resultCode', '14.1.2024,"3/1/2024, 10:00:00.000 AM",a,200');
    expect(await columnsOf(content, 'timestamp')).toEqual([[TIME]]);
  });

  test('in local time are labelled, and a zone converts them', async () => {
    const content = at('Local Time', '3/14/2024, 11:00:00.000 AM');
    expect((await catalogOf(content)).files[0].notices).toEqual([expect.stringContaining('unknown local time zone')]);
    expect(await columnsOf(content, 'timestamp', { localTimeZone: 'Europe/Berlin' })).toEqual([
      ['2024-03-14T10:00:00Z'],
    ]);
  });

  test('lose the date and the midnight that Log Parser adds', async () => {
    const content = lines(
      'date,time,csUriStem',
      '2024-03-01 00:00:00,2000-01-01 10:00:00,/a',
      '3/1/2024,10:00:00 AM,/a',
    );
    expect((await columnsOf(content, 'timestamp')).flat()).toEqual([TIME, TIME]);
  });
});

test.each([
  ['199,5', false, 199.5],
  ['1.250,5', false, 1250.5],
  ['1,250.5', false, 1250.5],
  ['1 250,5', false, 1250.5],
  ['1,250', true, 1250],
  ['1.250', true, 1250],
  ['1.250', false, 1.25],
  ['0,250', true, 0.25],
  ['200.0', true, 200],
  ['1,2,3', false, NaN],
  ['0x10', false, NaN],
])('%s, where whole is %s, is %d', (text, isWhole, number) => expect(readNumber(text, isWhole)).toBe(number));

test.each([
  ['"TimeGenerated [(UTC+01:00) Amsterdam, Berlin]",Name,"a; b",ResultCode,DurationMs', `${TIME},GET /a,x,500,15.625`],
  ['timestamp,operation_Name,duration,success', `${TIME},GET /a,15.625,False`],
  ['timestamp,name,duration,success,itemCount', `${TIME},GET /a,15.625,0,1`],
  ['sep=;\ntimestamp [UTC];name;resultCode;duration;success', `${TIME};GET /a;200;15,625;FALSCH`],
  ['Date,Time,URI Stem,Protocol Status,Time Taken (ms)', '2024-03-01,10:00:00,/a,500,15.625'],
  ['Date,Time,ClientIP,Url,Status,TimeTaken', '2024-03-01,10:00:00,192.0.2.1,/a,500,15.625'],
  [
    'cs-uri-stem sc-status time-taken\n----------- --------- ----------',
    '/a          500       15.625\n\nStatistics:\n-----------\nElements processed: 1\nExecution time:     0.01 seconds',
  ],
])('%j heads a failed request', async (heading, row) => {
  expect(await columnsOf(lines(heading, row), 'cs_uri_stem, time_taken, is_error')).toEqual([['/a', 15.625, true]]);
  expect(await problemsOf(lines(heading, row))).toEqual([]);
});

test('a duration that may have lost its decimal point is named', async () =>
  expect(await problemsOf(lines('timestamp [UTC];name;duration', `${TIME};a;1.993.518`))).toEqual([
    expect.stringContaining('lost its decimal point'),
  ]));

test.each([
  ['dependencies', lines('timestamp [UTC],name,type,data,resultCode,duration', `${TIME},a,SQL,SELECT,0,5`)],
  [
    'other_telemetry',
    lines(
      ...['FrontDoorAccessLog', 'FrontDoorHealthProbeLog'].map((category) =>
        JSON.stringify({ time: TIME, category, properties: { httpStatusCode: '200' } }),
      ),
    ),
  ],
])('a row that is no request goes to %s', (table, content) =>
  analyseFiles({ export: content }, async (analysis) =>
    expect(await sqlOn(analysis, `SELECT count(*) AS n FROM ${table}`)).toEqual([{ n: 1 }]),
  ),
);

test('a bad row is named with its cause, and takes no other with it', async () => {
  const content = lines(
    'date,time,cs-uri-stem,sc-status,cs(User-Agent)',
    '2024-03-01,10:00:00,"/cut',
    '2024-03-01,10:00:00,/a,200,"x, y"',
    '2024-02-30,10:00:00,/a,200,x',
    '2024-03-01,10:00:00,/a,OK,x',
    ',,,700,',
    'cs-uri-stem,time-taken',
    'cs-uri-stem,time-taken',
    '/b,5',
    '"/never closed',
  );
  expect(await problemsOf(content)).toEqual([
    '2 The line has 3 values, but the heading on line 1 names 5',
    '4 date "2024-02-30" is not a possible date',
    '5 sc-status "OK" is not a number',
    '6 The row has neither a time nor a resource',
    '10 The line has 1 value, but the heading on line 8 names 2',
  ]);
  expect(await columnsOf(content, 'line, cs_uri_stem')).toEqual([
    [3, '/a'],
    [9, '/b'],
  ]);
});

test('only the last line may be half-written, also below an open quote', async () =>
  expect(await problemsOf('cs-uri-stem,sc-status\n"/a\n/b,x\n/c')).toEqual([
    '2 The line has 1 value, but the heading on line 1 names 2',
    '3 sc-status "x" is not a number',
    expect.stringMatching(/^4 .*half-written/),
  ]));

const STOCK_ROW = '2024-03-01 10:00:00 198.51.100.1 GET /a - 443 - 192.0.2.1 curl/8 - 200 0 9000 700';
test('a heading without #Fields beats the stock layout that its lines fit', async () => {
  const names =
    'date time s-ip cs-method cs-uri-stem cs-uri-query s-port cs-username c-ip cs(User-Agent) cs(Referer) sc-status sc-substatus time-taken sc-bytes';
  expect(await columnsOf(lines(names, STOCK_ROW), 'time_taken')).toEqual([[9000]]);
});

test.each([
  ['totals', lines('timestamp [UTC],name,resultCode,count_', `${TIME},a,200,5`), /totals/],
  ['totals without a time', lines('cs-uri-stem,sc-status,TotalHits', '/a,200,5'), /totals/],
  ['a name and a duration', lines('timestamp,name,duration', `${TIME},GET Home/Index,5`), /again with resultCode/],
  ['another separator', lines('date|time|cs-uri-stem', '2024-03-01|10:00:00|/a'), /save it as CSV/],
  ['a status before its method', lines('At,Code,Verb,Target', `${TIME},200,GET,/a`), /any known export/],
  [
    'nested records',
    JSON.stringify({ value: [{ timestamp: TIME, request: { url: URL, resultCode: '200' } }] }, null, 2),
    /inside other JSON/,
  ],
  ['a request in parts', `::1 - - [01/Mar/2024:10:00:00 +0000] GET "/a" "b=1" 200 5\n`, /set the log format/],
  ['too few columns', lines('cs-uri-stem,c-ip', '/a,192.0.2.1'), /no time column/],
  [
    'unknown columns',
    lines('when_time,verb,target_path,reply_code,remote_addr', `${TIME},GET,/a,200,::1`),
    /"when_time, verb.*name its columns/,
  ],
  [
    'unknown names above a stock layout',
    lines('a,b,c,d,e,f,g,h,i,j,k,l,m,n,o', STOCK_ROW.replaceAll(' ', ',')),
    /any known export/,
  ],
  ['unknown JSON', `{"ts":1709287200,"method":"GET","target_uri":"/a","reply_code":200}\n`, /any known export/],
  ['unknown lines', `h2 ${TIME} app/lb 192.0.2.1:1 "GET https://example.com/ HTTP/2" 200\n`, /set the log format/],
  ['too many columns', lines(`date,cs-uri-stem${',x'.repeat(600)}`), /more than 512 columns/],
])('a file of %s is named with what to do', async (_, content, reason) => {
  expect(await catalogOf(content)).toMatchObject({ files: [], leftOut: [{ reason: expect.stringMatching(reason) }] });
});

test('tables of other things are left alone', () =>
  analyseFiles(
    {
      'tests.csv': lines('timestamp,name,duration', `${TIME},build,5`),
      'stock.csv': lines('timestamp,itemType,itemCount,name', `${TIME},chair,5,a`),
      'links.csv': lines('date,name,url,status', '2024-03-01,a,https://example.com/,open'),
      'signins.csv': lines('TimeGenerated [UTC],OperationName,Category,DurationMs', `${TIME},Sign-in,SignInLogs,0`),
      'crawl.csv': lines('timestamp,url,status,time_taken', `${TIME},https://example.com/,200,0.5`),
      'base.pm': lines('package base;', '    # fields::make_fields is called', '1;'),
      'empty.conf': lines('# Fields:', '#   name, size'),
      'people.conf': lines('# fields: name date', ...Array<string>(6).fill('ann 2024-03-01')),
      'notes.txt': lines('Sort by cs-uri-stem, then by sc-status, and look at the top.'),
      'package.json': '{\n  "name": "a",\n  "type": "request",\n  "url": "https://example.com/"\n}\n',
      'stock.json': JSON.stringify([{ timestamp: TIME, itemType: 'chair' }]),
    },
    async (analysis) => expect(await analysis.load()).toMatchObject({ files: [], leftOut: [] }),
  ));

test.each([
  '#Fields: date time action protocol src-ip',
  '# fields: cs-uri-stem sc-status',
  '#Software: A proxy\n#Fields: when what',
])('%j begins a log', (header) => expect(detect(Buffer.from(lines(header)), {})?.format).toBe('text'));

test('saved reports and queries are not counted beside their logs', async () => {
  const { folder, cache, at } = workspace({
    'a.log': log('date time cs-uri-stem sc-status', '2024-03-01 10:00:00 /a 500'),
    'timeless.csv': lines('cs_uri_stem,sc_status', '/a,500'),
    'piped.csv': lines('timestamp,cs_uri_stem,sc_status', `${TIME},/a,500`),
  });
  await analyse([folder], cache, async (analysis) => {
    for (const format of ['csv', 'json'] as const)
      for (const [name, columns] of Object.entries({ all: '*', some: 'date, time, cs_uri_stem' }))
        await exportTable(
          analysis,
          { table: { sql: `SELECT ${columns} FROM requests` }, format, path: at(`${name}.${format}`) },
          {},
        );
    const { files, leftOut } = await analysis.load();
    expect([files.map(({ file }) => file), leftOut.length]).toEqual([[at('a.log')], 6]);
  });
});

test('a table beside IIS logs gets a warning, and shares no export of lines with them', async () => {
  const { folder, cache, home } = workspace({
    'a.log': log('cs-uri-stem sc-status', '/a 500'),
    'b.csv': 'cs-uri-stem,sc-status\n/b,500\n',
  });
  await analyse([folder], cache, async (analysis) => {
    expect((await analysis.load()).warnings).toEqual([expect.stringMatching(/b\.csv is a table.*counted twice/)]);
    await expect(exportLines(analysis, { filter: ERRORS, path: path.join(home, 'out') }, {})).rejects.toThrow(
      /do not mix/,
    );
  });
});

describe('for any text', () => {
  const value = fc.string({ unit: fc.constantFrom(...'a,;"\n\r\t#\\é '), maxLength: 12 }).map((text) => `x${text}x`);

  test('a quoted value comes back as it was written', async () => {
    const values = fc.sample(value, { seed: 2, numRuns: 3000 }).map((text) => text + 'y'.repeat(900));
    const content = delimited(',')(values.map((text) => ({ 'cs-uri-stem': text, 'sc-status': 200 })));
    expect((await columnsOf(content, 'cs_uri_stem')).flat()).toEqual(values);
  });

  test('blocks lose no byte, however they are cut', () =>
    fc.assert(
      fc.asyncProperty(fc.array(value), async (pieces) => {
        const chunks = (async function* () {
          for (const piece of pieces) yield Buffer.from(piece.slice(1, -1));
        })();
        let all = Buffer.alloc(0);
        for await (const { bytes, end } of wholeRows(wholeLines(chunks, 0)))
          expect((all = Buffer.concat([all, bytes])).length).toBe(end);
        expect(all.toString()).toBe(pieces.map((piece) => piece.slice(1, -1)).join(''));
      }),
      { seed: 1, numRuns: trials(500) },
    ));

  test('telling what it is never throws', () => {
    const unit = fc.constantFrom(
      ...'{}[]",:\n1',
      '"tables":',
      '"columns":',
      '"rows":',
      '"name":',
      'null',
      'timestamp',
      'resultCode',
      '"properties":',
      '__proto__',
      'constructor',
    );
    fc.assert(
      fc.property(
        fc.string({ unit, maxLength: 30 }),
        (text) => void (detect(Buffer.from(text), {}) ?? whyUnread(Buffer.from(text), {})),
      ),
      { seed: 1, numRuns: trials(3000) },
    );
  });
});
