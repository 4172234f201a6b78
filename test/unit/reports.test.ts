import { describe, expect, test } from 'vitest';
import { parseFilter } from '../../common/filterSyntax';
import { REPORTS } from '../../common/protocol/declarations';
import { equals, narrowed, sessionFilter } from '../../common/protocol/filter';
import { continuousExport, generateRequests, w3cLog, w3cTime } from '../generator';
import { EVERYTHING, HALF_HOUR, analyse, analyseFiles, sqlOn } from '../support/engine';
import { SAMPLES, log, workspace } from '../support/workspace';

const filter = EVERYTHING;
const SLOWEST = { filter, top: 25, by: 'path', sort: 'mean', minCount: 1 } as const;
const nearestRank = (values: number[], percent: number) =>
  values.toSorted((a, b) => a - b)[Math.ceil((values.length * percent) / 100) - 1];

describe('slowest', () => {
  const requests = [...generateRequests({ seed: 3, minutes: 120 })];
  const sampled = requests.filter((_, index) => index % 3 === 0);
  test.each([
    ['logs', { 'a.log': w3cLog(requests) }, requests],
    [
      'sampled telemetry',
      continuousExport(requests, { weight: 3 }),
      sampled.flatMap((request) => [request, request, request]),
    ],
  ])('equals plain arithmetic over %s', async (_, files, all) => {
    const expected = [...new Set(all.map((request) => request.resource))].map((resource) => {
      const times = all.filter((request) => request.resource === resource).map((request) => request.timeTaken);
      const total_ms = times.reduce((sum, time) => sum + time);
      const [p50_ms, p95_ms, p99_ms, max_ms] = [50, 95, 99, 100].map((percent) => nearestRank(times, percent));
      return {
        resource,
        count: times.length,
        mean_ms: Number((total_ms / times.length).toFixed(6)),
        p50_ms,
        p95_ms,
        p99_ms,
        max_ms,
        total_ms,
      };
    });
    await analyseFiles(files, async (analysis) => {
      for (const sort of ['mean', 'p95', 'total'] as const) {
        const ranked = expected.toSorted(
          (a, b) => b[`${sort}_ms`] - a[`${sort}_ms`] || (a.resource < b.resource ? -1 : 1),
        );
        expect((await analysis.report('slowest', { ...SLOWEST, sort })).rows).toEqual(ranked.slice(0, 25));
      }
    });
  });

  test('percentiles are by nearest rank for every count', async () => {
    const counts = Array.from({ length: 220 }, (_, index) => index + 1);
    const lines = counts.flatMap((count) => counts.slice(0, count).map((time) => `/${count}x ${time}`));
    const { rows } = await analyseFiles({ 'a.log': log('cs-uri-stem time-taken', ...lines) }, (analysis) =>
      analysis.report('slowest', { ...SLOWEST, top: 300 }),
    );
    const ranks = (count: number) => [50, 95, 99].map((percent) => Math.ceil((count * percent) / 100));
    expect(rows.map((row) => [row.p50_ms, row.p95_ms, row.p99_ms])).toEqual(counts.toReversed().map(ranks));
  });

  test('folds routes, leaves absent times out, and honours the minimum count', async () => {
    const content = log(
      'cs-uri-stem time-taken',
      '/Orders/1/2/x 10',
      '/orders/77/0F8FAD5B-D9CB-469F-A165-70867728950E/x 30',
      '/orders/1/2/x -',
      '/v2/a1 99',
    );
    await analyseFiles({ 'a.log': content }, async (analysis) => {
      expect((await analysis.report('slowest', { ...SLOWEST, by: 'route' })).rows).toMatchObject([
        { resource: '/v2/a1' },
        { resource: '/orders/{id}/{id}/x', count: 2, mean_ms: 20 },
      ]);
      expect((await analysis.report('slowest', { ...SLOWEST, by: 'route', minCount: 2 })).rows).toHaveLength(1);
    });
  });

  test('without time-taken says how to turn it on', async () => {
    const result = await analyseFiles({ 'a.log': log('cs-uri-stem', '/') }, (analysis) =>
      analysis.report('slowest', SLOWEST),
    );
    expect(result).toMatchObject({ rows: [], notices: [expect.stringContaining('Select Fields')] });
  });
});

