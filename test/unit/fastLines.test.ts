import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import type { Settings } from '../../common/protocol/analysis';
import { FastLines } from '../../server/formats/text/fastLines';
import { ROWS_PER_GROUP } from '../../server/wasm/shared';
import { Random } from '../generator';
import { edited, edits, rarely, some } from '../support/arbitraries';
import { analyseFiles, columnsOf } from '../support/engine';
import { trials } from '../support/trials';
import type { Contents } from '../support/workspace';

const LINES = trials(6000);

afterEach(() => void vi.restoreAllMocks());

function everythingIn(contents: Contents, settings?: Settings) {
  return analyseFiles(
    contents,
    (analysis) =>
      analysis.use({}, async ({ rows, catalog }) => {
        const of = (table: string) =>
          rows(`SELECT * REPLACE (parse_filename(file) AS file) FROM ${table} ORDER BY file, line`);
        const files = catalog.files.map((file) => JSON.stringify(file).replace(/"[^"]*\.log"/g, ''));
        return { requests: await of('requests'), problems: await of('problems'), files: files.sort() };
      }),
    settings,
  );
}

/** Returns how many lines the wasm module took. */
async function expectSameAsParser(contents: Contents, settings?: Settings) {
  const readAlike = vi.spyOn(FastLines.prototype, 'read');
  const fast = await everythingIn(contents, settings);
  const taken = readAlike.mock.results.reduce((sum, { value }) => sum + value, 0);
  readAlike.mockReturnValue(0);
  const plain = await everythingIn(contents, settings);
  for (const table of ['requests', 'problems'] as const) {
    const differs = plain[table].findIndex((row, at) => JSON.stringify(row) !== JSON.stringify(fast[table][at]));
    expect([fast[table].length, fast[table][differs]]).toEqual([plain[table].length, plain[table][differs]]);
  }
  expect(fast.files).toEqual(plain.files);
  return taken;
}

const usually = (usual: string[], odd: string[]) => rarely(some(...usual), some(...odd), 40);
const clock = usually(['00:00:00', '09:59:07', '23:59:59'], ['24:00:00', '10:60:00', '1:02:03', '01:02:03.5', '-']);
const octet = usually(['0', '7', '10', '199', '249', '250', '255', '007'], ['', '256', '260', '300', '999', '0001']);
const address = rarely(
  fc.oneof(
    fc.tuple(octet, octet, octet, octet).map((octets) => octets.join('.')),
    some('::1', '2001:DB8:0:1234:5678:9abc:def0:1'),
  ),
  some('-', 'host', '1.2.3', '1.2.3.4.5', 'fe80::1%4', '[::1]:80', '1.2.3.4:80', 'a:b', 'g::1', '@::', ':'.repeat(81)),
);
const whole = usually(['0', '200', '404', '-', '2148074254'], ['-1', '1.5', 'x', '1e3', '9007199254740993', '007']);
const duration = usually(
  ['0', '15', '0.001', '1.001', '12.5', '-', '999999999999', '0.0000000001'],
  ['-3', '1.', '.5', '.', '1.2.3', '1,5', '1234567890123456', '0.1234567890123456789'],
);
const target = usually(
  ['/', '/a/b.aspx', '/ü?x=1', '/a?b?c', `/${'long/'.repeat(30)}?q`, '?a', '/fifteen-bytes/?', '/a?-'],
  ['-', '/a?', '"/a b"', '"/a"', "'/a", '/\\"', `/${'x'.repeat(70_000)}`],
);
const verb = usually(['GET', 'POST'], ['[1]USER', '-', '"GET']);
const damage = rarely(fc.constant([]), edits(...'"\\ \t\r\n\0\x1a#,;[]-/.:0\uFEFF', '" "', '  '), 6);
const ending = usually(['\n', '\r\n', ' \r\n'], ['\t\n', '\n\n', '\n#Date: 2020-01-01 00:00:00\n', '\0\n']);

const linesOf = (values: fc.Arbitrary<string>[], separator: string, seed: number) =>
  fc
    .sample(fc.tuple(fc.tuple(...values), damage, ending), { seed, numRuns: LINES, unbiased: true })
    .map(([cells, changes, end]) => edited(cells.join(separator), changes) + end)
    .join('');

describe('the wasm module gives the rows, problems and counts of the parser', () => {
  const day = usually(['2024-03-01'], ['2024-03-02', '2024-02-30', '3/1/2024', '2024-03-01T00:00:00Z', '-']);
  const w3c = (software: string, uri: string, separator: string, seed: number) =>
    `#Software: ${software}\n#Fields: date time cs-method ${uri} c-ip sc-status time-taken sc-bytes\n` +
    linesOf([day, clock, verb, target, address, whole, duration, whole], separator, seed);

  test.each([undefined, 's', 'us'] as const)('for W3C logs, with the unit %s', async (timeTakenUnit) => {
    const contents = {
      'iis.log': w3c('Microsoft Internet Information Services 10.0', 'cs-uri-stem', ' ', 1),
      'quoting.log': w3c('Another', 'cs-uri', ' ', 2),
      'tabs.log': w3c('Another', 'cs-uri-stem', '\t', 3),
      'tomcat.log': w3c('Apache Tomcat/7', 'cs-uri', ' ', 4),
      'turned.log': `#Fields: cs-uri-stem time date c-ip\n${linesOf([target, clock, day, address], ' ', 5)}`,
    };
    expect(await expectSameAsParser(contents, { timeTakenUnit })).toBeGreaterThan(LINES);
  });

  test('for NCSA logs', async () => {
    const time = fc
      .tuple(usually(['01/Mar/2024'], ['02/Mar/2024', '30/Feb/2024']), clock, usually(['+0100'], ['-0530', 'GMT+1']))
      .map(([date, time, zone]) => `[${date}:${time} ${zone}]`);
    const request = rarely(
      fc.tuple(verb, target, usually(['HTTP/1.1'], ['FTP', ''])).map((words) => `"${words.join(' ')}"`),
      some('"-"', '""', '"GET /a b HTTP/1.1"', '"\\x16\\x03"'),
    );
    const opening = [address, usually(['- -', '- jo'], ['id jo', '- "jo"', '- [01/x', '- 10.0.0.1', '- a.example'])];
    const common = [...opening, time, request, usually(['200', '404', '-'], ['20', '2000', 'OK', '"200"']), whole];
    const headers = usually(
      ['"-" "-"', '"" ""', '"https://a/" "Mozilla/5.0 (X11)"'],
      ['"-"', '"a\\"b" "c"', '1 "-" "-"'],
    );
    const others = ['1234567.5', '1.', '"::1"', '"1.2.3.4, 5.6.7.8"', '"1.2.3.4" 0.5', 'rt=0.100', '12ms', '"a"', ''];
    const additions = [['0.123', '1.5', '000001.25'], ['1234'], ['"-"', '"1.2.3.4"'], ['"-"', '7', '0.100']];
    const contents = Object.fromEntries(
      [common, [...common, headers], ...additions.map((usual) => [...common, headers, usually(usual, others)])].map(
        (values, seed) => [`${seed}.log`, linesOf(values, ' ', seed)],
      ),
    );
    expect(await expectSameAsParser(contents)).toBeGreaterThan(LINES);
  });

  test('and notes what only a later NCSA line adds', async () => {
    const line = '10.0.0.1 - - [01/Mar/2024:00:00:00 +0000] "GET / HTTP/1.1" 200 5 "-" "-"';
    const lines = ['', ' "-"', ' "1.2.3.4"', ' 0.250', ' 77'].map((added) => `${line}${added}\n`.repeat(5));
    expect(await expectSameAsParser({ 'a.log': lines.join('') })).toBeGreaterThan(15);
  });
});

test('cs_uri reads back as it was logged, also beside a log that has its parts', async () => {
  const targets = ['/a', '/a?b', '/a?', '?a', '/a?-', '/a??', '-'];
  const lines = targets.flatMap((one) => Array(3).fill(`2024-03-01 00:00:00 ${one}\n`)).join('');
  const rows = await columnsOf(
    `#Fields: date time cs-uri\n${lines}#Fields: date time cs-uri-stem\n2024-03-01 00:00:00 /stem\n`,
    'cs_uri',
  );
  expect(rows.flat()).toEqual([...targets.flatMap((one) => Array(3).fill(one === '-' ? null : one)), null]);
});

test('values of any spread read back, over the end of a row group', async () => {
  const random = new Random(3);
  const rows = Array.from({ length: ROWS_PER_GROUP + 1001 }, (_, row) => [
    `/${'x'.repeat(random.int(0, 33))}`,
    `id${row}`,
    random.chance(0.5) ? null : `u${random.int(0, 20_000)}`,
    row > 70_000 ? `run${row >> 12}` : null,
    row === ROWS_PER_GROUP + 5 ? 'late' : null,
    random.int(0, 3) * 2 ** 31 + random.int(0, 9000),
  ]);
  const lines = rows.map((row) => `2024-03-01 00:00:00 ${row.map((value) => value ?? '-').join(' ')}\n`);
  const found = await columnsOf(
    `#Fields: date time cs-uri-stem cs-uri-query cs-username s-sitename cs-host sc-bytes\n${lines.join('')}`,
    'cs_uri_stem, cs_uri_query, cs_username, s_sitename, cs_host, sc_bytes',
  );
  expect(found.length).toBe(rows.length);
  expect(found.find((row, at) => JSON.stringify(row) !== JSON.stringify(rows[at]))).toBeUndefined();
});
