import { readFileSync } from 'node:fs';
import path from 'node:path';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { parquetReadObjects } from 'hyparquet';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { parseDateTime } from '../../common/time';
import { SegmentSet } from '../../server/cache/segmentSet';
import { FastCsvRows } from '../../server/formats/fastPath/csvRows';
import { FastJsonLines } from '../../server/formats/fastPath/jsonLines';
import type { Format } from '../../server/formats/format';
import { sharedDataView } from '../../server/formats/lines';
import { TimestampReader } from '../../server/formats/timestampReader';
import type { ReadOptions } from '../../server/formats/options';
import { DELIMITED } from '../../server/formats/tables';
import { rowEnd, rowEndByQuotes } from '../../server/formats/tables/delimited';
import { readTimestamp } from '../../server/formats/tables/localeValues';
import { TELEMETRY } from '../../server/formats/telemetry';
import { appRequests, portalHeading, portalRow } from '../generator';
import { edited, edits, rarely, some } from '../support/arbitraries';
import { trials } from '../support/trials';
import { workspace } from '../support/workspace';

const SEED = 18;
const RUNS = trials(400);

afterEach(() => void vi.restoreAllMocks());

/** All that a format makes of some lines: the stored cells of each row and problem, and what it says of the chunk. */
async function read(format: Format, text: string, options: ReadOptions = {}) {
  const { folder } = workspace();
  const segments = new SegmentSet(folder, 'a');
  segments.beginChunk('a');
  const maker = format.newRows({ line: 0, state: {}, spansLines: false, site: undefined, options }, segments);
  maker.read(Buffer.from(text), false);
  const chunk = maker.endChunk();
  const tables: Record<string, object[]> = {};
  for (const [name, { source, table }] of Object.entries(segments.finish())) {
    const file = new Uint8Array(readFileSync(path.join(folder, name))).buffer;
    tables[`${source} ${table}`] = await parquetReadObjects({
      file,
      compressors: { GZIP: (bytes) => gunzipSync(bytes) },
    });
  }
  return { tables, ...chunk };
}

/** Returns how many lines took the fast path. */
async function expectSameAsPlain(format: Format, text: string, options?: ReadOptions) {
  const write = vi.spyOn((format === TELEMETRY ? FastJsonLines : FastCsvRows).prototype, 'write');
  const fast = await read(format, text, options);
  const taken = write.mock.results.filter(({ value }) => value).length;
  write.mockReturnValue(false);
  expect(fast).toEqual(await read(format, text, options));
  write.mockRestore();
  return taken;
}

const NUMBERS = '0 1 7 200 404 500 -1 -0 01 1.0 1.5 12.50 0.25 0.000001 0.0000001 1e3 1e+21 1. .5 1.993.518 1.234'
  .concat(' 12.345600000000001 123456789012345 9007199254740993 1e999 - +1')
  .split(' ');
const TIMES = [
  ...['00:00:00Z', '00:59:59.1234567Z', '00:07:08.5Z', '00:60:00Z', '01:02:03+01:00', '01:12:13+01:00', '24:00:00Z'],
].map((time) => `2024-03-01T${time}`);
const TEXTS = [
  ...['', '-', 'NULL', 'None', 'a', ' a ', 'Zürich', '😀', 'a"b', 'a\\b', 'a\nb', 'a\tb', 'a,b', 'a;b', '#a', '\u2028'],
  ...['true', 'False', 'TRUE', 'wahr', '1,5', 'OK', 'GET /', 'GET', 'Get /', 'AppTraces', 'request', ...NUMBERS],
  ...['{"a":1}', '{"a":"b"}', '{"a": 1}', '{"a":1.0}', '{"a":1,"a":2}', '{"b":1,"1":2}', '{"a":"\\u0041"}', '{"a":'],
  ...['{"HttpMethod":"PUT","HttpPath":"/p"}', '{"records":[{"a":1}]}', '{"a":[1,{"b":null}]}', '{"a":[2.5,{"b":3}]}'],
];
const URLS = ['https://h/a', 'http://h:80/a/b?c=d', 'https://h', 'https://h?q', 'https:///a?', 'https://h/a#f?g'];
const USUAL: Record<string, string[]> = {
  Name: ['GET /a', 'POST /b'],
  Url: [...URLS, 'https://h/ü?a#b', 'https://h#', '/a?b', 'HTTP://h/'],
  Success: ['true', 'false', 'True', ''],
  ResultCode: ['200', '404', ''],
  DurationMs: ['12', '1.5', '12.50', '12.345600000000001', ''],
  ItemCount: ['1', '4', '0'],
  Id: ['123', 'abc'],
  ClientIP: ['0.0.0.0', ''],
  ClientCity: ['Zürich', 'Leeds', '-'],
  OperationName: ['PUT /c'],
  Method: ['HEAD', ''],
  Properties: ['{"a":1}', '{"a":2}', '{"a":"b"}', '{"a":2.5}', '{"a":null}', '{"a":{"b":true}}'],
  Other: TEXTS,
};
const ODD_NAMES = ['context', 'Context', 'properties', 'name', 'duration', 'time', 'category', 'message', 'TableName'];

