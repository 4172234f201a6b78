import { execFile } from 'node:child_process';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { connect } from 'node:net';
import path from 'node:path';
import { createServer } from 'node:tls';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { installLivyClient } from '../../scripts/spark-server.mjs';
import type { Analysis } from '../../server/analysis/analysis';
import { Engine } from '../../server/analysis/engine';
import { livySessions } from '../../server/backends/spark/livy/session';
import { SessionLost, type SparkSession, fetchRows } from '../../server/backends/spark/transport';
import { newAuthority } from '../azure/certificates';
import { iislog } from '../azure/cli';
import { madeToken, standInAz } from '../azure/entra';
import { listening, startProxy } from '../azure/proxy';
import { openVsCode } from '../e2e/harness';
import { notebookOf, writeFiles } from '../generator';
import { ENDLESS, clusterPath, open, query, scratchFolder } from './engines';
import { type Livy, type LivyOptions, livyServers } from './servers';
import { describeUserSql, writeSmallLogs } from './userSql';

const LOGIN = { user: 'admin', password: 'sésame:7f3a' };
const BASIC = `Basic ${Buffer.from('admin:sésame:7f3a').toString('base64')}`;
const ENV = { IISLOG_SPARK_USER: LOGIN.user, IISLOG_SPARK_PASSWORD: LOGIN.password };

const SYNAPSE = '/livyApi/versions/2020-12-01/sparkPools/small';
const FABRIC = '/v1/workspaces/w/lakehouses/l/livyapi/versions/2023-12-01';

const serve = livyServers();
const folder = scratchFolder();
const logs = clusterPath(path.join(folder, 'logs'));
writeSmallLogs(folder);

async function livyWith(options?: LivyOptions): Promise<Livy> {
  const livy = await serve(options);
  onTestFinished(() => livy.stop());
  return livy;
}

/** Puts a stand-in behind TLS, and behind a proxy on loopback that knows it as `host`. */
async function behindProxy({ url }: Livy, host: string) {
  const { port, pathname } = new URL(url);
  const authority = await newAuthority(scratchFolder());
  const front = await listening(
    createServer(await authority.issue([host]), (socket) => {
      const inner = connect(Number(port), '127.0.0.1').on('error', () => socket.destroy());
      socket
        .on('error', () => inner.destroy())
        .pipe(inner)
        .pipe(socket);
    }),
  );
  const proxy = await startProxy({ [host]: front.port });
  onTestFinished(() => [front, proxy].forEach(({ stop }) => stop()));
  return { url: `https://${host}${pathname}`, proxy: proxy.url, authority: authority.file };
}

const sessionAt = ({ url }: Livy, settings = {}) => livySessions(url, {})(settings);
const onlySession = ({ sessions }: Livy) => [...sessions.values()][0];
const untilSessions = (livy: Livy, count: number) => expect.poll(() => livy.sessions.size).toBe(count);
const never = () => new Promise<void>(() => undefined);
const isRunning = (livy: Livy) =>
  [...(onlySession(livy)?.statements.values() ?? [])].some(
    (one) => one.code.includes(ENDLESS) && one.state === 'running',
  );

test("the stand-in serves PyPI's client, and has Livy's faults", async () => {
  const livy = await livyWith({ authorization: `Basic ${btoa('admin:secret')}` });
  const program = `
import json, sys, livy, requests
http = requests.Session()
http.headers['X-Requested-By'] = 'test'
with livy.LivySession.create(sys.argv[1], auth=('admin', 'secret'), kind=livy.SessionKind.SQL, requests_session=http, check=False) as session:
    print(json.dumps([
        len(session.download_sql('SELECT * FROM range(1001)')),
        session.run("SELECT timestamp_millis(1709294400123), double('NaN'), named_struct('a', 1), X'01FF'").json['data'],
        session.run('SELECT nope').status.value,
    ]))`;
  const env = { ...process.env, NO_PROXY: '127.0.0.1' };
  const { stdout } = await promisify(execFile)(installLivyClient(), ['-c', program, livy.url], { env });
  expect(JSON.parse(stdout)).toMatchObject([1000, [['2024-03-01T12:00:00Z', null, { values: [1] }, [1, -1]]], 'error']);
  expect(livy.sessions.size).toBe(0);
  const forged = await fetch(`${livy.url}/sessions`, {
    method: 'POST',
    headers: { authorization: livy.options.authorization! },
  });
  expect([forged.status, await forged.text()]).toEqual([400, expect.stringContaining('CSRF')]);
});

