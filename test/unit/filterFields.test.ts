import { BlockList } from 'node:net';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseFilter } from '../../common/filterSyntax';
import { namesOfAgent, newAgentNamer } from '../../server/formats/meanings/agents';
import { subnetPattern } from '../../server/reports/subnets';
import { findSiteFolder } from '../../server/sources/fileNames';
import { BOTS, BROWSERS } from '../generator';
import { agent } from '../support/agent';
import { analyseFiles, sqlOn } from '../support/engine';
import { VISITS_LOG } from '../support/meaningLogs';
import { trials } from '../support/trials';
import { log, workspace } from '../support/workspace';

const filterOf = (text?: string) => ({ conditions: text ? parseFilter(text) : [] });
const count = async (analysis, text: string) =>
  (await analysis.report('summary', { filter: filterOf(text) })).rows[0].requests;
const top = async (analysis, field: string) =>
  (await analysis.report('top', { filter: filterOf(), field })).rows.map((row) => [row.value, row.count]);

test('an address field takes a subnet', () => {
  const clients = ['203.0.113.5', '203.0.113.200', '::ffff:203.0.113.9', '203.0.11.3', '2001:DB8::7', 'fe80::1%3', '-'];
  return analyseFiles(
    { 'a.log': log('c-ip sc-status', ...clients.map((client) => `${client} 200`)) },
    async (analysis) => {
      const expected = {
        'client=203.0.113.0/24': 3,
        'c-ip=203.0.113.130/25': 1,
        'forwarded=0.0.0.0/0': 4,
        'client!=203.0.113.0/24': 4,
        'client=2001:db8::/32 client=fe80::/10': 2,
      };
      for (const [text, requests] of Object.entries(expected)) expect(await count(analysis, text), text).toBe(requests);
      for (const text of ['client=203.0.113.0/33', 'client=203.0.113/24', 'client=::/'])
        await expect(count(analysis, text)).rejects.toThrow('is not a subnet');
    },
  );
});

test("a subnet of IPv6 holds the addresses that Node's own list says it does, however they are written", () => {
  const groups = fc.array(fc.constantFrom(0, 0, 0, 1, 0x2f, 0xdb8, 0x8000, 0xfe80), { minLength: 8, maxLength: 8 });
  const write = (parts: number[], width = 0) => parts.map((part) => part.toString(16).padStart(width, '0')).join(':');
  const property = fc.property(groups, groups, fc.nat(8), fc.nat(128), (network, other, shared, prefix) => {
    const address = [...network.slice(0, shared), ...other.slice(shared)];
    const list = new BlockList();
    list.addSubnet(write(network), prefix, 'ipv6');
    const pattern = new RegExp(subnetPattern(`${write(network)}/${prefix}`)!.replace('(?i)', ''));
    const short = new URL(`http://[${write(address)}]`).hostname;
    for (const text of [write(address), write(address, 4), short.slice(1, -1), `${short}:443`])
      expect(pattern.test(text), text).toBe(list.check(write(address), 'ipv6'));
  });
  fc.assert(property, { numRuns: trials(1000), seed: 1 });
});

test('sites and user names ignore letter case, and are shown as logged', () => {
  const lines = ['SHOP CORP\\Ann', 'shop corp\\ann', 'shop CORP\\bob'].map((line) => `2024-03-01 10:00:00 ${line} 200`);
  return analyseFiles({ 'a.log': log('date time s-sitename cs-username sc-status', ...lines) }, async (analysis) => {
    expect(await top(analysis, 'site')).toEqual([['SHOP', 3]]);
    for (const field of ['user', 'cs-username']) {
      expect(await top(analysis, field)).toEqual([
        ['CORP\\Ann', 2],
        ['CORP\\bob', 1],
      ]);
      expect([await count(analysis, `${field}=corp\\ANN`), await count(analysis, `${field}!=corp\\ANN`)]).toEqual([
        2, 1,
      ]);
    }
    expect(await count(analysis, 'site=Shop')).toBe(3);
  });
});

test.each([
  ['/logs/W3SVC1/2024-02/a.log', 'W3SVC1'],
  ['C:\\logs\\w3svc2\\2024.zip!/a.log', 'W3SVC2'],
  ['/logs/W3SVC1/all.zip!/W3SVC3/a.log', 'W3SVC3'],
  ['/logs/W3SVC4.zip!/a.log', 'W3SVC4'],
  ['/logs/notW3SVC1/W3SVC2.log', undefined],
])('the site of %s is %s', (file, site) => expect(findSiteFolder(file)).toBe(site));