/** The names of a table, and a few rows of texts under them. */
const table = fc
  .tuple(
    some('TimeGenerated', 'time', 'timestamp', 'timestamp [Local Time]'),
    fc.subarray(Object.keys(USUAL), { minLength: 9 }),
    rarely(fc.constant([]), fc.subarray([...ODD_NAMES, 'Url', '__proto__', '1', 'a\u0001', ''], { maxLength: 2 }), 4),
  )
  .chain(([time, usual, odd]) => {
    const names = [time, ...usual, ...odd, 'Type'];
    const types = ['AppRequests', 'AppRequests', 'AppRequests', 'AppRequests', 'AppDependencies'];
    const valuesOf = (name: string) =>
      name === time ? TIMES : name === 'Type' ? types : Object.hasOwn(USUAL, name) ? USUAL[name] : TEXTS;
    const row = fc.tuple(...names.map((name) => rarely(some(...valuesOf(name)), some(...TEXTS), 30)));
    return fc.tuple(fc.constant(names), fc.array(row, { minLength: 20, maxLength: 40 }));
  });

/** Each line comes twice, as the fast paths take only what is like a line before. */
const damaged = (lines: string[], damage: [number, [number, number, string][]][]) =>
  [...lines, ...damage.map(([at, changes]) => edited(lines[at % lines.length], changes))].flatMap((one) => [one, one]);

