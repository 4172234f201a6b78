import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, expect, test } from 'vitest';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { typedWord } from '../../common/notebook/magics';
import { COMMANDS, type CommandOption } from '../../common/protocol/questions';
import { buildProgram } from '../../server/cli/program';
import { completeMagic } from '../../server/language/cells/completion';
import { notebookOf } from '../generator';
import { agent } from '../support/agent';
import { PROGRAM, cli, cliRows, finished, startCli } from '../support/cli';
import { savedCells } from '../support/notebooks';
import { ROOT, SAMPLES, log, workspace } from '../support/workspace';

/** One cache for the file, so that the samples are read once. */
const cache = mkdtempSync(path.join(tmpdir(), 'iislog-commands-'));
afterAll(() => rmSync(cache, { recursive: true }));

type Given = [CommandOption, string | number | boolean][];

/** A value for each option that is not a choice, a count or a switch, and for any that needs a certain one. */
const VALUES: Record<string, string> = {
  field: 'browser',
  sql: 'SELECT sc-status, COUNT(*) AS n FROM *.log GROUP BY sc-status ORDER BY n DESC, sc-status',
  table: 'sessions',
  gap: '5m',
  at: '2024-03-02T14:00',
  filter: 'static=false failure!=probe',
  from: '2024-03-01T06:00',
  to: '2024-03-03',
  source: 'logs',
  key: 'ip+agent',
  'locations source': 'telemetry',
};

function pickValue(command: string, { flag, kind, choices }: CommandOption) {
  const value =
    VALUES[`${command} ${flag}`] ??
    VALUES[flag] ??
    choices?.at(-1) ??
    { count: flag === 'top' ? 3 : 1, switch: true }[kind];
  if (value === undefined) throw new Error(`Add a value for ${flag} to VALUES.`);
  return value;
}

const toArguments = (given: Given) =>
  given.map(([{ kind, flag }, value]) =>
    kind === 'word' ? `${value}` : `--${flag}${value === true ? '' : `=${value}`}`,
  );

function toCell(name: string, given: Given) {
  const [, sql = ''] = given.find(([{ flag }]) => flag === 'sql') ?? [];
  return `%${name} ${toArguments(given.filter(([{ flag }]) => flag !== 'sql'))
    .map(typedWord)
    .join(' ')}\n${sql}`;
}

async function runNotebook(logs: string, cells: string[]) {
  const { at } = workspace({ 'in.ipynb': notebookOf(...cells) });
  const { code } = await cli(cache, 'notebook', at('in.ipynb'), logs, '--output', at('out.ipynb'));
  return { code, cells: savedCells(at('out.ipynb')) };
}

test('every command has the same options on the command line, in a notebook and as a tool', async () => {
  const { tools } = await (await agent(cache, SAMPLES)).client.listTools();
  const { commands } = buildProgram();
  const flagsOf = (name: string) => commands.find((one) => one.name() === name)!.options.map(({ long }) => long);
  const complete = (text: string) =>
    completeMagic(TextDocument.create('', '', 0, text), text.length)!.map(({ label }) => label);
  // These say how logs are read and rows are written, and not what is asked.
  const general = [...flagsOf('files'), '--save', '--mask', '--fail-on'];
  for (const [name, { options }] of COMMANDS) {
    const flags = options.flatMap(({ kind, flag }) => (kind === 'word' ? [] : `--${flag}`));
    expect(flagsOf(name).filter((flag) => !general.includes(flag))).toEqual(flags);
    expect(complete('%')).toContain(`%${name}`);
    expect(complete(`%${name} --c`)).toEqual([...flags, '--output', '--chart']);
    const { properties } = tools.find((tool) => tool.name === name)!.inputSchema;
    expect(Object.keys(properties!)).toEqual(options.map(({ flag }) => flag));
  }
});

test.each(['its required options', 'all its options'])(
  'every command gives the same rows in each of them, with %s',
  async (which) => {
    const calls = [...COMMANDS].map(([name, { options }]): [string, Given] => [
      name,
      // --since cannot be given with --from.
      options
        .filter(({ required, flag }) => required || (which.startsWith('all') && flag !== 'since'))
        .map((one) => [one, pickValue(name, one)]),
    ]);
    const { ask } = await agent(cache, SAMPLES);
    const { cells } = await runNotebook(
      SAMPLES,
      calls.map((call) => toCell(...call)),
    );
    for (const [index, [name, given]] of calls.entries()) {
      // Only the command line's JSON nests a session's requests.
      const printed = (await cliRows(cache, name, ...toArguments(given), SAMPLES)).flatMap(
        ({ hits, ...row }) => hits?.map((hit: object) => ({ ...row, ...hit })) ?? row,
      );
      const answered = await ask(name, Object.fromEntries(given.map(([{ flag }, value]) => [flag, value])));
      expect(cells[index].error, name).toBeUndefined();
      if (which.startsWith('all')) expect.soft(printed, `${name} needs rows in the samples`).not.toEqual([]);
      // Notebooks and agents limit their rows, and add details to each.
      for (const rows of [cells[index].rows, answered.rows]) {
        expect.soft(rows.length, name).toBeGreaterThanOrEqual(Math.min(printed.length, 25));
        expect.soft(rows, name).toMatchObject(printed.slice(0, rows.length));
      }
    }
  },
  300_000,
);