test('latency has no row for a gap, no zero for an absent time, and folds by minute', async () => {
  const lines = ['10:00:10 200 10', '10:00:50 500 30', '10:05:00 200 -', '11:00:00 200 50'].map(
    (line) => `2024-03-01 ${line}`,
  );
  await analyseFiles({ 'a.log': log('date time sc-status time-taken', ...lines) }, async (analysis) => {
    expect((await analysis.report('latency', { filter, bucket: '1m' })).rows).toEqual([
      { bucket: '2024-03-01T10:00:00Z', count: 2, errors: 1, mean_ms: 20, p50_ms: 10, p95_ms: 30, p99_ms: 30 },
      { bucket: '2024-03-01T10:05:00Z', count: 1, errors: 0, mean_ms: null, p50_ms: null, p95_ms: null, p99_ms: null },
      { bucket: '2024-03-01T11:00:00Z', count: 1, errors: 0, mean_ms: 50, p50_ms: 50, p95_ms: 50, p99_ms: 50 },
    ]);
    expect((await analysis.report('latency', { filter, bucket: 'minute-of-hour' })).rows).toMatchObject([
      { bucket: 0, count: 3, mean_ms: 30 },
      { bucket: 5 },
    ]);
    expect(await sqlOn(analysis, 'SELECT * FROM AverageTime')).toEqual([{ Minutes: 0, Time: 30 }]);
  });
});

describe('sessions', () => {
  const at = (seconds: number, rest: string) => `${w3cTime(Date.UTC(2024, 2, 1, 23, 20, 7) + seconds * 1000)} ${rest}`;
  const FIELDS = 'date time c-ip cs-uri-stem';

  test('1,800 seconds join and 1,801 split, across two files with unordered rows', async () => {
    const files = {
      'a.log': log(FIELDS, at(5401, '192.0.2.1 /4'), at(0, '192.0.2.1 /1'), at(9, '- /anonymous')),
      'b.log': log(FIELDS, at(3600, '192.0.2.1 /3'), at(1800, '192.0.2.1 /2')),
    };
    await analyseFiles(files, async (analysis) => {
      const { rows, notices } = await analysis.report('sessions', { filter, gapMs: HALF_HOUR });
      expect(rows.map((row) => [row.start, row.end, row.count])).toEqual([
        ['2024-03-01T23:20:07Z', '2024-03-02T00:20:07Z', 3],
        ['2024-03-02T00:50:08Z', '2024-03-02T00:50:08Z', 1],
      ]);
      expect(notices).toEqual(['1 entry has no client address, and no session.']);
      const hits = await analysis.report('requests', { filter: sessionFilter(filter, 'ip', rows[0]), page: {} });
      expect(hits.rows.map((row) => [row.resource, row.line])).toEqual([
        ['/1', 4],
        ['/2', 4],
        ['/3', 3],
      ]);
    });
  });

  test.each([60, 600, 1800])('equal a plain walk with a gap of %i seconds, and page without overlap', async (gap) => {
    const requests = [...generateRequests({ seed: gap, minutes: 400, rate: 8, clients: 30 })];
    const lastSeen = new Map<string, number>();
    const starts = requests.flatMap(({ client, time }) => {
      const second = Math.floor(time / 1000);
      const opens = second - (lastSeen.get(client) ?? -Infinity) > gap;
      lastSeen.set(client, second);
      return opens ? `${client} ${second}` : [];
    });
    await analyseFiles({ 'a.log': w3cLog(requests) }, async (analysis) => {
      const found = [];
      for (let offset = 0; offset < starts.length; offset += 50) {
        const page = { offset, limit: 50, sort: { column: 'errors', descending: true } };
        const { rows, total } = await analysis.report('sessions', { filter, gapMs: gap * 1000, page });
        expect(total).toBe(starts.length);
        found.push(...rows.map((row) => `${row.client} ${Date.parse(row.start!) / 1000}`));
      }
      expect(found.sort()).toEqual(starts.sort());
    });
  });

  test('behind a proxy another key is suggested, and tells the visitors apart', async () => {
    const lines = [1, 2, 3].map((visitor) =>
      at(visitor, `10.0.0.9 / 203.0.113.${visitor}:5000${visitor} Agent${visitor % 2} user${visitor}`),
    );
    await analyseFiles(
      { 'a.log': log(`${FIELDS} X-Forwarded-For cs(User-Agent) cs-username`, ...lines) },
      async (analysis) => {
        const by = (key?: 'forwarded' | 'ip+agent' | 'user', search?: string) =>
          analysis.report('sessions', { filter, gapMs: HALF_HOUR, key, search });
        expect(await by()).toMatchObject({ total: 1, suggestedKey: 'forwarded' });
        expect((await by('forwarded', '113.2')).rows).toMatchObject([{ client: '203.0.113.2' }]);
        expect([(await by('forwarded')).total, (await by('ip+agent')).total, (await by('user')).total]).toEqual([
          3, 2, 3,
        ]);
      },
    );
  });
});

