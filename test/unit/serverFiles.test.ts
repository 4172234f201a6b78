import { readFileSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { REPORTS } from '../../common/protocol/declarations';
import { TABLE_NAMES, listTableColumns } from '../../common/protocol/tables';
import { Analysis } from '../../server/analysis/analysis';
import { checkFound, loadNotes } from '../../server/analysis/found';
import { readRecordText } from '../../server/analysis/recordText';
import { parseEngineSettings } from '../../server/analysis/settings';
import { checkAbility } from '../../server/backends/backend';
import { sparkBackend } from '../../server/backends/spark';
import { SPARK_ABILITIES } from '../../server/backends/spark/abilities';
import { storeFolder } from '../../server/cache/cacheFolder';
import { findExceptions, findOwnFrame } from '../../server/formats/server/exceptions';
import { Survey } from '../../server/language/sites/survey';
import { hoverSql } from '../../server/language/sql/hover';
import { isWorthFetching } from '../../server/sources/fileNames';
import {
  POOL_PASSWORD,
  TRACE_COOKIE,
  appDeployed,
  appServiceEventLog,
  appStarted,
  appStopped,
  applicationHostConfig,
  evtxEventLog,
  failedRequestTrace,
  pageFailed,
  poolEvent,
  processCrashed,
  requestFailed,
  savedEventLog,
  startFailed,
} from '../generator';
import { agent } from '../support/agent';
import { EVERYTHING, analyse, analyseFiles, sqlOn } from '../support/engine';
import { type Contents, log, workspace } from '../support/workspace';
import { zipOf } from '../support/zip';

const at = (second: number) => Date.UTC(2024, 2, 4, 12, 0, second);
const rowsOf = (analysis: Analysis, sql: string) => analysis.use({}, (context) => context.rows<any>(sql));
const valuesOf = async (analysis: Analysis, sql: string) => (await rowsOf(analysis, sql)).map(Object.values);
const select = (contents: Contents, sql: string, settings = {}) =>
  analyseFiles(contents, (analysis) => valuesOf(analysis, sql), settings);
const starts = (count: number) => Array.from({ length: count }, (_, index) => appStarted(at(index), { pid: index }));

const TIMEOUT = {
  type: 'Shop.CheckoutException',
  message: 'The order <7> could not be saved.',
  frames: ['Shop.Pages.Checkout.Post()'],
  inner: {
    type: 'System.TimeoutException',
    message: 'The wait timed out.',
    frames: ['System.Data.Command.Run()', 'Shop.Orders.<SaveAsync>d__3.MoveNext() in C:\\src\\Orders.cs:line 42'],
  },
};
const EVENTS = [
  appDeployed(at(0)),
  ...startFailed(at(1), TIMEOUT, { siteId: 2 }),
  appStarted(at(2)),
  requestFailed(at(3), '/checkout', TIMEOUT),
  pageFailed(at(4), '/pay.aspx', TIMEOUT.inner, { siteId: 2 }),
  poolEvent(at(5), 5011, 'ShopPool', 77),
  poolEvent(at(6), 5074, 'ShopPool', 78),
  poolEvent(at(7), 5002, 'ShopPool'),
  { time: at(8), provider: 'VSS', id: 1026, level: 'warning' as const, data: ['Größe', 'two'] },
];
const CONFIGURATION = applicationHostConfig([
  {
    id: 2,
    name: 'Shop',
    pool: 'ShopPool',
    host: 'shop.example.com',
    folder: 'D:\\Shop',
    applications: { '/api': 'ApiPool' },
  },
  { id: 3, name: 'Blog', pool: 'Shared' },
  { id: 4, name: 'Wiki', pool: 'Shared' },
]);
const TRACE = failedRequestTrace({
  start: at(0),
  url: 'https://shop.example.com:443/pay?token=abc',
  siteId: 2,
  logId: 'a1b2-c3',
  status: 500,
  substatus: 19,
  steps: [
    { module: 'RewriteModule', notification: 'BEGIN_REQUEST', ms: 15 },
    { module: 'AspNetCoreModuleV2', notification: 'EXECUTE_REQUEST_HANDLER', ms: 2000, errorCode: 0x8007000d },
  ],
});
const WEB_LOG = log('date time cs-uri-stem sc-status', '2024-03-04 12:00:03 /checkout 500', 'broken');

describe('events', () => {
  test('get their kind, exception, frame and request', async () => {
    const contents = { 'eventlog.xml': appServiceEventLog(EVENTS) };
    const rows = await analyseFiles(contents, (analysis) => rowsOf(analysis, 'FROM server_events ORDER BY record'));
    expect(rows.map(({ event_id, kind, level }) => `${event_id} ${kind} ${level}`)).toEqual([
      '1012 deployment information',
      '1026 crash error',
      '1018 failed-start error',
      '1007 failed-start error',
      '1032 started information',
      '1000 exception error',
      '1309 exception warning',
      '5011 crash warning',
      '5074 recycle information',
      '5002 pool-disabled error',
      '1026 other warning',
    ]);
    const thrown = {
      summary:
        'Shop.CheckoutException: The order <7> could not be saved. Caused by System.TimeoutException: The wait timed out.',
      exception: 'Shop.CheckoutException',
      exception_message: 'The order <7> could not be saved.',
      inner_exception: 'System.TimeoutException',
      inner_message: 'The wait timed out.',
      frame: 'Shop.Orders.SaveAsync in Orders.cs:line 42',
    };
    expect(rows[1]).toMatchObject({
      ...thrown,
      process: 'w3wp.exe',
      timestamp: '2024-03-04T12:00:01Z',
      line: 1,
      record: 2,
    });
    expect(rows[2]).toMatchObject({
      ...thrown,
      site: 'W3SVC2',
      app_path: 'C:\\home\\site\\wwwroot\\',
      process_id: 4100,
      is_kudu: false,
    });
    expect(rows[5]).toMatchObject({ ...thrown, resource: '/checkout' });
    expect(rows[6]).toMatchObject({
      exception: 'TimeoutException',
      frame: thrown.frame,
      resource: '/pay.aspx',
      client: '198.51.100.7',
      site: 'W3SVC2',
    });
    expect(rows[7]).toMatchObject({ app_pool: 'ShopPool', process_id: 77, site: null });
    expect(rows[8]).toMatchObject({
      process_id: 78,
      message: 'The pool ShopPool was recycled because it reached its time limit.',
    });
    expect(rows[10]).toMatchObject({ message: 'Größe\ntwo', exception: null });
  });

  test('are the same in every kind of file, whatever its name', async () => {
    const saved = savedEventLog(EVENTS);
    const contents = {
      'a.xml': appServiceEventLog(EVENTS),
      'b.xml': saved,
      'c.xml': Buffer.from(`\ufeff${savedEventLog(EVENTS, { hasRoot: false }).replaceAll('\n', '\r\n')}`, 'utf16le'),
      'd.txt': Buffer.from(savedEventLog(EVENTS, { hasRoot: false }), 'latin1'),
      'e.evtx': evtxEventLog(EVENTS),
      'f.evtx.gz': gzipSync(evtxEventLog(EVENTS)),
      'g.zip': await zipOf({ 'LogFiles/eventlog.xml': saved }),
    };
    const sql = 'SELECT count(*) FROM (SELECT * EXCLUDE (file, line) FROM server_events) AS event GROUP BY event';
    expect(await select(contents, sql, { countCopies: true })).toEqual(EVENTS.map(() => [7]));
  });

  test('count once if several files hold them, and twice if one file holds them twice', async () => {
    const [first, second, third] = starts(3);
    const rolled = {
      'eventlog.prev.xml': appServiceEventLog([first, second, second]),
      'eventlog.xml': appServiceEventLog([second, third, { ...second, computer: 'other' }]),
    };
    const sql = 'SELECT process_id FROM server_events ORDER BY 1';
    expect((await select(rolled, sql)).flat()).toEqual([0, 1, 1, 1, 2]);
    const events = starts(2).map((event) => ({ ...event, time: Number(event.time) + 123 }));
    const saved = { 'Application.evtx': evtxEventLog(events), 'Application.xml': savedEventLog(events) };
    expect(await select(saved, 'SELECT timestamp, line FROM server_events ORDER BY 1')).toEqual([
      ['2024-03-04T12:00:00.123Z', null],
      ['2024-03-04T12:00:01.123Z', null],
    ]);
  });

  test('get a site and a pool only where the configuration or HTTPERR leaves no doubt', async () => {
    const events = [
      poolEvent(at(0), 5011, 'shoppool'),
      poolEvent(at(1), 5011, 'Shared'),
      poolEvent(at(2), 5011, 'ApiPool'),
      appStopped(at(3), { name: 'Blog' }),
      appStopped(at(4), { name: 'Shop/api' }),
      appDeployed(at(5), { folder: 'd:\\shop\\' }),
      pageFailed(at(6), '/', TIMEOUT, { siteId: 4 }),
      poolEvent(at(7), 5011, 'MailPool'),
      appStarted(at(8), { folder: 'C:\\Program Files (x86)\\SiteExtensions\\Kudu\\1.0\\' }),
    ];
    const contents = {
      'System.evtx': evtxEventLog(events),
      'applicationHost.config': CONFIGURATION,
      'httperr1.log':
        '#Software: Microsoft HTTP API 2.0\n#Fields: date time cs-uri sc-status s-siteid s-reason s-queuename\n2024-03-04 12:00:00 / 503 9 AppOffline MailPool\n',
    };
    expect(await select(contents, 'SELECT site, app_pool, is_kudu FROM server_events ORDER BY record')).toEqual([
      ['W3SVC2', 'shoppool', false],
      [null, 'Shared', false],
      ['W3SVC2', 'ApiPool', false],
      ['W3SVC3', 'Shared', false],
      ['W3SVC2', 'ApiPool', false],
      ['W3SVC2', 'ShopPool', false],
      ['W3SVC4', 'Shared', false],
      ['W3SVC9', 'MailPool', false],
      [null, null, true],
    ]);
  });

  test('are followed as their file is rewritten', async () => {
    const { folder, cache, write } = workspace({ 'eventlog.xml': appServiceEventLog(starts(1)) });
    await analyse([folder], cache, async (analysis) => {
      const count = async () => (await analysis.load(), await valuesOf(analysis, 'SELECT count(*) FROM server_events'));
      expect(await count()).toEqual([[1]]);
      write('eventlog.xml', appServiceEventLog(starts(3)));
      expect(await count()).toEqual([[3]]);
    });
  });
});

describe('a file that is cut or damaged gives its good records and a notice', () => {
  const xml = savedEventLog(starts(3));
  const evtx = evtxEventLog(starts(150));
  const zeroed = (from: number, to: number) => Buffer.from(evtx).fill(0, from, to);
  const SECOND_CHUNK = 4096 + 65_536;
  const inFirstChunk = Number(evtx.readBigUInt64LE(4096 + 16));
  const inSecondChunk = Number(evtx.readBigUInt64LE(SECOND_CHUNK + 16)) - inFirstChunk;
  const cases: Record<string, [content: string | Buffer, records: number, notice?: RegExp]> = {
    'cut.xml': [xml.slice(0, -60), 2, /cut short/],
    'unclosed.xml': [xml.replace('</Event>', ''), 2, /damaged/],
    'headless.xml': [xml.replace(/(<\/Event>\n)<Event[^>]*>/, '$1'), 2, /damaged/],
    'markup.xml': [xml.replace('started', '<b>'), 2, /damaged/],
    'no-time.xml': [xml.replace('2024-03-04', 'soon'), 2, /damaged/],
    'control.xml': [xml.replace('started', '\x1b&#x1B;'), 3],
    'empty.xml': ['<Events></Events>', 0],
    'cut.evtx': [evtx.subarray(0, SECOND_CHUNK + 600), inFirstChunk, /cut short/],
    'cut-between.evtx': [evtx.subarray(0, SECOND_CHUNK), inFirstChunk, /cut short/],
    'header.evtx': [evtx.subarray(0, 100), 0, /cut short/],
    'chunk.evtx': [zeroed(SECOND_CHUNK, SECOND_CHUNK + 8), 150 - inSecondChunk, /damaged/],
    'size.evtx': [zeroed(SECOND_CHUNK + 516, SECOND_CHUNK + 520), 150 - inSecondChunk, /damaged/],
    'reserved.evtx': [Buffer.concat([evtx, Buffer.alloc(65_536)]), 150],
    'fr000001.xml': [TRACE.slice(0, -300), 1, /cut short/],
  };
  test('also if its damaged records claim thousands of huge values', async () => {
    const damaged = Buffer.from(evtx);
    for (let at = SECOND_CHUNK + 512; damaged.readUInt32LE(at) === 0x2a2a; at += damaged.readUInt32LE(at + 4)) {
      const end = at + damaged.readUInt32LE(at + 4) - 4;
      const templateEnd = at + 62 + damaged.readUInt32LE(at + 58);
      damaged.fill(0xfe, templateEnd, end);
    }
    const { files } = await analyseFiles({ 'a.evtx': damaged }, (analysis) => analysis.load());
    expect(files).toMatchObject([{ entries: 150 - inSecondChunk, notices: [expect.stringContaining('damaged')] }]);
  });

  test('in each of these ways', async () => {
    const contents = Object.fromEntries(Object.entries(cases).map(([name, [content]]) => [name, content]));
    const { files } = await analyseFiles(contents, (analysis) => analysis.load(), { countCopies: true });
    const found = files.map(({ file, entries, notices }) => [path.basename(file), { entries, notices }]);
    const expected = Object.entries(cases).map(([name, [, entries, notice]]) => [
      name,
      { entries, notices: notice ? [expect.stringMatching(notice)] : [] },
    ]);
    expect(Object.fromEntries(found)).toEqual(Object.fromEntries(expected));
  });
});

test('entities are not expanded', async () => {
  const doctype = '<!DOCTYPE Events [<!ENTITY word "expanded">]>';
  const contents = {
    'events.xml': doctype + appServiceEventLog([{ ...EVENTS[10], data: ['WORD'] }]).replace('WORD', '&word;'),
    'applicationHost.config': CONFIGURATION.replace('<configuration>', `${doctype}$&`).replace('"Blog"', '"&word;"'),
  };
  const sql = "SELECT message FROM server_events UNION ALL SELECT name FROM sites WHERE site = 'W3SVC3'";
  expect(await select(contents, sql)).toEqual([['&word;'], ['&word;']]);
});

describe('exceptions', () => {
  test('of .NET Framework are listed from the innermost', () => {
    const text = 'Exception Info: System.IO.IOException\n   at A.B()\n\nException Info: Shop.Failure\n   at C.D()';
    expect(findExceptions(text).map(({ type }) => type)).toEqual(['Shop.Failure', 'System.IO.IOException']);
  });

  test('keep a message of several lines, and may have their causes on one line', () => {
    const text =
      'Exception: \nA.OuterException (0x80131904): One.\nTwo. ---> B.MiddleException: Three. ---> C.InnerException\n   at A.B()';
    expect(findExceptions(text)).toEqual([
      { type: 'A.OuterException', message: 'One.\nTwo.' },
      { type: 'B.MiddleException', message: 'Three.' },
      { type: 'C.InnerException', message: '' },
    ]);
  });

  test('are not found in a native crash, or in a line that only names a class', () => {
    expect(
      findExceptions('Exception Info: exception code c0000005, exception address 7FFB\nShop.Worker: busy'),
    ).toEqual([]);
  });

  test.each([
    [
      '   at Npgsql.Reader.Read() in /_/src/Reader.cs:line 9\n   at Shop.Db.Load(Int32 id) in /app/Db.cs:line 3',
      'Shop.Db.Load in Db.cs:line 3',
    ],
    ['   at Program.<Main>$(String[] args) in C:\\My Shop (2)\\Program.cs:line 5', 'Program.Main in Program.cs:line 5'],
    ['   at Shop.Cart.<>c__DisplayClass4_0.<<Add>b__0>d.MoveNext()', 'Shop.Cart.Add'],
    ['   bei Shop.Cart.Add() in C:\\src\\Cart.cs:Zeile 7.', 'Shop.Cart.Add in Cart.cs:line 7'],
    ['   at Microsoft.AspNetCore.Host.Run()\n   at lambda_method12(Closure, Object)', undefined],
  ])('have the top frame of their own code: %s', (stack, frame) => {
    expect(findOwnFrame(stack)).toBe(frame);
  });
});

test('a trace gives who failed the request, where the time went, and its steps', () =>
  analyseFiles({ 'W3SVC2/fr000001.xml': TRACE }, async (analysis) => {
    expect(await rowsOf(analysis, 'SELECT * EXCLUDE (file) FROM request_traces')).toEqual([
      {
        timestamp: '2024-03-04T12:00:02.015Z',
        cs_method: 'GET',
        url: 'https://shop.example.com:443/pay?token=abc',
        resource: '/pay',
        sc_status: 500,
        sc_substatus: 19,
        module: 'AspNetCoreModuleV2',
        notification: 'EXECUTE_REQUEST_HANDLER',
        error_code: '0x8007000d',
        error_message: null,
        time_taken: 2015,
        slowest_ms: 2000,
        slowest_step: 'AspNetCoreModuleV2 in EXECUTE_REQUEST_HANDLER',
        site: 'W3SVC2',
        app_pool: 'ShopPool',
        client: '198.51.100.7',
        failure_reason: 'STATUS_CODE',
        log_id: 'a1b2-c3',
        line: 3,
        record: 1,
      },
    ]);
    expect(await valuesOf(analysis, 'SELECT step, module, start_ms, duration_ms, depth FROM trace_steps')).toEqual([
      [1, 'RewriteModule', 0, 15, 0],
      [2, 'AspNetCoreModuleV2', 15, 2000, 0],
    ]);
  }));

test('a site has one row: the current configuration wins over its history, and servers that disagree give NULL', async () => {
  const contents = {
    'web01/applicationHost.config': CONFIGURATION,
    'web02/applicationHost.config': applicationHostConfig([{ id: 3, name: 'News', pool: 'Shared' }]),
    'history/CFGHISTORY_0000000001/applicationHost.config': applicationHostConfig([
      { id: 2, name: 'Old', pool: 'Old' },
    ]),
    '.vs/config/applicationhost.config': CONFIGURATION.replace('"Shop"', '"Local"').replace(
      '<configuration>',
      '<!-- %IIS_BIN% -->$&',
    ),
  };
  expect(await select(contents, 'SELECT site, name, app_pool, bindings, line FROM sites ORDER BY 1')).toEqual([
    ['W3SVC2', 'Shop', 'ShopPool', 'https/*:443:shop.example.com', 9],
    ['W3SVC3', null, 'Shared', 'https/*:443:', 13],
    ['W3SVC4', 'Wiki', 'Shared', 'https/*:443:', 17],
  ]);
});

describe('the text of a record', () => {
  const secret = processCrashed(at(0), { type: 'Shop.DbException', message: 'Bad Server=db;Password=hunter2' });
  const contents = {
    'a.evtx': evtxEventLog([secret, ...EVENTS]),
    'applicationHost.config': CONFIGURATION,
    'fr1.xml': TRACE,
  };

  test('is readable, and neither it nor the cache holds a password of the configuration or a header', async () => {
    const { folder, cache, at: file } = workspace(contents);
    await analyse([folder], cache, async (analysis) => {
      const textOf = (name: string, record: number) =>
        analysis.use({}, (context) => readRecordText(context, { file: file(name), record }));
      expect(await textOf('a.evtx', 7)).toMatch(
        /^timestamp: +2024-03-04T12:00:03Z\n[^]+\n {3}at Shop.Pages.Checkout.Post\(\)$/,
      );
      const others = [await textOf('fr1.xml', 1), await textOf('applicationHost.config', 1)];
      expect(others[0]).toMatch(/ 15 +2000 {2}AspNetCoreModuleV2 in EXECUTE_REQUEST_HANDLER$/);
      expect(others[1]).toMatch(/name: +Shop/);
      await expect(textOf('a.evtx', 13)).rejects.toThrow('has 12 records');
      await expect(analysis.backend.visitLines(file('applicationHost.config'), [5], () => undefined)).rejects.toThrow(
        'Cannot read',
      );
      const stored = readdirSync(cache, { recursive: true, withFileTypes: true })
        .filter((entry) => entry.isFile())
        .map((entry) => readFileSync(path.join(entry.parentPath, entry.name), 'latin1'));
      // The segments are compressed, so they are searched through DuckDB.
      const segments = `read_parquet('${path.join(storeFolder(cache), '*.parquet')}', union_by_name = true)`;
      const all = JSON.stringify([others, stored, await rowsOf(analysis, `FROM ${segments}`)]);
      expect(all).toContain('shop.example.com');
      expect(all).not.toMatch(new RegExp(`${POOL_PASSWORD}|${TRACE_COOKIE}`));
    });
  });

  test('is masked for agents, as the tables are', async () => {
    const { folder, cache, at: file } = workspace(contents);
    const { ask } = await agent(cache, folder);
    const { rows } = await ask('lines', { file: file('a.evtx'), record: 1 });
    expect(rows[0].text).toContain('Bad Server=db;Password=***');
    await expect(ask('lines', { file: file('a.evtx'), line: 1 })).rejects.toThrow("Give the row's record");
    // This shows that the secret is masked beneath the view, and not only in the reply.
    const sql = "SELECT count(*) AS n FROM server_events AS event WHERE CAST(event AS VARCHAR) LIKE '%hunter2%'";
    expect((await ask('query', { sql })).rows).toEqual([{ n: 0 }]);
    expect((await ask('lines', { file: file('fr1.xml') })).rows[0].text).toContain('/pay?token=***');
  });
});

describe('a folder', () => {
  test('with only events loads, and reports over requests are empty', () =>
    analyseFiles({ 'eventlog.xml': appServiceEventLog(EVENTS) }, async (analysis) => {
      const catalog = await analysis.load();
      checkFound(catalog, [], EVERYTHING, 'requests');
      expect(loadNotes(catalog, EVERYTHING, 'requests', String)).toEqual([expect.stringContaining('but no requests')]);
      for (const name of ['errors', 'slowest'] as const)
        expect(await analysis.report(name, { filter: EVERYTHING })).toMatchObject({ rows: [], notices: [] });
      const own =
        'WITH sites AS (SELECT 7 AS server_events) SELECT server_events, (SELECT count(*) FROM server_events) AS n FROM sites';
      expect(await sqlOn(analysis, own)).toEqual([{ server_events: 7, n: 11 }]);
    }));

  test('keeps its summary beside events, and other XML is never mentioned', async () => {
    const contents = {
      'u_ex240304.log': WEB_LOG,
      'eventlog.xml': appServiceEventLog(EVENTS).slice(0, -40),
      'web.config': '<configuration><system.webServer /></configuration>',
      'freb.xsl': '<?xml version="1.0"?><xsl:stylesheet><failedRequest url="" /></xsl:stylesheet>',
      'calendar.xml': '<Events><Event><Title>Lunch</Title></Event></Events>',
      'quote.xml': `<log>\n${WEB_LOG}</log>`,
    };
    await analyseFiles(contents, async (analysis) => {
      const { rows } = await analysis.report('summary', { filter: EVERYTHING });
      expect(rows[0]).toMatchObject({ files: 1, entries: 1, malformed: 1 });
      const { files, leftOut } = await analysis.load();
      expect([files.map(({ file }) => path.basename(file)), leftOut]).toEqual([['eventlog.xml', 'u_ex240304.log'], []]);
    });
  });

  test('without such files has the declared tables too, and the editor explains them', () =>
    analyseFiles({ 'a.log': WEB_LOG }, async (analysis) => {
      const schema = await analysis.schema({});
      for (const table of TABLE_NAMES) {
        const declared = Object.entries(listTableColumns(table)).map(([column, { type }]) => ({ table, column, type }));
        expect(schema.filter((row) => row.table === table)).toEqual(declared);
        expect(await rowsOf(analysis, `FROM ${table}`)).toEqual([]);
      }
      expect(JSON.stringify(hoverSql(schema, 'SELECT timestamp FROM server_events', 8))).toContain('time of the event');
    }));

  test('with events that were saved as CSV says how to save them', async () => {
    const contents = {
      'viewer.csv':
        'Level,Date and Time,Source,Event ID,Task Category\nError,3/4/2024 1:00:00 PM,.NET Runtime,1026,None,"Application: w3wp.exe\nmore"\n',
      'german.csv':
        'Ebene,Datum und Uhrzeit,Quelle,Ereignis-ID,Aufgabenkategorie\nFehler,04.03.2024 13:00:00,.NET Runtime,1026,Keine,Text\n',
      'powershell.csv':
        '"Message","Id","Level","ProviderName","LogName","TimeCreated"\n"Text","5011","3","WAS","System","3/4/2024 1:00:00 PM"\n',
    };
    const { leftOut } = await analyseFiles(contents, (analysis) => analysis.load());
    expect(leftOut.map(({ reason }) => reason)).toEqual(Array(3).fill(expect.stringContaining('wevtutil epl')));
  });

  test('with an event log is found in a workspace, and one with only a configuration is not', async () => {
    const { folder, at: file } = workspace({
      'dump/eventlog.xml': appServiceEventLog(EVENTS),
      'config/applicationHost.config': CONFIGURATION,
    });
    const { sites } = await new Survey([folder], {}).follow({ cameOrWent: [folder], changed: [] });
    expect(sites.map((site) => site.folder)).toEqual([file('dump')]);
  });
});

test('in a storage account, only XML that is named like these files is downloaded', () => {
  const fetched = [
    'LogFiles/eventlog.xml',
    'eventlog.prev.xml',
    'W3SVC1/fr000001.xml',
    'System.xml',
    'a/App.evtx',
    'applicationHost.config',
  ];
  expect([...fetched, 'sitemap.xml', 'web.config', 'eventual.xml'].filter(isWorthFetching)).toEqual(fetched);
});

describe('Spark', () => {
  const backend = sparkBackend(['/logs'], { url: 'sc://localhost' }, {});

  test('refuses a table by its name', () => {
    for (const table of TABLE_NAMES)
      expect(() => checkAbility(backend, 'tables', table)).toThrow(`Spark does not have the table ${table}.`);
  });

  test('refuses a report that it does not list, before it connects', async () => {
    expect(Object.keys(REPORTS)).toEqual(expect.arrayContaining([...SPARK_ABILITIES.reports]));
    const analysis = new Analysis(backend, await parseEngineSettings({}, {}));
    await expect(analysis.report('added' as never, {} as never)).rejects.toThrow(
      'Spark does not have the report added.',
    );
  });
});
