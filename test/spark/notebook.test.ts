import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { startSpark } from '../../scripts/spark-server.mjs';
import { notebookOf } from '../generator';
import { cli } from '../support/cli';
import { savedCells } from '../support/notebooks';
import { log, workspace } from '../support/workspace';
import { clusterPath } from './engines';

test('a notebook gives the same rows on Spark, with named results', async () => {
  const server = await startSpark({ port: 0, master: 'local[2]' });
  onTestFinished(() => server.stop());
  const { cache, at, home } = workspace({
    'web/a.log': log(
      'date time c-ip cs-uri-stem sc-status time-taken',
      '2024-03-01 10:00:00 192.0.2.1 / 200 5',
      "2024-03-01 10:01:09 192.0.2.1 /it's 500 70",
    ),
    'in.ipynb': notebookOf(
      '%errors -o failures',
      '%%sql -o minutes --chart line\nSELECT * FROM AverageTime',
      'SELECT resource, first, count, Time FROM failures JOIN minutes ON Minutes = 1',
      '%sessions --hits',
    ),
  });
  const run = async (name: string, ...args: string[]) => {
    const output = path.join(home, `${name}.ipynb`);
    const { stderr } = await cli(cache, 'notebook', at('in.ipynb'), ...args, '--output', output);
    expect(stderr).toBe(`iislog: Wrote ${output}.\n`);
    return savedCells(output).map(({ rows }) => rows.map(({ file, ...row }) => row));
  };
  const onSpark = await run('spark', clusterPath(at('web')), '--spark', server.url);
  expect(onSpark[2]).toEqual([{ resource: "/it's", first: '2024-03-01T10:01:09Z', count: 1, Time: 70 }]);
  expect(onSpark).toEqual(await run('local'));
});
