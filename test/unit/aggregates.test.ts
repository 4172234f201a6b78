import { appendFileSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { parseFilter } from '../../common/filterSyntax';
import { Database } from '../../server/backends/duckdb/database';
import { storeFolder } from '../../server/cache/cacheFolder';
import { prepareAggregates } from '../../server/reports/aggregates';
import { DAY, HOUR, MINUTE, MONDAY, SECOND, Scenario, header, scenarioLog } from '../generator';
import { EVERYTHING, analyse } from '../support/engine';
import { recountedFindings } from '../support/findings';
import { workspace } from '../support/workspace';

test('appended lines are aggregated by themselves, and give the findings of a whole load', async () => {
  const scenario = new Scenario(1);
  const faults = (from: number) => scenario.series(from, 100, 3 * SECOND, { page: '/cart', status: '500 0 0' });
  // The burst lies in both chunks, and so do its hour and its route.
  const { folder, home, cache, at, write } = workspace(
    scenarioLog(scenario.healthy(DAY - HOUR / 2), faults(DAY - 35 * MINUTE)),
  );
  const appended = faults(DAY - HOUR / 2).map(({ line }) => `${line}\n`);
  const execute = vi.spyOn(Database.prototype, 'execute');
  onTestFinished(() => execute.mockRestore());
  const segmentsRead = () => {
    const copies = execute.mock.calls.map(([sql]) => sql).filter((sql) => sql.startsWith('COPY'));
    execute.mockClear();
    return [...new Set(copies.join().match(/(?<=store-v\d+.)[\w-]+\.parquet/g))];
  };

  await analyse([folder], cache, async (analysis) => {
    expect((await recountedFindings(analysis)).rows).toMatchObject([{ value: '/cart', count: 100 }]);
    const first = segmentsRead();

    appendFileSync(at('scene.log'), appended.join(''));
    await analysis.load();
    const { rows } = await recountedFindings(analysis);
    const second = segmentsRead();
    expect([first.length, second.length, second.includes(first[0])]).toEqual([1, 1, false]);
    expect(rows).toMatchObject([{ value: '/cart', count: 200 }]);
    expect(rows).toEqual((await analyse([folder], path.join(home, 'new-cache'), recountedFindings)).rows);

    // Neither another filter nor a rewritten log may see the rows that were there before.
    expect((await recountedFindings(analysis, { conditions: parseFilter('resource!=/cart') })).rows).toEqual([]);
    expect((await recountedFindings(analysis, { conditions: parseFilter('scanner=false') })).rows).toHaveLength(1);
    write('scene.log', scenarioLog(scenario.healthy(DAY))['scene.log']);
    await analysis.load();
    expect((await recountedFindings(analysis, { conditions: parseFilter('scanner=false') })).rows).toEqual([]);
    expect((await recountedFindings(analysis)).rows).toEqual([]);
  });
});

test('aggregates are stored with their segment, made again if damaged or deleted, and go when it goes', async () => {
  const scenario = new Scenario(1);
  const faults = scenario.series(2 * HOUR, 100, 3 * SECOND, { page: '/cart', status: '500 0 0' });
  const { folder, cache, write } = workspace(scenarioLog(scenario.healthy(6 * HOUR), faults));
  const execute = vi.spyOn(Database.prototype, 'execute');
  onTestFinished(() => execute.mockRestore());
  const stored = (name: string) =>
    readdirSync(storeFolder(cache))
      .filter((file) => file.includes(`.${name}`))
      .map((file) => path.join(storeFolder(cache), file));
  const countMade = async () => {
    execute.mockClear();
    const { rows } = await analyse([folder], cache, (analysis) => analysis.report('findings', { filter: EVERYTHING }));
    expect(rows).toMatchObject([{ value: '/cart', count: 100 }]);
    return execute.mock.calls.filter(([sql]) => sql.startsWith('COPY')).length;
  };

  expect(await countMade()).toBeGreaterThan(5);
  expect(await countMade()).toBe(0);

  const [errors] = stored('errors-');
  const bytes = readFileSync(errors);
  bytes[bytes.length >> 2] ^= 0xff;
  writeFileSync(errors, bytes);
  expect(await countMade()).toBe(1);

  await analyse([folder], cache, async (analysis) => {
    await analysis.report('findings', { filter: EVERYTHING });
    rmSync(stored('waits-')[0]);
    expect((await analysis.report('findings', { filter: EVERYTHING, timeZone: 'UTC+1' })).rows).toHaveLength(1);
    for (const page of ['/a', '/b', '/c', '/d'])
      await analysis.report('findings', { filter: { conditions: parseFilter(`resource!=${page}`) } });
  });
  expect([stored('errors-').length, stored('errorsFiltered-').length]).toEqual([1, 3]);

  write('scene.log', scenarioLog(scenario.healthy(HOUR))['scene.log']);
  await analyse([folder], cache, (analysis) => analysis.load());
  expect(stored('errors')).toEqual([]);
});

test('findings use the aggregates that were prepared after a load', async () => {
  const { folder, cache } = workspace(scenarioLog(new Scenario(1).healthy(HOUR)));
  const stored = () => readdirSync(storeFolder(cache)).filter((file) => /\.(routeHours|clients)-/.test(file));
  await analyse([folder], cache, (analysis) => analysis.use({}, prepareAggregates));
  const prepared = stored();
  expect(prepared).toHaveLength(2);
  await analyse([folder], cache, (analysis) => analysis.report('findings', { filter: EVERYTHING }));
  expect(stored()).toEqual(prepared);
});

test('restarts are found wherever the appends end, and an append alone is none', async () => {
  const scenario = new Scenario(1);
  const entries = scenario.series(0, 800, SECOND, {});
  const restarted = [20, 300, 500, 700];
  const lines = scenarioLog(
    restarted.map((second) => header(second * SECOND)),
    entries,
  )['scene.log'].split(/(?<=\n)/);
  // Before, inside and after a header, and around the ends of blocks of 256 lines.
  const cuts = [24, 100, 254, 257, 310, 510, 516, 720, 767, lines.length];
  const { folder, cache, at } = workspace({ 'scene.log': '' });
  await analyse([folder], cache, async (analysis) => {
    for (const [index, cut] of cuts.entries()) {
      appendFileSync(at('scene.log'), lines.slice(cuts[index - 1] ?? 0, cut).join(''));
      await analysis.load();
    }
    const { rows, sql } = await analysis.report('restarts', { filter: EVERYTHING });
    expect(rows.map(({ timestamp }) => (Date.parse(timestamp) - MONDAY) / SECOND)).toEqual(restarted);
    expect(await analysis.use({}, (context) => context.rows(sql))).toEqual(rows);
  });
});
