import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { status } from '@grpc/grpc-js';
import { afterAll, beforeAll, beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { startSpark } from '../../scripts/spark-server.mjs';
import { connectSessions } from '../../server/backends/spark/connect/session';
import { type SparkSession, fetchRows } from '../../server/backends/spark/transport';
import { writeFiles } from '../generator';
import { ENDLESS, clusterPath, open, rowsOf as rowsFrom, scratchFolder } from './engines';
import { type Call, type Ending, startGateway } from './gateway';
import { startTlsProxy } from './tlsProxy';

const TIMEOUT = { code: status.UNAVAILABLE, message: 'upstream request timeout' };
const isStream = ({ method }: Call) => method === 'ExecutePlan' || method === 'ReattachExecute';

let server: Awaited<ReturnType<typeof startSpark>>;
let gateway: Awaited<ReturnType<typeof startGateway>>;
let session: SparkSession;

beforeAll(async () => {
  // So every test here also shows that compression is turned off, and that a stream which Spark ends is taken up.
  const settings = {
    'spark.sql.execution.arrow.compression.codec': 'zstd',
    'spark.connect.execute.reattachable.senderMaxStreamSize': '8m',
  };
  server = await startSpark({ master: 'local[2]', settings });
  gateway = await startGateway(server.port);
  session = await connectSessions(gateway.url, undefined)({});
});
afterAll(async () => {
  await session?.close();
  gateway?.stop();
  await server?.stop();
});
beforeEach(() => void gateway.reset());

const expectFreeCores = async () =>
  expect(await fetchRows(session, 'SELECT max(id) AS last FROM range(9)')).toEqual([{ last: 8 }]);

async function expectEachRowOnce(count: number): Promise<void> {
  const ids: unknown[] = [];
  for await (const { rows } of session.run(`SELECT id, repeat('x', 1000) FROM range(${count})`)) {
    ids.push(...rows.map(([id]) => id));
    // A slow reader has more on its way when the cut comes.
    await setTimeout(20);
  }
  expect([ids.length, ids.every((id, index) => id === index)]).toEqual([count, true]);
  expect(gateway.count('ExecutePlan')).toBe(1);
}

test('a long result comes in several streams, and is released as it is read', async () => {
  await expectEachRowOnce(30_000);
  expect(gateway.count('ReattachExecute')).toBeGreaterThan(1);
  await expect.poll(() => gateway.count('ReleaseExecute')).toBeGreaterThan(10);
});

test.each<Ending>(['reset', 'drop', TIMEOUT])('streams that end in %j lose and double no row', async (ending) => {
  gateway.fault = (call) => isStream(call) && { ending, afterBytes: 7_000_000 };
  await expectEachRowOnce(30_000);
  expect(gateway.cuts).toBeGreaterThan(3);
});

test('a statement runs once, whether the cut came before or after it reached Spark', async () => {
  for (const [view, afterBytes] of [
    ['early', undefined],
    ['late', 0],
  ] as const) {
    gateway.reset();
    gateway.fault = (call) => isStream(call) && gateway.cuts === 0 && { ending: 'drop', afterBytes };
    // A second run would fail, as the view exists.
    await fetchRows(session, `CREATE TEMPORARY VIEW ${view} AS SELECT 1 AS one`);
    expect([gateway.cuts, gateway.count('ExecutePlan')]).toEqual([1, view === 'early' ? 2 : 1]);
    expect(await fetchRows(session, `TABLE ${view}`)).toEqual([{ one: 1 }]);
  }
});

test('a job outlasts a gateway that cuts idle streams, and stops when it is cancelled', async () => {
  gateway.fault = (call) => isStream(call) && { ending: TIMEOUT, afterIdleMs: 1100 };
  const controller = new AbortController();
  const outcome = fetchRows(session, ENDLESS, { signal: controller.signal }).catch((error) => error);
  // More than are tried in a row when Spark does not answer.
  await expect.poll(() => gateway.cuts).toBeGreaterThan(8);
  controller.abort();
  expect(await outcome).toMatchObject({ name: 'AbortError' });
  await expectFreeCores();
});

test('a result that is left unread is interrupted', async () => {
  for await (const set of session.run('SELECT id FROM range(100000)')) if (set) break;
  expect(gateway.count('Interrupt')).toBe(1);
});

test("a load goes on through cuts; when it cannot, the gateway's words show and the session is kept", async () => {
  const folder = scratchFolder();
  writeFiles(folder, { 'a.log': '#Fields: date time cs-uri-stem sc-status\n2024-03-01 10:00:00 / 200\n' });
  const analysis = await open({ paths: [clusterPath(path.join(folder, 'a.log'))], spark: { url: gateway.url } });
  onTestFinished(() => analysis.close());
  gateway.fault = ({ method }) => method === 'ExecutePlan' && { ending: 'reset', afterBytes: 10 };
  const { version, files } = await analysis.load();
  // Databricks refuses these functions.
  expect(gateway.count('ExecutePlan', 'input_file_')).toBe(0);
  expect(files).toMatchObject([{ entries: 1 }]);
  expect([gateway.count('ExecutePlan', 'version()'), gateway.cuts]).toEqual([1, gateway.count('ExecutePlan')]);

  gateway.reset();
  let isDown = false;
  gateway.fault = ({ text }) =>
    isDown ? { ending: TIMEOUT } : (isDown = text.includes(ENDLESS)) && { ending: TIMEOUT, afterIdleMs: 500 };
  await expect(analysis.use({}, () => rowsFrom(analysis, ENDLESS))).rejects.toThrow(
    /^Cannot reach Spark at .*could not be resumed \(upstream request timeout\)\.$/,
  );
  expect(gateway.count('ExecutePlan')).toBe(1);
  gateway.reset();
  await expectFreeCores();
  expect(await rowsFrom(analysis, 'SELECT count(*) AS n FROM requests')).toEqual([{ n: 1 }]);
  expect((await analysis.load()).version).toBe(version);
});

test('a service that forbids settings or caching, or insists on compression, is told apart', async () => {
  await expect(connectSessions(gateway.url, undefined)({ 'spark.sql.warehouse.dir': '/' })).rejects.toThrow(
    /forbids session settings.*spark\.sql\.warehouse\.dir/,
  );
  // Apache Spark cannot be made to refuse this.
  const refusal = {
    code: status.INTERNAL,
    message: '[NOT_SUPPORTED_WITH_SERVERLESS] CACHE TABLE is not supported. SQLSTATE: 0A000',
  };
  gateway.fault = ({ text }) => /CACHE|compression/.test(text) && { ending: refusal };
  await expect(fetchRows(session, 'CACHE LAZY TABLE any')).rejects.toThrow(/forbids caching.*is not supported\.$/);
  const compressing = await connectSessions(gateway.url, undefined)({});
  onTestFinished(() => compressing.close());
  await expect(fetchRows(compressing, 'SELECT id FROM range(9)')).rejects.toThrow('compresses its results');
});

test("the system's certificates count", async () => {
  const proxy = await startTlsProxy(server.port, scratchFolder());
  onTestFinished(() => void (proxy.stop(), vi.unstubAllEnvs()));
  vi.stubEnv('GRPC_DEFAULT_SSL_ROOTS_FILE_PATH', undefined).stubEnv('SSL_CERT_FILE', proxy.authority);
  const secure = await connectSessions(`sc://localhost:${proxy.port}/;use_ssl=true`, undefined)({});
  expect(await fetchRows(secure, 'SELECT 1 AS one').finally(() => secure.close())).toEqual([{ one: 1 }]);
});

test('a gateway that is out of service is quoted', async () => {
  gateway.fault = () => ({ ending: { code: status.UNAVAILABLE, message: 'no healthy upstream' } });
  await expect(connectSessions(gateway.url, undefined)({})).rejects.toThrow(/: no healthy upstream\.$/);
});
