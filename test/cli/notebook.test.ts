import { existsSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { notebookOf } from '../generator';
import { cli, cliRows, finished, startCli } from '../support/cli';
import { fitsSchema, savedCells } from '../support/notebooks';
import { type Contents, SAMPLES, log, workspace } from '../support/workspace';

const FIELDS = 'date time c-ip cs-uri-stem sc-status time-taken';
const LOGS = {
  'old/a.log': log(FIELDS, '2024-03-01 10:00:00 192.0.2.1 /a 200 10', '2024-03-01 10:01:00 192.0.2.1 /b 404 20'),
  'new logs/b.log': log(FIELDS, '2024-03-02 10:00:00 192.0.2.2 /a 500 40'),
};

/** Runs a notebook of these cells that lies beside these logs. */
async function ran(logs: Contents, cells: string[], ...args: string[]) {
  const { cache, at, home } = workspace({ ...logs, 'in.ipynb': notebookOf(...cells) });
  const output = path.join(home, 'out.ipynb');
  const run = await cli(cache, 'notebook', at('in.ipynb'), ...args, '--output', output);
  return { ...run, output, cells: savedCells(output) };
}

async function ranSample(name: string) {
  const { cache, at } = workspace();
  const run = await cli(cache, 'notebook', path.join(SAMPLES, name), '--output', at('out.ipynb'));
  expect(run).toMatchObject({ code: 0, stdout: '' });
  savedCells(path.join(SAMPLES, name));
  return { cache, cells: savedCells(at('out.ipynb')) };
}

test('the sample on web logs gives the rows of the command line', async () => {
  const { cache, cells } = await ranSample('web-logs.ipynb');
  const [summary, errors, byStatus, list, slowest, average, sessions] = cells;
  expect(summary.rows).toMatchObject([{ files: 4, entries: 7267, errors: 230, malformed: 3 }]);
  expect(summary.result.notes).toContain('3 malformed lines left out; %check lists them.');
  expect(errors.rows).toMatchObject(await cliRows(cache, 'errors', SAMPLES));
  expect(byStatus.rows.reduce((sum, { errors }) => sum + errors, 0)).toBe(230);
  expect([list.rows.length, list.result.total]).toEqual([100, 230]);
  for (const { file, line, resource } of list.rows.filter((row) => row.resource)) {
    expect(file).toMatch(/^(W3SVC\d|HTTPERR)\/\w+\.log$/);
    expect(readFileSync(path.join(SAMPLES, file), 'utf8').split('\n')[line - 1]).toContain(resource);
  }
  expect(slowest.rows).toEqual(await cliRows(cache, 'slowest', SAMPLES));
  expect(average.rows).toEqual(await cliRows(cache, 'query', 'SELECT * FROM AverageTime', SAMPLES));
  expect(average.svg.match(/ d="(M[\d. ]+h0\.1(L[\d. ]+)+)"/)?.[1].split('L')).toHaveLength(60);
  expect(average.html).toContain(`<img src="data:image/svg+xml;base64,${Buffer.from(average.svg).toString('base64')}"`);
  expect(sessions.rows).toEqual(await cliRows(cache, 'sessions', SAMPLES, '--top', '25'));
  expect(sessions.svg).toBe('');
});

test('the sample on telemetry gives the schema and the cities', async () => {
  const [schema, cities] = (await ranSample('telemetry.ipynb')).cells;
  expect(schema.rows).toContainEqual({ table: 'requests', column: 'context.location.city', type: 'VARCHAR' });
  expect(cities.rows.map(({ city }) => city)).toContain('Seattle');
  expect(cities.svg).toContain('>Seattle</text>');
});

test('a cell names its logs, and the cells below it keep them', async () => {
  const count = 'SELECT count(*) AS entries FROM requests';
  const cells = [count, '%logs old', count, '%summary "new logs"', '%summary', `%logs "new logs\\*.log"\n${count}`];
  const run = await ran(LOGS, [...cells, `%logs\n%%sql\n${count}`, '-- nothing']);
  expect(run.cells.map(({ rows }) => rows?.[0].entries)).toEqual([3, 2, 2, 1, 2, 1, 3, undefined]);
  const elsewhere = await ran(LOGS, [count, `%logs old\n${count}`], path.join(SAMPLES, 'W3SVC2'));
  expect(elsewhere.cells.map(({ rows }) => rows[0].entries)).toEqual([271, 2]);
});

test('later cells query a named result: of a report, of either dialect, and of other logs', async () => {
  const { cells, stderr } = await ran(LOGS, [
    '%slowest old -o before',
    "%%sql -o parsed\nSELECT TOP 5 cs-uri-stem AS page, COUNT(*) AS hits FROM *.log WHERE cs-uri-stem LIKE '/A' GROUP BY page",
    '%%sql -o doubled\nSELECT page, hits * 2 AS hits FROM parsed;',
    'WITH mine AS (SELECT * FROM doubled) SELECT hits, mean_ms FROM mine, before WHERE page = resource',
    '%sessions -o sessions --top 1',
    'SELECT client, "end" - start AS took FROM sessions',
    "%logs old\n%%sql -o kinds\nSELECT timestamp, date, is_error, '' AS empty, NULL AS absent FROM requests WHERE line = 4",
    '%logs "new logs"\nSELECT * FROM kinds',
    '%errors --filter status=418 -o none',
    'SELECT count(*) AS n FROM none',
    'SELECT COUNT(*) AS n, MIN(sc-status) AS kinds FROM *.log ORDER BY n, kinds',
  ]);
  expect(stderr).not.toContain('Cell');
  expect(cells[1].result.notices[0]).toMatch(/^Run as a Log Parser query/);
  expect(cells[3].rows).toEqual([{ hits: 4, mean_ms: 10 }]);
  expect(cells[5].rows).toEqual([{ client: '192.0.2.1', took: '00:01:00' }]);
  expect(cells[7].rows).toEqual(cells[6].rows);
  expect(cells[9].rows).toEqual([{ n: 0 }]);
  expect(cells[10].rows).toEqual([{ n: 1, kinds: 500 }]);
});

test('a cell that fails says why, and the others still run', async () => {
  const faults: [string, RegExp][] = [
    ['%slow', /^There is no %slow\. Write SQL, or %summary, /],
    ['%errors --save x.log', /^%errors has no --save\. It takes --by, /],
    ['%slowest --top ten', /^--top: Give a whole number/],
    ['%slowest --top', /^--top needs a value/],
    ['%top', /^%top needs a field/],
    ['%compare', /^%compare needs --at/],
    ['%errors --filter "status=500', /quote is not closed/],
    ['%errors --filter status=500 method=GET', /Give conditions as one value/],
    ['%summary missing', /missing: no such file or folder/],
    ['%%sql -o broken\nSELECT nothing FROM requests', /"nothing" not found/],
    ['SELECT * FROM broken', /^In the cell that makes broken: /],
    ['SELECT * FROM below', /below does not exist/],
  ];
  const { code, stderr, cells } = await ran(LOGS, ['# Notes', ...faults.map(([cell]) => cell), '%summary -o below']);
  expect(cells.map(({ error }) => error)).toEqual([...faults.map(([, why]) => expect.stringMatching(why)), undefined]);
  expect(code).toBe(1);
  expect(stderr).toContain('Cell 2: There is no %slow.');
});

test("a stranger's notebook reads nothing outside, and sends no secret", async () => {
  let calls = 0;
  const listener = createServer((_, response) => (calls++, response.end())).listen(0, '127.0.0.1');
  onTestFinished(() => void listener.close());
  await new Promise((resolve) => listener.once('listening', resolve));
  const own = `127.0.0.1:${(listener.address() as AddressInfo).port}`;
  const { cache, home, at, write } = workspace(LOGS);
  const outside = path.join(home, 'private.log');
  writeFileSync(outside, log(FIELDS, '2024-03-01 10:00:00 192.0.2.1 /hidden 500 1'));
  symlinkSync(home, at('old/link'), 'junction');
  const paths = ['..', '..\\private.log', outside, '../*.log', '{..,old}/*.log', 'old/link', 'old/link/*.log', 'old'];
  const cells = [
    ...paths.map((named) => `%errors "${named}"`),
    `%errors http://${own}/account/container`,
    `%errors sc://${own}`,
    `%errors --spark sc://${own}`,
    `%logs "new logs"\nSELECT * FROM read_text('${outside}')`,
    '%errors .. -o taken',
    'SELECT * FROM taken',
  ];
  write('in.ipynb', notebookOf(...cells));
  const env = { IISLOG_AZURE_SECRET: 'sv=1&sig=secret', IISLOG_SPARK_TOKEN: 'secret' };
  await finished(startCli(cache, ['notebook', at('in.ipynb'), '--output', at('out.ipynb')], env));
  const errors = savedCells(at('out.ipynb')).map(({ error }) => error);
  expect(errors.slice(0, paths.length)).toEqual(paths.map(() => expect.stringContaining('is outside the workspace')));
  expect(errors).not.toContain(undefined);
  expect(readFileSync(at('out.ipynb'), 'utf8')).not.toContain('/hidden');
  expect(calls).toBe(0);
});

test('saved outputs are bounded, and log text stays text in each form', async () => {
  const hostile = '/<a\thref=x><script>$x$\u001b[2J';
  const { cells, output } = await ran(
    { 'a.log': log(FIELDS, `2024-03-01 10:00:00 192.0.2.1 /<script>$x$\u001b 500 1`) },
    [
      '%errors --chart bar',
      `SELECT CAST('${hostile}' AS INTEGER)`,
      'SELECT * FROM range(50000)',
      "SELECT repeat('x', 5000) AS x FROM range(900)",
    ],
  );
  const [errors, failed, long, wide] = cells;
  expect(errors.rows[0].resource).toBe('/<script>$x$\u001b');
  for (const markup of [errors.html, errors.svg]) {
    expect(markup).toContain('/&#60;script&#62;&#36;x&#36;&#92;u001b');
    expect(markup).not.toContain('<script');
  }
  expect(errors.text + failed.error).not.toContain('\u001b');
  expect([long.rows.length, long.result.total]).toEqual([1000, 50000]);
  expect(long.html).toContain('The first 50 of 50,000 rows.');
  expect(wide.rows).toHaveLength(130);
  expect(wide.result.notices).toEqual(['Values that end in … were shortened to 2,000 characters.']);
  expect(statSync(output).size).toBeLessThan(400_000);
});

test('the output replaces an earlier one, and no file of the user', async () => {
  const { cache, at } = workspace({ ...LOGS, 'in.ipynb': notebookOf('%summary'), 'bad.ipynb': '{"cells": 1}' });
  const run = (input: string, output: string) => cli(cache, 'notebook', at(input), '--output', at(output));
  expect((await run('in.ipynb', 'out.ipynb')).code).toBe(0);
  expect((await run('in.ipynb', 'out.ipynb')).code).toBe(0);
  expect(await run('in.ipynb', 'in.ipynb')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('never overwritten'),
  });
  expect(await run('in.ipynb', 'old/a.log')).toMatchObject({ code: 2, stderr: expect.stringContaining('.ipynb') });
  expect((await run('bad.ipynb', 'x.ipynb')).stderr).toContain('not a Jupyter notebook');
  expect((await run('old/a.log', 'x.ipynb')).stderr).toContain('not JSON');
  expect(existsSync(at('x.ipynb'))).toBe(false);
});

