import { appendFileSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Database } from '../../server/backends/duckdb/database';
import { clearCache, storeFolder } from '../../server/cache/cacheFolder';
import { DAY, HOUR, MINUTE, SECOND, Scenario, scenarioLog } from '../generator';
import { EVERYTHING, analyse, sqlOn } from '../support/engine';
import { recountedFindings } from '../support/findings';
import { workspace } from '../support/workspace';

const SCANNER = '203.0.113.9';

/** Six hours with a burst in the third. Each `look` is a run of the program, and says how many periods it read. */
function siteWithBurst() {
  const scenario = new Scenario(1);
  const faults = (from: number, count: number) =>
    scenario.series(from, count, 3 * SECOND, { page: '/cart', status: '500 0 0' });
  const place = workspace(scenarioLog(scenario.healthy(6 * HOUR), faults(2 * HOUR, 100)));
  const run = vi.spyOn(Database.prototype, 'run');
  onTestFinished(() => run.mockRestore());
  return {
    ...place,
    scenario,
    faults,
    append: (entries: { line: string }[]) =>
      appendFileSync(place.at('scene.log'), entries.map(({ line }) => `${line}\n`).join('')),
    stored: () => readdirSync(storeFolder(place.cache)).filter((name) => name.endsWith('.results')),
    async look(cache = place.cache) {
      run.mockClear();
      const { rows } = await analyse([place.folder], cache, recountedFindings);
      return { rows, reads: run.mock.calls.filter(([sql]) => sql.startsWith('WITH requests')).length };
    },
  };
}

test('a past finding is read once, until a line of its own period arrives', async () => {
  const { look, append, scenario, faults, home } = siteWithBurst();
  const first = await look();
  expect(first.rows).toMatchObject([{ value: '/cart', count: 100 }]);
  expect(first.reads).toBeGreaterThan(2);
  expect(await look()).toEqual({ rows: first.rows, reads: 0 });

  append(scenario.traffic(6 * HOUR, 6.1 * HOUR, 30 * SECOND));
  expect(await look()).toMatchObject({ rows: [{ value: '/cart', count: 100 }], reads: 0 });

  // One late line, in the first millisecond of the period.
  append(faults(2 * HOUR, 1));
  const late = await look();
  expect(late.rows).toMatchObject([{ value: '/cart', count: 101 }]);
  expect(late.rows).toEqual((await look(path.join(home, 'new-cache'))).rows);
});

test('a stored result does not outlast a change in the labels that it uses', async () => {
  const { folder, cache, append, scenario } = siteWithBurst();
  const period = { from: '2024-03-04T00:00:00Z', to: '2024-03-04T01:00:00Z' };
  const sql = 'SELECT count(*) AS probes FROM requests WHERE scanner';
  const count = () =>
    analyse([folder], cache, (analysis) => analysis.use({}, (context) => context.rowsDuring(period, sql)));
  const probe = (moment: number, n: number) =>
    scenario.entry(moment, { client: SCANNER, page: `/probe${n}`, status: '404 0 2' });

  append([probe(MINUTE, 0)]);
  expect(await count()).toEqual([{ probes: 0 }]);
  append(Array.from({ length: 20 }, (_, n) => probe(DAY, n + 1)));
  expect(await count()).toEqual([{ probes: 1 }]);
});

test('an agent does not get the unmasked result that a person got', async () => {
  const { folder, cache, append, scenario } = siteWithBurst();
  append([scenario.entry(MINUTE, { query: 'password=hunter2' })]);
  const period = { from: '2024-03-04T00:00:00Z', to: '2024-03-05T00:00:00Z' };
  const sql = 'SELECT max(cs_uri_query) AS query FROM requests';
  const read = (maskSecrets: boolean) =>
    analyse([folder], cache, (analysis) => analysis.use({}, (context) => context.rowsDuring(period, sql)), {
      maskSecrets,
    });
  expect(await read(false)).toEqual([{ query: 'password=hunter2' }]);
  expect(await read(true)).toEqual([{ query: expect.stringMatching(/^password=(?!hunter2)/) }]);
});

test('results are computed again if damaged, and go with their segment or the cache', async () => {
  const { look, stored, cache, write, scenario, faults } = siteWithBurst();
  const first = await look();
  const [name] = stored();
  const file = path.join(storeFolder(cache), name);
  writeFileSync(file, readFileSync(file, 'utf8').replace('count\\":100', 'count\\":900'));
  expect(await look()).toEqual(first);

  write('scene.log', scenarioLog(scenario.healthy(6 * HOUR), faults(2 * HOUR, 80))['scene.log']);
  expect((await look()).rows).toMatchObject([{ count: 80 }]);
  expect(stored()).toEqual([expect.not.stringContaining(name)]);

  clearCache(cache);
  expect(readdirSync(cache)).not.toContain(path.basename(storeFolder(cache)));
});

test('a scanner is judged by all its requests, also those without a time', async () => {
  const lines = Array.from(
    { length: 12 },
    (_, n) => `${n < 6 ? '2024-03-01 00:00:00' : '- -'} ${SCANNER} /a${n} 404\n`,
  );
  const { folder, cache } = workspace({ 'a.log': `#Fields: date time c-ip cs-uri-stem sc-status\n${lines.join('')}` });
  expect(
    await analyse([folder], cache, (analysis) => sqlOn(analysis, 'SELECT DISTINCT scanner FROM requests')),
  ).toEqual([{ scanner: true }]);
});

test('what a scanner was served counts as its find until other visitors ask for it too', async () => {
  const { folder, cache, append, scenario } = siteWithBurst();
  const explainScan = async () => {
    const { rows } = await analyse([folder], cache, (analysis) => analysis.report('findings', { filter: EVERYTHING }));
    return rows.find(({ kind }) => kind === 'scan')?.why;
  };
  append(
    Array.from({ length: 40 }, (_, n) => scenario.entry(HOUR, { client: SCANNER, page: `/a${n}`, status: '404 0 2' })),
  );
  expect(await explainScan()).toContain('only for what other visitors ask for too');
  append([scenario.entry(3 * HOUR, { client: SCANNER, page: '/status.aspx' })]);
  expect(await explainScan()).toContain('answered 200 to probes for /status.aspx');
  append([scenario.entry(4 * HOUR, { page: '/status.aspx' })]);
  expect(await explainScan()).toContain('only for what other visitors ask for too');
});

test('a scanner is found even if one of its requests has the last time that can be written', async () => {
  const times = [...Array(11).fill('2024-03-01 00:00:00'), '9999-12-31 23:59:59.999'];
  const lines = times.map((time, n) => `${time} ${SCANNER} /a${n} 404\n`);
  const { folder, cache } = workspace({ 'a.log': `#Fields: date time c-ip cs-uri-stem sc-status\n${lines.join('')}` });
  const sql = 'SELECT count(*) AS probes FROM requests WHERE scanner';
  expect(await analyse([folder], cache, (analysis) => sqlOn(analysis, sql))).toEqual([{ probes: 12 }]);
});