describe('results, where Livy cuts at 30 rows', () => {
  let livy: Livy;
  let session: SparkSession;
  beforeAll(async () => {
    livy = await serve({ mostRows: 30, ignoresConf: true });
    session = await sessionAt(livy, { 'spark.sql.session.timeZone': 'Asia/Tokyo' });
  });
  afterAll(() => livy?.stop());

  test('keep every value', async () => {
    const at = 'timestamp_millis(1709294400123)';
    const sql = `SELECT ${at} AS at, hour(${at}) AS hour, DATE'2024-03-01' AS day, -9007199254740993 AS big, 1234567890123456 AS long,
      0.30000000000000004D AS fine, 1.50 AS decimal, double('NaN') AS nan, double('-inf') AS low, NULL AS nothing, X'01FF' AS bytes,
      'a\\n"12345678901234567890" \\u2028😀' AS text, array(named_struct('at', ${at}, 'no', NULL), NULL) AS list, map('a', ${at}) AS map,
      INTERVAL '-1 00:00:09.5' DAY TO SECOND AS pause, INTERVAL 2 YEARS AS age`;
    const time = '2024-03-01T12:00:00.123Z';
    expect(await fetchRows(session, sql)).toEqual([
      {
        ...{ at: time, hour: 21, day: '2024-03-01', big: '-9007199254740993', long: 1234567890123456, fine: 0.1 + 0.2 },
        ...{ decimal: 1.5, nan: 'NaN', low: '-Infinity', nothing: null, bytes: '01ff' },
        ...{ text: 'a\n"12345678901234567890" \u2028😀', list: [{ at: time, no: null }, null], map: { a: time } },
        ...{ pause: '-86409.5 seconds', age: '24 months' },
      },
    ]);
    expect(await fetchRows(session, 'SELECT NULL AS a, 2 AS a')).toEqual([{ a: null, 'a:1': 2 }]);
  });

  test.each([1001, 20_000, 20_001, 70_000])('keep all of %i rows, in order', async (count) => {
    const rows = await fetchRows<{ id: number }>(
      session,
      `SELECT id, repeat('x', 100) FROM range(0, ${count}, 1, 3) ORDER BY -id`,
    );
    expect(rows.map(({ id }) => id).join()).toBe(Array.from({ length: count }, (_, at) => count - 1 - at).join());
    expect(await fetchRows(session, 'SHOW VIEWS')).toEqual([]);
  });

  test('keep rows that are larger than a message', async () => {
    const rows = await fetchRows<{ text: string }>(
      session,
      "SELECT repeat('😀€', 1100000 + int(id)) AS text FROM range(2)",
    );
    expect(rows.map(({ text }, id) => text === '😀€'.repeat(1_100_000 + id))).toEqual([true, true]);
  });

  test('are refused when the cluster works them out anew in another order', async () => {
    const sql = "SELECT id, repeat('x', 200) FROM range(30000) ORDER BY reflect('java.lang.Math', 'random')";
    const sets = session.run(sql)[Symbol.asyncIterator]();
    await sets.next();
    await fetchRows(session, 'CLEAR CACHE');
    await expect(sets.next()).rejects.toThrow('lost a part of the result');
  });

  test('of a command are refused when they may be cut', async () => {
    await expect(fetchRows(session, 'SHOW FUNCTIONS')).rejects.toThrow('cuts the answer to SHOW at 30 rows');
  });

  test('come for more statements at once than Livy remembers', async () => {
    const all = await Promise.all(Array.from({ length: 110 }, (_, at) => fetchRows(session, `SET test.n=${at}`)));
    expect(all.map(([{ value }]: any) => Number(value))).toEqual(Array.from({ length: 110 }, (_, at) => at));
  });
});

