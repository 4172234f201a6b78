import { expect, test } from 'vitest';
import { parseFilter } from '../../common/filterSyntax';
import { plainTime } from '../../common/time';
import { analyseFiles, sqlOn } from '../support/engine';
import { log } from '../support/workspace';

const filterOf = (text?: string) => ({ conditions: text ? parseFilter(text) : [] });
const at = (second: number) => plainTime(Date.UTC(2024, 2, 1, 10, 0, second));
const count = async (analysis, text: string) =>
  (await analysis.report('summary', { filter: filterOf(text) })).rows[0].requests;

test("a handshake is known by IIS 6's codes, or by the sign-in that follows it at once", () => {
  const lines = [
    [0, '/iis6 - 192.0.2.1 A 401 2 2148074254 1'],
    [0, '/iis6 - 192.0.2.1 A 401 1 0 1'],
    [0, '/wrong-password - 192.0.2.1 A 401 1 1326 1'],
    [10, '/answered - 192.0.2.2 A 401 0 0 1'],
    [10, '/answered ann 192.0.2.2 A 200 0 0 5'],
    [20, '/long-poll - 192.0.2.2 A 401 0 0 1'],
    [30, '/late - 192.0.2.2 A 401 0 0 1'],
    [40, '/answered - 192.0.2.2 A 401 0 0 1'],
    [41, '/answered ann 192.0.2.2 A 500 0 0 5'],
    [620, '/long-poll ann 192.0.2.2 A 200 0 0 600000'],
    [50, '/other-agent - 192.0.2.3 B 401 0 0 1'],
    [50, '/answered ann 192.0.2.3 A 200 0 0 5'],
    [60, '/refused - 192.0.2.3 A 401 0 0 1'],
    [60, '/refused ann 192.0.2.3 A 401 1 1326 1'],
    [70, '/answered - 192.0.2.3 A 401 0 0 1'],
    [70, '/answered ann 192.0.2.3 A 200 0 0 5'],
    [70, '/other-client - 192.0.2.4 A 401 0 0 1'],
  ].map(([second, rest]) => `${at(second)} ${rest}`);
  const fields =
    'date time cs-uri-stem cs-username c-ip cs(User-Agent) sc-status sc-substatus sc-win32-status time-taken';
  return analyseFiles({ 'a.log': log(fields, ...lines) }, async (analysis) => {
    const found = await sqlOn(analysis, 'SELECT cs_uri_stem FROM requests WHERE handshake ORDER BY line');
    expect(found.map((row) => row.cs_uri_stem).join(' ')).toBe('/iis6 /iis6 /answered /long-poll /answered /answered');
    expect(await count(analysis, 'failure=handshake')).toBe(6);
  });
});

test("Exchange's probes and a poller on the server itself are monitors, and a developer there is none", () => {
  const polls = Array.from({ length: 80 }, (_, index) => `${at(index * 7)} ::1 /app${index % 8} - curl/8`);
  const clicks = Array.from(
    { length: 80 },
    (_, index) => `${at((index * index * 37) % 3001)} 127.0.0.1 /app${index % 8} - Firefox`,
  );
  const named = [
    `${at(0)} 192.0.2.1 /owa - AMProbe/Local/ClientAccess`,
    `${at(0)} 192.0.2.2 /mapi CORP\\HealthMailbox1f3c MapiHttpClient`,
  ];
  const content = log('date time c-ip cs-uri-stem cs-username cs(User-Agent)', ...polls, ...clicks, ...named);
  return analyseFiles({ 'a.log': content }, async (analysis) => {
    const { rows } = await analysis.report('top', { filter: filterOf('monitor=true'), field: 'client' });
    expect(rows.map(({ value }) => value)).toEqual(['::1', '192.0.2.1', '192.0.2.2']);
  });
});