const PAIRS_LOG = log(
  'sc-status cs-uri-query cs(Cookie)',
  '200 Cmd=Sync&DeviceId=A1&ids%5B0%5D=7 theme=dark;+sid=hunter2',
  '200 deviceid=A1&DeviceId=B2&token=hunter2 mytheme=light',
  '200 OldDeviceId=C3&DeviceId= a=b;+theme=a=b',
);

test('a query parameter and a cookie are fields', () =>
  analyseFiles({ 'a.log': PAIRS_LOG }, async (analysis) => {
    expect(await top(analysis, 'query.DeviceId')).toEqual([
      ['A1', 2],
      [null, 1],
    ]);
    expect([await count(analysis, 'query.ids[0]=7'), await count(analysis, 'cookie.theme=- query.token~hunt')]).toEqual(
      [1, 1],
    );
    const page = { sort: { column: 'cookie.theme', descending: false }, limit: 10 };
    const { rows } = await analysis.report('requests', { filter: filterOf(), fields: ['cookie.theme'], page });
    expect(rows.map((row) => row['cookie.theme'])).toEqual(['a=b', 'dark', null]);
    expect(await top(analysis, "query.'); --(")).toEqual([[null, 3]]);
  }));

test('for agents, these fields neither show a secret nor confirm a guess', async () => {
  const { folder, cache } = workspace({ 'a.log': PAIRS_LOG });
  const { raw } = await agent(cache, folder);
  for (const field of ['query.token', 'cookie.sid']) {
    const { text } = await raw('top', { field });
    expect(text).toContain('***');
    expect(text).not.toContain('hunter2');
    const guess = async (part: string) => (await raw('summary', { filter: `${field}~${part}` })).text;
    expect(await guess('hunt')).toBe(await guess('nope'));
    expect(await guess('hunt')).not.toBe(await guess('***'));
  }
});

test("TLS codes have names in top and in a request's details, and filters take both", () => {
  const content = log('cs-uri-stem crypt-protocol crypt-cipher', '/ 400 660e', '/ 400 660E', '/ 40 abcd');
  return analyseFiles({ 'a.log': content }, async (analysis) => {
    expect(await top(analysis, 'crypt-protocol')).toEqual([
      ['TLS 1.2', 2],
      ['TLS 1.0', 1],
    ]);
    expect(await top(analysis, 'crypt-cipher')).toEqual([
      ['AES-128', 2],
      ['abcd', 1],
    ]);
    for (const text of ['crypt-protocol=400', 'crypt-protocol="tls 1.2"', 'crypt-cipher~aes'])
      expect(await count(analysis, text), text).toBe(2);
    const [entry] = (await analysis.report('requests', { filter: filterOf('crypt-protocol=40') })).rows;
    const { rows } = await analysis.report('entry', { entry });
    expect(rows.find(({ field }) => field === 'crypt_protocol')).toMatchObject({
      value: '40',
      explanations: [{ lead: 'TLS 1.0', text: expect.stringContaining('obsolete') }],
    });
  });
});

test('top says why a field has no value', () =>
  analyseFiles({ 'a.log': log('cs-uri-query sc-status', 'a=1 200', '- 200', '- 200') }, async (analysis) => {
    const notices = async (field: string) =>
      (await analysis.report('top', { filter: filterOf(), field, top: 1 })).notices;
    expect(await notices('cs-host')).toEqual(['cs-host is not logged.']);
    expect(await notices('browser')).toEqual([expect.stringMatching(/^browser is not logged.*cs_user_agent/)]);
    expect(await notices('query.b')).toEqual(['None of these requests has a value for query.b.']);
    expect(await notices('query.a')).toEqual([]);
  }));

test('top of a looked-up field gives the rows of its SQL', () =>
  analyseFiles({ 'a.log': VISITS_LOG }, async (analysis) => {
    for (const [field, sort] of [
      ['country', 'count'],
      ['country', 'time'],
      ['browser', 'bytes'],
      ['os', 'errors'],
    ]) {
      const { rows, sql } = await analysis.report('top', { filter: filterOf(), field, sort });
      expect(rows).toEqual(await sqlOn(analysis, sql));
    }
  }));

test('an agent gets the same names whichever agents came before it', () => {
  const findNames = newAgentNamer();
  const agents = [...BROWSERS, ...BOTS, 'bot-1001 crawler', 'bot-1002 crawler', 'MJ12bot/1.4', 'MJ13bot/1.4'];
  for (const agent of [...agents, ...agents.map((one) => one.replace(/\d+\.\d+/g, '131.7'))])
    expect(findNames(agent), agent).toEqual(namesOfAgent(agent));
});