describe('on a service that ignores the settings of a new session', () => {
  let livy: Livy;
  let analysis: Analysis;
  beforeAll(async () => {
    livy = await serve({ ignoresConf: true });
    analysis = await open({ paths: [logs, `${logs}/*.log`], spark: { url: livy.url } });
    await analysis.load();
  });
  afterAll(async () => {
    await analysis?.close();
    await livy?.stop();
  });

  describeUserSql(
    folder,
    () => analysis,
    () => sessionAt(livy),
    { isOld: true },
  );

  test.each([
    ['SELECT line FROM requests LIMIT 1 OFFSET 1', 'OFFSET needs Spark 3.4, and this cluster runs 3.3.4.'],
    ['SELECT c_ip, count(*) FROM requests GROUP BY ALL', 'GROUP BY ALL needs Spark 3.4'],
    ['SELECT * EXCEPT (line) FROM requests', 'SELECT * EXCEPT needs Spark 4.0'],
    ['SELECT median(line) FROM requests', 'Undefined function: median'],
    ['SELECT "lines" FROM requests', /'lines' does not exist.* \[[\w.]+(, [\w.]+){4}\]$/],
  ])('Spark 3.3 refuses %s by name', async (sql, message) => {
    await expect(query(analysis, sql)).rejects.toThrow(message);
  });

  test('a session that dies of a query is not started again for it, and one that had timed out is', async () => {
    const endless = expect(query(analysis, ENDLESS)).rejects.toThrow(
      /session at .* died: .*OutOfMemoryError: Java heap space\.$/,
    );
    await expect.poll(() => isRunning(livy)).toBe(true);
    onlySession(livy).end(
      'dead',
      `INFO Stage 7\njava.lang.OutOfMemoryError: Java heap space${'\n\tat a.b(C.java)'.repeat(20)}`,
    );
    await endless;
    expect(livy.sessions.size).toBe(0);
    await expect(query(analysis, `SELECT * FROM text.\`${logs}\``)).rejects.toThrow('loaded logs only');

    onlySession(livy).end('killed');
    livy.sessions.clear();
    expect((await analysis.report('summary', { filter: { conditions: [] } })).rows).toMatchObject([{ entries: 2 }]);
  });
});

