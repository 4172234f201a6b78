import path from 'node:path';
import { expect, test } from 'vitest';
import { parseFilter } from '../../common/filterSyntax';
import type { Analysis } from '../../server/analysis/analysis';
import { EVERYTHING as filter, analyse, analyseFiles } from '../support/engine';
import { SAMPLES, log, workspace } from '../support/workspace';

const listed = async (analysis: Analysis, text?: string) =>
  (
    await analysis.report('requests', {
      filter: text ? { conditions: parseFilter(text, true) } : filter,
      page: { limit: 99 },
    })
  ).rows;

test('a page at any offset and in any order is that part of the whole list', async () => {
  const lines = Array.from({ length: 15_000 }, (_, at) => {
    const time = new Date(Date.UTC(2024, 2, 1) + ((at * 7919) % 5000) * 1000).toISOString().slice(0, 19);
    return `${time.replace('T', ' ')} /${(at * 31) % 9000}'s ${at % 5 ? 200 : 400 + (at % 4)} ${at % 3 ? (at % 997) / 7 : '-'}`;
  });
  const files = {
    'a.log': log('date time cs-uri-stem sc-status time-taken', ...lines),
    'undated.log': log('cs-uri-stem sc-status', '/x 200', '/y 500'),
  };
  await analyseFiles(files, async (analysis) => {
    for (const column of ['timestamp', 'status', 'time_taken', 'resource', 'error', 'file']) {
      for (const descending of [false, true]) {
        const sort = { column, descending };
        const all = (await analysis.report('requests', { filter, page: { sort } })).rows;
        for (const offset of [0, 2950, 4050, 8150, 9950, 11_950, 14_950, 20_000]) {
          const page = await analysis.report('requests', { filter, page: { sort, offset, limit: 200 } });
          expect(page.rows, `${column} from ${offset}`).toEqual(all.slice(offset, offset + 200));
          expect(page.total).toBe(15_002);
        }
      }
    }
  });
});

const FIELDS = 'date time c-ip cs-uri-stem cs-uri-query cs(User-Agent) sc-status time-taken user';
const VISITS = {
  'a.log': log(
    FIELDS,
    '2024-03-01 10:00:05 ::1 /Café q=a%20b Windows+NT 200 5 ann',
    '2024-03-01 10:00:00 ::2 /b - - 404 1404 -',
    '#Remark: x',
    '2024-03-01 10:20:00 ::1 /c - curl 500 2500 bob',
    '2024-03-01 12:00:00 ::1 /d - curl 200 7 -',
  ),
};

test.each([
  ['CAFÉ', ['/Café']],
  ['text~bob', ['/c']],
  ['"windows nt" "a b"', ['/Café']],
  ['-curl', ['/b', '/Café']],
  ['404', ['/b']],
  ['user_=ann', ['/Café']],
  ["%' _", []],
])('the search %s finds %j', async (text, resources) => {
  expect((await analyseFiles(VISITS, (analysis) => listed(analysis, text))).map((row) => row.resource)).toEqual(
    resources,
  );
});

test('a logged field named text keeps its name, and words still search all fields', async () => {
  await analyseFiles({ 'a.log': log('cs-uri-stem sc-status text', '/x 200 y', '/y 200 z') }, async (analysis) => {
    expect(await listed(analysis, 'text~y')).toHaveLength(1);
    expect(await listed(analysis, 'y')).toHaveLength(2);
  });
  await expect(analyseFiles(VISITS, (analysis) => listed(analysis, 'text=a'))).rejects.toThrow('write text~word');
});

test('a line leads to its entry, the next, or else the last, with its place in time order', async () => {
  await analyseFiles(VISITS, async (analysis) => {
    const [{ file }] = await listed(analysis);
    const at = async (line: number) => (await analysis.report('position', { filter, at: { file, line } })).rows;
    expect((await Promise.all([1, 4, 5, 99].map(at))).flat()).toMatchObject([
      { line: 3, earlier: 1 },
      { line: 4, earlier: 0 },
      { line: 6, earlier: 2 },
      { line: 7, earlier: 3 },
    ]);
  });
});

