import path from 'node:path';
import { describe, expect, test } from 'vitest';
import type { Settings } from '../../common/protocol/analysis';
import { analyseFiles, sqlOn } from '../support/engine';

const lines = (...all: string[]) => `${all.join('\n')}\n`;
const jsonLines = (...records: object[]) => lines(...records.map((record) => JSON.stringify(record)));
const csv = (...records: object[]) =>
  lines(
    ...[Object.keys(records[0]), ...records.map(Object.values)].map((row) =>
      row.map((value) => `"${`${value}`.replaceAll('"', '""')}"`).join(),
    ),
  );

/** Loads all files at once. Gives each one's requests, set-aside rows, malformed lines and notices by its name. */
function read(files: Record<string, string>, settings: Settings = {}) {
  return analyseFiles(
    files,
    async (analysis) => {
      const catalog = await analysis.load();
      const requests = await sqlOn(analysis, 'FROM requests ORDER BY line, timestamp');
      const entries = catalog.files.map(({ file, entries, malformed, notices }) => {
        const rows = requests.filter((row) => row.file === file);
        return [path.basename(file), { rows, setAside: entries - rows.length, malformed, notices: notices.join(' ') }];
      });
      return Object.fromEntries(entries);
    },
    { countCopies: true, ...settings },
  );
}

const TIME = '2024-03-13T10:00:01Z';
const [EPOCH, CLIENT] = [Date.parse(TIME) / 1000, '203.0.113.1'];
const ACCESS_LINE = `${CLIENT} - - [13/Mar/2024:10:00:01 +0000] "POST /a?b=1 HTTP/1.1" 502 5 "-" "curl/8" 2.500`;
const NGINX = {
  time: TIME,
  remote_addr: CLIENT,
  request_method: 'POST',
  request_uri: '/a?b=1',
  status: 502,
  request_time: 2.5,
};
const CADDY = {
  level: 'error',
  ts: EPOCH,
  logger: 'http.log.access.log0',
  msg: 'handled request',
  request: {
    remote_ip: '10.0.0.1',
    client_ip: CLIENT,
    method: 'POST',
    uri: '/a?b=1',
    headers: { 'User-Agent': ['x'] },
  },
  duration: 2.5,
  status: 502,
};
const TRAEFIK = {
  ClientAddr: `${CLIENT}:5000`,
  DownstreamStatus: 502,
  Duration: 2.5e9,
  OriginStatus: 0,
  RequestCount: 7,
  RequestMethod: 'POST',
  RequestPath: '/a?b=1',
  StartUTC: TIME,
  msg: '',
  time: '2024-03-13T10:00:03Z',
};
const ELASTIC = {
  '@timestamp': TIME,
  source: { ip: CLIENT },
  url: { path: '/a', query: 'b=1' },
  http: { request: { method: 'POST' }, response: { status_code: 502 } },
  event: { duration: 2.5e9 },
};
const DOTTED = {
  '@timestamp': 'Mar 13, 2024 @ 10:00:01.000',
  'source.ip': CLIENT,
  'url.original': '/a?b=1',
  'http.request.method': 'POST',
  'http.response.status_code': 502,
  'event.duration': '2,500,000,000',
};
const W3C = { cIp: CLIENT, csMethod: 'POST', csUriStem: '/a', csUriQuery: 'b=1', scStatus: 502, timeTaken: '2,500' };
const PLAIN = { HttpMethod: 'POST', UriPath: '/a?b=1', ClientIp: CLIENT, StatusCode: 502 };
const CONTAINERS = { clientIp: `${CLIENT}:5000`, httpMethod: 'POST', httpStatusCode: '502', requestUri: '/a?b=1' };
const API = { method: 'POST', url: 'https://example.com/a?b=1', responseCode: 502 };
const docker = (line: string) => ({ log: `${line}\n`, stream: 'stdout', time: '2024-03-13T10:00:09.123456789Z' });