describe('the command line', () => {
  const run = (livy: Livy, env = {}, args = ['errors', logs], query = '') =>
    iislog([...args, '--spark', livy.url + query, '--format=json'], env);
  const answering = (status: number, body: string, headers = {}) => ({
    gateway: (_: IncomingMessage, response: ServerResponse) => response.writeHead(status, headers).end(body),
  });

  test('answers from HDInsight through a gateway that falters, and closes the session', async () => {
    let requests = 0;
    const gateway = (_: IncomingMessage, response: ServerResponse) => {
      if (++requests === 1 || requests === 9) response.writeHead(429, { 'retry-after': 0 }).end();
      else if (requests === 5 || requests === 14) response.writeHead(502).end('<h1>Bad Gateway</h1>');
      else if (requests === 20) response.destroy();
    };
    const livy = await livyWith({ authorization: BASIC, gateway });
    const { stdout, code } = await run(livy, ENV);
    expect([code, JSON.parse(stdout)]).toMatchObject([0, [{ resource: '/on-the-cluster', count: 1 }]]);
    expect(livy.sessions.size).toBe(0);
  });

  test.each([
    ['Synapse', SYNAPSE, { numExecutors: 5, executorCores: 4 }],
    ['Fabric', FABRIC, { numExecutors: 5 }],
  ])('starts a session on %s, and closes it after a failure', async (_, base, asked) => {
    const bodies: string[] = [];
    const gateway = ({ body }: any) => void bodies.push(body);
    const livy = await livyWith({ base, gateway, authorization: 'Bearer a.b.c' });
    const { stderr } = await run(
      livy,
      { IISLOG_SPARK_TOKEN: 'a.b.c' },
      ['errors', `${logs}/none`],
      '/sessions?numExecutors=5',
    );
    expect(stderr).toBe(`iislog: The cluster finds nothing at ${logs}/none.\n`);
    expect(JSON.parse(bodies[0])).toMatchObject({ kind: 'sql', name: expect.any(String), ...asked });
    expect(livy.sessions.size).toBe(0);
  });

  test('signs in to Synapse with Microsoft Entra, through a proxy', async () => {
    const token = madeToken();
    const livy = await livyWith({
      base: SYNAPSE,
      authorization: `Bearer ${token}`,
    });
    const { url, proxy, authority } = await behindProxy(livy, 'shop.dev.azuresynapse.net');
    const az = standInAz(scratchFolder(), proxy);
    const ask = async (query = '') =>
      (
        await iislog(['errors', `${logs}/none`, '--spark', url + query, '--entra'], {
          ...az.env,
          NODE_EXTRA_CA_CERTS: authority,
        })
      ).stderr;
    az.answers(token);
    expect([await ask(), livy.sessions.size]).toEqual([`iislog: The cluster finds nothing at ${logs}/none.\n`, 0]);
    expect(az.calls()).toEqual([expect.stringContaining('--resource https://dev.azuresynapse.net')]);
    az.answers(madeToken({ upn: 'eve@example.com' }));
    expect(await ask()).toMatch(/refused the Microsoft account eve@example.com\. If you are a guest.* add \?tenant=/);
    az.answers(madeToken({ upn: 'eve@example.com' }));
    expect(await ask('?tenant=shop.example')).toContain('belongs to the tenant shop.example');
    expect([...new Set(az.calls())]).toEqual([expect.stringMatching(/--tenant shop\.example$/)]);
  });

  const dying = () =>
    Promise.reject(new Error('stdout:\nYARN Diagnostics:\nApplication failed: queue root.x is unknown\nINFO Bye'));
  test.each<[string, LivyOptions, object, RegExp]>([
    ['no sign-in', { authorization: BASIC }, {}, /needs a sign-in.*IISLOG_SPARK_USER/],
    ['a wrong password', { authorization: 'other' }, ENV, /refused the user name or password/],
    [
      'a wrong token',
      { authorization: 'other' },
      { IISLOG_SPARK_TOKEN: 'sésame' },
      /characters that are not allowed in a token/,
    ],
    ['half a sign-in', {}, { IISLOG_SPARK_USER: 'admin' }, /Set both/],
    [
      'a lack of rights',
      answering(403, `{"error":{"message":"No role for ${BASIC}."}}`),
      ENV,
      /allow admin .*403\): No role for Basic …\.$/,
    ],
    ['a wrong path', answering(404, ''), {}, /no Livy service at that path \(404\)\. .*\/livy/],
    ['a limit', answering(429, '{"message":"Quota"}', { 'retry-after': 0 }), {}, /at its limit \(429\): Quota/],
    [
      'a page of a gateway',
      answering(500, '<head><style>p{}</style></head><h1>Down</h1>\n<p>for now'),
      {},
      /500 .*: Down for now\. If the session iislog-\w+ was started anyway, end it/,
    ],
    ['a sign-in page', answering(200, '<h1>Welcome</h1>'), {}, /returned a web page.*: Welcome/],
    [
      'a session that does not start',
      { whenStarted: dying },
      {},
      /did not start: Application failed: queue root.x is unknown\.$/,
    ],
  ])('names %s in one line', async (_, options, env, cause) => {
    const livy = await livyWith(options);
    const { code, stderr } = await run(livy, env);
    expect([code, stderr.trim().split('\n')]).toEqual([2, [expect.stringMatching(cause)]]);
    expect(stderr).not.toMatch(/sésame|YWRtaW4/);
    expect(livy.sessions.size).toBe(0);
  });

  test('follows no redirect', async () => {
    const gateway = vi.fn();
    const other = await livyWith({ gateway });
    const { stderr } = await run(await livyWith(answering(307, '', { location: `${other.url}/sessions` })), ENV);
    expect(stderr).toContain(`redirects to ${new URL(other.url).host}, which is not followed`);
    expect(gateway).not.toHaveBeenCalled();
  });

  test('says so when a session cannot be closed', async () => {
    const gateway = ({ method }: IncomingMessage, response: ServerResponse) =>
      method === 'DELETE' && response.writeHead(403).end();
    const { stderr } = await run(await livyWith({ gateway, whenStarted: dying }));
    expect(stderr).toContain('The Spark session 0 could not be closed');
  });

  // Windows cannot send a signal that a process may handle.
  test.skipIf(process.platform === 'win32').each([
    ['SIGINT', 130, 'starts'],
    ['SIGHUP', 129, 'starts'],
    ['SIGINT', 130, 'works'],
    ['SIGTERM', 143, 'works'],
  ] as const)('closes the session at %s, with %i, while it %s', async (signal, code, phase) => {
    const livy = await livyWith(phase === 'starts' ? { whenStarted: never } : {});
    const running = run(livy);
    await expect
      .poll(() => onlySession(livy)?.statements.size, { interval: 20 })
      .toBeGreaterThan(phase === 'starts' ? -1 : 3);
    running.child.kill(signal);
    expect(await running).toEqual({ code, stdout: '', stderr: '' });
    expect(livy.sessions.size).toBe(0);
  });
});