test('requests lists pages of entries, and each leads to its line', async () => {
  const list = (...args: string[]) => cliRows(cache, 'requests', SAMPLES, '--filter', 'status=500', ...args);
  const all = await list();
  expect(all.length).toBeGreaterThan(25);
  for (const { file, line, resource } of all)
    expect(readFileSync(file, 'utf8').split('\n')[line - 1]).toContain(` ${resource} `);
  expect(await list('--top', '5', '--offset', '0')).toEqual(all.slice(0, 5));
  expect(await list('--top', '5', '--offset', '20')).toEqual(all.slice(20, 25));
  expect(await list('--top', '5', '--offset', '100000')).toEqual([]);
  expect((await cli(cache, 'requests', SAMPLES, '--format', 'csv')).stdout).toMatch(
    /^timestamp,method,resource,status,substatus,is_error,time_taken,client,server,file,line\n2024/,
  );
  expect(await cli(cache, 'requests', SAMPLES, '--offset', '5')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--offset needs --top'),
  });
});

test('a mistyped value of a closed field fails and names the choices, wherever it is typed', async () => {
  const message = 'failure takes server, missing, refused, unasked, probe or handshake, not "sever".';
  for (const name of ['errors', 'requests', 'sessions', 'findings']) {
    const result = await cli(cache, name, SAMPLES, '--filter', 'failure=sever');
    expect(result).toEqual({ code: 2, stdout: '', stderr: `iislog: ${message}\n` });
  }
  expect(await runNotebook(SAMPLES, ['%errors --filter failure!=sever'])).toMatchObject({
    code: 1,
    cells: [{ error: message }],
  });
  const { isError, text } = await (await agent(cache, SAMPLES)).raw('top', { field: 'os', filter: 'failure=sever' });
  expect([isError, JSON.parse(text).error]).toEqual([true, message]);
});

test('a stated dialect holds in a notebook, also for a named result', async () => {
  const { folder } = workspace({ 'a.log': log('cs-uri-stem sc-status', '/a 200', '/b 404') });
  const statement = "SELECT COUNT(*) AS n FROM *.log WHERE cs-uri-stem LIKE '/A'";
  const { cells } = await runNotebook(folder, [
    `%%sql --dialect logparser -o counted\n${statement}`,
    '%query SELECT n FROM counted',
    `%%sql --dialect sql\n${statement}`,
  ]);
  expect(cells).toMatchObject([{ rows: [{ n: 1 }] }, { rows: [{ n: 1 }] }, { error: expect.any(String) }]);
});

test('the program starts from its code cache', () => {
  const script = `process.argv = ['node', 'iislog', '--version'];
    console.log((await import(${JSON.stringify(pathToFileURL(PROGRAM))})).script.cachedDataRejected)`;
  const printed = execFileSync(process.execPath, ['--input-type=module', '--eval', script], { encoding: 'utf8' });
  expect(printed).toMatch(/^[\d.]+\nfalse\n$/);
});

test.each([['query', '--help'], ['--version'], ['sumary']])('%s ends quietly when nobody reads it', async (...args) => {
  const child = startCli(cache, args);
  const result = finished(child);
  (args[0] === 'sumary' ? child.stderr : child.stdout).destroy();
  expect(await result).toMatchObject({ code: args[0] === 'sumary' ? 2 : 0, stderr: '' });
});

test('the files of common/protocol import each other in one direction only', () => {
  const folder = path.join(ROOT, 'common/protocol');
  const visit = (name: string, above: string[]) => {
    expect(above, `${above.join(' -> ')} -> ${name}`).not.toContain(name);
    for (const [, next] of readFileSync(path.join(folder, `${name}.ts`), 'utf8').matchAll(/from '\.\/(\w+)'/g))
      visit(next, [...above, name]);
  };
  for (const file of readdirSync(folder)) visit(path.basename(file, '.ts'), []);
});
