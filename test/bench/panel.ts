import assert from 'node:assert/strict';
import { appendFileSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { CancellationTokenSource } from 'vscode-languageserver/node.js';
import { parseFilter } from '../../common/filterSyntax';
import { type Filter, equals, narrowed } from '../../common/protocol/filter';
import { BLOCK_ROWS } from '../../webview/widgets/grid/rowCache';
import { writeBenchmarkLogs } from '../generator';
import { type LspClient, startLanguageServer } from '../lsp/client';
import { RUNS, WORK, budgetRow, letFilesAge, median, row, stopwatch, time } from './measure';

async function withServer<T>(use: (client: LspClient) => Promise<T>): Promise<T> {
  const client = await startLanguageServer();
  try {
    return await use(client);
  } finally {
    await client.stop();
  }
}

const PAGE = { limit: 50 };
/** What the table of requests asks for. */
const BLOCK = { limit: BLOCK_ROWS };
const FIELDS = ['cs_uri_query', 'agent'];
const EVERYTHING = { conditions: [] };

/** The tab is drawn without waiting for these, so its budget does not apply. */
const FINDINGS = 'Overview (findings, which follow)';

/** The requests that each tab makes together. */
const TABS: Record<string, (filter: Filter) => [string, object][]> = {
  'Overview (figures and traffic)': (filter) => [
    ['totals', { filter }],
    ['traffic', { filter }],
  ],
  Errors: (filter) => [
    ['errors', { filter, page: { limit: 0 } }],
    ['summary', { filter }],
    ['values', { filter: narrowed(filter, [equals('error', true)]), field: 'failure' }],
    ['traffic', { filter: narrowed(filter, [equals('error', true)]) }],
  ],
  Slowest: (filter) => [['slowest', { filter, top: 25, by: 'path', sort: 'mean', minCount: 1 }]],
  Latency: (filter) => [
    ['heatMap', { filter, bucket: 'auto' }],
    ['latency', { filter, bucket: 'auto' }],
  ],
  'Latency (requests in flight, which follow)': (filter) => [['inFlight', { filter }]],
  'Traffic (one ranking)': (filter) => [['top', { filter, field: 'browser', top: 10 }]],
  Requests: (filter) => [['requests', { filter, fields: FIELDS, page: BLOCK }]],
  [FINDINGS]: (filter) => [['findings', { filter }]],
};

/** A new filter each time, so that no answer is remembered. */
const FILTERS: Record<string, (run: number) => Filter> = {
  'nearly all rows': (run) => ({ conditions: [{ field: 'status', operator: '!=', value: String(410 + run) }] }),
  'one day': (run) => ({ conditions: [], from: `2024-03-02T00:0${run}:00Z`, to: `2024-03-03T00:0${run}:00Z` }),
};

async function repeated(task: (run: number) => Promise<unknown>) {
  const times: number[] = [];
  for (let run = 0; run < RUNS; run++) times.push(await stopwatch(() => task(run)));
  return median(times);
}

async function requestsTable(client: LspClient, scope: { paths: string[] }): Promise<void> {
  const list = (filter: Filter, page: object) =>
    client.call('requests', scope, { filter, fields: FIELDS, page: { ...BLOCK, ...page } });
  const { total, rows } = await list(EVERYTHING, {});
  for (const column of ['timestamp', 'status', 'time_taken', 'resource', 'client']) {
    const sort = { column, descending: column === 'time_taken' };
    const offsetOf = (run: number) => Math.floor(total * (0.5 + run / (4 * RUNS)));
    const first = await repeated((run) => list(FILTERS['nearly all rows'](run), { sort }));
    budgetRow(`Panel: Requests, sorted by ${column}`, first, 200);
    await list(EVERYTHING, { sort });
    const jump = await repeated((run) => list(EVERYTHING, { sort, offset: offsetOf(run) }));
    budgetRow(`Panel: Requests, a jump to the middle by ${column}`, jump, 200);
  }
  for (const [name, textOf] of Object.entries({
    'a word in any field': (run: number) => `products/${run + 1}`,
    'two conditions': (run: number) => `status=5xx time_taken>${run + 1}`,
  })) {
    const search = await repeated((run) => list({ conditions: parseFilter(textOf(run), true) }, {}));
    budgetRow(`Panel: Requests, a search for ${name}`, search, 200);
  }
  const completion = await repeated((run) =>
    client.call('values', scope, { filter: { conditions: parseFilter(`resource~${run}`) }, field: 'resource' }),
  );
  budgetRow('Panel: completing a value', completion, 200);
  budgetRow(
    "Panel: a request's fields",
    await repeated((run) => client.call('entry', scope, { entry: rows[run] })),
    200,
  );
}

export function panel(folder: string): Promise<void> {
  const scope = { paths: [folder] };
  return withServer(async (client) => {
    await client.call('load', scope, {});
    for (const [tab, callsOf] of Object.entries(TABS)) {
      const times: number[] = [];
      for (const filterOf of Object.values(FILTERS)) {
        times.push(
          await repeated((run) =>
            Promise.all(
              callsOf(filterOf(run)).map(([method, params]) => client.call(method as never, scope, params as never)),
            ),
          ),
        );
      }
      const ofOneDay = `${time(times[1])} for one day of the four`;
      if (tab === FINDINGS) row(`Panel: ${tab}`, time(times[0]), ofOneDay);
      else budgetRow(`Panel: ${tab}`, times[0], 200, ofOneDay);
    }
    await requestsTable(client, scope);
    const sessions = (gapMs: number, page: object) =>
      client.call('sessions', scope, { filter: EVERYTHING, gapMs, page: { ...PAGE, ...page } });
    budgetRow('Panel: Sessions, first time', await repeated((run) => sessions(1_800_000 + RUNS - 1 - run, {})), 1500);
    const sort = { column: 'start', descending: true };
    budgetRow(
      'Panel: Sessions, another page or order',
      await repeated((run) => sessions(1_800_000, { sort, offset: run * 50 })),
      200,
    );
  });
}

export async function cancelling(folder: string): Promise<void> {
  const times: number[] = [];
  for (let run = 0; run < RUNS; run++) {
    await withServer(async (client) => {
      const source = new CancellationTokenSource();
      const load = client.request('iisLog/load', { scope: { paths: [folder] }, params: {} }, source.token);
      await setTimeout(400);
      source.cancel();
      times.push(await stopwatch(() => assert.rejects(load, /Cancelled/)));
    });
  }
  budgetRow('Cancelling a first load', median(times), 1000);
}

const APPENDS = 1000;

export async function oneLargeFile(lines: number): Promise<void> {
  const folder = path.join(WORK, 'growing');
  const { files, entries } = writeBenchmarkLogs(folder, { lines, files: 1 });
  const more = writeBenchmarkLogs(path.join(WORK, 'more'), { lines: 4240, files: 1, seed: 2 });
  const megabyte = readFileSync(more.files[0], 'latin1').replace(/^#.*\r\n/gm, '');
  const scope = { paths: [folder] };
  await letFilesAge();
  await withServer(async (client) => {
    const load = () => client.call('load', scope, {});
    const first = await stopwatch(load);
    const jump = await stopwatch(async () =>
      assert.equal((await client.editor('page', { file: files[0], line: lines + 4 })).last, lines + 4),
    );
    budgetRow('Jump to the last line of an analysed 1 GB file', jump, 1000);

    const times: number[] = [];
    for (let count = 0; count < APPENDS; count++) {
      appendFileSync(files[0], megabyte, 'latin1');
      times.push(await stopwatch(load));
    }
    assert.equal(
      (await client.call('summary', scope, { filter: EVERYTHING })).rows[0].entries,
      entries + APPENDS * more.entries,
    );
    // The mean includes the loads that merge earlier appends.
    for (const [name, some] of [
      ['1 MB appended to a 1 GB log', times.slice(0, 64)],
      ['The same after 1,000 appends', times.slice(-64)],
    ] as const) {
      const mean = some.reduce((sum, ms) => sum + ms) / some.length;
      const against = `${((mean / first) * 100).toFixed(1)}% of the first load (${time(first)})`;
      row(name, `mean ${time(mean)}, median ${time(median(some))}`, against, {
        text: '≤ 5%',
        met: mean <= first * 0.05,
      });
    }
  });
  rmSync(folder, { recursive: true });
}

export async function editor(folder: string): Promise<void> {
  const lines = 250_000;
  const made = writeBenchmarkLogs(path.join(WORK, 'document'), { lines, files: 1 });
  await withServer(async (client) => {
    const uri = await client.open(readFileSync(made.files[0], 'utf8'));
    await client.diagnostics(uri);
    const sample = async (name: string, goOn: (count: number) => boolean) => {
      const [hovers, screens]: number[][] = [[], []];
      for (let count = 0; goOn(count); count++) {
        const line = 10 + ((count * 104_729) % (lines - 100));
        hovers.push(await stopwatch(async () => assert.ok(await client.hover(uri, line, 3))));
        screens.push(await stopwatch(async () => assert.ok((await client.tokens(uri, line, line + 60)).length > 600)));
        await setTimeout(20);
      }
      const p95 = (times: number[]) => times.toSorted((a, b) => a - b)[Math.ceil(times.length * 0.95) - 1];
      budgetRow(`Hover in 250,000 lines${name}, p95`, p95(hovers), 30, `median ${time(median(hovers))}`);
      budgetRow(`A screen of tokens${name}, p95`, p95(screens), 30, `median ${time(median(screens))}`);
    };
    await sample('', (count) => count < 100);
    let loading = true;
    const report = client
      .call('slowest', { paths: [folder] }, { filter: EVERYTHING, top: 25, by: 'path', sort: 'mean', minCount: 1 })
      .finally(() => (loading = false));
    await sample(', while a report loads', () => loading);
    await report;
  });
}
