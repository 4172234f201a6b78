import { afterAll, beforeAll, expect, test } from 'vitest';
import type { CodeLens, CompletionItem } from 'vscode-languageserver/node';
import { SAMPLES } from '../support/workspace';
import { type LspClient, startLanguageServer } from './client';

let client: LspClient;
beforeAll(async () => void (client = await startLanguageServer({ folder: SAMPLES })));
afterAll(() => client.stop());

const open = (text: string) => client.open(text, { languageId: 'iislog-sql' });

/** What is offered at the `|`. */
async function offered(text: string) {
  const position = { line: 0, character: text.indexOf('|') };
  return (await client.ask<CompletionItem[]>('completion', await open(text.replace('|', '')), { position })).map(
    (item) => item.label,
  );
}

test('completion offers the tables and columns that are really there', async () => {
  expect(await offered('SELECT * FROM |')).toEqual(
    expect.arrayContaining(['requests', 'exceptions', 'sessions', 'AverageTime']),
  );
  expect(await offered('SELECT * FROM |')).not.toContain('availability');
  expect(await offered('SELECT | FROM requests')).toEqual(
    expect.arrayContaining(['cs_uri_stem', 's_queuename', 'context']),
  );
  expect(await offered('SELECT | FROM sessions')).not.toContain('cs_uri_stem');
  expect(await offered('SELECT r.context.location.c| FROM requests r')).toEqual([
    'city',
    'clientip',
    'country',
    'province',
  ]);
  expect(await offered('SELECT basicException[1].| FROM exceptions')).toContain('exceptionType');
});

test('hover gives the type and the meaning', async () => {
  const uri = await open('SELECT time_taken, context.location.city FROM requests');
  expect(await client.hover(uri, 0, 9)).toMatch(/`requests.time_taken`: `DOUBLE`\n\nAlways in milliseconds/);
  expect(await client.hover(uri, 0, 38)).toBe('`requests.context.location.city`: `VARCHAR`');
  expect(await client.hover(uri, 0, 2)).toBeUndefined();
});

test('each statement has its Run lens, and its errors in place', async () => {
  const uri = await open(
    'SELECT 1;\n\nSELECT max(time-taken)\nFROM requests;\nSELECT nope FROM requests;\nDROP VIEW requests',
  );
  const lenses = await client.ask<CodeLens[]>('codeLens', uri);
  expect(lenses.map((lens) => lens.range.start.line)).toEqual([0, 2, 4, 5]);
  expect(lenses[0].command).toMatchObject({ command: 'iisLog.runQuery', arguments: [{ uri, index: 0 }] });
  expect(
    (await client.diagnostics(uri)).map(({ range, message }) => [
      range.start.line,
      range.start.character,
      range.end.character,
      message,
    ]),
  ).toEqual([
    [2, 11, 21, 'In SQL, time-taken is the column time_taken.'],
    [4, 7, 11, expect.stringContaining('"nope" not found')],
    [5, 0, 4, expect.stringContaining('Only SELECT')],
  ]);
  await client.change(uri, 'SELECT 1');
  expect(await client.diagnostics(uri)).toEqual([]);
});
