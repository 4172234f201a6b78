import { closeSync, openSync, truncateSync, writeSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import type { Analysis } from '../../server/analysis/analysis';
import type { LocalBackend } from '../../server/backends/duckdb/localBackend';
import { DiskFile } from '../../server/sources/diskFile';
import { gunzipMembers } from '../../server/sources/gzip';
import { analyse, analyseFiles, sqlOn } from '../support/engine';
import { log, workspace } from '../support/workspace';

const line = (page: number) => `2024-03-01 10:00:00 /page/${page} 200`;
const logOf = (count: number) =>
  log('date time cs-uri-stem sc-status', ...Array.from({ length: count }, (_, page) => line(page)));
const padded = (text: string, size = 1_000_000) => Buffer.concat([Buffer.from(text)], size);

function writeAt(path: string, offset: number, text: string) {
  const file = openSync(path, 'r+');
  writeSync(file, text, offset);
  closeSync(file);
}

async function contents(analysis: Analysis) {
  const { files, leftOut } = await analysis.load();
  const requests = await sqlOn(analysis, 'SELECT line, cs_uri_stem FROM requests ORDER BY file, line');
  return { files, leftOut, requests };
}

test('a log that is filled in place costs only its new lines, and reads as it would afresh', async () => {
  const text = logOf(3000);
  const { folder, cache, at } = workspace({ 'a.log': padded(text) });
  let written = text.length;
  const fill = (piece: string) => () => {
    writeAt(at('a.log'), written, piece);
    written += piece.length;
  };
  const steps = [
    fill(`${line(3000)}\n`),
    fill(line(3001).slice(0, 25)),
    fill(`${line(3001).slice(25)}\n`),
    () => truncateSync(at('a.log'), 2_000_000),
    () => truncateSync(at('a.log'), written),
  ];
  await analyse([folder], cache, async (analysis) => {
    await analysis.load();
    for (const [index, step] of steps.entries()) {
      step();
      await analysis.load();
      expect((analysis.backend as LocalBackend).dataset!.bytesRead).toBeLessThan(100);
      expect(await contents(analysis)).toEqual(await analyse([folder], `${cache}${index}`, contents));
    }
    expect((await contents(analysis)).files).toMatchObject([{ entries: 3002, malformed: 0 }]);
  });
});

test.each([
  ['an edit', ''],
  ['an edit and a new line', `${line(9)}\n`],
])('a padded log is read again after %s', async (_, added) => {
  const text = logOf(2);
  const { folder, cache, at } = workspace({ 'a.log': padded(text) });
  await analyse([folder], cache, contents);
  writeAt(at('a.log'), 0, text.replace('/page/0', '/edited') + added);
  expect((await analyse([folder], cache, contents)).requests[0].cs_uri_stem).toBe('/edited');
});

test('a copy of a padded log is no longer one after the log is filled', async () => {
  const text = logOf(3000);
  const { folder, cache, at } = workspace({ 'a.log': padded(text), 'b.log': padded(text) });
  expect((await analyse([folder], cache, contents)).files).toHaveLength(1);
  writeAt(at('a.log'), text.length, `${line(1)}\n`);
  writeAt(at('b.log'), text.length, `${line(2)}\n`);
  expect((await analyse([folder], cache, contents)).files).toHaveLength(2);
});

test('what is filled in during a read stays padding until the next read', () => {
  const { at } = workspace({ 'a.log': padded('one\n', 8) });
  const file = new DiskFile(at('a.log'), 8);
  const fingerprint = file.fingerprint();
  writeAt(at('a.log'), 4, 'two\n');
  expect([file.read(0, 8).toString(), file.startsWith(fingerprint)]).toEqual(['one\n\0\0\0\0', true]);
  file.close();
});

test.each([1, 7, 24, 1000, 1_000_000])(
  'gzip members are read past any padding, in chunks of %i bytes',
  async (size) => {
    const members = ['one\n', 'x'.repeat(1_000_000), '', 'two\n', 'three\n'];
    const packed = Buffer.concat(
      members.flatMap((text, index) => [gzipSync(text), Buffer.alloc([1, 512, 3, 0, 9][index])]),
    );
    async function* chunks() {
      for (let at = 0; at < packed.length; at += size) yield packed.subarray(at, at + size);
    }
    let text = '';
    for await (const chunk of gunzipMembers(chunks())) text += chunk;
    expect(text).toBe(members.join(''));
  },
);

test('a padded gzip log is whole, and one with damage after its padding is left out with the reason', async () => {
  const start = [gzipSync(logOf(1)), Buffer.alloc(600_000)];
  const { files, leftOut } = await analyseFiles(
    {
      'whole.log.gz': Buffer.concat([...start, gzipSync(`${line(1)}\n`)]),
      'cut.log.gz': Buffer.concat([...start, gzipSync(`${line(1)}\n`).subarray(0, 20)]),
      'junk.log.gz': Buffer.concat([...start, Buffer.from('junk')]),
    },
    contents,
  );
  expect(files).toMatchObject([{ entries: 2 }]);
  expect(leftOut.map(({ reason }) => reason)).toEqual(Array(2).fill(expect.stringContaining('corrupt gzip data')));
});