test("an entry's position is its row in the list, in any order and with ties and absent values", async () => {
  const content = log(
    'date time cs-uri-stem sc-status time-taken',
    '2024-03-01 10:00:01 /b 200 5',
    '2024-03-01 10:00:00 /a 500 -',
    '2024-03-01 10:00:01 /a 200 5',
  );
  const undated = log('cs-uri-stem sc-status time-taken', '/c 200 -', '- 200 5');
  await analyseFiles({ 'a.log': content, 'b.log': undated }, async (analysis) => {
    for (const column of ['timestamp', 'time_taken', 'resource'])
      for (const descending of [false, true]) {
        const sort = { column, descending };
        const { rows } = await analysis.report('requests', { filter, page: { sort } });
        const positions = [];
        for (const at of rows)
          positions.push((await analysis.report('position', { filter, at, sort })).rows[0].earlier);
        expect(positions, JSON.stringify(sort)).toEqual([0, 1, 2, 3, 4]);
      }
  });
});

test("an entry's fields are explained, and its session is found", async () => {
  await analyseFiles(VISITS, async (analysis) => {
    const [, first, second] = await listed(analysis);
    const fieldsOf = async (entry: typeof first) =>
      Object.fromEntries((await analysis.report('entry', { entry, slowMs: 1000 })).rows.map((row) => [row.field, row]));
    expect(await fieldsOf(first)).toMatchObject({
      cs_uri_query: { value: 'q=a%20b', explanations: [{ pairs: [['q', 'a b']] }] },
      user_: { value: 'ann' },
    });
    expect(await fieldsOf(second)).toMatchObject({
      status: { explanations: [{ lead: '500 Internal Server Error' }] },
      time_taken: { explanations: [{ lead: '2.5 s', text: ': slow (1 s or more)' }] },
    });
    expect((await analysis.report('entrySession', { filter, entry: second })).rows).toMatchObject([
      { client: '::1', start: '2024-03-01T10:00:05Z', count: 2, errors: 1 },
    ]);
    await expect(fieldsOf({ ...first, line: 5 })).rejects.toThrow('no longer holds this entry');
  });
});

test('entries on one line of telemetry each have their own record, and an operation spans both exports', async () => {
  const at = (ms: number) => `2024-03-01T10:00:00.${ms}Z`;
  const flat = (Type: string, ms: number, fields: object) => ({ time: at(ms), Type, OperationId: 'op', ...fields });
  const context = { data: { eventTime: at(400) }, operation: { id: 'op' } };
  const records = [
    flat('AppRequests', 100, { Name: 'GET /a', ResultCode: '500', DurationMs: 800, Properties: { Tier: 'gold' } }),
    flat('AppRequests', 100, { Name: 'GET /b', OperationId: 'other' }),
    flat('AppDependencies', 200, {
      DependencyType: 'SQL',
      Name: 'db',
      Data: 'SELECT 1',
      Success: false,
      DurationMs: 90,
    }),
    flat('AppTraces', 300, { Message: 'Retrying', SeverityLevel: 2 }),
    flat('AppExceptions', 500, { ExceptionType: 'Timeout', OuterMessage: 'Too late' }),
  ];
  const files = {
    'a.json': `${JSON.stringify({ records })}\n`,
    'b.blob': `${JSON.stringify({ message: [{ raw: 'Gave up', severityLevel: 'Error' }], context })}\n`,
  };
  await analyseFiles(files, async (analysis) => {
    const recorded = async (entry: any) =>
      Object.fromEntries((await analysis.report('record', { entry })).rows.map(({ name, value }) => [name, value]));
    const [a, b] = await listed(analysis);
    expect(await recorded(a)).toEqual(records[0]);
    expect(await recorded(b)).toMatchObject({ Name: 'GET /b' });
    const { rows } = await analysis.report('operation', { id: 'op' });
    expect(
      rows.map(({ kind, name, detail, duration_ms, failed }) => [kind, name, detail, duration_ms, failed]),
    ).toEqual([
      ['request', 'GET /a', '500', 800, true],
      ['dependency', 'SQL db', 'SELECT 1', 90, true],
      ['trace', 'Retrying', '', null, false],
      ['trace', 'Gave up', '', null, true],
      ['exception', 'Timeout', 'Too late', null, true],
    ]);
  });
});

test("a continuous export's dependency is timed in milliseconds", async () => {
  const { rows } = await analyse([path.join(SAMPLES, 'telemetry')], workspace().cache, (analysis) =>
    analysis.report('operation', { id: '856df646238121a2' }),
  );
  expect(rows).toMatchObject([{ name: 'POST /api/cart' }, { name: 'SQL shop-db', duration_ms: 20 }]);
});
