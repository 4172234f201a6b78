import { cpSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import type {
  CodeAction,
  CodeLens,
  CompletionItem,
  DocumentSymbol,
  InlayHint,
  Location,
} from 'vscode-languageserver/node';
import type { LineRange, Search } from '../../common/protocol/editor';
import { root } from '../../scripts/project.mjs';
import { HTTPERR_LOG, W3CLOGGER_LOG } from '../support/meaningLogs';
import { type LspClient, startLanguageServer, uriOf } from './client';
import { lines, problemsOf, range, textAt } from './logText';

const SAMPLES = path.join(root, 'samples');
const DAY_ONE = path.join(SAMPLES, 'W3SVC1', 'u_ex240301.log');

let client: LspClient;
beforeAll(async () => void (client = await startLanguageServer({ folder: SAMPLES })));
afterAll(() => client.stop());

const LOG = lines(
  '#Software: Microsoft Internet Information Services 10.0',
  '#Fields: date time c-ip cs-uri-stem sc-status time-taken',
  '2024-03-01 10:00:00 192.0.2.1 /é😀 200 5',
  '2024-03-01 10:30:00 192.0.2.2 /b 404 999',
  '#Remark: among the entries',
  '2024-03-01 11:00:00 192.0.2.1 /é😀 503 1000',
  '2024-03-01 10:59:59 192.0.2.1 /late 200 1',
  '#Version: 1.0',
  '#Fields: date time sc-status cs-uri',
  '2024-03-01 11:10:00 500 /c?x=1',
  '2024-03-01 11:20:00 200',
);

describe('semantic tokens', () => {
  const coloured = async (text: string, line: number) =>
    (await client.tokens(await client.open(text), line)).map(
      ({ start, end, type }) => `${textAt(text, range(line, start, line, end))} ${type}`,
    );

  test('a column has the colour of its name, and errors and slow times their own', async () => {
    expect(await coloured(LOG, 1)).toEqual(
      ['#Fields:  comment', 'date number', 'time keyword', 'c-ip type', 'cs-uri-stem function'].concat(
        'sc-status enumMember',
        'time-taken number',
      ),
    );
    expect((await coloured(LOG, 3)).slice(3)).toEqual(['/b function', '404 clientError', '999 number']);
    expect((await coloured(LOG, 5)).slice(3)).toEqual(['/é😀 function', '503 serverError', '1000 slowRequest']);
    expect((await coloured(LOG, 9)).slice(2)).toEqual(['500 serverError', '/c?x=1 function']);
  });

  test('quotes group a value only where the producer means them to', async () => {
    const log = lines('#Software: Apache Tomcat', '#Fields: cs(User-Agent) time-taken', '"A B" 1.5');
    expect(await coloured(log, 2)).toEqual(['A B number', '1.5 slowRequest']);
  });
});

describe('diagnostics', () => {
  test('point at the bad value and link to #Fields', async () => {
    const log = lines('#Remark: x', '#Fields: cs-uri-stem sc-status', '/€ abc', '/a 200 too many', '/a');
    const found = problemsOf(await client.diagnostics(await client.open(log)));
    expect(found.map((one) => [textAt(log, one.range), one.message])).toEqual([
      ['abc', 'sc-status "abc" is not a number'],
      ['too many', 'The line has 4 values, but #Fields on line 2 names 2'],
      ['/a', 'The line has 1 value, but #Fields on line 2 names 2'],
    ]);
    for (const { relatedInformation } of found)
      expect(textAt(log, relatedInformation![0].location.range)).toBe('#Fields: cs-uri-stem sc-status');
  });

  test('a flood is summed up and hides no other kind of problem', async () => {
    const log = lines('#Fields: cs-uri-stem sc-status') + '/a\n'.repeat(5000) + '/a x\n';
    const found = problemsOf(await client.diagnostics(await client.open(log)));
    expect(found).toHaveLength(102);
    expect(found.at(-2)).toMatchObject({ code: 'bad-number', range: { start: { line: 5001 } } });
    expect(found.at(-1)).toMatchObject({ code: 'more-problems', range: { start: { line: 101 } } });
    expect(found.at(-1)!.message).toContain('4,900 more lines with the problem field-count (5,000 in all)');
  });

  test.each([
    [lines('2024-03-01 10:00:00 10.0.0.1 GET / - 80 - 192.0.2.1 curl/8 - 200 0 0 5'), 'read as the IIS 8 to 10'],
    [lines('192.0.2.1, -, 03/04/24, 7:55:20, W3SVC2, W, 10.0.0.1, 4, 1, 3, 200, 0, GET, /a, -,'), 'is ambiguous'],
    [lines('#Fields: date time action', '2024-03-01 10:00:00 DROP'), 'left out of reports'],
  ])('what was assumed is shown: %#', async (log, notice) => {
    expect(await client.diagnostics(await client.open(log))).toContainEqual(
      expect.objectContaining({ code: 'notice', severity: 3, message: expect.stringContaining(notice) }),
    );
  });

  test('go when the document closes', async () => {
    const uri = await client.open(LOG);
    expect(await client.diagnostics(uri)).toHaveLength(1);
    await client.close(uri);
    await expect.poll(() => client.diagnostics(uri)).toEqual([]);
  });
});

test('the outline has header blocks and their hours, and selects #Fields for sticky scroll', async () => {
  const uri = await client.open(LOG);
  const brief = ({ name, detail, range, selectionRange, children = [] }: DocumentSymbol): string[] => [
    `${range.start.line}-${range.end.line} at ${selectionRange.start.line}: ${name}; ${detail}`,
    ...children.flatMap(brief),
  ];
  expect((await client.ask<DocumentSymbol[]>('documentSymbol', uri)).flatMap(brief)).toEqual([
    '0-6 at 1: #Fields (6 fields); 4 entries, 2 errors',
    '2-4 at 2: 2024-03-01 10:00 UTC; 2 entries, 1 error',
    '5-6 at 5: 2024-03-01 11:00 UTC; 2 entries, 1 error',
    '7-10 at 8: #Fields (4 fields); 1 entry, 1 error, 1 malformed line',
    '9-10 at 9: 2024-03-01 11:00 UTC; 1 entry, 1 error, 1 malformed line',
  ]);
  const folds = await client.ask<{ startLine: number; endLine: number }[]>('foldingRange', uri);
  expect(folds.map(({ startLine, endLine }) => `${startLine}-${endLine}`).join(' ')).toBe('1-6 2-4 5-6 8-10 9-10');
});

test('the CodeLens gives the figures of the report', async () => {
  const uri = await client.openFile(DAY_ONE);
  const [{ command }] = await client.ask<CodeLens[]>('codeLens', uri);
  const [{ entries, errors }] = (await client.call('summary', { paths: [DAY_ONE] }, { filter: { conditions: [] } }))
    .rows;
  expect(command).toEqual({
    title: expect.stringContaining(`${entries.toLocaleString('en-US')} entries, ${errors} errors`),
    command: 'iisLog.showReportOfLog',
    arguments: [uri, 'overview'],
  });
});

test('completion offers the fields that #Fields lacks, and only there', async () => {
  const uri = await client.open(lines('#Fields: date cs(Referrer) cs(Us time', 'cs'));
  const items = await client.ask<CompletionItem[]>('completion', uri, { position: { line: 0, character: 32 } });
  const labels = items.map(({ label }) => label);
  expect(labels.filter((label) => ['date', 'time', 'cs(Referer)'].includes(label))).toEqual([]);
  expect(items[labels.indexOf('cs(User-Agent)')].textEdit).toMatchObject({ range: range(0, 27, 0, 32) });
  expect(await client.ask('completion', uri, { position: { line: 1, character: 2 } })).toEqual([]);
});

test.each([
  [
    '2024-03-01 10:00:00 10.0.0.1 GET / - 80 - 192.0.2.1 curl/8 200 0 0 5',
    'date time s-ip cs-method cs-uri-stem cs-uri-query s-port cs-username c-ip cs(User-Agent) sc-status sc-substatus sc-win32-status time-taken',
  ],
  ['2024-03-01 10:00:00 192.0.2.1 POST /a 404 443', 'date time c-ip cs-method cs-uri-stem sc-status x-field-7'],
])('the quick fix puts a fitting header above %s', async (entry, fields) => {
  const uri = await client.open(lines('#Version: 1.0', entry, entry));
  const [fix] = await client.ask<CodeAction[]>('codeAction', uri, { range: range(2), context: { diagnostics: [] } });
  const [edit] = fix.edit!.changes![uri];
  expect(edit).toEqual({ range: range(1), newText: `#Fields: ${fields}\r\n` });
  await client.change(uri, edit.newText, edit.range);
  expect(await client.diagnostics(uri)).toEqual([]);
  expect(await client.ask('codeAction', uri, { range: range(2), context: { diagnostics: [] } })).toEqual([]);
});

test.each<[number, Search, number | undefined]>([
  [0, { for: 'error', backwards: false }, 3],
  [5, { for: 'error', backwards: false }, 9],
  [9, { for: 'error', backwards: false }, undefined],
  [9, { for: 'error', backwards: true }, 5],
  [0, { for: 'slow', backwards: false }, 5],
  [5, { for: 'slow', backwards: true }, undefined],
  [9, { for: 'time', time: '10:15' }, 3],
  [0, { for: 'time', time: '2024-03-01T12:05+01:00' }, 9],
  [0, { for: 'time', time: '2024-03-02' }, undefined],
])('from line %i, %o finds line %s', async (line, search, expected) => {
  expect((await client.editor('findInDocument', { uri: await client.open(LOG), line, search }))?.line).toBe(expected);
});

test('what is no time is refused with an example', async () => {
  const search = { for: 'time', time: 'noon' } as const;
  await expect(client.editor('findInDocument', { uri: await client.open(LOG), line: 0, search })).rejects.toThrow(
    '"noon" is not a time. Write it like 14:10',
  );
});

test('the entry at a position has its field, client, resource and time', async () => {
  const uri = await client.open(LOG);
  expect(await client.editor('entryAt', { uri, line: 3, character: 22 })).toMatchObject({
    field: { name: 'c-ip', position: 3, of: 6 },
    client: '192.0.2.2',
    resource: '/b',
    timestamp: '2024-03-01T10:30:00.000Z',
  });
  expect((await client.editor('entryAt', { uri, line: 9, character: 0 })).resource).toBe('/c');
});

test('outcomes are those of the entries in the ranges, under the header in force', async () => {
  const ranges: LineRange[] = [
    [3, 5],
    [9, 10],
  ];
  expect(await client.editor('outcomes', { uri: await client.open(LOG), ranges })).toEqual({
    fieldsLine: 1,
    outcomes: [
      [3, { status: 404, latencyMs: 999, marks: ['clientError'] }],
      [5, { status: 503, latencyMs: 1000, marks: ['serverError', 'slowRequest'] }],
      [9, { status: 500, marks: ['serverError'] }],
    ],
  });
});

test.each([
  [HTTPERR_LOG, 2, { status: null, marks: ['serverError'] }, /worker process/i],
  [HTTPERR_LOG, 5, { marks: [] }, /^$/],
  [W3CLOGGER_LOG, 6, { status: 101, lifetimeMs: 600_000, marks: [] }, /Switching/],
])('the outcome of a line means more than its status says (%#)', async (text, line, outcome, meaning) => {
  const entry = await client.editor('entryAt', { uri: await client.open(text), line, character: 0 });
  expect(entry.outcome).toEqual(outcome);
  expect(entry.meaning ?? '').toMatch(meaning);
});

test('a flood of marks is whole near the screen, and thinned but not cut elsewhere', async () => {
  const uri = await client.open(`#Fields: sc-status\n${'500\n'.repeat(30_000)}`);
  const { marks, thinned } = await client.editor('marks', { uri, from: 1000, to: 1099 });
  expect(thinned).toBe(true);
  expect(marks.filter(({ line }) => line >= 1000 && line < 1100)).toHaveLength(100);
  expect(marks.length).toBeLessThan(1700);
  expect(marks.at(-1)!.line).toBeGreaterThan(29_900);
});

test.each([
  [HTTPERR_LOG, ['2 serverError', '3 clientError', '4 serverError']],
  [W3CLOGGER_LOG, ['4 serverError', '5 serverError']],
])('a request without a status is marked, and a closed connection or a WebSocket is not', async (text, expected) => {
  const { marks } = await client.editor('marks', { uri: await client.open(text), from: 0, to: 9 });
  expect(marks.map(({ line, kind }) => `${line} ${kind}`)).toEqual(expected);
});

describe('references', () => {
  const dayOne = readFileSync(DAY_ONE, 'utf8').split('\n');
  // A visitor of both days.
  const dayTwo = readFileSync(path.join(SAMPLES, 'W3SVC1', 'u_ex240302.log'), 'utf8');
  const line = dayOne.findLastIndex((entry) => /^\d/.test(entry) && dayTwo.includes(` ${entry.split(' ')[8]} `));
  const address = dayOne[line].split(' ')[8];
  const at = { position: { line, character: dayOne[line].indexOf(address) }, context: {} };
  const linesWithAddress = (file: string) =>
    readFileSync(file, 'utf8')
      .split('\n')
      .flatMap((line, index) => (line.includes(` ${address} `) ? `${uriOf(file)}:${index}` : []));
  const listed = (found: Location[]) => found.map(({ uri, range }) => `${uri}:${range.start.line}`).sort();

  test('list the lines of an address across the workspace', async () => {
    const found = await client.ask<Location[]>('references', await client.openFile(DAY_ONE), at);
    const files = ['W3SVC1/u_ex240301.log', 'W3SVC1/u_ex240302.log', 'W3SVC2/909f2b.log', 'HTTPERR/httperr1.log'];
    expect(listed(found)).toEqual(files.flatMap((file) => linesWithAddress(path.join(SAMPLES, file))).sort());
    expect(new Set(found.map(({ uri }) => uri)).size).toBeGreaterThan(1);
  });

  test('where DuckDB cannot load, they cover the document and say so, and the other features work', async () => {
    const copy = mkdtempSync(path.join(tmpdir(), 'iislog-no-duckdb-'));
    cpSync(path.join(root, 'dist'), copy, {
      recursive: true,
      filter: (file) => !/node_modules|\.vsix$/.test(path.relative(root, file)),
    });
    const bare = await startLanguageServer({
      folder: SAMPLES,
      program: path.join(copy, 'iislog.mjs'),
      env: { NODE_PATH: '' },
    });
    try {
      await expect(bare.call('load', { paths: [SAMPLES] }, {})).rejects.toThrow('DuckDB cannot load');
      const uri = await bare.openFile(DAY_ONE);
      expect(listed(await bare.ask('references', uri, at))).toEqual(linesWithAddress(DAY_ONE).sort());
      expect(bare.messages).toEqual([expect.stringContaining('Only this document was searched')]);
      expect(await bare.hover(uri, 4, 0)).toContain('date');
      expect((await bare.editor('page', { file: DAY_ONE, line: 2001 })).first).toBe(2001);
    } finally {
      await bare.stop();
      rmSync(copy, { recursive: true });
    }
  });
});

test('any language id is a log, except that of queries', async () => {
  expect(await client.hover(await client.open(LOG, { languageId: 'w3c' }), 2, 0)).toContain('date');
  const query = await client.open('SELECT sc_status FROM requests', { languageId: 'iislog-sql' });
  expect(await client.hover(query, 0, 9)).toContain('requests.sc_status');
  expect(await client.tokens(query, 0)).toEqual([]);
  expect(await client.diagnostics(query)).toEqual([]);
});

test('open documents follow the settings', async () => {
  const uri = await client.open(LOG);
  const hints = async () =>
    (await client.ask<InlayHint[]>('inlayHint', uri, { range: range(9) })).map((hint) => [
      hint.position.character,
      hint.label,
    ]);
  expect(await hints()).toEqual([]);
  await client.configure({ timeTakenUnit: 's', editor: { slowMs: 5000, inlayHints: true } });
  await expect.poll(hints).toEqual([
    [20, 'sc-status:'],
    [24, 'cs-uri:'],
  ]);
  const { marks } = await client.editor('marks', { uri, from: 0, to: 0 });
  expect(marks.filter(({ kind }) => kind === 'slowRequest').map(({ line }) => line)).toEqual([2, 3, 5]);
  await client.configure({});
});
