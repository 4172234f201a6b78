import { appendFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test, vi } from 'vitest';
import { equals } from '../../common/protocol/filter';
import type { Analysis } from '../../server/analysis/analysis';
import { Engine } from '../../server/analysis/engine';
import { exportLines, exportTable } from '../../server/analysis/exports';
import { runCell } from '../../server/notebook/run';
import { analyse, sqlOn } from '../support/engine';
import { ROOT, workspace } from '../support/workspace';

const ERRORS = { conditions: [equals('error', true)] };
const record = (resource: string, status: number) =>
  `{"time":"2024-03-01T10:00:00Z","Type":"AppRequests","Url":"${resource}","ResultCode":"${status}","Success":${status < 400}}\n`;
const row = (resource: string, status: number) => `2024-03-01 10:00:00,GET,${resource},${status}\r\n`;
const HEADING = '\ufeffTimeGenerated,csMethod,csUriStem,scStatus\r\n';

const resources = async (analysis: Analysis) =>
  (await sqlOn(analysis, 'SELECT cs_uri_stem FROM requests ORDER BY 1')).map((found) => found.cs_uri_stem);

test.each([
  ['json', '', record],
  ['csv', HEADING, row],
])('exported %s lines are left out on another machine, while the logs hold all of them', async (type, head, entry) => {
  const { folder, cache, home, at, write } = workspace({
    [`one.${type}`]: head + entry('/a', 500),
    [`two.${type}`]: head + entry('/b', 200) + entry('/c', 503),
  });
  const exported = at(`for Kim.${type}`);
  await analyse([folder], path.join(home, 'other cache'), (analysis) =>
    exportLines(analysis, { filter: ERRORS, path: exported }, {}),
  );
  expect(await analyse([exported], cache, resources)).toEqual(['/a', '/c']);
  await analyse([folder], cache, async (analysis) => {
    expect(await analysis.load()).toMatchObject({
      leftOut: [{ file: exported, reason: expect.stringContaining('export') }],
      warnings: [],
    });
    expect(await resources(analysis)).toEqual(['/a', '/b', '/c']);
    write(`two.${type}`, head + entry('/b', 200));
    await analysis.load();
    expect(await resources(analysis)).toEqual(['/a', '/b', '/c']);
  });
});

test('a file is read if it has one entry of its own, or one more often than the others', async () => {
  const [a, b] = [record('/a', 500), record('/b', 200)];
  const { folder, cache, at, write } = workspace({ 'PT1H.json': b + a, 'errors.json': a });
  expect(await analyse([folder], cache, resources)).toEqual(['/a', '/b']);
  appendFileSync(at('errors.json'), record('/own', 500));
  expect(await analyse([folder], cache, resources)).toEqual(['/a', '/a', '/b', '/own']);
  write('errors.json', a + a);
  expect(await analyse([folder], cache, resources)).toEqual(['/a', '/a', '/a', '/b']);
});

test('exported lines and saved tables change no figure, and cause no note under a notebook cell', async () => {
  const { folder, cache, home, at } = workspace({ 'PT1H.json': record('/b', 200) + record('/a', 500) });
  await analyse([folder], path.join(home, 'other cache'), async (analysis) => {
    await exportLines(analysis, { filter: ERRORS, path: at('errors.json') }, {});
    const tables = {
      requests: (await analysis.report('requests', { filter: ERRORS, page: {} })).sql,
      groups: (await analysis.report('errors', { filter: ERRORS })).sql,
      query: 'SELECT timestamp, cs_uri_stem, sc_status FROM requests',
      all: 'SELECT * FROM requests',
    };
    for (const [name, sql] of Object.entries(tables))
      for (const format of ['csv', 'json'] as const)
        await exportTable(analysis, { table: { sql }, format, path: at(`${name}.${format}`) }, {});
  });
  vi.stubEnv('IISLOG_CACHE_DIR', cache);
  const engine = new Engine(() => ({}), { script: pathToFileURL(path.join(ROOT, 'dist/reader.mjs')) });
  onTestFinished(() => engine.close());
  const setting = { folder, roots: [folder], workspace: { paths: [folder] }, sources: [] };
  const result = await runCell(engine, { cells: ['SELECT count(*) FROM requests'], setting }, {});
  expect(result?.notes.join('\n')).toBe('');
  expect(result?.rows).toEqual([[2]]);
});
