import { appendFileSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { maskValue } from '../../server/output/masking/json';
import { maskReply } from '../../server/output/masking/reply';
import { agent } from '../support/agent';
import { log, workspace } from '../support/workspace';

const SEED = 24;
const TIME = '2024-03-01T10:00:00Z';

/** Marked at both ends, so that a mask that stops early is seen. */
const secretOf = (characters: string) =>
  fc.string({ unit: fc.constantFrom(...characters), maxLength: 5 }).map((middle) => `HUSH${middle}HUSH`);
const IN_URL = `a1"'\\/+=%;:,[]{}<>*é€`;
const secret = secretOf(`${IN_URL} &\n`);

const fieldName = fc.constantFrom(
  ...['Cookie', 'Cookies', 'Set-Cookie', 'password', 'user[password]', 'Credentials', 'Authorization', 'pwd'],
  ...['X-Api-Key', 'client_secret', 'refreshToken', 'ConnectionString'],
);
const parameterName = fc.constantFrom(
  ...['password', 'user[password]', 'user[pass]', 'form[pin]', 'ctl00$Login$txtPassword', 'tokens[0]', 'key[]'],
  ...['access_token', 'sig', 'code', 'SAMLResponse', 'api_key', 'PHPSESSID'],
);

const query = fc
  .oneof(
    fc.tuple(parameterName, secretOf(IN_URL)).map(([name, value]) => `${name}=${value}`),
    fc.tuple(parameterName, secret).map((pair) => pair.map(encodeURIComponent).join('=')),
    fc
      .tuple(parameterName, secret)
      .map((pair) => `next=${encodeURIComponent(`/in?${pair.map(encodeURIComponent).join('=')}`)}`),
    fc.tuple(fieldName, secret).map(([name, value]) => `data=${encodeURIComponent(JSON.stringify({ [name]: value }))}`),
  )
  .map((pair) => `page=SHOWN&${pair}&sort=SHOWN`);

const { tree } = fc.letrec<{ tree: unknown }>((tie) => ({
  tree: fc.oneof(
    { maxDepth: 3 },
    secret,
    fc.array(tie('tree'), { minLength: 1, maxLength: 2 }),
    fc.record({ value: tie('tree'), other: secret }),
  ),
}));
const members = fc.oneof(
  fc.tuple(fieldName, tree).map(([name, value]) => ({ [name]: value })),
  fc.tuple(fieldName, tree).map(([name, value]) => ({ Headers: JSON.stringify({ [name]: value, Accept: 'x' }) })),
  secret.map((value) => ({ List: [{ name: 'Cookie', value }] })),
  query.map((text) => ({ Referer: `https://example.com/?${text}` })),
  secretOf('a "=;').map((value) => ({ Dump: `Accept: x\r\nCookie: ${value}\r\nHost: y` })),
);
const request = fc.record({
  query,
  cookie: secretOf(IN_URL),
  dimensions: members.map((inner) => ({ Before: 'SHOWN', ...inner, Tier: 'SHOWN' })),
});
type Request = typeof request extends fc.Arbitrary<infer One> ? One : never;

const csvOf = (records: object[]) =>
  [Object.keys(records[0]), ...records.map(Object.values)]
    .map((row) => `${row.map((cell) => `"${String(cell).replaceAll('"', '""')}"`).join(',')}\n`)
    .join('');
const answerOf = (records: object[]) => ({
  tables: [
    { name: 'Result', columns: Object.keys(records[0]).map((name) => ({ name })), rows: records.map(Object.values) },
  ],
});
const jsonLines = (records: object[]) => records.map((record) => `${JSON.stringify(record)}\n`).join('');

/** The same requests in every form that is read. */
function logsOf(requests: Request[]): Record<string, string> {
  const portal = (indent?: number) =>
    requests.map(({ query, cookie, dimensions }) => ({
      ...{ timestamp: TIME, name: 'GET /a', url: `https://example.com/a?${query}`, resultCode: '500', duration: 5 },
      ...{ sessionToken: cookie, customDimensions: JSON.stringify(dimensions, null, indent) },
    }));
  const records = requests.map(({ query, dimensions }) => ({
    ...{ time: TIME, Type: 'AppRequests', Name: 'GET /a', Url: `https://example.com/a?${query}`, ResultCode: '500' },
    Properties: dimensions,
  }));
  const asApache = (text: string) => text.replace(/["\\]/g, '\\$&');
  return {
    'w3c.log': log(
      'date time cs-uri-stem cs-uri-query cs(Cookie) sc-status',
      ...requests.map(({ query, cookie }) => `2024-03-01 10:00:00 /a ${query} ${cookie} 500`),
    ),
    'access.log': requests
      .map(({ query }) => `192.0.2.1 - - [01/Mar/2024:10:00:00 +0000] "GET /a?${asApache(query)} HTTP/1.1" 500 1\n`)
      .join(''),
    'portal.csv': csvOf(portal()),
    'indented.csv': csvOf(portal(1)),
    'records.json': jsonLines(records),
    // As .NET escapes JSON.
    'escaped.json': jsonLines(records).replace(/\\.|[&+]/g, (found) =>
      /^(\\"|&|\+)$/.test(found) ? `\\u00${found.charCodeAt(found.length - 1).toString(16)}` : found,
    ),
    'indented.json': JSON.stringify(records, null, 1),
    'answer.json': JSON.stringify(answerOf(portal()), null, 1),
  };
}

type Ask = Awaited<ReturnType<typeof agent>>['ask'];

/** In odd steps, so that calls begin in the middle of records. */
async function linesOf(ask: Ask, file: string): Promise<string[]> {
  const lines: string[] = [];
  for (const { length } = readFileSync(file, 'utf8').trimEnd().split('\n'); lines.length < length;)
    lines.push(...(await ask('lines', { file, line: lines.length + 1, count: 47 })).rows.map(({ text }) => text));
  return lines;
}

const countShown = (text: string) => text.split('SHOWN').length - 1;

test('no secret shows in any format, tool or SQL, and the values beside it do', async () => {
  const requests = fc.sample(request, { seed: SEED, numRuns: 40 });
  const logs = logsOf(requests);
  const { cache, folder, at } = workspace(logs);
  // The exports hold the same requests, and each must be read.
  const { ask } = await agent(cache, folder, '--count-copies');
  for (const [name, content] of Object.entries(logs)) {
    const lines = await linesOf(ask, at(name));
    expect(
      lines.filter((line) => line.includes('HUSH')),
      name,
    ).toEqual([]);
    expect(countShown(lines.join()), name).toBe(countShown(content));
    if (name === 'indented.json' || name === 'answer.json') JSON.parse(lines.join('\n'));
  }

  // Judged inside the database, where a query could otherwise spell a secret out in another form.
  const sql = `SELECT count(*) AS count, count_if(contains(CAST(r AS VARCHAR), 'HUSH')) AS leaks,
    count_if(cs_uri_query LIKE 'page=SHOWN&%&sort=SHOWN') AS queries,
    count_if(coalesce(Properties.Tier, customDimensions.Tier) = 'SHOWN') AS tiers FROM requests r`;
  const count = requests.length * Object.keys(logs).length;
  expect((await ask('query', { sql })).rows).toEqual([
    { count, leaks: 0, queries: count, tiers: count - 2 * requests.length },
  ]);
  expect((await ask('summary', { filter: 'text~HUSH', source: 'all' })).rows[0].entries).toBe(0);
  const answers = [await ask('findings'), await ask('requests'), await ask('top', { field: 'cs-uri-query' })];
  expect(JSON.stringify(answers)).not.toContain('HUSH');
});

test('no secret shows in a line that is cut short or shifted, or in the message about it', async () => {
  const requests = fc.sample(request, { seed: SEED, numRuns: 200 });
  const { 'w3c.log': w3c, 'portal.csv': csv, 'records.json': json } = logsOf(requests);
  const spoil = (content: string, change: (line: string) => string) => content.replace(/(?<=(?:.*\n){4}).+/g, change);
  const cut = (line: string) => line.slice(0, line.lastIndexOf('HUSH') + 4);
  const logs = {
    'short.log': spoil(w3c, cut),
    'shifted.log': spoil(w3c, (line) => cut(line).replace(' /a ', ' /a - ')),
    'short.csv': spoil(csv, cut),
    'short.json': spoil(json, cut),
    'unquoted.json': spoil(json, (line) => line.replace('"HUSH', 'HUSH')),
  };
  const { cache, folder, at } = workspace(logs);
  const { ask } = await agent(cache, folder);
  for (const name of Object.keys(logs))
    expect(
      (await linesOf(ask, at(name))).filter((line) => line.includes('HUSH')),
      name,
    ).toEqual([]);
  const sql = "SELECT count(DISTINCT file) AS files, count_if(message LIKE '%HUSH%') AS leaks FROM problems";
  expect((await ask('query', { sql })).rows).toEqual([{ files: 5, leaks: 0 }]);
  expect((await ask('lines', { file: at('shifted.log'), line: 5 })).rows).toMatchObject([
    { text: expect.stringMatching(/^2024-03-01 10:00:00 \/a - \*\*\*/), problem: 'sc-status "***" is not a number' },
  ]);
});

test("an access log's line is masked wherever its secrets stand", async () => {
  const line = (secret: string) =>
    `192.0.2.1 - - [01/Mar/2024:10:00:00 +0000] sid=${secret} "GET /a?sig=${secret} HTTP/1.1" 200 1 "-" "curl" rt=0.5 token=${secret}`;
  const { cache, folder, at } = workspace({ 'access.log': `${line('HUSH')}\n` });
  const { ask } = await agent(cache, folder);
  expect(await linesOf(ask, at('access.log'))).toEqual([line('***')]);
});

test('a secret is masked when it is appended to a column that had none', async () => {
  const record = (Message: string, Note: string) => ({ time: TIME, Type: 'AppTraces', Message, Properties: { Note } });
  const { cache, folder, at } = workspace({
    'a.log': log('date time cs-uri-stem cs-uri-query sc-status', '2024-03-01 10:00:00 /a plain 200'),
    'b.json': jsonLines([record('plain', 'plain')]),
  });
  const { ask } = await agent(cache, folder);
  // As hex, so that the mask on the answer cannot hide a leak in the views. Naming `bot` defines a view again.
  const sql = `SELECT hex(value) AS hex FROM (SELECT cs_uri_query AS value FROM requests WHERE NOT bot
    UNION ALL SELECT unnest([Message, Properties.Note]) FROM traces) ORDER BY value`;
  const values = async () => (await ask('query', { sql })).rows.map(({ hex }) => Buffer.from(hex, 'hex').toString());
  expect(await values()).toEqual(['plain', 'plain', 'plain']);

  appendFileSync(at('a.log'), '2024-03-01 10:00:01 /a sig=HUSH 200\n');
  appendFileSync(at('b.json'), jsonLines([record('pwd=HUSH', 'key=HUSH')]));
  expect(await values()).toEqual(['key=***', 'plain', 'plain', 'plain', 'pwd=***', 'sig=***']);
  expect((await ask('summary', { filter: 'text~HUSH' })).rows[0].entries).toBe(0);
  expect((await ask('summary', { filter: 'cs_uri_query~sig' })).rows[0].entries).toBe(1);
});

const DEEP = `${'['.repeat(12)}"HUSH"${']'.repeat(12)}`;
const VALUES = [
  ['user%5Bpassword%5D=HUSH&user%5Bname%5D=ada', 'user%5Bpassword%5D=***&user%5Bname%5D=ada'],
  ['q=red shoes&password=my HUSH&page=2', 'q=red shoes&password=***&page=2'],
  ['code=HUSH&pin=HUSH&zipcode=1234', 'code=***&pin=***&zipcode=1234'],
  ['sent token="a HUSH" twice', 'sent token=*** twice'],
  ['Server=db;Password=a HUSH', 'Server=db;Password=***'],
  ['https://ada:HUSH@example.com/a', 'https://ada:***@example.com/a'],
  ['/reset/eyJhbGciOiJIUzI1NiJ9.HUSH.HUSH/done', '/reset/***/done'],
  ['sent Bearer HUSH-0123456789ab twice', 'sent Bearer *** twice'],
  ["{'pwd': 'HUSH', 'cookies': ['HUSH]', 'HUSH'], 'user': 'ada'}", "{'pwd': '***', 'cookies': [***], 'user': 'ada'}"],
  ['<wsse:Password Type="t">HUSH</wsse:Password>', '<wsse:Password Type="t">***</wsse:Password>'],
  ['body {"pin":1234,"TokenCount":12,"HasCookie":true}', 'body {"pin":"***","TokenCount":12,"HasCookie":true}'],
  ['body {"otp":"1234","shipping":"fast"}', 'body {"otp":"***","shipping":"fast"}'],
  ['{"user":"ada","password":"HU"SH"}', '{"user":"ada","password":"***"'],
  ['body {"u":"/a?sig=HUSH","n":1}', 'body {"u":"/a?sig=***","n":1}'],
  [`body {"Tokens":${DEEP}}`, 'body {"Tokens":"***"'],
  ...[
    'status=500 resource=/api/token',
    'aspxerrorpath=/checkout.aspx',
    '/api/token: 12 requests failed',
    'SecurityTokenExpiredException: Bearer authentication failed',
    'Mozilla/5.0 (compatible; bot@example.com; +https://example.com:8080/bot)',
    'Requests with "token=***", which failed, got 500.',
  ].map((text) => [text, text]),
];

test('DuckDB and the server mask a value alike', async () => {
  const record = (Message: string) => ({ time: TIME, Type: 'AppTraces', Message });
  const deep = { ...record('deep'), Properties: { Tokens: JSON.parse(DEEP) } };
  const { cache, folder } = workspace({ 'a.json': jsonLines([...VALUES.map(([text]) => record(text)), deep]) });
  const { ask } = await agent(cache, folder);
  const { rows } = await ask('query', { sql: 'SELECT hex(Message) AS hex, Properties FROM traces ORDER BY line' });
  expect(rows.pop().Properties).toEqual({ Tokens: null });
  const expected = VALUES.map(([, masked]) => masked);
  expect(rows.map(({ hex }) => Buffer.from(hex, 'hex').toString())).toEqual(expected);
  expect(VALUES.map(([text]) => maskValue(text))).toEqual(expected);
});

test('all text in an answer is masked, and its filters, files and figures stay usable', () => {
  const harmless = {
    file: '/logs/key=web/a.log',
    'count(cs_cookie)': 3,
    why: 'Requests with status=500 resource=/api/token rose.',
    filter: 'cs_uri_query~aspxerrorpath=/checkout.aspx session_id=7 cs_uri_query~"a token=***" user=-',
    requests: { filter: 'status=500 resource=/Reports/CustomerAccountManagementPortal.aspx' },
  };
  expect(maskReply(harmless)).toEqual(harmless);
  expect(maskReply({ rows: [{ advice: 'Try /a?sig=HUSH again', filter: 'query~sig=HUSH status=500' }] })).toEqual({
    rows: [{ advice: 'Try /a?sig=*** again', filter: 'query~sig=*** status=500' }],
  });
});
