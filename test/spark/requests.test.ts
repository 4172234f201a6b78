import path from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { parseFilter } from '../../common/filterSyntax';
import type { Filter } from '../../common/protocol/filter';
import { root } from '../../scripts/project.mjs';
import { startSpark } from '../../scripts/spark-server.mjs';
import type { Analysis } from '../../server/analysis/analysis';
import { Engines } from './engines';

let server: { url: string; stop(): Promise<void> };
let engines: Engines;
beforeAll(async () => {
  server = await startSpark({ master: 'local[2]', settings: { 'spark.sql.adaptive.enabled': false } });
  engines = await Engines.open(server.url, path.join(root, 'samples'));
});
afterAll(async () => {
  await engines?.close();
  await server?.stop();
});

const rowsOf = async (analysis: Analysis, name: any, params: object): Promise<any[]> =>
  (await analysis.report(name, params)).rows;

test.each(['timestamp', 'status', 'time_taken', 'agent', 'error'])('a deep page in the order of %s', async (column) => {
  const page = { sort: { column, descending: true }, offset: 5000, limit: 20 };
  const params = { filter: { conditions: [] }, fields: ['cs_uri_query'], page };
  expect(await engines.expectEqual((analysis) => rowsOf(analysis, 'requests', params))).toHaveLength(20);
});

test.each(['logs', 'telemetry'] as const)('a search of %s, and the details of what it finds', async (source) => {
  const filter: Filter = { source, conditions: parseFilter('CHECKOUT 502 -"no such"', true) };
  const answers = await engines.expectEqual(async (analysis) => {
    const [, entry] = await rowsOf(analysis, 'requests', { filter, page: { limit: 2 } });
    const fields = await rowsOf(analysis, 'entry', { entry });
    const id = fields.find(({ field }) => field === 'operation_id')?.value;
    return [
      fields.toSorted((a, b) => a.field.localeCompare(b.field)),
      await rowsOf(analysis, 'position', { filter, at: { file: entry.file, line: entry.line } }),
      await rowsOf(analysis, 'entrySession', { filter, entry }),
      ...(id ? [await rowsOf(analysis, 'record', { entry }), await rowsOf(analysis, 'operation', { id })] : []),
    ];
  });
  expect(answers.filter((rows) => rows.length > 0)).toHaveLength(source === 'logs' ? 3 : 5);
});
