import { appendFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import type { Location } from 'vscode-languageserver/node';
import { ZipFile } from 'yazl';
import { type LogPage, type Search, countHeaderLines } from '../../common/protocol/editor';
import { equals } from '../../common/protocol/filter';
import { root } from '../../scripts/project.mjs';
import { writeBenchmarkLogs } from '../generator';
import { type LspClient, startLanguageServer } from './client';
import { lines, plain, problemsOf } from './logText';

const END = Number.MAX_SAFE_INTEGER;
const folder = mkdtempSync(path.join(tmpdir(), 'iislog-views-'));
let client: LspClient;
beforeAll(async () => void (client = await startLanguageServer()));
afterAll(async () => {
  await client.stop();
  rmSync(folder, { recursive: true, force: true });
});

function write(name: string, content: string | Buffer): string {
  writeFileSync(path.join(folder, name), content);
  return path.join(folder, name);
}

const bodyOf = ({ text, first }: LogPage) => text.split('\n').slice(countHeaderLines(first), -1);

describe('a large log', () => {
  const [file] = writeBenchmarkLogs(path.join(folder, 'large'), { lines: 90_000, files: 1, headerEvery: 25_000 }).files;
  const all = readFileSync(file, 'utf8').split('\r\n').slice(0, -1);

  test('has the right lines on each page, wherever reading starts', async () => {
    expect((await client.editor('page', { file, line: 1 })).totalLines).toBeUndefined();
    for (const line of [50_001, 2000, 2001, END, 70_500]) {
      const page = await client.editor('page', { file, line });
      expect(bodyOf(page)).toEqual(all.slice(page.first - 1, page.first + 1999));
      expect(page.first).toBeLessThanOrEqual(line);
      expect(page.last).toBeGreaterThanOrEqual(Math.min(line, all.length));
    }
    expect((await client.editor('page', { file, line: 1 })).totalLines).toBe(all.length);
  });

  test('is paged with what an analysis left in the cache', async () => {
    const copy = write('analysed.log', readFileSync(file));
    await client.call('load', { paths: [copy] }, {});
    expect((await client.editor('page', { file: copy, line: 1 })).totalLines).toBe(all.length);
    expect(bodyOf(await client.editor('page', { file: copy, line: all.length })).at(-1)).toBe(all.at(-1));
  });

  test('is read anew when it was rewritten, and further when it grew', async () => {
    const copy = write('changing.log', readFileSync(file));
    await client.call('load', { paths: [copy] }, {});
    await client.editor('page', { file: copy, line: END });
    write('changing.log', `#Remark: one\n#Remark: two\n${readFileSync(file, 'utf8')}`);
    expect(bodyOf(await client.editor('page', { file: copy, line: 80_001 }))[2]).toBe(all[80_000]);
    appendFileSync(copy, 'half-writ');
    const page = await client.editor('page', { file: copy, line: END });
    expect([page.totalLines, bodyOf(page).at(-1)]).toEqual([all.length + 3, 'half-writ']);
  });

  test('lists the references of a value from all its pages, also outside a workspace', async () => {
    const uri = 'iislog-page:/references';
    await client.open((await client.editor('page', { file, line: 1, uri })).text, { uri });
    const resource = all[4].split(' ')[4];
    const position = { line: 4, character: all[4].indexOf(resource) };
    const found = await client.ask<Location[]>('references', uri, { position, context: {} });
    const expected = all.flatMap((line, index) => (line.split(' ')[4] === resource ? index : []));
    expect(found.map(({ range }) => range.start.line)).toEqual(expected.slice(0, 5000));
    expect(client.messages.at(-1)).toContain(`5,000 of ${expected.length.toLocaleString('en-US')} lines are listed`);
  });

  test('is searched by time', async () => {
    for (const time of ['00:00', '13:37:00', '2024-03-01 23:59']) {
      const expected = all.findIndex((line) => line[0] !== '#' && line.slice(11, 19) >= time.replace(/.* /, '')) + 1;
      expect(await client.editor('findInLog', { file, line: 1, search: { for: 'time', time } })).toBe(expected);
    }
  });

  test('is searched for errors and slow requests far from the line', async () => {
    const good = `2024-03-01 10:00:00 /${'a'.repeat(200)} 200 5\n`.repeat(50_000);
    const [error, slow] = ['2024-03-01 10:00:00 /a 500 5\n', '2024-03-01 10:00:00 /a 200 5000\n'];
    const rare = write('rare.log', `#Fields: date time cs-uri sc-status time-taken\n${error}${good}${slow}${error}`);
    const find = (line: number, search: Search) => client.editor('findInLog', { file: rare, line, search });
    expect(await find(2, { for: 'error', backwards: false })).toBe(50_004);
    expect(await find(50_004, { for: 'error', backwards: true })).toBe(2);
    expect(await find(2, { for: 'error', backwards: true })).toBeNull();
    expect(await find(1, { for: 'slow', backwards: false })).toBe(50_003);
    expect(await find(50_003, { for: 'slow', backwards: false })).toBeNull();
  });
});

describe('a page', () => {
  const log =
    lines('#Fields: cs-uri', '/a', '#Date: 2024-03-01 23:00:00', '#Fields: time cs-uri sc-status') +
    lines('23:30:00 /é 200').repeat(1990) +
    lines('00:30:00 /é 404').repeat(10) +
    lines('00:31:00 /short', '00:32:00 /a\rb 200');

  async function expectSecondPage(file: string) {
    const uri = `iislog-page:/${Math.random()}`;
    const page = await client.editor('page', { file, line: 2002, uri });
    expect(page).toMatchObject({ first: 2001, last: 2006, totalLines: 2006, language: 'iislog' });
    expect(page.text.split('\n').slice(4, 6)).toEqual(['#Fields: time cs-uri sc-status', '00:30:00 /é 404']);
    expect(bodyOf(page).at(-1)).toBe('00:32:00 /a␍b 200');
    await client.open(page.text, { uri });
    expect(plain(await client.hover(uri, 5, 1))).toContain('2024-03-02 00:30:00 UTC');
    const [problem] = problemsOf(await client.diagnostics(uri));
    expect(problem.message).toBe('The line has 2 values, but #Fields on line 4 names 3');
  }

  test.each([
    ['plain.log', Buffer.from(log)],
    ['packed.log.gz', gzipSync(log)],
    ['wide.log', Buffer.from(`\ufeff${log}`, 'utf16le')],
    ['legacy.log', Buffer.from(log, 'latin1')],
  ])('of %s reads as the same lines do in the log', (name, content) => expectSecondPage(write(name, content)));

  test('of a member of a zip archive does too', async () => {
    const zip = new ZipFile();
    zip.addBuffer(Buffer.from('Nothing to see'), 'readme.txt');
    zip.addBuffer(Buffer.from(log), 'site/a.log');
    zip.end();
    const archive = write('logs.zip', await buffer(zip.outputStream));
    expect(await client.editor('logsIn', { path: archive })).toEqual({
      files: [`${archive}!/site/a.log`],
      unreadable: [],
    });
    await expectSecondPage(`${archive}!/site/a.log`);
  });

  test('keeps the order of day and month that the whole log has', async () => {
    const entry = (date: string) =>
      lines(`192.0.2.1, -, ${date}, 7:55:20, W3SVC2, W, 10.0.0.1, 4, 1, 3, 200, 0, GET, /a, -,`);
    const file = write('native.log', entry('31/03/24').repeat(2000) + entry('01/04/24'));
    const uri = 'iislog-page:/native';
    await client.open((await client.editor('page', { file, line: 2001, uri })).text, { uri });
    expect(plain(await client.hover(uri, 5, 15))).toContain('2024-04-01 07:55:20');
  });

  test('of very long lines is bounded, and says how many it cut', async () => {
    const file = write('long.log', `#Fields: cs-uri\n${`/${'a'.repeat(999_999)}\n`.repeat(20)}`);
    expect(await client.editor('page', { file, line: 1 })).toMatchObject({ last: 21, shortened: 4 });
  });

  test.each([
    [() => path.join(folder, 'gone.log'), 'no such file'],
    [() => write('notes.txt', 'Just notes'), 'it is not a web log'],
    [() => write('cut.log.gz', gzipSync(log).subarray(0, 100)), 'corrupt gzip data'],
    [() => 'hdfs://cluster/logs/a.log', 'is not on this machine'],
  ])('that cannot be read names the cause: %#', async (file, cause) => {
    await expect(client.editor('page', { file: file(), line: 1 })).rejects.toThrow(cause);
  });
});

test('telemetry is paged, and searched through its analysis', async () => {
  const file = path.join(root, 'samples/telemetry/Requests/2024-03-02/14/b1_20240302_140000.blob');
  const all = readFileSync(file, 'utf8').trimEnd().split(/\r?\n/);
  const page = await client.editor('page', { file, line: 1 });
  expect([page.language, bodyOf(page)]).toEqual(['jsonl', all]);
  expect(await client.editor('findInLog', { file, line: 0, search: { for: 'error', backwards: false } })).toBe(
    all.findIndex((line) => line.includes('"success":false')) + 1,
  );
});

describe('an excerpt', () => {
  const [timeFirst, addressFirst] = ['#Fields: date time c-ip sc-status', '#Fields: c-ip date time sc-status'];
  const entry = (time: string, address = '192.0.2.1') => `2024-03-01 ${time} ${address} 200`;
  const paths = [
    write(
      'a.log',
      lines(timeFirst, entry('12:00:00'), entry('10:00:00'), entry('10:30:00', '192.0.2.9'), entry('09:00:00')),
    ),
    write('b.log.gz', gzipSync(lines(addressFirst, '192.0.2.1 2024-03-01 11:00:00 500'))),
  ];
  const of = (address: string) =>
    client.editor('excerpt', { scope: { paths }, filter: { conditions: [equals('client', address)] } });

  test('merges lines by time, under the headers they need, each with its place', async () => {
    const { text, files, origins, shown, total } = await of('192.0.2.1');
    const labelled = origins.map(
      (origin, line) => (origin ? `${path.basename(files[origin[0]])}:${origin[1]} ` : '') + text.split('\n')[line],
    );
    expect(labelled.filter((line) => !/^#(Version|Date)/.test(line))).toEqual([
      '#Remark: 4 requests from 2 files, in time order',
      timeFirst,
      `a.log:5 ${entry('09:00:00')}`,
      `a.log:3 ${entry('10:00:00')}`,
      addressFirst,
      'b.log.gz:2 192.0.2.1 2024-03-01 11:00:00 500',
      timeFirst,
      `a.log:2 ${entry('12:00:00')}`,
    ]);
    expect([shown, total]).toEqual([4, 4]);
    expect(await client.diagnostics(await client.open(text))).toEqual([]);
  });

  test('of nothing says so', () => expect(of('192.0.2.77')).rejects.toThrow('No request matches'));

  test('of too many requests says how many it shows', async () => {
    const many = write('many.log', lines(timeFirst) + lines(entry('10:00:00')).repeat(10_001));
    const { text } = await client.editor('excerpt', { scope: { paths: [many] }, filter: { conditions: [] } });
    expect(text).toMatch(/^#Remark: The first 10,000 of 10,001 requests/);
  });
});
