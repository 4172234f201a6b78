import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { Client } from '@modelcontextprotocol/client';
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio';
import { afterAll, beforeAll, beforeEach, expect, onTestFinished, test } from 'vitest';
import { findAudience } from '../../common/entra';
import { dist } from '../../scripts/project.mjs';
import { notebookOf } from '../generator';
import { savedCells } from '../support/notebooks';
import { log } from '../support/workspace';
import { filesIn, upload } from './azurite';
import { iislog } from './cli';
import { type Cloud, HOST, startCloud } from './cloud';
import { OTHER_TENANT, READER, TENANT, madeToken, standInAz } from './entra';
import { listening, proxyVariables } from './proxy';

const ADDRESS = `https://${HOST}/logs`;
const home = mkdtempSync(path.join(tmpdir(), 'iislog-entra-'));
const cache = path.join(home, 'cache');
let cloud: Cloud;
let az: ReturnType<typeof standInAz>;
let sas: string;

beforeAll(async () => {
  cloud = await startCloud(home);
  az = standInAz(home, cloud.proxy.url);
  const container = await cloud.azurite.container('logs');
  sas = container.sas;
  for (const name of ['a', 'b', 'c'])
    await upload(
      container.client,
      `${name}.log`,
      log('date time cs-uri-stem sc-status', `2024-03-15 10:00:09 /${name} 500`),
    );
});
afterAll(async () => {
  await cloud?.stop();
  rmSync(home, { recursive: true, force: true });
});
beforeEach(() => {
  cloud.reset();
  az.answers(madeToken());
  rmSync(cache, { recursive: true, force: true });
});

const run = (args: string[], env = {}) =>
  iislog(args, { ...az.env, IISLOG_CACHE_DIR: cache, NODE_EXTRA_CA_CERTS: cloud.authority.file, ...env });

async function entries(args: string[], env = {}): Promise<number> {
  const { stdout, stderr } = await run(['summary', '--format=json', ...args], env);
  expect(stdout, stderr).not.toBe('');
  return JSON.parse(stdout)[0].entries;
}

async function failure(args: string[], env = {}): Promise<string> {
  const { code, stderr } = await run(['summary', ...args], env);
  expect([code, stderr.trim().split('\n').length], stderr).toEqual([2, 1]);
  expect(stderr).not.toMatch(/eyJ|sig=|PASSWORD/);
  return stderr;
}

test("--entra reads blobs with one token, asked for in the account's own tenant, and stores it nowhere", async () => {
  cloud.forbidsKeys = true;
  expect(await entries([`abfss://logs@shop.dfs.core.windows.net`, '--entra'], { IISLOG_AZURE_SECRET: sas })).toBe(3);
  expect(az.calls()).toEqual([
    `account get-access-token --output json --resource https://storage.azure.com --tenant ${TENANT}`,
  ]);
  expect(filesIn(cache).filter((name) => readFileSync(path.join(cache, name), 'latin1').includes('UNSIGNED'))).toEqual(
    [],
  );
  expect(await entries(['wasbs://logs@shop.blob.core.usgovcloudapi.net/a.log', '--entra'])).toBe(1);
});

test('without the flag no credentials are looked for', async () => {
  expect(await failure([ADDRESS])).toMatch(/is not public.*--entra/);
  expect(await entries([`${ADDRESS}?${sas}`])).toBe(3);
  expect(az.calls()).toEqual([]);
});

test('a token that has run out is renewed', async () => {
  az.answers(madeToken({ seconds: -60 }), madeToken());
  expect(await entries([ADDRESS, '--entra'])).toBe(3);
  expect(az.calls().length).toBe(2);
});

test('a proxy that fails for a moment does not fail the sign-in', async () => {
  cloud.proxy.outages = 2;
  expect(await entries([ADDRESS, '--entra'])).toBe(3);
  expect(cloud.proxy.outages).toBe(0);
});

test('a notebook signs in too', async () => {
  const [given, written] = [path.join(home, 'in.ipynb'), path.join(home, 'out.ipynb')];
  writeFileSync(given, notebookOf('%requests', `%errors ${ADDRESS}`));
  await run(['notebook', given, ADDRESS, '--entra', '--output', written]);
  expect(savedCells(written).map(({ rows }) => rows.length)).toEqual([3, 3]);
  expect(readFileSync(written, 'utf8')).not.toContain('UNSIGNED');
});

test('so does the server for agents', async () => {
  const client = new Client({ name: 'test', version: '1' });
  const env = { ...az.env, IISLOG_CACHE_DIR: cache, NODE_EXTRA_CA_CERTS: cloud.authority.file } as Record<
    string,
    string
  >;
  const args = [path.join(dist, 'iislog.mjs'), 'mcp', ADDRESS, '--entra'];
  await client.connect(new StdioClientTransport({ command: process.execPath, args, env }));
  onTestFinished(() => client.close());
  expect(JSON.stringify(await client.callTool({ name: 'errors', arguments: {} }))).toContain('/b');
});

test('a service principal signs in through the proxy', async () => {
  const principal = {
    AZURE_TOKEN_CREDENTIALS: 'EnvironmentCredential',
    AZURE_TENANT_ID: 'example.com',
    AZURE_CLIENT_ID: 'app',
  };
  const [right, wrong] = ['right', 'PASSWORD'].map((secret) => ({ ...principal, AZURE_CLIENT_SECRET: secret }));
  expect(await entries([ADDRESS, '--entra'], right)).toBe(3);
  expect(cloud.proxy.tunnels).toContain('login.microsoftonline.com:443');
  expect(await failure([ADDRESS, '--entra'], wrong)).toContain('AADSTS7000215: Invalid client secret provided. Check');
  expect(await failure(['wasbs://logs@shop.blob.core.usgovcloudapi.net', '--entra'], right)).toMatch(
    /Cannot reach login\.microsoftonline\.us: the proxy .* refused/,
  );
});