const SAME_REQUEST: Record<string, [producer: string, content: string]> = {
  nginx: ['nginx', jsonLines(NGINX)],
  nginxAsText: [
    'nginx',
    jsonLines({
      time_local: '13/Mar/2024:11:00:01 +0100',
      remote_addr: CLIENT,
      request: 'POST /a?b=1 HTTP/1.1',
      uri: '/index.php',
      status: '502',
      request_time: '2.500',
      upstream_response_time: '1.000, 1.400',
    }),
  ],
  caddy: ['caddy', jsonLines(CADDY)],
  caddyWithUnit: ['caddy', jsonLines({ ...CADDY, ts: EPOCH + 0.0001, duration: '2500ms' })],
  traefik: ['traefik', jsonLines(TRAEFIK)],
  elastic: ['elastic', jsonLines(ELASTIC)],
  elasticIis: ['iis-table', jsonLines({ _index: 'a', _source: { ...ELASTIC, iis: { access: { sub_status: 3 } } } })],
  elasticSearch: [
    'elastic',
    JSON.stringify({ took: 1, hits: { total: { value: 1 }, hits: [{ _source: ELASTIC }] } }, null, 2),
  ],
  kibana: ['elastic', csv(DOTTED)],
  kibanaFormatted: ['elastic', csv({ ...DOTTED, 'event.duration': '2500.0' })],
  kibanaW3c: ['iis-table', csv({ '@timestamp': DOTTED['@timestamp'], ...W3C })],
  otherTime: ['iis-table', csv({ DateTimeEvent: '3/13/2024 10:00:01 AM', ...W3C })],
  plain: ['table', csv({ Timestamp: '3/13/2024 10:00:01 AM', ...PLAIN, TimeTakenMs: 2500 })],
  plainSeconds: ['table', csv({ LogDate: TIME, ...PLAIN, 'Response Time (s)': 2.5 })],
  plainTwoColumns: ['table', csv({ LogDate: '2024-03-13', LogTime: '10:00:01', ...PLAIN, Elapsed: '2.500' })],
  plainRequestTime: ['table', csv({ RequestTime: TIME, ...PLAIN, ResponseTime: 2500 })],
  plainOtherTime: ['table', csv({ Date: TIME, CpuTime: '00:00:02', ...PLAIN, Duration: 2500 })],
  plainOtherDate: ['table', csv({ Time: TIME, SignupDate: '2020-01-01', ...PLAIN, Duration: 2500 })],
  plainJson: ['table', jsonLines({ ts: EPOCH * 1e6, ...PLAIN, latency_us: 2.5e6 })],
  docker: ['ncsa', jsonLines(docker(ACCESS_LINE))],
  shipped: ['ncsa', jsonLines({ '@timestamp': TIME, log: { offset: 0 }, message: ACCESS_LINE })],
  dockerJson: ['traefik', jsonLines(docker(JSON.stringify(TRAEFIK)))],
  column: ['ncsa', csv({ timestamp: EPOCH * 1000, message: ACCESS_LINE })],
  onlyColumn: ['ncsa', csv({ message: ACCESS_LINE })],
  splunk: [
    'iis',
    csv({ _raw: `2024-03-13 10:00:01 10.0.0.5 POST /a b=1 443 - ${CLIENT} curl/8 - 502 0 0 2500`, host: 'a' }),
  ],
  queryResult: [
    'ncsa',
    JSON.stringify({
      tables: [{ columns: [{ name: 'TimeGenerated' }, { name: 'RawData' }], rows: [[TIME, ACCESS_LINE]] }],
    }),
  ],
  apiManagement: [
    'api-management',
    jsonLines({ time: TIME, category: 'GatewayLogs', durationMs: 2500, callerIpAddress: CLIENT, properties: API }),
  ],
  apiUntyped: [
    'api-management',
    jsonLines({ time: TIME, isRequestSuccess: false, durationMs: 2500, callerIpAddress: CLIENT, properties: API }),
  ],
  apiTable: ['api-management', csv({ 'TimeGenerated [UTC]': TIME, CallerIpAddress: CLIENT, ...API, TotalTime: 2500 })],
  containers: [
    'app-gateway-containers',
    jsonLines({ time: TIME, category: 'TrafficControllerAccessLog', properties: { ...CONTAINERS, timeTaken: '2500' } }),
  ],
  containersTable: [
    'app-gateway-containers',
    csv({ 'TimeGenerated [UTC]': TIME, ...CONTAINERS, TimeTaken: 2500, FrontendName: 'a' }),
  ],
};

