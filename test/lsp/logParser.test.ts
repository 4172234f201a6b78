import { readFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import type { CodeLens } from 'vscode-languageserver/node';
import { FUNCTIONS } from '../../server/logparser/functions';
import { ROOT, SAMPLES } from '../support/workspace';
import { type LspClient, startLanguageServer } from './client';

let client: LspClient;
beforeAll(async () => void (client = await startLanguageServer({ folder: SAMPLES })));
afterAll(() => client.stop());

const open = (text: string) => client.open(text, { languageId: 'iislog-sql' });

/** What is offered at the `|`, and the text that each offer would leave. */
async function offered(marked: string) {
  const text = marked.replace('|', '');
  const items = await client.ask<any[]>('completion', await open(text), {
    position: { line: 0, character: marked.indexOf('|') },
  });
  const applied = ({ range, newText }: any) =>
    text.slice(0, range.start.character) + newText + text.slice(range.end.character);
  return new Map(items.map((item) => [item.label, { ...item, result: item.textEdit && applied(item.textEdit) }]));
}

test('completion offers fields, aliases and functions, for the whole of a name', async () => {
  const items = await offered('SELECT COUNT(*) AS [All hits], cs-u| FROM *.log');
  expect(items.get('cs-uri-stem').result).toBe('SELECT COUNT(*) AS [All hits], cs-uri-stem FROM *.log');
  expect([...items.keys()]).toEqual(expect.arrayContaining(['[All hits]', 'QUANTIZE', 'USING', 's-reason']));
  expect(items.has('cs_uri_stem')).toBe(false);
  expect(items.get('s-event').detail).toBe('STRING, not in these logs');
  expect((await offered('SELECT cs(Us|) FROM <1>')).get('cs(User-Agent)').result).toBe(
    'SELECT cs(User-Agent) FROM <1>',
  );
  expect((await offered('logparser -i:NCSA "SELECT | FROM a.log"')).has('RemoteHostName')).toBe(true);
  expect((await offered('SELECT c-ip FROM *.log; |')).has('cs_uri_stem')).toBe(true);
});

test('hover explains fields and functions', async () => {
  const uri = await open('SELECT DIV(time-taken, 2) FROM *.log');
  expect(await client.hover(uri, 0, 8)).toMatch(/^`DIV\(a, b\)`\n\nDivides/);
  expect(await client.hover(uri, 0, 18)).toMatch(/^`time-taken`: `INTEGER`\n\nAlways in milliseconds/);
});

test('each query has its lenses, and its error under the right word', async () => {
  const lines = [
    'SELECT 1;',
    'SELECT c-ip FROM ex*.log WHERE sc-status IN (404; 500)',
    'SELECT cs(User-Agent), COUNT(*) FROM ex*.log',
    'LogParser.exe -i:IISW3C "SELECT [time taken] FROM ex*.log ORDER BY [Hit count]"',
  ];
  const uri = await open(lines.join('\r\n'));
  const lenses = await client.ask<CodeLens[]>('codeLens', uri);
  expect(
    lenses.filter(({ command }) => command?.title === 'Convert to SQL').map(({ range }) => range.start.line),
  ).toEqual([1, 2, 3]);
  const underlined = (await client.diagnostics(uri)).map(({ range: { start, end } }) =>
    lines[start.line].slice(start.character, end.character),
  );
  expect(underlined).toEqual(['cs(User-Agent)', '[Hit count]']);
});

test('the grammar colours each function that SQL lacks', () => {
  const { repository } = JSON.parse(readFileSync(path.join(ROOT, 'syntaxes/iislog-sql.tmLanguage.json'), 'utf8'));
  const { match } = repository.query.patterns.find(({ name }: any) => name?.startsWith('support.function'));
  const pattern = new RegExp(`^${match.replace('(?i)', '')}`, 'i');
  expect([...FUNCTIONS.keys()].filter((name) => !pattern.test(`${name}(`)).sort()).toEqual(
    'COALESCE EXP FLOOR LOG LOG10 LTRIM ROUND RTRIM TRIM'.split(' '),
  );
});