test('a new cache replaces an earlier output too, unless someone has edited it', async () => {
  const { home, at, write } = workspace({ ...LOGS, 'in.ipynb': notebookOf('%summary') });
  const run = async (cache: string) =>
    (await cli(path.join(home, cache), 'notebook', at('in.ipynb'), '--output', at('out.ipynb'))).code;
  const edit = (from: string, to: string) =>
    write('out.ipynb', readFileSync(at('out.ipynb'), 'utf8').replaceAll(from, to));
  expect(await run('first')).toBe(0);
  write('in.ipynb', notebookOf('%files'));
  edit('\n', '\r\n');
  expect(await run('second')).toBe(0);
  expect(savedCells(at('out.ipynb'))).toMatchObject([{ source: '%files' }]);
  edit('%files', '%files -- mine');
  expect(await run('third')).toBe(2);
  write('out.ipynb', notebookOf('%files'));
  expect(await run('fourth')).toBe(2);
});

test.skipIf(!fitsSchema)("nbformat's schema is in force, and refuses a cell without its id", () => {
  const notebook = JSON.parse(readFileSync(path.join(SAMPLES, 'web-logs.ipynb'), 'utf8'));
  expect(fitsSchema!(notebook)).toBe(true);
  delete notebook.cells[0].id;
  expect(fitsSchema!(notebook)).toBe(false);
});