test('every producer gives the same request', async () => {
  const all = Object.entries(SAME_REQUEST);
  const request = { timestamp: TIME, c_ip: CLIENT, cs_method: 'POST', cs_uri_stem: '/a', cs_uri_query: 'b=1' };
  const outcome = { sc_status: 502, is_error: true, time_taken: 2500 };
  expect(await read(Object.fromEntries(all.map(([name, [, content]]) => [name, content])))).toMatchObject(
    Object.fromEntries(
      all.map(([name, [producer]]) => [
        name,
        { rows: [{ producer, ...request, ...outcome }], malformed: 0, setAside: 0 },
      ]),
    ),
  );
});

test("a proxy's header names the client, and Caddy's other headers make no columns", async () => {
  const headers = { 'X-Real-Ip': ['192.0.2.7'], 'X-Chosen-By-Client': ['a'], Cookie: ['a=1', 'b=2'] };
  const { nginx, caddy } = await read({
    nginx: jsonLines({ ...NGINX, http_x_forwarded_for: '192.0.2.7, 10.0.0.1' }),
    caddy: jsonLines({ ...CADDY, request: { ...CADDY.request, headers } }),
  });
  expect([...nginx.rows, ...caddy.rows]).toMatchObject([
    { forwarded_for: '192.0.2.7' },
    { forwarded_for: '192.0.2.7', cs_cookie: 'a=1, b=2' },
  ]);
  expect(Object.keys(caddy.rows[0]).join()).not.toMatch(/chosen/);
});

test('rows that are no requests are set aside, and a notice says so', async () => {
  const proxied = { 'TimeGenerated [UTC]': TIME, InstanceId: 'appgw_1', ClientIp: CLIENT, RequestUri: '/a' };
  const rule = { ...proxied, RuleId: 942100, Action: 'Matched' };
  const frontDoor = (isReceivedFromClient: unknown, timeTaken: string) => ({
    ...{ requestUri: '/a', httpStatusCode: '200', timeTaken, isReceivedFromClient },
  });
  const message = { level: 'info', ts: EPOCH, msg: 'serving' };
  const files = await read({
    firewall: csv({ ...rule, Type: 'AGWFirewallLogs' }),
    untypedFirewall: csv(rule),
    union: csv({ ...rule, HttpStatus: '' }, { ...proxied, RuleId: '', Action: '', HttpStatus: 403 }),
    shield: jsonLines(
      ...[frontDoor(false, '0.1'), frontDoor(true, '0.3')].map((properties) => ({
        time: TIME,
        category: 'FrontdoorAccessLog',
        properties,
      })),
    ),
    shieldTable: csv(
      ...[frontDoor('False', '0.1'), frontDoor('True', '0.3')].map((row) => ({ TimeGenerated: TIME, ...row })),
    ),
    caddy: jsonLines(message, { ...CADDY, logger: 'http.log.error.log0' }, CADDY),
    docker: jsonLines(...Array(80).fill(docker('start worker')), docker(ACCESS_LINE), docker(ACCESS_LINE.slice(0, 50))),
  });
  const notices = expect.stringContaining('set aside in the table other_telemetry');
  expect(files).toMatchObject({
    firewall: { rows: [], setAside: 1, notices },
    untypedFirewall: { rows: [], setAside: 1, notices },
    union: { rows: [{ sc_status: 403 }], setAside: 1, notices },
    shield: { rows: [{ time_taken: 300 }], setAside: 1, notices },
    shieldTable: { rows: [{ time_taken: 300 }], setAside: 1, notices },
    caddy: { rows: [{ line: 3 }], setAside: 2, malformed: 0, notices },
    docker: { rows: [{ line: 81 }], setAside: 80, malformed: 1, notices },
  });
});

test("an application's own log, and a list of routes, are not taken for requests", async () =>
  expect(
    await read({
      'app.json': jsonLines({ time: TIME, level: 'info', msg: 'GET /a took long', file: 'a.go', line: 3 }),
      'app.csv': csv({ timestamp: TIME, message: 'started' }),
      'routes.json': JSON.stringify([{ method: 'GET', path: '/a', status: 200 }]),
      'jobs.csv': csv({ date: TIME, method: 'copy', path: 'C:\\a', status: 'done' }),
    }),
  ).toEqual({}));