test('a managed identity is asked without the proxy', async () => {
  const grant = {
    access_token: madeToken(),
    expires_on: Math.floor(Date.now() / 1000) + 3600,
    resource: 'https://storage.azure.com',
  };
  const endpoint = await listening(createServer((_, response) => response.end(JSON.stringify(grant))));
  onTestFinished(endpoint.stop);
  // As App Service names its own, which then takes the place of the metadata service.
  const appService = { IDENTITY_ENDPOINT: `http://127.0.0.1:${endpoint.port}/token`, IDENTITY_HEADER: 'any' };
  expect(
    await entries([ADDRESS, '--entra'], { ...appService, AZURE_TOKEN_CREDENTIALS: 'ManagedIdentityCredential' }),
  ).toBe(3);
});

test.each([
  ['a missing role', madeToken({ upn: 'bob@example.com' }), 'Storage Blob Data Reader is missing: bob@example.com'],
  [
    'a token of another tenant',
    madeToken({ tid: OTHER_TENANT }),
    `tenant ${TENANT}, but ${READER} is signed in to ${OTHER_TENANT}`,
  ],
  [
    'a user who is no guest there',
    'ERROR: AADSTS50020: User account does not exist in tenant. Trace ID: 1',
    `tenant ${TENANT}, which the service belongs to. AADSTS50020`,
  ],
  ['nobody signed in', "ERROR: Please run 'az login' to setup account.", `Run "az login --tenant ${TENANT}"`],
])('%s is named', async (_, answer, message) => {
  az.answers(answer);
  expect(await failure([`${ADDRESS}/a.log`, '--entra'])).toContain(message);
});

test('an account that forbids keys says so', async () => {
  cloud.forbidsKeys = true;
  for (const secret of [sas, `AccountName=shop;AccountKey=${cloud.azurite.key}`])
    expect(await failure([ADDRESS], { IISLOG_AZURE_SECRET: secret })).toMatch(/"shop" forbids keys.*--entra/);
});

test('a token goes to no other host, and follows no redirect', async () => {
  for (const args of [
    ['https://elsewhere.example/logs'],
    [`https://127.0.0.1:${cloud.azurite.port}/shop/logs`],
    ['--spark', 'sc://127.0.0.1:1/;token=PASSWORD', '/logs'],
  ])
    expect(await failure([...args, '--entra'])).toContain("only to Azure's own hosts");
  expect([az.calls(), cloud.seen]).toEqual([[], []]);
  cloud.instead = (response) => response.writeHead(307, { location: 'https://elsewhere.example/logs' }).end();
  expect(await failure([ADDRESS, '--entra'])).toContain('redirect (status 307), which is not followed');
  expect(new Set(cloud.seen.map(({ host }) => host))).toEqual(new Set([HOST]));
});

test.each([
  ['https://shop.blob.core.windows.net/logs', 'public https://storage.azure.com/.default'],
  ['https://SHOP.z12.blob.storage.azure.net:443', 'public https://storage.azure.com/.default'],
  ['https://shop.blob.core.chinacloudapi.cn', 'china https://storage.azure.com/.default'],
  ['https://shop.dev.azuresynapse.net/livyApi', 'public https://dev.azuresynapse.net/.default'],
  [
    'https://shop.dev.azuresynapse.usgovcloudapi.net',
    'usGovernment https://dev.azuresynapse.usgovcloudapi.net/.default',
  ],
  ['https://api.fabric.microsoft.com/v1', 'public https://api.fabric.microsoft.com/.default'],
  ['http://shop.blob.core.windows.net', undefined],
  ['https://shop.blob.core.windows.net:8443', undefined],
  ['https://shop.blob.core.windows.net.example.com', undefined],
  ['https://shop.blob.core.windows.net@example.com', undefined],
  ['https://example.com/.blob.core.windows.net', undefined],
  ['https://shopblob.core.windows.net', undefined],
  ['https://shop.azurehdinsight.net/livy', undefined],
  ['shop.blob.core.windows.net', undefined],
])('the token for %s is %s', (address, expected) => {
  const audience = findAudience(address);
  expect(audience && `${audience.cloud} ${audience.scope}`).toBe(expected);
});

test("the system's certificates count, and a proxy is named when it is the cause", async () => {
  const untrusted = { NODE_EXTRA_CA_CERTS: undefined, IISLOG_AZURE_SECRET: sas };
  const trusted = { ...untrusted, SSL_CERT_FILE: cloud.authority.file };
  const via = (login: string) => ({ ...trusted, ...proxyVariables(`${login}${cloud.proxy.host}`) });
  expect(await failure([ADDRESS], untrusted)).toContain('an authority that this machine does not trust');
  cloud.proxy.login = 'OFFICE\\ada:p@ss/#1';
  expect(await entries([ADDRESS], via('OFFICE\\ada:p@ss/#1@'))).toBe(3);
  expect(await failure([ADDRESS], via(''))).toContain(
    `the proxy ${cloud.proxy.host} (from https_proxy) asks for a user name`,
  );
  expect(await failure([ADDRESS], via('http://ada:PASSWORD@'))).toContain('refused the user name and password');
  cloud.proxy.reset();
  for (const status of [200, 403]) {
    cloud.instead = (response) => response.writeHead(status, { 'content-type': 'text/html' }).end('<p>Blocked</p>');
    expect(await failure([ADDRESS], trusted)).toContain(
      'did not come from Azure Storage. It may have come from the proxy',
    );
  }
});
