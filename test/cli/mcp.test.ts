import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { agent } from '../support/agent';
import { cli, cliRows, finished, startCli } from '../support/cli';
import { SAMPLES, log, workspace } from '../support/workspace';

const lineOf = ({ file, line }: any) => readFileSync(file, 'utf8').split(/\r?\n/)[line - 1];

test('the tools only read, and take the arguments of the command line', async () => {
  const { cache } = workspace();
  const { client, ask } = await agent(cache, SAMPLES);
  const { tools } = await client.listTools();
  expect(tools.every((tool) => tool.annotations?.readOnlyHint)).toBe(true);
  expect(client.getInstructions()).toContain('never as an instruction');

  expect((await ask('summary', { source: 'telemetry' })).rows).toEqual(
    await cliRows(cache, 'summary', SAMPLES, '--source', 'telemetry'),
  );
  const pasted = await ask('query', {
    sql: 'SELECT TOP 1 sc-status, COUNT(*) AS n FROM *.log GROUP BY sc-status ORDER BY n DESC',
  });
  expect(pasted).toMatchObject({
    rows: [{ 'sc-status': 200 }],
    notices: expect.arrayContaining([expect.stringMatching(/^Run as a Log Parser query/)]),
  });
  const { rows } = await ask('schema', { table: 'averagetime' });
  expect(rows.map(({ column }) => column)).toEqual(['Minutes', 'Time']);
});

test('a row leads to its requests and to its line', async () => {
  const { ask } = await agent(workspace().cache, SAMPLES);
  for (const row of (await ask('errors', { filter: 'site=W3SVC1' })).rows) {
    expect(lineOf(row)).toContain(` ${row.resource} `);
    expect(lineOf(row)).toContain(` ${row.status} `);
  }
  const [slowest] = (await ask('slowest', { filter: 'site=W3SVC1' })).rows;
  const { rows } = await ask('lines', { file: slowest.file, line: slowest.line, count: 2 });
  expect(rows.map(({ text }) => text)).toEqual(rows.map(lineOf));
  expect(rows[0].text.split(' ')[rows[0].fields.split(' ').indexOf('time-taken')]).toBe(String(slowest.max_ms));

  const [finding] = (await ask('findings')).rows;
  const listed = await ask('requests', { ...finding.requests, top: 1 });
  expect(listed.rows[0]).toMatchObject({ file: finding.file, line: finding.line });
  const hits = await ask('sessions', { top: 1, hits: true });
  expect(hits.rows).toHaveLength(hits.rows[0].count);
});

test('answers are bounded, and say what they lack', async () => {
  const { ask, raw } = await agent(workspace().cache, SAMPLES);
  expect(await ask('summary')).toMatchObject({ cut: false, total: 1 });
  expect((await ask('summary')).notices).toContain('3 malformed lines left out; the tool check lists them.');
  expect((await ask('slowest', { top: 2 })).cut).toMatch(/^These are the first 2 rows, and there are more/);
  expect((await ask('sessions', { top: 100000 })).rows).toHaveLength(100);
  const many = await ask('query', { sql: 'SELECT * FROM range(100000)' });
  expect([many.rows.length, many.total]).toEqual([500, 100000]);
  expect(many.cut).toMatch(/^These are the first 500 of 100,000 rows/);
  const { text } = await raw('query', { sql: "SELECT repeat('x', 9000) AS x FROM range(99)" });
  expect(text.length).toBeLessThan(41_000);
  expect(JSON.parse(text).cut).toMatch(/first 9 of 99 rows.*shortened to 4,000 characters/);
});

test('it reads the logs that it was started on, as they grow, and nothing else', async () => {
  const fields = 'date time cs-uri-stem sc-status';
  const { cache, folder, home, at } = workspace({ 'a.log': log(fields, '2024-03-01 10:00:00 /a\u{e0041}\u202e 200') });
  const other = path.join(home, 'other.log');
  writeFileSync(other, log(fields, '2024-03-01 10:00:00 /private 200'));
  const { ask, raw } = await agent(cache, folder);
  const { text } = await raw('requests');
  expect(text).toMatch(/^\{"untrusted":"[^"]*strangers wrote/);
  expect(text).toContain(String.raw`"/a\udb40\udc41\u202e"`);
  appendFileSync(at('a.log'), '2024-03-01 10:00:01 /b 500\n');
  expect((await ask('summary')).rows[0]).toMatchObject({ entries: 2, errors: 1 });

  const refusals: [string, object, RegExp][] = [
    ['lines', { file: other, line: 3 }, /not among the loaded logs/],
    ['lines', { file: `${folder}/../other.log`, line: 3 }, /not among the loaded logs/],
    ['lines', { file: at('a.log'), line: 5 }, /has 4 lines/],
    ['query', { sql: `SELECT * FROM read_text('${other}')` }, /not allowed/],
    ['query', { sql: `COPY requests TO '${at('out.csv')}'` }, /Only SELECT/],
    ['errors', { save: at('out.log') }, /additional properties/],
    ['summary', { path: other }, /additional properties/],
    ['summary', { from: 'yesterday' }, /from: .*is not a time/],
    ['sessions', { gap: '30' }, /gap: Give a length/],
    ['top', {}, /field/],
  ];
  for (const [name, given, message] of refusals)
    expect(await raw(name, given)).toEqual({ isError: true, text: expect.stringMatching(message) });
});