test('a whole record after a half-written one and padding is read', async () => {
  const record = JSON.stringify(NGINX);
  const { padded } = await read({ padded: lines(record, record, `${record.slice(0, 40)}${'\0'.repeat(99)}${record}`) });
  expect(padded).toMatchObject({ rows: [{ line: 1 }, { line: 2 }, { line: 3 }], malformed: 1 });
});

describe('units and zones', () => {
  const timed = (...durations: unknown[]) => durations.map((time_taken) => ({ time: TIME, ...PLAIN, time_taken }));
  const durations = (file: any) => file.rows.map((row: any) => row.time_taken);

  test('an unknown unit is guessed from the whole sample, and named', async () => {
    const files = await read({
      seconds: jsonLines(...timed(0.25, 2, 31.5)),
      wrapped: jsonLines(...timed(0.25, 2, 31.5).map((record) => docker(JSON.stringify(record)))),
      table: csv(...timed('0.250', '2.000', '31.500')),
      fractions: csv(...timed(0.2513, 2.0001, 31.5)),
      whole: jsonLines({ time: TIME, ...PLAIN, latency: 2 }),
      iis: csv({ timestamp: TIME, ...W3C }),
    });
    for (const name of ['seconds', 'wrapped', 'table']) {
      expect(durations(files[name])).toEqual([250, 2000, 31_500]);
      expect(files[name].notices).toContain('The unit of time_taken is not known, so it is read as seconds.');
    }
    expect([files.fractions, files.whole].map(durations)).toEqual([[0.2513, 2.0001, 31.5], [2]]);
    for (const name of ['fractions', 'whole']) expect(files[name].notices).toContain('it is read as milliseconds.');
    expect(files.iis.notices).toBe('');
  });

  const telemetry = { time: TIME, Type: 'AppRequests', Name: 'GET /a', DurationMs: 2500 };
  test('a stated unit wins', async () => {
    const files = await read(
      {
        nginx: jsonLines({ ...NGINX, request_time: 2500 }),
        named: csv({ time: TIME, ...PLAIN, TimeTakenMs: 2500 }),
        telemetry: jsonLines(telemetry, telemetry, telemetry),
        wrapped: jsonLines(docker(ACCESS_LINE.replace('2.500', '2500.0'))),
      },
      { timeTakenUnit: 'us' },
    );
    expect(Object.values(files).flatMap(durations)).toEqual(Array(6).fill(2.5));
  });

  test('a stated log format wins over the keys', async () => {
    const logFormat =
      '{"time":"$time_iso8601","path":"$request_uri","code":$status,"ip":"$remote_addr","duration":$request_time}';
    const content = jsonLines({ time: TIME, path: '/a', code: 200, ip: CLIENT, duration: 3 });
    expect(durations((await read({ content }, { logFormat })).content)).toEqual([3000]);
  });

  const LOCAL = '2024-03-13 11:00:01';
  const ZONED = {
    plain: csv({ time: LOCAL, ...PLAIN }),
    kibana: csv({ ...DOTTED, '@timestamp': 'Mar 13, 2024 @ 11:00:01.000' }),
    insights: csv(...Array(3).fill({ timestamp: LOCAL, name: 'GET /a', resultCode: 200 })),
    offset: csv({ 'time [Local Time]': '2024-03-13T12:00:01+02:00', ...PLAIN }),
    marked: csv({ 'time [UTC]': '2024-03-13 10:00:01', ...PLAIN }),
    epoch: jsonLines(CADDY),
    w3c: csv({ date: '2024-03-13', time: '10:00:01', ...W3C }),
  };

  test('a stated zone converts every time that does not state its own', async () => {
    const files = await read(ZONED, { localTimeZone: 'Europe/Berlin' });
    expect(Object.values<any>(files).flatMap(({ rows }) => rows.map((row: any) => row.timestamp))).toEqual(
      Array(9).fill(TIME),
    );
  });

  test('without one, a notice names what was assumed', async () => {
    const { plain, kibana, offset, epoch, w3c } = await read(ZONED);
    expect([plain.notices, kibana.notices]).toEqual([
      expect.stringContaining('they are read as UTC'),
      expect.stringContaining('unknown local time zone'),
    ]);
    expect(offset.notices + epoch.notices + w3c.notices).not.toMatch(/zone/);
  });
});
