import { appendFileSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli } from '../support/cli';
import { SAMPLES, log, workspace } from '../support/workspace';

const FIELDS = 'date time cs-uri-stem cs-username c-ip cs(Referer) sc-status time-taken';
const EVIL = '/ann/<script>alert(1)</script>"><img/src=//x.example>';
const LOG = log(
  FIELDS,
  '2024-03-01 09:59:00 / bob 192.0.2.1 - 200 5',
  ...Array.from(
    { length: 40 },
    (_, n) => `2024-03-01 ${10 + (n >> 2)}:${10 + n}:00 ${EVIL};token=hunter22 ann 192.0.2.7 - 500 2500`,
  ),
);
const listTags = (page: string) => new Set(page.match(/(?<=<)[a-z]\w*/g));

test('the page has every section, in the chosen zone, and fetches nothing', async () => {
  const { folder, cache } = workspace({});
  const output = join(folder, 'report.html');
  const result = await cli(cache, 'report', SAMPLES, '--output', output, '--time-zone', 'Asia/Tokyo');
  expect([result.code, result.stdout]).toEqual([0, '']);
  const page = readFileSync(output, 'utf8');
  expect(page.match(/(?<=<h2[^>]*>)[^<]+/g)).toEqual([
    'Findings',
    'Traffic',
    'Latency',
    'Errors',
    'Slowest resources',
    'About this report',
  ]);
  for (const text of ['2024-03-02 23:10 to 23:30 Asia/Tokyo', 'The payment service did not answer', '/reports/sales'])
    expect(page).toContain(text);
  // Otherwise orders that were each opened once would fill the ranking.
  expect(page).toContain('/orders/{id}');
  expect(page.match(/<svg/g)).toHaveLength(2);
  expect(page).not.toMatch(/\b(?:src|href)=|url\(|@import|NaN|undefined/);
  // Gmail cuts off a longer message.
  expect(page.length).toBeLessThan(100_000);
});

test('log text stays text, and masking gives the same pseudonyms as in saved lines', async () => {
  const { folder, cache } = workspace({ 'logs/a.log': LOG });
  const [logs, output, saved] = ['logs', 'report.html', 'saved.log'].map((name) => join(folder, name));
  await cli(cache, 'report', logs, '--output', output);
  const plain = readFileSync(output, 'utf8');
  expect(plain).toContain('/ann/&#60;script&#62;');
  expect(plain).toContain('all from 192.0.2.7');
  expect([...listTags(plain)].filter((tag) => /script|img|^a$/.test(tag))).toEqual([]);

  await cli(cache, 'report', logs, '--output', output, '--mask');
  await cli(cache, 'requests', logs, '--filter', 'status=500', '--save', saved, '--mask');
  const masked = readFileSync(output, 'utf8');
  expect(masked + readFileSync(saved, 'utf8')).not.toMatch(/\bann\b|192\.0\.2|hunter22/);
  expect(masked).toContain('all from 240.0.0.2');
  expect(masked).toContain('/user-2/');
  expect(readFileSync(saved, 'utf8')).toContain(' user-2 240.0.0.2 ');
});

test('it replaces an earlier report, even without the cache, but no log and no edited report', async () => {
  const { folder, cache } = workspace({ 'a.log': LOG, 'log.html': LOG });
  const write = (name: string, ownCache = cache) => cli(ownCache, 'report', folder, '--output', join(folder, name));
  expect((await write('report.html')).code).toBe(0);
  expect((await write('report.html', workspace({}).cache)).code).toBe(0);
  appendFileSync(join(folder, 'report.html'), '<p>A note</p>');
  for (const name of ['report.html', 'log.html']) expect((await write(name)).stderr).toContain('never overwritten');
  expect((await write('a.log')).stderr).toContain('must end in .html');
  expect(['a.log', 'log.html'].map((name) => readFileSync(join(folder, name), 'utf8'))).toEqual([LOG, LOG]);
  expect(readdirSync(folder).filter((name) => name.endsWith('.tmp'))).toEqual([]);
});

test('a period without requests gets a page that says so', async () => {
  const { folder, cache } = workspace({ 'a.log': LOG });
  const output = join(folder, 'report.html');
  await cli(cache, 'report', folder, '--output', output, '--to', '2020-01-01');
  expect(readFileSync(output, 'utf8')).toContain('There are no requests, so there is nothing to judge.');
});

test('--mask without a file to mask is refused', async () => {
  const { folder, cache } = workspace({ 'a.log': LOG });
  expect(await cli(cache, 'errors', folder, '--mask')).toMatchObject({ code: 2, stdout: '' });
});