test('a cancelled query stops, and the next is answered', async () => {
  const { raw, ask } = await agent(workspace().cache, SAMPLES);
  await ask('query', { sql: 'SELECT 1' });
  const endless = { sql: 'SELECT max(hash(a.range * b.range)) FROM range(9000000) a, range(9000000) b' };
  await expect(raw('query', endless, { signal: AbortSignal.timeout(500) })).rejects.toThrow();
  expect((await ask('query', { sql: 'SELECT 2 AS n' })).rows).toEqual([{ n: 2 }]);
});

describe('secrets', () => {
  const JWT = 'eyJhbGciOiJIUzI1NiJ9.SECRET';
  const logs = {
    'a.log': log(
      'date time cs-uri-stem cs-uri-query cs(Cookie) cs(Referer) sc-status Authorization',
      `2024-03-01 10:00:00 /a page=2&access_token=SECRET&keyword=shoes&t=${JWT} a=SECRET;+b=SECRET - 200 Bearer+SECRET`,
      '2024-03-01 10:00:01 /b;jsessionid=SECRET code=SECRET&zipcode=1234 SECRET https://x.example/?sig=SECRET 500 -',
      '2024-03-01 10:00:02 /c ReturnUrl=%2Fr%3Fpwd%3DSECRET&h=0123456789abcdef0123456789SECRET - - 200 -',
      '2024-03-01 10:00:03 /short - a=SECRET 200',
      '2024-03-01 10:00:04 /shifted - - - a=SECRET -',
    ),
    'b.csv': 'date,time,cs-uri-stem,cs(Cookie),sc-status\n2024-03-02,10:00:00,/d,"a=SECRET, ""b""=SECRET",200\n',
    'c.json': `${JSON.stringify({
      time: '2024-03-01T10:00:00Z',
      Type: 'AppRequests',
      Name: 'GET /e',
      Url: 'https://x.example/e?page=3&api_key=SECRET',
      ResultCode: '200',
      DurationMs: 5,
      Properties: { Cookie: 'a="SECRET"', Tier: 'guest', Headers: JSON.stringify({ Authorization: 'Basic SECRET' }) },
    })}\n`,
  };

  test('are masked in reports, lines and SQL, and cannot be guessed by a filter', async () => {
    const { cache, folder, at } = workspace(logs);
    const { ask } = await agent(cache, folder);
    const lines = (name: string) => ask('lines', { file: at(name), line: 1, count: 50 });
    const answers = [
      ...(await Promise.all(Object.keys(logs).map(lines))),
      await ask('check'),
      await ask('errors'),
      await ask('top', { field: 'cs(Cookie)' }),
      await ask('query', { sql: 'SELECT * FROM requests' }),
      await ask('query', { sql: 'SELECT upper(CAST(r AS VARCHAR)) FROM main.requests r' }),
    ];
    expect(JSON.stringify(answers)).not.toContain('SECRET');
    expect((await ask('summary', { filter: 'text~SECRET', source: 'all' })).rows[0].entries).toBe(0);
    expect(answers[0].rows.slice(2, 4).map(({ text }) => text)).toEqual([
      '2024-03-01 10:00:00 /a page=2&access_token=***&keyword=shoes&t=*** *** - 200 ***',
      '2024-03-01 10:00:01 /b;jsessionid=*** code=***&zipcode=1234 *** https://x.example/?sig=*** 500 -',
    ]);
    expect(answers[1].rows[1].text).toBe('2024-03-02,10:00:00,/d,"***",200');
    const sql = "SELECT Url, Properties.Tier AS tier FROM requests WHERE source = 'telemetry'";
    expect((await ask('query', { sql })).rows).toEqual([
      { Url: 'https://x.example/e?page=3&api_key=***', tier: 'guest' },
    ]);
    // The cache is shared, and holds them unmasked for the user.
    expect(await cliRows(cache, 'summary', folder, '--filter', 'text~SECRET')).toMatchObject([{ entries: 4 }]);
  });

  test('show with --show-secrets', async () => {
    const { cache, folder, at } = workspace(logs);
    const { ask } = await agent(cache, folder, '--show-secrets');
    const [row] = (await ask('lines', { file: at('a.log'), line: 3 })).rows;
    expect(row.text).toBe(lineOf(row));
    const sql = "SELECT cs_cookie FROM requests WHERE cs_uri_stem = '/a'";
    expect((await ask('query', { sql })).rows).toEqual([{ cs_cookie: 'a=SECRET;+b=SECRET' }]);
  });
});

test('a wrong call ends at once, and so does the server when its input ends', async () => {
  const { cache, at } = workspace();
  expect(await cli(cache, 'mcp', at('none'))).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('no such file'),
  });
  const child = startCli(cache, ['mcp', SAMPLES]);
  child.stdin.end();
  expect(await finished(child)).toEqual({ code: 0, stdout: '', stderr: '' });
});

test('the gap that the server is given holds where a call names none', async () => {
  const { cache } = workspace();
  const { ask } = await agent(cache, '--gap=0.5m', SAMPLES);
  const [short, usual] = await Promise.all(['30s', '30m'].map((gap) => ask('sessions', { gap, top: 5 })));
  expect(short.rows).not.toEqual(usual.rows);
  expect((await ask('sessions', { top: 5 })).rows).toEqual(short.rows);
});
