import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { notebookOf } from '../generator';
import { appServiceEventLog, moduleEvent, startFailed } from '../generator/serverEvents';
import { agent } from '../support/agent';
import { cli, cliRows, finished, startCli } from '../support/cli';
import { SAMPLES, workspace } from '../support/workspace';

const ON_TERMINAL = { NODE_OPTIONS: '--import=data:text/javascript,process.stdout.isTTY=true' };
const [PASSWORD, TOKEN] = ['hunter2-of-the-db', 'abcDEF123-abcDEF123-abcDEF123'];

const failure = (time: string, message: string, method: string) =>
  startFailed(
    time,
    { type: 'System.Exception', message, frames: [`${method}() in C:\\src\\Program.cs:line 7`] },
    { siteId: 1865941644 },
  );

const FILES = {
  'LogFiles/eventlog.xml': appServiceEventLog([
    ...failure(
      '2024-03-01T10:00:00Z',
      `Cannot open Server=db;User Id=sa;Password=${PASSWORD};Encrypt=true`,
      'Shop.Db.Open',
    ),
    ...failure(
      '2024-03-20T10:00:00Z',
      `The service refused \u009b31m Bearer ${TOKEN} ${'again and '.repeat(12)}again.`,
      'Shop.Api.Call',
    ),
    moduleEvent('2024-03-01T11:00:00Z', 9999, 'information', 'Routine.'),
  ]),
};

test('on a terminal, events are paragraphs that fit, and noise is one counted line', async () => {
  const { folder, cache } = workspace(FILES);
  const { stdout } = await finished(startCli(cache, ['events', folder], ON_TERMINAL));
  expect(stdout).toMatch(
    /^1 x Failed start, 2024-03-20 10:00:00 UTC\n {4}System.Exception: The service refused \\u009b/,
  );
  expect(stdout).toContain('    at Shop.Api.Call in Program.cs:line 7\n');
  expect(stdout).toContain('Not shown: 1 other event');
  expect(stdout).not.toMatch(/W3SVC|Routine|.{80}/);
  expect((await cli(cache, 'events', folder)).stdout).toMatch(/^kind +count +first[^]*Routine/);
});

test('a terminal ranks sites by their names, and JSON by their ids', async () => {
  const { cache } = workspace();
  expect((await finished(startCli(cache, ['top', 'site', SAMPLES], ON_TERMINAL))).stdout).toMatch(/^Shop +\d+/m);
  expect((await cliRows(cache, 'top', 'site', SAMPLES))[0].value).toBe('W3SVC1');
});

test("secrets in an event's text are masked for agents, in every tool that quotes it", async () => {
  const { folder, cache } = workspace(FILES);
  const { ask } = await agent(cache, folder);
  const events = await ask('events');
  const findings = await ask('findings');
  const lines = await ask('lines', { file: events.rows[0].file, record: 1, count: 7 });
  const quoted = [
    events.rows.map((row: any) => row.summary),
    findings.rows.map((row: any) => row.why),
    lines.rows.map((row: any) => row.text),
  ];
  for (const texts of quoted) {
    expect(texts.join('\n')).toContain('Password=***');
    expect(texts.join('\n')).toContain('Bearer ***');
  }
  expect(JSON.stringify([events, findings, lines])).not.toMatch(new RegExp(`${PASSWORD}|${TOKEN}`));
});

test('a notebook saves events, and the records of findings, by relative paths', async () => {
  const { at, folder, cache } = workspace({ ...FILES, 'a.ipynb': notebookOf('%events', '%findings') });
  expect(await cli(cache, 'notebook', at('a.ipynb'), '--output', at('b.ipynb'))).toMatchObject({ code: 0 });
  const saved = readFileSync(at('b.ipynb'), 'utf8');
  expect(saved).toContain('"file": "LogFiles/eventlog.xml"');
  expect(saved).toContain('failed-start');
  expect(saved).not.toContain(JSON.stringify(folder).slice(1, -1));
});