describe('a filter', () => {
  const files = {
    'W3SVC1/a.log': log(
      'date time cs-uri-stem sc-status time-taken cs(User-Agent) Tenant',
      '2024-03-01 10:00:00 /a 200 5 Firefox red',
      "2024-03-01 11:00:00 /it's%_\\ 404 50 Googlebot/2.1 blue",
      '2024-03-01 12:00:00 /Site.CSS 503 500 - -',
    ),
    'W3SVC2/b.log': log('date time cs-uri-stem sc-status', '2024-03-01 13:00:00 /orders/7 -'),
  };
  test.each([
    ['status=5xx', [12]],
    ['status=200 status=404', [10, 11]],
    ['status!=200', [11, 12, 13]],
    ['status=-', [13]],
    ['sc-status>=404 and time-taken < 500', [11]],
    [`resource="/it's%_\\"`, [11]],
    ['resource~%', [11]],
    [`resource="' OR 1=1 --"`, []],
    ['cs(User-Agent)!~FIRE', [11, 12, 13]],
    ['route=/orders/{id}', [13]],
    ['site=W3SVC2', [13]],
    ['tenant=red', [10]],
    ['static=false bot=false', [10, 13]],
    ['error=true', [11, 12]],
    ['failure=server failure=missing', [11, 12]],
    ['date=2024-03-01 time>=11:00 time<13:00:00', [11, 12]],
    ['date>2024-03-01', []],
    ['time=12:00', [12]],
  ])('%s', async (text, hours) => {
    const { rows } = await analyseFiles(files, (analysis) =>
      analysis.report('requests', { filter: { conditions: parseFilter(text) }, page: {} }),
    );
    expect(rows.map((row) => Number(row.timestamp!.slice(11, 13)))).toEqual(hours);
  });

  test.each([
    ['sc_status=5xx', equals('status', 404), []],
    ['sc_status=5xx sc_status=4xx', equals('status', 404), [11]],
    ['status=404 status=200', equals('status', 200), [10]],
    ['status=404', equals('status', 200), []],
    ['is_error=false', equals('error', true), []],
    ['error=false', equals('error', true), []],
  ])('%s is only ever narrowed by a drill-down to %j', async (text, condition, hours) => {
    const chosen = narrowed({ conditions: parseFilter(text) }, [condition]);
    const { rows } = await analyseFiles(files, (analysis) => analysis.report('requests', { filter: chosen }));
    expect(rows.map((row) => Number(row.timestamp!.slice(11, 13)))).toEqual(hours);
  });

  test('includes its start and excludes its end, and names what is wrong with it', () =>
    analyseFiles(files, async (analysis) => {
      const summary = (chosen: object) => analysis.report('summary', { filter: { conditions: [], ...chosen } });
      expect((await summary({ from: '2024-03-01T11:00:00Z', to: '2024-03-01T13:00:00Z' })).rows).toMatchObject([
        { entries: 2 },
      ]);
      await expect(summary({ conditions: parseFilter('colour=red') })).rejects.toThrow('no field "colour"');
      await expect(summary({ conditions: parseFilter('status=bad') })).rejects.toThrow(
        'status takes a number, not "bad"',
      );
    }));
});

test('a comparison names what got slower and what errors are new', async () => {
  const day = (date: string, ...kinds: string[]) => kinds.flatMap((kind) => Array(20).fill(`${date} 10:00:00 ${kind}`));
  const lines = [
    ...day('2024-03-01', '/a 200 100', '/b 200 100', '/old 404 1'),
    ...day('2024-03-02', '/a 200 300', '/b 500 105', '/old 404 1'),
  ];
  const periods = {
    filter,
    by: 'path',
    before: { from: '2024-03-01', to: '2024-03-02' },
    after: { from: '2024-03-02', to: '2024-03-03' },
  } as const;
  await analyseFiles({ 'a.log': log('date time cs-uri-stem sc-status time-taken', ...lines) }, async (analysis) => {
    expect((await analysis.report('slower', { ...periods, minCount: 5 })).rows).toMatchObject([
      { resource: '/a', before_mean_ms: 100, after_mean_ms: 300, ratio: 3 },
    ]);
    expect((await analysis.report('newErrors', periods)).rows).toMatchObject([
      { status: 500, resource: '/b', count: 20 },
    ]);
    await expect(analysis.report('newErrors', { ...periods, after: periods.before })).rejects.toThrow('overlap');
  });
});