describe('telemetry that is read straight from its bytes', () => {
  const records = [...appRequests(300)];

  test('is nearly all of an ordinary export', async () => {
    const json = records.map((record) => `${JSON.stringify(record)}\r\n`).join('');
    expect(await expectSameAsPlain(TELEMETRY, json)).toBeGreaterThan(290);
    expect(
      await expectSameAsPlain(TELEMETRY, json.replace(/,("[A-Z]\w+"):(?=["\d])(?!.*Hit)/g, ', $1: ')),
    ).toBeGreaterThan(290);
    const csv = [portalHeading(records[0]), ...records.map(portalRow), ''].join('\r\n');
    expect(await expectSameAsPlain(DELIMITED, csv)).toBeGreaterThan(290);
  });

  test('gives the rows, problems and types of the plain reading of JSON', async () => {
    const spellings = [
      JSON.stringify,
      (text: string) => (/^([-+.\d]|true|\{)/.test(text) && !/T\d|\d\.\d+\./.test(text) ? text : JSON.stringify(text)),
      (text: string) => (text === '' ? 'null' : JSON.stringify(text)),
      (text: string) => JSON.stringify(text).replace('/', '\\/').replace('ü', '\\u00fc').replace('😀', '\\ud83d'),
    ];
    const damage = fc.array(fc.tuple(fc.nat(), edits(...'"\\{}[],: 0.e-\0\t\r\n\uFEFF', '\\"', '\\u', 'null')));
    const choices = fc.array(some(0, 0, 1, 1, 1, 1, 2, 3), { minLength: 17, maxLength: 18 });
    let taken = 0;
    const property = fc.asyncProperty(
      table,
      choices,
      some(':', ': '),
      damage,
      async ([names, rows], chosen, colon, damage) => {
        const lines = rows.map((row, index) => {
          const spell = (at: number) =>
            spellings[chosen[(at + (index % 5 === 4 ? index : 0)) % chosen.length]](row[at]);
          return `{${names.map((name, at) => JSON.stringify(name) + colon + spell(at))}}`;
        });
        taken += await expectSameAsPlain(TELEMETRY, `${damaged(lines, damage).join('\n')}\n`);
      },
    );
    await fc.assert(property, { seed: SEED, numRuns: RUNS, endOnFailure: true });
    expect(taken).toBeGreaterThan(RUNS * 5);
  });

  test('gives those of the plain reading of CSV', async () => {
    const damage = fc.array(fc.tuple(fc.nat(), edits(...'",;\t #\\0.-\0\r\n\uFEFF', '""', '","', '\n#Date: x\n')));
    const options = some<ReadOptions>({}, { localTimeZone: 'Europe/Berlin' });
    const style = fc.tuple(
      some(',', ',', ';', '\t'),
      some(/^\w*$/, /^[^",;\t\n]*$/, /^$/),
      some('\n', '\r\n'),
      fc.nat(3),
    );
    let taken = 0;
    const property = fc.asyncProperty(table, style, damage, options, async ([names, rows], style, damage, options) => {
      const [separator, bare, newline, turn] = style;
      const lineOf = (row: string[]) =>
        [...row.slice(turn), ...row.slice(0, turn)]
          .map((text) => (bare.test(text) ? text : `"${text.replaceAll('"', '""')}"`))
          .join(separator);
      const lines = [lineOf(names), ...damaged(rows.map(lineOf), damage), lineOf(names), lineOf(rows[0]), ''];
      taken += await expectSameAsPlain(DELIMITED, lines.join(newline), options);
    });
    await fc.assert(property, { seed: SEED, numRuns: RUNS, endOnFailure: true });
    expect(taken).toBeGreaterThan(RUNS * 5);
  });
});

test('a time that is read by the one before is the time that parsing gives', () => {
  const spellings = [
    ...['2024-03-01T14:§Z', '2024-03-01 14:§', '01/Mar/2024:23:§ -0530', '2024-03-01T14:§+01:00', '2024-03-01:§'],
    ...['3/1/2024, 12:§ AM', '3/1/2024, 1:§ p.m.', '1. 3. 24 14:§', '2024/3/1 下午2:§', '14 Mar 2024 2:§ PM GMT+0100'],
  ];
  const clock = fc
    .tuple(fc.nat(61), fc.nat(61), some('', '', '.', ',5', '.1', '.12', '.999', '.1234567', '.1234567890', ':00'))
    .map(([minute, second, rest]) => `${String(minute).padStart(2, '0')}:${String(second).padStart(2, '0')}${rest}`);
  const clocks = fc.array(fc.tuple(clock, rarely(fc.constant([]), edits(...'0:. TZ,'), 4)), { minLength: 6 });
  const parser = some(parseDateTime, (text: string) => readTimestamp(text, false));
  const property = fc.property(some(...spellings), clocks, parser, (spelling, clocks, parse) => {
    const moments = new TimestampReader(parse);
    for (const [clock, changes] of clocks) {
      const text = edited(spelling.replace('§', clock), changes);
      const bytes = Buffer.from(text);
      expect([text, moments.read(bytes, sharedDataView(bytes), 0, bytes.length)]).toEqual([text, parse(text)]);
    }
  });
  fc.assert(property, { seed: SEED, numRuns: RUNS * 5 });
});

test('the end of a row that is told by the next line is the one that its quotes give', () => {
  const text = fc.array(some('"', '"', '""', ',', ';', '\n', '\r\n', 'a', '"a",'), { maxLength: 16 });
  const property = fc.property(text, (pieces) => {
    const bytes = Buffer.from(pieces.join(''));
    expect(rowEnd(bytes, 0)).toBe(rowEndByQuotes(bytes, 0));
  });
  fc.assert(property, { seed: SEED, numRuns: RUNS * 50 });
});