/** Lets the request through, and puts a gateway's fault in the place of its answer. */
function loseAnswer(response: ServerResponse, status: number): void {
  const writeHead = response.writeHead.bind(response);
  response.writeHead = () => writeHead(status);
}

describe('a session whose creation was never confirmed', () => {
  test.each([
    ['Livy', '/livy', 502],
    ['Synapse', SYNAPSE, 503],
    ['Fabric', FABRIC, 504],
  ])('is found among many and closed on %s', async (_, base, status) => {
    const livy = await livyWith({ base, whenStarted: never });
    const addOthers = () => Array.from({ length: 130 }, () => livy.create({ name: 'theirs' }));
    addOthers();
    livy.options.gateway = ({ method }: IncomingMessage, response: ServerResponse) => {
      if (method === 'POST') loseAnswer(response, status);
      // So it is on neither the first page nor the last.
      else if (livy.sessions.size === 131) addOthers();
    };
    await expect(sessionAt(livy)).rejects.toThrow(new RegExp(`answered ${status}(?!.*If the session)`));
    expect([...livy.sessions.values()].map(({ request }) => request.name)).toEqual(Array(260).fill('theirs'));
  });

  test('is closed if it appears only after the first search', async () => {
    const livy = await livyWith({ whenStarted: never });
    let [asked, searches] = [{}, 0];
    livy.options.gateway = ({ method, url, body }: any, response: ServerResponse) => {
      if (method === 'POST') {
        asked = JSON.parse(body);
        response.writeHead(504).end();
      } else if (url.includes('from=0') && ++searches === 2) livy.create(asked);
    };
    await expect(sessionAt(livy)).rejects.toThrow(/504 Gateway Timeout\.$/);
    expect([searches, livy.sessions.size]).toEqual([2, 0]);
  });
});

