import { expect, test } from 'vitest';
import { FINDING_KINDS } from '../../common/findingKinds';
import { HOUR_MS, plainTime } from '../../common/time';
import { KINDS } from '../../server/reports/findings/kinds';
import { cli, cliRows } from '../support/cli';
import { SAMPLES, log, workspace } from '../support/workspace';

const FIELDS = 'date time cs-uri-stem sc-status';

test('--since counts back from now', async () => {
  const lines = [200, 30, 2, 0.2].map((hours) => `${plainTime(Date.now() - hours * HOUR_MS).slice(0, 19)} /a 200`);
  const { folder, cache } = workspace({ 'a.log': log(FIELDS, ...lines) });
  const count = async (...flags: string[]) => (await cliRows(cache, 'summary', folder, ...flags))[0].requests;
  expect([await count('--since', '30m'), await count('--since', '24h'), await count('--since', '7d')]).toEqual([
    1, 2, 3,
  ]);
  expect(await count('--since', '7d', '--to', '1h ago')).toBe(2);
  await expect(count('--since', '24')).rejects.toThrow('Give a length with its unit');
  await expect(count('--since', '1h', '--from', '2024-03-01')).rejects.toThrow('either --since or --from');
});

test('--fail-on exits with 1 for the kinds that it names, and prints the same', async () => {
  const { cache } = workspace({});
  const run = (kinds: string) => cli(cache, 'findings', SAMPLES, '--format', 'json', '--fail-on', kinds);
  const [passed, failed] = [await run('outage,crash'), await run('outage,error-burst')];
  expect([passed.code, failed.code, (await run('any')).code]).toEqual([0, 1, 1]);
  expect(failed.stdout).toBe(passed.stdout);
  expect(failed.stderr).toContain('1 finding matches --fail-on: error-burst.');
  expect(await run('outtage')).toMatchObject({ code: 2, stderr: expect.stringContaining('"outtage" is not a kind') });
});

test('--fail-on knows every kind', () => expect(new Set(FINDING_KINDS)).toEqual(new Set(KINDS.map(({ id }) => id))));

test('--time-zone takes and shows times in the zone, and JSON stays in UTC', async () => {
  const { folder, cache } = workspace({
    'a.log': log(FIELDS, '2024-03-30 22:30:00 /a 200', '2024-03-30 23:30:00 /b 200', '2024-03-31 01:30:00 /c 200'),
  });
  const flags = ['--from', '2024-03-31', '--time-zone', 'Europe/Berlin'];
  const listTimes = async (format: string, ...more: string[]) =>
    (await cli(cache, 'requests', folder, ...more, '--format', format)).stdout.match(/2024-03-\d\dT[\d:+Z]+/g);
  const local = ['2024-03-31T00:30:00+01:00', '2024-03-31T03:30:00+02:00'];
  expect(await listTimes('csv', ...flags)).toEqual(local);
  expect(await listTimes('table', ...flags.slice(2), '--filter', 'timestamp>=2024-03-31')).toEqual(local);
  expect(await listTimes('json', ...flags)).toEqual(['2024-03-30T23:30:00Z', '2024-03-31T01:30:00Z']);
  expect((await cli(cache, 'summary', folder, '--time-zone', 'Mars')).stderr).toContain('"Mars" is not a time zone');
});

test('with --since, a log that has gone silent fails the check, and a live one passes', async () => {
  const now = Date.now();
  const everyMinute = (untilHoursAgo: number) =>
    Array.from({ length: (72 - untilHoursAgo) * 60 }, (_, minute) => {
      return `${plainTime(now - 72 * HOUR_MS + minute * 60_000).slice(0, 19)} /a 200`;
    });
  const check = async (untilHoursAgo: number, since: string) => {
    const { folder, cache } = workspace({ 'a.log': log(FIELDS, ...everyMinute(untilHoursAgo)) });
    return (await cli(cache, 'findings', folder, '--since', since, '--fail-on', 'outage')).code;
  };
  expect([await check(0, '24h'), await check(5, '24h'), await check(5, '30m')]).toEqual([0, 1, 1]);
});

test("findings' sentences follow --time-zone, except in JSON", async () => {
  const { cache } = workspace({});
  const print = async (format: string) =>
    (await cli(cache, 'findings', SAMPLES, '--time-zone', 'Asia/Tokyo', '--format', format)).stdout;
  const csv = await print('csv');
  expect(csv).toContain('2024-03-02 23:10 to 23:30 Asia/Tokyo');
  expect(csv).not.toContain('UTC');
  expect(await print('json')).toContain('2024-03-02 14:10 to 14:30 UTC');
});
