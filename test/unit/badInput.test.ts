import { symlinkSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { Random } from '../generator';
import { EVERYTHING, analyse, analyseFiles, sqlOn } from '../support/engine';
import { log, workspace } from '../support/workspace';
import { zipOf } from '../support/zip';

const GOOD = log('cs-uri-stem sc-status', '/good 200');
const MANY = log('cs-uri-stem sc-status', ...Array.from({ length: 50_000 }, (_, index) => `/${index * 7919} 200`));

async function zipWithFlippedByte() {
  const zip = await zipOf({ 'a.log': GOOD }, { compress: false });
  zip[zip.indexOf('200')] = 0x35;
  return zip;
}

test.each<[string, string, () => Buffer | string | Promise<Buffer>, RegExp]>([
  ['a gzip file cut short', 'bad.gz', () => gzipSync(MANY).subarray(0, 100_000), /corrupt gzip data/],
  [
    'a zip file cut short',
    'bad.zip',
    async () => (await zipOf({ 'a.log': MANY })).subarray(0, 5000),
    /corrupt zip data/,
  ],
  ['a zip member with a changed byte', 'bad.zip', zipWithFlippedByte, /wrong checksum/],
  [
    'a gzip bomb',
    'bad.gz',
    () => Buffer.concat([gzipSync(GOOD), ...Array(40).fill(gzipSync(Buffer.alloc(2 ** 23, 'x')))]),
    /more than 500 times/,
  ],
  ['a zip bomb', 'bad.zip', () => zipOf({ 'a.log': Buffer.alloc(2 ** 27 + 1, 'x') }), /more than 500 times/],
  [
    'an archive in an archive',
    'bad.zip',
    async () => zipOf({ 'inner.zip': await zipOf({ 'a.log': GOOD }) }),
    /inside an archive/,
  ],
  [
    'ever new fields',
    'bad.log',
    () => Array.from({ length: 600 }, (_, index) => log(`cs-uri-stem f${index}`, '/ x')).join(''),
    /more than 512 different fields/,
  ],
  ['another kind of log', 'bad.log', () => 'INFO started\n', /not a web log/],
])('%s is named with its cause, and the rest is reported', async (_, name, content, reason) => {
  await analyseFiles({ [name]: await content(), 'good.log': GOOD }, async (analysis) => {
    expect((await analysis.load()).leftOut).toEqual([
      { file: expect.stringContaining(name), reason: expect.stringMatching(reason) },
    ]);
    expect(await sqlOn(analysis, 'SELECT cs_uri_stem FROM requests')).toEqual([{ cs_uri_stem: '/good' }]);
  });
});

test('any number of bad or overlong lines never ends a file', async () => {
  const content = `${GOOD}${'bad\n'.repeat(200_000)}${'x'.repeat(20_000_000)}\n/last 200\n`;
  await analyseFiles({ 'a.log': content }, async (analysis) => {
    expect((await analysis.load()).files).toMatchObject([{ entries: 2, malformed: 200_001, lines: 200_005 }]);
    expect(await sqlOn(analysis, 'SELECT max(line) AS line FROM requests')).toEqual([{ line: 200_005 }]);
    expect(await sqlOn(analysis, 'SELECT code, count(*) AS n FROM problems GROUP BY 1 ORDER BY 1')).toEqual([
      { code: 'field-count', n: 200_000 },
      { code: 'line-too-long', n: 1 },
    ]);
  });
});

test('random bytes under a header are all accounted for, and can be queried', async () => {
  const random = new Random(5);
  const noise = Buffer.from(
    Array.from({ length: 300_000 }, () => random.pick([10, 32, 34, 39, 0, 50, random.int(0, 255), random.int(0, 255)])),
  );
  await analyseFiles(
    { 'a.log': Buffer.concat([Buffer.from(log('cs-uri-stem time-taken')), noise]) },
    async (analysis) => {
      const [file] = (await analysis.load()).files;
      expect(file.directives + file.blanks + file.entries + file.malformed).toBe(file.lines);
      expect(await sqlOn(analysis, 'SELECT * FROM requests')).toHaveLength(file.entries);
      expect((await analysis.report('problems', {})).rows.filter((row) => row.severity === 'error')).toHaveLength(
        file.malformed,
      );
      expect(
        (await analysis.report('slowest', { filter: EVERYTHING, top: 100, by: 'route', sort: 'mean', minCount: 1 }))
          .rows,
      ).toHaveLength(100);
    },
  );
});

test('logs are found by content in every folder, each once, and other files are left alone', async () => {
  const { folder, cache, at } = workspace({
    '.gitignore': 'ignored',
    'ignored/.hidden/909f2b': GOOD,
    'site.txt': log('cs-uri-stem sc-status', '/other 200'),
    'README.md': GOOD,
    'node_modules/x/fixture.log': GOOD,
    'data.json': '{"records": [{"time": "now"}]}',
  });
  symlinkSync(folder, at('loop'), 'junction');
  await analyse([folder, at('site.txt'), path.join(folder, '*.txt'), at('gone.log')], cache, async (analysis) => {
    const { files, leftOut } = await analysis.load();
    expect(files.map(({ file }) => path.basename(file))).toEqual(['909f2b', 'site.txt']);
    expect(leftOut).toEqual([{ file: at('gone.log'), reason: 'no such file or folder' }]);
  });
});

test('the gzipped members of a zip share its limit', async () => {
  // Each is within the limit by itself.
  const member = Buffer.concat([gzipSync(GOOD), ...Array(6).fill(gzipSync(Buffer.alloc(2 ** 23, 'x')))]);
  const zip = await zipOf({ 'a.gz': member, 'b.gz': member, 'c.gz': member, 'd.gz': member });
  await analyseFiles({ 'bad.zip': zip }, async (analysis) => {
    expect(await analysis.load()).toMatchObject({
      files: [],
      leftOut: [{ file: expect.stringMatching(/bad\.zip$/), reason: expect.stringMatching(/more than 500 times/) }],
    });
  });
});

const RECORDS = ['/0', '/1', '/2', '/3'].map((Url) => ({
  time: '2024-03-01T10:00:00Z',
  Type: 'AppRequests',
  list: [{ a: '{' }, { b: [] }],
  Url,
}));

test.each<[string, (record: object) => string, (records: string[]) => string]>([
  ['one to a line', (record) => JSON.stringify(record), (all) => `[\n${all.join(',\n')}\n]\n`],
  ['after commas', (record) => JSON.stringify(record), (all) => `{"records":[\n${all.join('\n,')}\n]}\n`],
  ['indented', (record) => JSON.stringify(record, null, 2).replace(/^/gm, '  '), (all) => `[\n${all.join(',\n')}\n]\n`],
  ['without an array', (record) => JSON.stringify(record, null, '\t'), (all) => `${all.join('\n')}\n`],
])('wherever a JSON record is cut, it spoils no other: %s', async (_, write, frame) => {
  const texts = RECORDS.map(write);
  const cuts = [0, 2].flatMap((index) =>
    Array.from(
      { length: texts[index].trim().length - 1 },
      (_, gone) => [index, texts[index].slice(0, -gone - 1)] as const,
    ),
  );
  const contents = Object.fromEntries(
    cuts.map(([index, cut], file) => [`${1000 + file}.json`, frame(texts.with(index, cut))]),
  );
  await analyseFiles(
    contents,
    async (analysis) => {
      const { files } = await analysis.load();
      expect(files.map(({ entries, malformed }) => [entries, malformed])).toEqual(cuts.map(() => [3, 1]));
    },
    { countCopies: true },
  );
});

test('in other layouts of JSON too, a record that lost its end or start spoils no other', async () => {
  const flat = JSON.stringify(RECORDS, null, 1).replace(/^ +/gm, '');
  const lines = RECORDS.map((record) => JSON.stringify(record));
  const contents = {
    'a.json': flat,
    'b.json': flat.replace('"Url": "/1"\n},\n', '"Ur\n'),
    'd.json': `[${RECORDS.map((record) => JSON.stringify(record, null, 2)).join(', ')}]`.replace(/"b"[^/]*\/0"/, ''),
    'c.json': `[\n${lines.with(1, '"Url":"/1"}').join(',\n')}\n]`,
  };
  expect((await analyseFiles(contents, (analysis) => analysis.load())).files).toMatchObject([
    { entries: 4, malformed: 0 },
    { entries: 3, malformed: 1 },
    { entries: 3, malformed: 1 },
    { entries: 3, malformed: 1 },
  ]);
});
