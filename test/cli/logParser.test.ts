import { mkdirSync, readFileSync, readdirSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { cli, finished, startCli } from '../support/cli';
import { log, workspace } from '../support/workspace';

const FIELDS = 'date time cs-uri-stem sc-status time-taken';
const LOGS = {
  'u_ex1.log': log(FIELDS, '2024-03-01 10:00:00 /a,b 200 5', '2024-03-01 10:00:01 =cmd 404 -'),
  'old/u_ex0.log': log(FIELDS, '2024-02-01 09:00:00 /old 500 2', 'cut off'),
};

function setUp(contents = {}) {
  const space = workspace({ ...LOGS, ...contents });
  const call = async (...args: string[]) => {
    const result = await cli(space.cache, 'logparser', ...args);
    return { ...result, stdout: result.stdout.replaceAll('\r', '') };
  };
  const read = (name: string) => readFileSync(space.at(name), 'utf8').replaceAll('\r', '');
  return { ...space, call, read, from: `FROM '${space.at('u_ex*.log')}'` };
}

test('query takes Log Parser’s language when told to, or when SQL will not do', async () => {
  const { cache, folder } = setUp();
  const text = 'SELECT TOP 1 cs-uri-stem FROM ex*.log ORDER BY time-taken DESC';
  const unasked = await cli(cache, 'query', text, folder, '--format', 'csv');
  expect(unasked).toMatchObject({ code: 0, stdout: 'cs-uri-stem\n"/a,b"\n' });
  expect(unasked.stderr).toContain('Run as a Log Parser query.');
  expect((await cli(cache, 'query', '--dialect', 'sql', text, folder)).code).toBe(2);
  const both = ['query', "SELECT COUNT(*) AS n FROM requests WHERE cs_uri_stem LIKE '/OLD'", folder, '--format', 'csv'];
  expect((await cli(cache, ...both)).stdout).toBe('n\n0\n');
  expect((await cli(cache, ...both, '--dialect', 'logparser')).stdout).toBe('n\n1\n');
});

test('each output format, and the switches that shape it', async () => {
  const { call, from } = setUp();
  const query = `SELECT TO_TIMESTAMP(date, time) AS [At time], cs-uri-stem, MUL(-0.5, time-taken) AS Half ${from}`;
  expect((await call(query, '-i:IISW3C', '-rtp:-1')).stdout.replace(/\d+\.\d\d seconds/, 'T')).toBe(
    [
      'At time             cs-uri-stem Half',
      '------------------- ----------- ---------',
      '2024-03-01 10:00:00 /a,b        -2.500000',
      '2024-03-01 10:00:01 =cmd        -',
      '\nStatistics:\n-----------\nElements processed: 2\nElements output:    2\nExecution time:     T\n',
    ].join('\n'),
  );
  expect((await call('-q', `SELECT COUNT(*), MAX(date), MAX(time) ${from}`)).stdout).toBe('2 2024-03-01 10:00:01\n');
  expect((await call('-o:csv', '-stats:off', query)).stdout).toBe(
    'At time,cs-uri-stem,Half\n2024-03-01 10:00:00,"/a,b",-2.500000\n2024-03-01 10:00:01,\'=cmd,\n',
  );
  expect((await call('-o:TSV', '-q:ON', '-headers:OFF', '-oTsFormat:d.M. h:mm', query)).stdout).toBe(
    "1.3. 10:00\t/a,b\t-2.500000\n1.3. 10:00\t'=cmd\t\n",
  );
  expect((await call('-o:W3C', '-q', query)).stdout).toMatch(
    /^#Software.*\n#Version.*\n#Date.*\n#Fields: At-time cs-uri-stem Half\n2024-03-01\+10:00:00 \/a,b -2.500000\n.* =cmd -\n$/,
  );
});

test('quotes, separators and the code page can be chosen', async () => {
  const { call, at } = setUp({ 'ru.log': Buffer.from(log('cs-uri-stem sc-status', '/\xe4\xe0 200'), 'latin1') });
  const query = `SELECT cs-uri-stem, sc-status FROM '${at('ru.log')}'`;
  const row = async (...args: string[]) => (await call('-q', '-headers:OFF', '-iCodepage:1251', query, ...args)).stdout;
  expect(await row('-o:CSV', '-oDQuotes:ON', '-tabs:ON')).toBe('"/да",\t200\n');
  expect(await row('-o:TSV', '-oSeparator:|')).toBe('/да|200\n');
});

test('a switch may be split from its value, as PowerShell passes it on', async () => {
  const { call, from } = setUp();
  const query = `SELECT RowNumber, sc-status ${from}`;
  const split = await call('-i:', 'W3C', '-recurse:', '-1', '-q:', 'ON', query, '-o:', 'TSV', '-oSeparator:', '|');
  expect(split).toEqual({ code: 0, stdout: 'RowNumber|sc-status\n3|500\n3|200\n4|404\n', stderr: '' });
  expect((await call('-i:', query)).stderr).toContain('is not an input format');
});

test('a subquery reads its own file, of whatever source, or is refused', async () => {
  const { call, from, at } = setUp({
    'list.w3c': log('c-ip', '10.0.0.1'),
    'PT1H.json': '{"time":"2024-03-01T10:00:00Z","Type":"AppRequests","Url":"/a","ResultCode":"404","Success":false}\n',
  });
  const except = (name: string) =>
    call('-q', `SELECT sc-status ${from} WHERE sc-status NOT IN (SELECT sc-status FROM '${at(name)}')`);
  expect(await except('PT1H.json')).toMatchObject({ code: 0, stdout: '200\n' });
  expect(await except('list.w3c')).toEqual({
    code: 2,
    stdout: '',
    stderr: expect.stringContaining('list.w3c: it is not a request log'),
  });
});

test('FROM names the files that are read', async () => {
  const { call, from, at } = setUp({ 'copy/u_ex1.log': LOGS['u_ex1.log'] });
  const count = async (...args: string[]) => (await call('-q', ...args)).stdout.trim();
  expect(await count(`SELECT COUNT(*) ${from}`, '-recurse:-1')).toBe('5');
  expect(await count(`SELECT COUNT(*) FROM '${at('O*')}\\U_EX?.LOG', '${at('u_ex1.log')}'`)).toBe('3');
  expect(await count(`SELECT COUNT(*) ${from} WHERE date > ALL (SELECT date FROM '${at('old')}')`)).toBe('2');
  utimesSync(at('old/u_ex0.log'), new Date('2020-01-01'), new Date('2020-01-01'));
  expect(await count(`SELECT COUNT(*) ${from}`, '-recurse', '-minDateMod:2021-01-01 00:00:00')).toBe('4');
  expect((await call(`SELECT COUNT(*) ${from}`, '-recurse:1')).stderr).toContain('1 malformed line left out');
  expect(await call(`SELECT COUNT(*) ${from}`, '-recurse:1', '-e:0')).toMatchObject({ code: 2, stdout: '' });
  expect(await call(`SELECT COUNT(*) FROM '${at('no*.log')}'`)).toMatchObject({ code: 2, stdout: '' });
});

test('a query file takes parameters, also from the environment', async () => {
  const query = "SELECT '%who%', '%nobody%', '%STATE%' FROM '%logs%' WHERE cs-uri-stem LIKE '%%part%%' -- é";
  const { cache, at } = setUp({ 'q.sql': Buffer.from(`\ufeff${query}`, 'utf16le') });
  const args = ['logparser', '-q', `file:${at('q.sql')}?Who=a+b c+logs=${at('u_ex1.log')}+part=CM`];
  expect((await finished(startCli(cache, args, { STATE: 'set' }))).stdout.trim()).toBe('a+b c %nobody% set');
});

test('INTO writes, replaces and appends to a report', async () => {
  const { call, read, from, at } = setUp({ 'out.csv': 'sc-status,Hits\n200,9\n' });
  const query = `SELECT sc-status, COUNT(*) AS Hits INTO '${at('out.csv')}' ${from} GROUP BY sc-status`;
  expect(await call('-q', query)).toEqual({ code: 0, stdout: '', stderr: '' });
  await call(query, '-fileMode:0');
  await call(query, '-fileMode:2');
  expect(read('out.csv')).toBe('sc-status,Hits\n200,1\n404,1\n200,1\n404,1\n');
});

test('INTO never writes over a log', async () => {
  const others = {
    'saved.txt': LOGS['u_ex1.log'],
    'saved.csv': 'date,time,cs-method,cs-uri-stem,sc-status\n2024-03-01,10:00:00,GET,/a,200\n',
    'app.log': 'started\n',
    'web.config': '<a/>',
  };
  const { call, read, from, at } = setUp(others);
  const before = { ...LOGS, ...others };
  if (process.platform !== 'win32') symlinkSync(at('old/u_ex0.log'), at('link.csv'));
  for (const name of [...Object.keys(before), ...(process.platform === 'win32' ? [] : ['link.csv'])])
    for (const mode of ['-fileMode:0', '-fileMode:1']) {
      const { code, stderr } = await call('-o:W3C', mode, `SELECT * INTO '${at(name)}' ${from}`);
      expect([code, stderr], name).toEqual([2, expect.stringContaining('never overwritten')]);
    }
  expect((await call('-o:CSV', `SELECT 'u_ex1', date INTO '${at('*.log')}' ${from}`)).code).toBe(2);
  for (const [name, content] of Object.entries(before)) expect(read(name)).toBe(content);
});

test('a star in INTO makes a file for each value, inside its folder', async () => {
  const stems = ['../x', 'A', '..', 'a', 'nul', 'A'];
  const { call, read, at } = setUp({
    'x.log': log('cs-uri-stem sc-status', ...stems.map((stem, index) => `${stem} ${200 + index}`)),
  });
  mkdirSync(at('out'));
  const query = `SELECT cs-uri-stem, sc-status INTO '${at('out/*.csv')}' FROM '${at('x.log')}' ORDER BY sc-status DESC`;
  expect((await call(query)).stdout).toContain('Elements output:    6');
  expect(readdirSync(at('out')).sort()).toEqual(['A.csv', '_._x.csv', '_.csv', '__.csv']);
  expect(read('out/A.csv')).toBe('sc-status\n205\n203\n201\n');
  writeFileSync(path.join(at('out'), 'A.csv'), 'mine');
  expect((await call(query)).code).toBe(2);
});

test('what is not supported is refused by name', async () => {
  const { call, from } = setUp();
  const refused: [string[], string][] = [
    [['-i:EVT', 'SELECT * FROM System'], 'event logs'],
    [['SELECT * FROM \\HKLM\\Software'], 'the registry'],
    [[`SELECT date INTO a.gif ${from}`, '-View:ON'], 'Charts'],
    [[`SELECT date INTO Hits ${from}`, '-server:db', '-o:SQL'], 'SQL Server'],
    [[`SELECT date ${from}`, '-iCheckpoint:a.lpc'], '-icheckpoint'],
    [['SELECT date FROM <My Site>'], 'configuration'],
  ];
  for (const [args, name] of refused)
    expect(await call(...args)).toEqual({ code: 2, stdout: '', stderr: expect.stringContaining(name) });
  expect(await call('--help')).toMatchObject({ code: 0, stdout: expect.stringContaining('-recurse') });
});