describe('on a service that falters', () => {
  async function started(options?: LivyOptions) {
    const livy = await livyWith(options);
    const session = await sessionAt(livy);
    const statesOf = (code: string) =>
      [...onlySession(livy).statements.values()].flatMap((one) => (one.code === code ? one.state : []));
    return { livy, session, statesOf };
  }
  /** Spoils the next requests that match, one with each fault. Returns the faults that are left. */
  function spoil(livy: Livy, pattern: RegExp, ...faults: ((response: ServerResponse) => unknown)[]) {
    livy.options.gateway = (request: IncomingMessage, response: ServerResponse) =>
      pattern.test(`${request.method} ${request.url}`) && faults.shift()?.(response);
    return faults;
  }
  const POST = /^POST .*statements$/;
  const CREATE = 'CREATE TEMPORARY VIEW once AS SELECT 1';

  test.each([
    ['after', (response: ServerResponse) => loseAnswer(response, 504)],
    ['before', (response: ServerResponse) => response.writeHead(502).end()],
  ])('a statement runs once when its request fails %s it arrives', async (_, fault) => {
    const { livy, session, statesOf } = await started();
    const left = spoil(livy, POST, fault);
    await Promise.all([fetchRows(session, CREATE), fetchRows(session, 'RESET test.other')]);
    expect([statesOf(CREATE), left]).toEqual([['available'], []]);
  });

  test('a statement that arrives late is used, and the one that was sent again is cancelled', async () => {
    const { livy, session } = await started();
    const cancelled: string[] = [];
    let posts = 0;
    livy.options.gateway = ({ method, url = '' }: IncomingMessage, response: ServerResponse) => {
      if (url.endsWith('/cancel')) cancelled.push(url);
      else if (method === 'POST' && ++posts === 1) response.writeHead(504).end();
      else if (method === 'POST') onlySession(livy).add(CREATE);
    };
    // The second would fail, as the view exists by then.
    await fetchRows(session, CREATE);
    const last = [...onlySession(livy).statements.keys()].at(-1);
    expect(cancelled).toEqual([`/livy/sessions/0/statements/${last}/cancel`]);
  });

  test('a poll outlasts a 404 and a 500', async () => {
    const { livy, session } = await started({ base: SYNAPSE });
    const answering = (status: number) => (response: ServerResponse) => response.writeHead(status).end();
    const left = spoil(livy, /^GET .*statements\/\d+$/, answering(404), answering(500));
    expect([await fetchRows(session, 'SELECT 1 AS one'), left]).toEqual([[{ one: 1 }], []]);
  });

  test.each([
    ['Retry-After', true],
    ['the message', false],
  ])('no request is sent for as long as Fabric asks in %s, and the session is still closed', async (_, isInHeader) => {
    const { livy, session } = await started({ base: FABRIC });
    const block = livy.throttle(1200, isInHeader);
    await Promise.all(['a', 'b', 'c'].map((name) => fetchRows(session, `RESET test.${name}`)));
    expect(block.refused).toBeLessThanOrEqual(1);
    livy.throttle(500, isInHeader);
    await session.close();
    expect(livy.sessions.size).toBe(0);
  });

  test.each(['closing', 'the next statement', 'a poll'])(
    "after a restart, %s leaves alone another user's session with our id",
    async (step) => {
      const { livy, session } = await started();
      const methods = new Set<string | undefined>();
      const restart = () => {
        livy.restart();
        const theirs = livy.create({ kind: 'sql' });
        // One with the number of ours, whose rows must not be taken for our answer.
        for (let id = 0; id < 9; id++)
          theirs.statements.set(id, { id, code: 'SELECT 2', state: 'available', output: '{"status":"ok"}' });
        theirs.state = 'idle';
        livy.options.gateway = ({ method }: IncomingMessage) => void methods.add(method);
      };
      if (step === 'a poll') spoil(livy, /^GET .*statements\/\d+$/, restart);
      else restart();
      if (step !== 'closing') await expect(fetchRows(session, CREATE)).rejects.toThrow(/has ended|no longer knows it/);
      await session.close();
      expect([livy.sessions.size, [...methods]]).toEqual([1, ['GET']]);
    },
  );
});

describe('a session is closed', () => {
  test('when it is cancelled before Livy has named it', async () => {
    const controller = new AbortController();
    const methods: string[] = [];
    const livy = await livyWith({ gateway: ({ method }: any) => (methods.push(method), controller.abort()) });
    await expect(livySessions(livy.url, {})({}, controller.signal)).rejects.toThrow('aborted');
    expect([methods, livy.sessions.size]).toEqual([['POST', 'GET', 'DELETE'], 0]);
  });

  test('with its analysis while it starts, and no other is started', async () => {
    const livy = await livyWith({ whenStarted: never });
    const analysis = await open({ paths: [logs], spark: { url: livy.url } });
    const progress = vi.fn();
    const loading = expect(analysis.load({ progress })).rejects.toThrow();
    await expect.poll(() => progress.mock.lastCall?.[0].message).toMatch(/^Starting a Spark session.*\(0:0\d\)$/);
    await analysis.close();
    await loading;
    await expect(analysis.load()).rejects.toThrow('was closed');
    expect(livy.sessions.size).toBe(0);
  });

  test('when the editor signs in anew, and typing a query starts none', async () => {
    const livy = await livyWith();
    const engine = new Engine(() => ({}), { script: new URL('file:///unused') });
    const scopeWith = (token: string) => ({ paths: [`${logs}/none`], spark: { url: livy.url, token } });
    expect([await engine.isFreeToAsk(scopeWith('old')), livy.sessions.size]).toEqual([false, 0]);
    await expect(engine.call('load', scopeWith('old'), {}, {})).rejects.toThrow('finds nothing');
    expect(await engine.isFreeToAsk(scopeWith('old'))).toBe(true);
    await engine.with(scopeWith('new'), async () => undefined);
    expect(livy.sessions.size).toBe(0);
  });

  test('after 20 minutes without a question', async () => {
    const livy = await livyWith();
    const timers = vi.spyOn(globalThis, 'setTimeout');
    onTestFinished(() => timers.mockRestore());
    const session = await sessionAt(livy);
    timers.mock.calls.findLast(([, delay]) => delay === 20 * 60_000)![0]();
    await untilSessions(livy, 0);
    await expect(fetchRows(session, 'SELECT 1')).rejects.toThrow(SessionLost);
  });
});

