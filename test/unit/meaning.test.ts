import { describe, expect, test } from 'vitest';
import { workspace } from '../support/workspace';
import { analyse } from '../support/engine';
import { describeAgent, isBot } from '../../server/formats/meanings/agents';
import { parseFilter } from '../../common/filterSyntax';
import { DUCKDB_DIALECT } from '../../server/sql/dialect';
import { BOTS, BROWSERS, LARGEST_SCANNER, MONITOR, dailyLogs, livedInSite } from '../generator';
import { EVERYTHING, analyseFiles, sqlOn } from '../support/engine';
import { HTTPERR_LOG, W3CLOGGER_LOG } from '../support/meaningLogs';
import { type Contents, log } from '../support/workspace';

const filterOf = (text?: string) => (text ? { conditions: parseFilter(text) } : EVERYTHING);
const summaryOf = (files: Contents, text?: string) =>
  analyseFiles(files, (analysis) => analysis.report('summary', { filter: filterOf(text) }));
const errorsOf = async (files: Contents, by?: 'route') =>
  (await analyseFiles(files, (analysis) => analysis.report('errors', { filter: EVERYTHING, by }))).rows;

test('in HTTPERR, a request without a status is an error and a closed connection is no request', () =>
  analyseFiles({ 'httperr1.log': HTTPERR_LOG }, async (analysis) => {
    const filter = EVERYTHING;
    expect(await analysis.report('summary', { filter })).toMatchObject({
      rows: [{ entries: 5, requests: 3, errors: 3 }],
      notices: [expect.stringMatching(/^2 HTTPERR entries are connections closed/)],
    });
    expect((await analysis.report('latency', { filter })).rows).toMatchObject([{ count: 3 }]);
    expect((await analysis.report('sessions', { filter })).rows).toMatchObject([{ client: '192.0.2.1', count: 3 }]);
    expect((await analysis.report('requests', { filter })).total).toBe(5);
    expect((await analysis.report('values', { filter, field: 'failure' })).rows).toEqual([
      { value: 'server', count: 2 },
      { value: 'refused', count: 1 },
    ]);
    expect((await analysis.report('errors', { filter })).rows.map(({ meaning }) => meaning)).toContain(
      'The worker process crashed or abandoned the request',
    );
    expect(await sqlOn(analysis, 'SELECT DISTINCT site FROM requests WHERE is_error')).toEqual([{ site: 'W3SVC1' }]);
  }));

test('W3CLogger logs an exception without a status, which says nothing where the field is off', async () => {
  const withoutField =
    '#Version: 1.0\n#Start-Date: 2024-03-01 10:00:00\n#Fields: date time cs-uri-stem\n2024-03-01 10:00:00 /a\n';
  const files = { 'a.txt': W3CLOGGER_LOG, 'b.txt': withoutField, 'c.log': log('cs-uri-stem sc-status', '/iis -') };
  expect(await errorsOf(files)).toMatchObject([
    { resource: '/boom', count: 2, meaning: expect.stringContaining('exception') },
  ]);
});

test('a 500 that telemetry marks as a success is an error, and such a 404 is none', async () => {
  const record = (code: number, Success: boolean) =>
    JSON.stringify({
      Type: 'AppRequests',
      TimeGenerated: '2024-03-01T10:00:00Z',
      Url: 'https://a.example/x',
      ResultCode: String(code),
      Success,
    });
  const lines = [record(500, true), record(404, true), record(200, false), record(200, true)];
  expect((await errorsOf({ 'a.json': lines.join('\n') })).map(({ status }) => status)).toEqual([200, 500]);
});

