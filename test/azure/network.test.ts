import './loopbackOnly.mjs';
import { X509Certificate } from 'node:crypto';
import { appendFileSync, mkdtempSync, rmSync } from 'node:fs';
import { createSecureServer } from 'node:http2';
import { createServer } from 'node:https';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { afterAll, beforeAll, beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import type { NetworkSettings } from '../../common/protocol/network';
import { parseSparkAddress } from '../../common/sparkAddress';
import { routeTo } from '../../server/backends/spark/connect/route';
import { connectSessions } from '../../server/backends/spark/connect/session';
import { useHost } from '../../server/sources/network/host';
import { proxyFor } from '../../server/sources/network/proxy';
import { type Request, send } from '../../server/sources/network/send';
import { certificatesInRegistry } from '../../server/sources/network/windowsCertificates';
import { type Authority, newAuthority } from './certificates';
import { listening, proxyVariables, startProxy } from './proxy';

const SYNAPSE = 'shop.dev.azuresynapse.net';
const home = mkdtempSync(path.join(tmpdir(), 'iislog-network-'));
const ports: Record<string, number> = {};
const stops: (() => void)[] = [() => rmSync(home, { recursive: true })];
let company: Authority;
let stranger: Authority;
let proxy: Awaited<ReturnType<typeof startProxy>>;
let settings: NetworkSettings;

async function serve(host: string, tls: object): Promise<void> {
  const server = createServer(tls, ({ url, headers }, response) => {
    if (url === '/stall') response.write('half');
    else if (url === '/cut') response.write('half', () => response.destroy());
    else response.end(JSON.stringify(headers));
  });
  const { port, stop } = await listening(server);
  ports[host] = port;
  stops.push(stop);
}

beforeAll(async () => {
  [company, stranger] = [await newAuthority(home), await newAuthority(home, 'Stranger')];
  for (const [name, value] of Object.entries({ ...proxyVariables(''), SSL_CERT_FILE: company.file }))
    vi.stubEnv(name, value);
  await serve('good.example', await company.issue(['good.example', '127.0.0.1']));
  const { expired, ...renewed } = await company.issueThroughRenewed('renewed.example');
  appendFileSync(company.file, `\n${expired}`);
  await serve('renewed.example', renewed);
  await serve('expired.example', await company.issue(['expired.example'], -1));
  await serve(SYNAPSE, await stranger.issue([SYNAPSE]));
  ports['misnamed.example'] = ports['good.example'];
  proxy = await startProxy(ports);
  stops.push(proxy.stop);
  useHost({ settings: async () => settings, token: async () => 'made-up' });
});
afterAll(() => stops.forEach((stop) => stop()));
beforeEach(() => {
  proxy.reset();
  settings = { proxy: proxy.url };
});

const get = async (place: string, more: Partial<Request> = {}) =>
  (await send({ url: `https://${place}`, ...more })).text();

test('requests share a tunnel, and the host never sees the password of the proxy', async () => {
  proxy.login = 'ada:secret';
  settings.proxyAuthorization = `Basic ${btoa('ada:secret')}`;
  for (let turn = 0; turn < 3; turn++)
    expect(JSON.parse(await get('good.example'))).toEqual({ host: 'good.example', connection: 'keep-alive' });
  await get(`127.0.0.1:${ports['good.example']}`);
  expect(proxy.tunnels).toEqual(['good.example:443']);
});

test("an expired copy of an intermediate in the system's store does not fail a valid host", async () => {
  expect(JSON.parse(await get('renewed.example'))).toMatchObject({ host: 'renewed.example' });
});

test('Spark Connect goes through the proxy in HTTPS_PROXY, with its password, and names it in a failure', async () => {
  const authorities: unknown[] = [];
  const server = createSecureServer(await company.issue(['spark.example'])).on('stream', (stream, headers) => {
    authorities.push(headers[':authority']);
    stream.respond({ 'content-type': 'application/grpc', 'grpc-status': 16 }, { endStream: true });
  });
  const { port, stop } = await listening(server);
  ports['spark.example:15002'] = port;
  onTestFinished(() => void (stop(), vi.stubEnv('HTTPS_PROXY', '')));
  for (const name of ['grpc_proxy', 'GRPC_PROXY', 'GRPC_DEFAULT_SSL_ROOTS_FILE_PATH']) vi.stubEnv(name, '');
  proxy.login = 'ada:p@ss';
  vi.stubEnv('HTTPS_PROXY', `http://ada:p%40ss@${proxy.host}`);
  const open = (host: string) => connectSessions(`sc://${host}/;use_ssl=true`, undefined)({});
  await expect(open('spark.example')).rejects.toThrow('needs a token');
  expect([proxy.tunnels, authorities]).toEqual([['spark.example:15002'], ['spark.example:15002']]);
  await expect(open('barred.example')).rejects.toThrow(`goes through the proxy ${proxy.host} (from HTTPS_PROXY)`);
});

test.each([
  [{ HTTPS_PROXY: 'p:1', NO_PROXY: 'other.example, .example' }, 'spark.example:15002'],
  [{ https_proxy: 'p:1', NO_PROXY: 'spark.example' }, 'spark.example:15002'],
  [{ grpc_proxy: 'http://g', https_proxy: 'p:1' }, 'g:80'],
  [{ HTTP_PROXY: 'p:1', no_grpc_proxy: 'other.example', no_proxy: '*' }, 'p:1'],
  [{ https_proxy: 'socks5://p:1' }, 'spark.example:15002'],
  [{ https_proxy: 'https://p:1' }, 'spark.example:15002'],
])('with %j, Spark Connect connects to %s', (env, place) => {
  expect(routeTo(parseSparkAddress('sc://spark.example'), env).target).toBe(`dns:${place}`);
});

test.each([
  ['expired.example', 'its certificate has expired'],
  ['misnamed.example', 'its certificate is for another host'],
  [SYNAPSE, 'its certificate is from an authority that this machine does not trust'],
])('%s: %s', async (host, cause) => {
  await expect(get(host)).rejects.toMatchObject({
    message: expect.stringContaining(
      `Cannot reach ${host} through the proxy ${proxy.host} (from http.proxy): ${cause}`,
    ),
    isTransient: false,
  });
});

test.each([
  ['403 Forbidden', 'refused to connect to it (status 403)', false],
  ['502 Bad Gateway', 'could not connect to it (status 502)', true],
  ['407 No\r\nProxy-Authenticate: Negotiate\r\nProxy-Authenticate: NTLM', 'asks for Windows sign-in', false],
])('a proxy that answers %j', async (answer, cause, isTransient) => {
  proxy.answer = answer;
  await expect(get('other.example')).rejects.toMatchObject({
    message: expect.stringContaining(`Cannot reach other.example: the proxy ${proxy.host} (from http.proxy) ${cause}`),
    isTransient,
  });
});

test('a proxy that is down, silent or miswritten is named, without its password', async () => {
  const down = await startProxy({});
  down.stop();
  settings.proxy = `http://ada:PASSWORD@${down.host}`;
  await expect(get('good.example')).rejects.toThrow(
    `Cannot reach the proxy ${down.host} (from http.proxy): nothing listens on that port.`,
  );
  settings.proxy = 'http://ada:PASSWORD@no where';
  await expect(get('good.example')).rejects.toThrow(
    /^Write the proxy in http.proxy like http:\/\/proxy.example.com:8080.$/,
  );
  settings.proxy = `socks5://ada:PASSWORD@${down.host}`;
  await expect(get('good.example')).rejects.toThrow(/^http.proxy names a kind of proxy [^@]*$/);
  settings.proxy = proxy.url;
  proxy.silent = true;
  await expect(get('other.example', { timeoutMs: 50 })).rejects.toThrow('(from http.proxy): no answer in 0.05 s');
  await expect(get('other.example', { signal: AbortSignal.timeout(50) })).rejects.toMatchObject({
    name: 'TimeoutError',
  });
});

test('a body that stalls or breaks off is a failure that may pass', async () => {
  await expect(get('good.example/cut')).rejects.toMatchObject({ code: 'ECONNRESET', isTransient: true });
  await expect(get('good.example/stall', { timeoutMs: 500 })).rejects.toMatchObject({
    code: 'ETIMEDOUT',
    isTransient: true,
  });
});

test("a proxy's own certificate is checked", async () => {
  const [trusted, untrusted] = await Promise.all(
    [company, stranger].map(async ({ issue }) => startProxy(ports, await issue(['127.0.0.1']))),
  );
  onTestFinished(() => (trusted.stop(), untrusted.stop()));
  settings.proxy = trusted.url;
  expect(await get('good.example')).toContain('good.example');
  settings.proxy = untrusted.url;
  await expect(get('good.example')).rejects.toThrow(
    `Cannot reach the proxy ${untrusted.host} (from http.proxy): its certificate`,
  );
});

test('the settings on certificates hold, but a token never goes to a host that is not verified', async () => {
  settings.systemCertificates = false;
  await expect(get('good.example')).rejects.toThrow('does not trust');
  settings.proxyStrictSSL = false;
  expect(await get(SYNAPSE)).toContain(SYNAPSE);
  await expect(get(SYNAPSE, { entra: true })).rejects.toThrow('does not trust');
  await expect(get(`127.0.0.1:${ports[SYNAPSE]}`)).rejects.toThrow('does not trust');
  await expect(get('good.example', { entra: true })).rejects.toThrow("only to Azure's own hosts");
  await expect(send({ url: 'http://good.example' })).rejects.toThrow('Use https');
});

test.each([
  ['example.com', 'logs.example.com', true],
  ['.example.com', 'example.com', true],
  ['a.test, *.EXAMPLE.com', 'logs.example.com', true],
  ['*', 'example.com', true],
  ['example.com:443', 'example.com', true],
  ['10.0.0.0/8', '10.1.2.3', true],
  ['fd00::1', '[fd00::1]', true],
  ['example.com:8443', 'example.com', false],
  ['ample.com', 'example.com', false],
  ['10.0.0.0/8', 'example.com', false],
  ['', 'example.com', false],
])('NO_PROXY=%s for %s: %s', (rules, host, isDirect) => {
  const target = new URL(`https://${host}`);
  expect(!proxyFor(target, {}, { HTTPS_PROXY: 'proxy:1', NO_PROXY: rules })).toBe(isDirect);
  expect(!proxyFor(target, { proxy: 'proxy:1', noProxy: [rules] }, { NO_PROXY: '*' })).toBe(isDirect);
});

test('a setting comes before a variable, and a SOCKS proxy last', () => {
  const chosen = (given: NetworkSettings, env: Record<string, string>) =>
    proxyFor(new URL('https://example.com'), given, env)?.url;
  expect(chosen({ proxy: 'a:1' }, { HTTPS_PROXY: 'b:1' })).toBe('http://a:1');
  expect(chosen({ proxy: '' }, { HTTPS_PROXY: 'b:1', http_proxy: 'c:1' })).toBe('http://b:1');
  expect(chosen({}, { ALL_PROXY: 'socks5://b:1', http_proxy: 'c:1' })).toBe('http://c:1');
});

test("of Windows' stores, roots and intermediates are trusted unless they are barred", async () => {
  const [root, barred, intermediate] = [company.cert, stranger.cert, (await company.issue(['ca.example'])).cert];
  const selfSigned = (await newAuthority(home, 'Root Agency')).cert;
  const property = (id: number, value: Buffer) =>
    Buffer.concat([Buffer.from(Uint32Array.of(id, 1, value.length).buffer), value]);
  const entry = (store: string, pem: string) => {
    const { raw, fingerprint } = new X509Certificate(pem);
    const blob = Buffer.concat([property(3, Buffer.alloc(20)), property(32, raw)])
      .toString('hex')
      .toUpperCase();
    return `HKEY_LOCAL_MACHINE\\SOFTWARE\\Microsoft\\SystemCertificates\\${store}\\Certificates\\${fingerprint.replaceAll(':', '')}\r\n    Blob    REG_BINARY    ${blob}\r\n\r\n`;
  };
  const listing = [
    entry('ROOT', root),
    entry('ROOT', barred),
    entry('Disallowed', barred),
    entry('CA', intermediate),
    entry('CA', selfSigned),
    entry('MY', selfSigned),
  ];
  expect(certificatesInRegistry(listing.join(''))).toEqual(
    [root, intermediate].map((pem) => new X509Certificate(pem).toString()),
  );
});
