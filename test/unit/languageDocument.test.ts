import fc from 'fast-check';
import { expect, test } from 'vitest';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { LineParser } from '../../server/formats/text/parser';
import { diagnose } from '../../server/language/diagnostics';
import { LogDocument } from '../../server/language/document/logDocument';
import { listMarks } from '../../server/language/marks';
import { documentSymbols } from '../../server/language/outline';
import { logLines, logTexts } from '../lsp/logArbitraries';
import { range } from '../lsp/logText';
import { trials } from '../support/trials';

const open = (text: string) => new LogDocument('untitled:1', 1, text, { slowMs: 1000, inlayHints: false, read: {} });

const everything = async (document: LogDocument) => ({
  lines: document.lineCount,
  diagnostics: await diagnose(document),
  symbols: await documentSymbols(document),
  marks: await listMarks(document, 0, Infinity),
});

const edits = fc.array(
  fc.record({
    at: fc.oneof(
      fc.double({ min: 0, max: 1, noNaN: true }),
      fc.nat(100).map((percent) => percent / 100),
    ),
    lines: fc.constantFrom(0, 0, 1, 3, 300, 5000),
    characters: fc.tuple(fc.constantFrom(0, 0, 5), fc.constantFrom(0, 5, 9999)),
    text: fc.oneof(
      fc.constantFrom('', '\n', 'x'),
      logLines,
      logLines.map((line) => `${line}\n`),
    ),
    isReadAfter: fc.boolean(),
  }),
  { minLength: 1, maxLength: 8 },
);

test('after any edits a document reads as if it were opened afresh', async () => {
  const property = fc.asyncProperty(logTexts, edits, async (text, changes) => {
    const document = open(text);
    const mirror = TextDocument.create('', '', 1, text);
    await document.digested();
    for (const { at, lines, characters, text: inserted, isReadAfter } of changes) {
      const line = Math.floor(at * mirror.lineCount);
      const end = lines === 0 ? Math.max(...characters) : characters[1];
      const change = { range: range(line, characters[0], line + lines, end), text: inserted };
      document.update([change], document.version + 1);
      TextDocument.update(mirror, [change], document.version);
      if (isReadAfter) await document.digested();
    }
    expect(await everything(document)).toEqual(await everything(open(mirror.getText())));
  });
  await fc.assert(property, { seed: 4, numRuns: trials(200) });
});

test('a line is read as by one parser that went through all lines above', async () => {
  const property = fc.asyncProperty(logTexts, async (text) => {
    const document = open(text);
    const parser = new LineParser({}, document.initialState);
    const lines = text.split('\n').slice(0, document.lineCount);
    const bytes = Buffer.from(text);
    let end = -1;
    const expected = lines.map((line, index) => {
      const kind = parser.parse(bytes, end + 1, (end += 1 + Buffer.byteLength(line)), index + 1);
      return [kind, parser.problem, kind === 'entry' && parser.entry.timestamp];
    });
    for (const line of [lines.length - 1, lines.length >> 1, 0]) {
      const found = await document.at(line, ({ kind, parser }) => [
        kind,
        parser.problem,
        kind === 'entry' && parser.entry.timestamp,
      ]);
      expect(found).toEqual(expected[line]);
    }
  });
  await fc.assert(property, { seed: 4, numRuns: trials(200) });
});

test('a row of a table is read whole where it reaches into the next chunk, also after an edit there', async () => {
  const row = `2024-03-01T10:00:00Z,"${'line\n'.repeat(200)}",200\n`;
  const document = open(`timestamp,url,resultCode\n${row.repeat(400)}`);
  const problems = async () => (await document.digested()).flatMap(({ digest }) => digest.problems).length;
  expect(await problems()).toBe(0);
  const [, { firstLine }] = await document.digested();
  const position = { line: firstLine, character: 0 };
  document.update([{ range: { start: position, end: position }, text: '"x' }], 2);
  expect(await problems()).toBe(201);
});

const BLOCK = `#Fields: date time cs-uri-stem sc-status\n${'2024-03-01 10:00:00 /some/resource 200\n'.repeat(20_000)}`;

test.each([
  ['an append', 60_003],
  ['a new line near the top, which moves the headers below', 5],
  ['a new line in the middle', 30_000],
])('%s reads one chunk again', async (_, line) => {
  const document = open(BLOCK.repeat(3));
  const before = new Set((await document.digested()).map(({ digest }) => digest));
  document.update([{ range: range(line), text: '2024-03-01 10:00:00 /new 500\n' }], 2);
  const after = await document.digested();
  expect(before.size).toBeGreaterThan(15);
  expect(after.filter(({ digest }) => !before.has(digest))).toHaveLength(1);
  expect((await listMarks(document, 0, 0)).marks).toMatchObject([{ line }]);
});

test('a new line above a flood of problems reads one chunk again', async () => {
  const document = open(BLOCK.replaceAll(' 200', '').repeat(2));
  const before = new Set((await document.digested()).map(({ digest }) => digest));
  document.update([{ range: range(1), text: '\n' }], 2);
  expect((await document.digested()).filter(({ digest }) => !before.has(digest))).toHaveLength(1);
});

test('an edit during the first reading is not missed', async () => {
  const document = open(BLOCK.repeat(10));
  const diagnosing = diagnose(document);
  document.update([{ range: range(1), text: 'cut short\n' }], 2);
  expect(await diagnosing).toMatchObject([{ code: 'field-count', range: { start: { line: 1 } } }]);
});