test("a WebSocket's lifetime stays in its column, and out of every figure", () =>
  analyseFiles(
    {
      'a.log': log(
        'date time cs-uri-stem sc-status time-taken',
        ...['/hub 101 6000000', '/hub 200 10', '/a - 30'].map((rest) => `2024-03-01 10:00:00 ${rest}`),
      ),
    },
    async (analysis) => {
      const filter = EVERYTHING;
      expect((await analysis.report('latency', { filter })).rows).toMatchObject([
        { count: 3, mean_ms: 20, p99_ms: 30 },
      ]);
      expect(await analysis.report('slowest', { filter, sort: 'total' })).toMatchObject({
        all_ms: 40,
        rows: [{ resource: '/a' }, { resource: '/hub', max_ms: 10 }],
      });
      expect((await analysis.report('locations', { filter })).rows).toMatchObject([{ count: 3, mean_ms: 20 }]);
      expect((await analysis.report('histogram', { filter })).rows.at(-1)).toMatchObject({ from_ms: 30 });
      expect(
        await sqlOn(analysis, 'SELECT Time, (SELECT max(time_taken) FROM requests) AS kept FROM AverageTime'),
      ).toEqual([{ Time: 20, kept: 6000000 }]);
    },
  ));

test('a handshake is a 401 that only challenges, and a wrong password is none', async () => {
  const lines = [
    '- 401 2 5',
    '- 401 1 2148074254',
    '- 401 1 -2146893042',
    '- 401 1 1326',
    'ann 401 2 5',
    'ann 200 0 0',
  ];
  const files = { 'a.log': log('cs-username sc-status sc-substatus sc-win32-status', ...lines) };
  expect((await summaryOf(files)).rows).toMatchObject([{ errors: 5 }]);
  expect((await summaryOf(files, 'handshake=false')).rows).toMatchObject([{ requests: 3, errors: 2 }]);
});

describe('clients', () => {
  const files = dailyLogs(livedInSite({ seed: 1, days: 1, rate: 3 }));

  test('are monitors by their beat and scanners by their luck, in SQL and under any filter', () =>
    analyseFiles(files, async (analysis) => {
      expect(await sqlOn(analysis, "SELECT * FROM requests WHERE cs_uri_stem = '/health' LIMIT 1")).toMatchObject([
        { monitor: true, scanner: false, bot: false, handshake: false },
      ]);
      expect(
        await sqlOn(analysis, 'SELECT DISTINCT c_ip, monitor FROM requests WHERE monitor OR scanner ORDER BY 2'),
      ).toEqual([
        { c_ip: LARGEST_SCANNER, monitor: false },
        { c_ip: MONITOR, monitor: true },
      ]);
      expect(
        (await analysis.report('summary', { filter: filterOf('scanner=true resource=/probe1/index.php') })).rows,
      ).toMatchObject([{ requests: 1 }]);
    }));

  test('are listed with people first, but not on the command line', () =>
    analyseFiles(files, async (analysis) => {
      const { rows } = await analysis.report('sessions', { filter: EVERYTHING, peopleFirst: true });
      expect([...new Set(rows.map(({ visitor }) => visitor))]).toEqual([0, 1, 2, 3]);
      expect((await analysis.report('sessions', { filter: EVERYTHING })).rows[0].client).toBe(MONITOR);
    }));

  test('are monitors by their agent too, and are told anew when the logs grow', async () => {
    const content = log('c-ip cs-uri-stem cs(User-Agent)', '192.0.2.1 / ELB-HealthChecker/2.0', '192.0.2.1 / Firefox');
    expect((await summaryOf({ 'a.log': content }, 'monitor=true')).rows).toMatchObject([{ requests: 1 }]);
    const { folder, cache, write } = workspace({ 'a.log': content });
    await analyse([folder], cache, async (analysis) => {
      const bots = async () => (await analysis.report('summary', { filter: filterOf('bot=true') })).rows[0].requests;
      expect(await bots()).toBe(1);
      write('a.log', `${content}192.0.2.2 / Googlebot/2.1\n`);
      await analysis.load();
      expect(await bots()).toBe(2);
    });
  });

  test('leave a logged field of the same name its column and its filter', () =>
    analyseFiles({ 'a.log': log('cs-uri-stem Monitor', '/a left', '/b right') }, async (analysis) => {
      expect((await analysis.report('summary', { filter: filterOf('monitor=left') })).rows).toMatchObject([
        { requests: 1 },
      ]);
      expect(await sqlOn(analysis, 'SELECT monitor, is_monitor FROM requests LIMIT 1')).toEqual([
        { monitor: 'left', is_monitor: false },
      ]);
    }));

  test.each([3, 100, 30_000])('are matched as plain text, among %i', (count) =>
    analyseFiles({ 'a.log': log('cs-uri-stem', '/') }, async (analysis) => {
      const values = ["a.(b'", '[x]|y\\', ...Array.from({ length: count }, (_, index) => `2001:db8::${index}`)];
      const tried = ["a.(b'", '[x]|y\\', '2001:db8::2', "ax(b'", 'x', '2001:db8::'].map(DUCKDB_DIALECT.text);
      const rows = await sqlOn(
        analysis,
        `SELECT ${DUCKDB_DIALECT.isOneOf('v', values)} AS hit FROM unnest([${tried}]) AS t(v)`,
      );
      expect(rows.map(({ hit }) => hit)).toEqual([true, true, true, false, false, false]);
    }),
  );
});