test('the SQL of every report runs as it stands, and gives its rows', () =>
  analyse([SAMPLES], workspace().cache, async (analysis) => {
    const periods = {
      before: { from: '2024-03-01', to: '2024-03-02T14:00' },
      after: { from: '2024-03-02T14:00', to: '2024-03-03' },
    };
    const params = {
      top: 100_000,
      ...periods,
      gapMs: HALF_HOUR,
      bucket: 'auto',
      field: 'status',
      limit: 100_000,
      page: {},
    };
    for (const name of Object.keys(REPORTS) as (keyof typeof REPORTS)[]) {
      // These are about one request, and the panel offers no SQL for them.
      if (['position', 'entry', 'entrySession', 'record', 'operation'].includes(name)) continue;
      // The same goes for one event or trace, and for the marks on a chart.
      if (['event', 'eventsOfGroup', 'traceSteps', 'entryEvidence', 'eventMarks'].includes(name)) continue;
      // These are decided after their queries.
      if (['coveredPeriod', 'change'].includes(name)) continue;
      for (const source of ['logs', 'telemetry'] as const) {
        const own = { ...params, filter: { source, conditions: [] }, ...(name === 'locations' && { by: 'city' }) };
        const { sql, rows } = await analysis.report(name, own as never);
        const result = await sqlOn(analysis, sql);
        const [{ requests }] = (await analysis.report('summary', own)).rows;
        // These two finish their rows after the query: findings are only recounted by it, and the histogram gets its empty steps.
        if (name === 'findings')
          expect(result.map((row) => row.count)).toEqual([requests, ...rows.map((row: any) => row.count)]);
        else if (name === 'histogram') expect(rows.filter((row: any) => row.count > 0)).toMatchObject(result);
        else expect(result, name).toMatchObject(rows.map(({ meaning, referer, ...row }: any) => row));
        if (!['newErrors', 'slower', 'restarts'].includes(name)) expect(result.length, name).toBeGreaterThan(0);
      }
    }
  }));

test('a report takes its defaults from its declaration, and refuses what that does not allow', () =>
  analyseFiles({ 'a.log': log('cs-uri-stem time-taken', '/A/1 10', '/a/2 30') }, async (analysis) => {
    expect((await analysis.report('slowest', { filter })).rows).toMatchObject([
      { resource: '/a/2' },
      { resource: '/A/1' },
    ]);
    const refusal = (params: object) => expect(analysis.report('slowest', params as never)).rejects;
    await refusal({ filter, sort: '1; --' }).toThrow('sort must be one of mean, p95, total');
    await refusal({ filter, top: 1.5 }).toThrow('top must be a whole number');
    await refusal({}).toThrow('needs filter');
  }));

test('a closed field refuses a value that it never has, also in the empty period that the search box checks', () =>
  analyseFiles({ 'a.log': log('cs-uri-stem sc-status', '/a 200', '/b 500', '/c 404') }, async (analysis) => {
    const count = async (text: string, period = {}) =>
      (await analysis.report('summary', { filter: { ...period, conditions: parseFilter(text) } })).rows[0].entries;
    const refused = {
      'failure=sever': 'failure takes server, missing, refused, unasked, probe or handshake, not "sever".',
      'failure!=sever': 'failure takes server, ',
      'failure!~sever': 'failure takes server, ',
      'failure=server Failure=mising': 'not "mising"',
      'failure=server,missing': 'write one condition for each',
      'source=log': 'source takes logs, telemetry, ',
      'bot!=no': 'bot takes true or false, not "no".',
      'held-open~yes': 'held-open takes true or false',
      'minute=60': 'minute takes a whole number from 0 to 59',
    };
    for (const [text, message] of Object.entries(refused))
      await expect(count(text, { from: '2000-01-01', to: '2000-01-01' }), text).rejects.toThrow(message);
    const accepted = {
      'failure=server': 1,
      'failure=SERVER': 1,
      'failure~miss': 1,
      'failure!=probe': 3,
      'failure=-': 1,
      'failure>n': 1,
      'source=logs': 3,
      'source=telemetry': 0,
      'error=TRUE': 2,
      'minute=05': 0,
      'minute<60': 0,
    };
    for (const [text, entries] of Object.entries(accepted)) expect(await count(text), text).toBe(entries);
  }));

test('a logged field named failure takes any value', () =>
  analyseFiles({ 'a.log': log('cs-uri-stem sc-status failure', '/a 200 Sever', '/b 500 -') }, async (analysis) => {
    const { rows } = await analysis.report('summary', { filter: { conditions: parseFilter('failure=Sever') } });
    expect(rows).toMatchObject([{ entries: 1 }]);
  }));