test('connections that are held open stay out of means and percentiles, and Kudu can be filtered out', () => {
  const lines = [
    'shop /orders - 200 50',
    'shop /signalr/connect transport=serverSentEvents 200 4000',
    'shop /Microsoft-Server-ActiveSync/default.eas Cmd=Ping&User=ann 200 480000',
    'shop /Microsoft-Server-ActiveSync/default.eas Cmd=Ping&User=ann 200 150',
    'shop /chat id=Zm9vYmFyZm9vYmFyZm9vYg&_=1700000000 200 90000',
    '~1shop /api/logstream - 200 180000',
  ].map((line) => `${at(0)} ${line}`);
  const content = log('date time s-sitename cs-uri-stem cs-uri-query sc-status time-taken', ...lines);
  return analyseFiles({ 'a.log': content }, async (analysis) => {
    const filter = filterOf();
    expect((await analysis.report('latency', { filter })).rows).toMatchObject([
      { count: 6, mean_ms: 100, p99_ms: 150 },
    ]);
    expect((await analysis.report('slowest', { filter })).rows.map(({ mean_ms }) => mean_ms)).toEqual([150, 50]);
    expect((await analysis.report('slowest', { filter })).notices).toEqual([expect.stringContaining('4 connections')]);
    expect([await count(analysis, 'held-open=true'), await count(analysis, 'kudu=false')]).toEqual([4, 5]);
  });
});

test('status 0 is the fault of the client in telemetry, and of the origin at Front Door', () => {
  const time = '2024-03-01T10:00:00Z';
  const files = {
    'app.json': JSON.stringify({
      time,
      Type: 'AppRequests',
      Url: 'https://a.example/',
      ResultCode: '0',
      Success: false,
    }),
    'door.json': JSON.stringify({
      time,
      category: 'FrontDoorAccessLog',
      properties: { requestUri: 'https://a.example/', httpStatusCode: '0', timeTaken: '60' },
    }),
  };
  return analyseFiles(files, async (analysis) => {
    const failures = async (source) =>
      (await analysis.report('top', { filter: { source, conditions: [] }, field: 'failure' })).rows[0].value;
    expect([await failures('telemetry'), await failures('front-door')]).toEqual(['refused', 'server']);
  });
});

test("a request that the server cancelled is its fault, unless it turned an attacker's probe away", () => {
  const content = [
    '#Software: Microsoft HTTP API 2.0',
    '#Fields: date time c-ip cs-method cs-uri sc-status s-reason',
    `${at(0)} 192.0.2.1 GET /checkout - Request_Cancelled`,
    `${at(1)} 192.0.2.2 GET /wp-login.php - Request_Cancelled`,
    `${at(2)} 192.0.2.3 GET /checkout - Client_Reset`,
  ].join('\n');
  return analyseFiles({ 'httperr1.log': content }, async (analysis) => {
    const { rows } = await analysis.report('requests', { filter: filterOf(), fields: ['failure'] });
    expect(rows.map((row) => row.failure)).toEqual(['server', 'probe', 'refused']);
  });
});

test('a missing path that attackers try on every site is a probe, even if the client tries nothing else', () => {
  const probes = ['/_layouts/15/spinstall0.aspx', '/php-cgi/php-cgi.exe', '/dnscfg.cgi', '/_vti_pvt/service.cnf'];
  const links = ['/_layouts/15/start.aspx', '/help/setup.cgi.html', '/setup.php'];
  const lines = [...probes, ...links].map((resource, index) => `${at(index)} 192.0.2.${index} ${resource} 404`);
  return analyseFiles({ 'a.log': log('date time c-ip cs-uri-stem sc-status', ...lines) }, async (analysis) => {
    const { rows } = await analysis.report('requests', { filter: filterOf(), fields: ['failure'] });
    expect(rows.map((row) => row.failure)).toEqual([...probes.map(() => 'probe'), ...links.map(() => 'missing')]);
  });
});

test("Exchange's own activity is in no session", () => {
  const content = [
    '#Software: Microsoft Exchange Server',
    '#Fields: DateTime,UrlStem,ClientIpAddress,HttpStatus,Method,TotalRequestTime',
    '2024-03-01T10:00:00.000Z,/owa/,203.0.113.5,200,GET,10',
    '2024-03-01T10:00:01.000Z,,203.0.113.5,,,9000',
  ].join('\n');
  return analyseFiles({ 'a.log': content }, async (analysis) => {
    expect((await analysis.report('sessions', { filter: filterOf() })).rows).toMatchObject([{ count: 1 }]);
  });
});