test('bots come from the list, which apps and mail clients are not on, and have a name', () => {
  const logged = (agent: string) => agent.replaceAll(' ', '+');
  const people = [
    ...BROWSERS,
    'Apple-iPhone14C2/2105.236',
    'Microsoft Office/16.0 (Windows NT 10.0; Microsoft Outlook 16.0.17328; Pro)',
  ];
  expect(people.map(logged).filter(isBot)).toEqual([]);
  const bots = [
    ...BOTS,
    'curl/8.4.0',
    'Mozilla/5.0 (compatible; Yahoo! Slurp/3.0; http://help.example.com/slurp)',
    'Yandex/1.01.001 (compatible; Win16; I)',
    BROWSERS[0],
  ];
  expect(bots.map((agent) => describeAgent(logged(agent))?.name)).toEqual([
    'Googlebot',
    'bingbot',
    'ExampleCrawler',
    'curl',
    'Yahoo! Slurp',
    'Yandex',
    'Chrome 122 on Windows 10 or 11',
  ]);
});

describe('the meaning of an error', () => {
  test('fits the producer', async () => {
    const nginx = [502, 503].map(
      (status) => `192.0.2.1 - - [01/Mar/2024:10:00:00 +0000] "GET /a HTTP/1.1" ${status} 0`,
    );
    const meanings = async (content: string) =>
      (await errorsOf({ 'a.log': content })).map(({ meaning }) => meaning).join();
    expect(await meanings(nginx.join('\n'))).toMatch(/^Bad Gateway(?!.*(IIS|pool)).*Service Unavailable/);
    expect(await meanings(log('cs-uri-stem sc-status', '/a 503'))).toContain('application pool');
  });

  test.each([
    ['413 1 0', 'maxAllowedContentLength'],
    ['500 19 33', 'locked'],
    ['500 0 193', 'bitness'],
    ['500 0 258', 'timed out'],
    ['500 30 574', 'Win32 574: The application failed to start'],
    ['503 0 1255', 'recycle'],
    ['403 16 2148204809', 'root is not trusted'],
    ['502 3 2147954402', 'did not answer in time'],
    ['401 1 3221225581', 'Win32 3221225581: The user name or password is wrong'],
    ['500 1001 109', 'The application or a module failed; sub-status 1001'],
  ])('%s', async (codes, words) => {
    expect((await errorsOf({ 'a.log': log('sc-status sc-substatus sc-win32-status', codes) }))[0].meaning).toContain(
      words,
    );
  });
});

test('errors go by route on request, and name the page that links to them', () =>
  analyseFiles(
    {
      'a.log': log(
        'cs-uri-stem sc-status cs(Referer)',
        '/Default.aspx 404 https://a.example/x?id=1',
        '/default.aspx 404 https://a.example/x?id=2',
        '/DEFAULT.ASPX 404 https://a.example/a',
      ),
    },
    async (analysis) => {
      expect((await analysis.report('errors', { filter: EVERYTHING, by: 'route', referers: true })).rows).toMatchObject(
        [{ resource: '/default.aspx', count: 3, referer: 'https://a.example/x' }],
      );
    },
  ));