// code-server does not run on Windows.
test.skipIf(process.platform === 'win32')('in VS Code a session lasts as long as the panel or the window', async () => {
  let start = () => undefined as void;
  const livy = await livyWith({ authorization: BASIC, whenStarted: () => new Promise((resolve) => (start = resolve)) });
  const { url, proxy } = await behindProxy(livy, 'livy.example');
  const settings = {
    'iisLog.spark.url': url,
    'iisLog.spark.paths': [logs],
    'http.proxy': proxy,
    'http.proxyStrictSSL': false,
  };
  const vscode = await openVsCode({ folder: path.join(folder, 'workspace'), settings });
  onTestFinished(() => vscode.close());
  const shows = (text: string) => vscode.panel().getByText(text).first().waitFor();
  async function startSession() {
    await vscode.runCommand('IIS Log: Show Errors');
    await untilSessions(livy, 1);
    start();
  }

  await vscode.runCommand('IIS Log: Show Errors');
  await shows('needs a sign-in');
  await vscode.runCommand('IIS Log: Sign In to Spark');
  await vscode.pick('User name and password');
  await vscode.page.getByText('The user name for').first().waitFor();
  await vscode.answer(LOGIN.user);
  await vscode.page.getByText('The password of admin').first().waitFor();
  await vscode.answer(LOGIN.password);
  await expect.poll(() => vscode.notifications()).toContainEqual(expect.stringContaining('is stored'));

  await vscode.runCommand('IIS Log: Show Errors');
  await shows('Starting a Spark session');
  await vscode.runCommand('View: Close All Editors');
  await untilSessions(livy, 0);

  await startSession();
  await shows('/on-the-cluster');
  await vscode.runCommand('View: Close All Editors');
  await untilSessions(livy, 0);

  await startSession();
  await expect.poll(() => onlySession(livy).statements.size).toBeGreaterThan(3);
  const { id } = onlySession(livy);
  await vscode.reload();
  await expect.poll(() => livy.sessions.has(String(id))).toBe(false);
});

test.skipIf(process.platform === 'win32')('in VS Code a session ends with its notebook, or its settings', async () => {
  const livy = await livyWith({});
  const workspace = path.join(folder, 'notebooks');
  writeFiles(workspace, { 'one.ipynb': notebookOf('SELECT 1') });
  const settings = { 'iisLog.spark.url': livy.url, 'iisLog.spark.paths': [logs] };
  const vscode = await openVsCode({ folder: workspace, settings });
  onTestFinished(() => vscode.close());
  async function runNotebook() {
    await vscode.openFile('one.ipynb');
    await vscode.runCommand('Notebook: Run All');
    await untilSessions(livy, 1);
    await vscode.page.locator('.cell-statusbar-container .codicon-notebook-state-success').waitFor();
  }

  await runNotebook();
  await vscode.runCommand('View: Revert and Close Editor');
  await untilSessions(livy, 0);

  await runNotebook();
  await vscode.configure({ 'iisLog.spark.paths': [] });
  await untilSessions(livy, 0);
});
