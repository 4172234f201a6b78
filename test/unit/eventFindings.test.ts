import { describe, expect, test } from 'vitest';
import { parseFilter } from '../../common/filterSyntax';
import {
  DAY,
  type Entry,
  HOUR,
  MINUTE,
  MONDAY,
  SECOND,
  Scenario,
  type ServerEvent,
  appDeployed,
  appServiceEventLog,
  appStarted,
  applicationHostConfig,
  failedRequestTrace,
  moduleEvent,
  pageFailed,
  poolEvent,
  processCrashed,
  requestFailed,
  savedEventLog,
  scenarioLog,
  startFailed,
} from '../generator';
import { EVERYTHING, analyseFiles } from '../support/engine';
import { findingsIn, recountedFindings } from '../support/findings';

const text = (pattern: RegExp) => expect.stringMatching(pattern);
const thrown = (type: string, method = 'Shop.Orders.Save') => ({
  type,
  message: `It is ${type}.`,
  frames: ['System.Data.Connection.Open()', `${method}() in C:\\src\\Orders.cs:line 42`],
});
const SQL = thrown('System.Data.SqlException');
const MEMORY = thrown('System.OutOfMemoryException', 'Shop.Cache.Fill');
const CONFIG = applicationHostConfig([
  { id: 1, name: 'Shop', pool: 'ShopPool' },
  { id: 2, name: 'Blog', pool: 'BlogPool' },
]);

const START = 5 * HOUR;
const at = (moment: number) => MONDAY + moment;
const isBad = (moment: number, length = 40 * MINUTE) => moment >= START && moment < START + length;
const logOf = (...entries: Entry[][]) => Object.values(scenarioLog(...entries))[0];
const traffic = (values: Parameters<Scenario['traffic']>[3] = {}) =>
  new Scenario(1).traffic(0, 10 * HOUR, 15 * SECOND, values);
const withEvents = (entries: Entry[], events: ServerEvent[], more: Record<string, string> = {}) => ({
  'W3SVC1/a.log': logOf(entries),
  'events.xml': savedEventLog(events),
  ...more,
});

describe('a failed start', () => {
  const failing = (site: string) => traffic((moment) => ({ site, ...(isBad(moment) && { status: '500 30 574' }) }));
  const download = (events: ServerEvent[], entries = failing('SHOP'), folder = 'LogFiles') => ({
    [`${folder}/http/RawLogs/a.log`]: logOf(entries),
    [`${folder}/eventlog.xml`]: appServiceEventLog(events),
  });
  const story = [
    appDeployed(at(START - 30 * SECOND)),
    ...startFailed(at(START), SQL, { siteId: 1234567 }),
    ...startFailed(at(START + 30 * MINUTE), MEMORY, { siteId: 1234567 }),
    appStarted(at(START + 40 * MINUTE)),
  ];

  test('explains every 500.30 until the next start, by the failure that was in force, and is one finding', async () => {
    const entries = failing('SHOP');
    const first = entries.filter(({ moment }) => isBad(moment, 30 * MINUTE - 2 * SECOND)).length;
    const found = await findingsIn(download(story, entries));
    expect(found).toMatchObject([{ kind: 'error-burst', field: null, message: text(/application failed to start/) }]);
    expect(found[0].why).toContain(
      `For ${first} of them, the application could not start: ${SQL.type}: It is ${SQL.type} (at Shop.Orders.Save in Orders.cs:line 42).`,
    );
    expect(found[0].why).toMatch(
      /reason was: System.OutOfMemory.* 30 s after a deployment.* started again at .* 05:40/,
    );
    expect(found[0].records).toHaveLength(2);
  });

  test('is one reason although its line number moves, and the general meaning of 500.30 is left out', async () => {
    const moved = { ...SQL, frames: SQL.frames.map((frame) => frame.replace('42', '45')) };
    const [{ why }] = await findingsIn(
      download([...startFailed(at(START), SQL), ...startFailed(at(START + 9 * MINUTE), moved)]),
    );
    expect(why).toMatch(/^The application could not start: .*line 45.* All got 500.30\.$/);
  });

  test('explains nothing once the application has started again', async () => {
    const earlier = [...startFailed(at(HOUR), SQL), appStarted(at(2 * HOUR))];
    const found = await findingsIn(download(earlier));
    expect(found.map(({ kind, why }) => [kind, /SqlException/.test(why ?? '')])).toEqual([
      ['error-burst', false],
      ['failed-start', true],
    ]);
    expect(found[0].advice).toMatch(/in this folder has events only from 2024-03-04 01:00 to 02:01 UTC/);
  });

  test('of the download in another folder explains nothing', async () => {
    const found = await findingsIn({
      ...download([appStarted(at(0))], failing('SHOP'), 'shop'),
      'blog/eventlog.xml': appServiceEventLog(story),
    });
    expect(found.find(({ kind }) => kind === 'error-burst')?.why).not.toMatch(/Exception/);
  });

  test("is shown in a request's details", () =>
    analyseFiles(download(story), async (analysis) => {
      const evidence = async (typed: string) => {
        const { rows } = await analysis.report('requests', { filter: { conditions: parseFilter(typed) } });
        return (await analysis.report('entryEvidence', { entry: rows[20] })).rows;
      };
      expect(await evidence('status=500')).toMatchObject([{ kind: 'failed-start', record: 2 }]);
      expect(await evidence('status=200')).toEqual([]);
    }));

  test('is one mark on the charts, although it writes three events', () =>
    analyseFiles(download([...story, appDeployed(at(START - 29 * SECOND))]), async (analysis) => {
      const { rows } = await analysis.report('eventMarks', { filter: EVERYTHING });
      expect(rows.map(({ kind }) => kind)).toEqual(['deployment', 'failed-start', 'failed-start']);
    }));
});

describe('an exception in a request', () => {
  const entries = traffic((moment) =>
    isBad(moment) && moment % 2 < 1 ? { page: '/pay.aspx', status: '500 0 0' } : {},
  );
  const failed = entries.filter(({ line }) => line.includes(' 500 '));
  const clientOf = ({ line }: Entry) => /198\.51\.100\.\d+/.exec(line)![0];
  const whyOf = async (events: ServerEvent[]) =>
    (await findingsIn(withEvents(entries, events))).find(({ count }) => count)?.why;

  test('is named with its frame, and is no second finding', async () => {
    const events = failed.map((entry) => pageFailed(at(entry.moment), '/Pay.aspx', SQL, { client: clientOf(entry) }));
    expect(await findingsIn(withEvents(entries, events))).toMatchObject([
      {
        why: text(new RegExp(`^The event log has ${failed.length} exceptions for these requests: SqlException`)),
        advice: text(/^Start at Shop.Orders.Save in Orders.cs:line 42/),
      },
    ]);
    expect(await whyOf(failed.map(({ moment }) => requestFailed(at(moment), '/pay.aspx', SQL)))).toMatch(
      /SqlException/,
    );
  });

  test.each<[string, (entry: Entry) => ServerEvent]>([
    ['path', (entry) => pageFailed(at(entry.moment), '/other.aspx', SQL, { client: clientOf(entry) })],
    ['site', (entry) => pageFailed(at(entry.moment), '/pay.aspx', SQL, { client: clientOf(entry), siteId: 2 })],
    ['client', (entry) => pageFailed(at(entry.moment), '/pay.aspx', SQL, { client: '203.0.113.1' })],
    ['time', (entry) => pageFailed(at(entry.moment + HOUR), '/pay.aspx', SQL, { client: clientOf(entry) })],
  ])('of another %s explains nothing', async (_, event) => {
    expect(await whyOf(failed.map(event))).not.toMatch(/Exception/);
  });

  test('is asked for by name where there is no event log', async () => {
    const [{ advice }] = await findingsIn({ 'a.log': logOf(entries) });
    expect(advice).toMatch(/wevtutil epl Application.*az webapp log download/);
  });

  test('has its module named by a trace of the same request', async () => {
    const trace = (entry: Entry, module: string, status = 500) =>
      failedRequestTrace({
        ...{
          start: at(entry.moment) - 20,
          url: 'https://www.example.com:443/pay.aspx',
          status,
          client: clientOf(entry),
        },
        steps: [{ module, notification: 'EXECUTE_REQUEST_HANDLER', ms: 20, errorCode: 2147942405 }],
      });
    const [{ why, records }] = await findingsIn({
      'W3SVC1/a.log': logOf(entries),
      'fr000001.xml': trace(failed[3], 'PaymentModule'),
      'fr000002.xml': trace(failed[4], 'OtherModule', 404),
    });
    expect(why).toMatch(/trace of one of them, the module PaymentModule set the status .* 0x80070005/);
    expect(records).toMatchObject([{ kind: 'trace', file: text(/fr000001/) }]);
  });
});

describe('an outage', () => {
  const entries = traffic().filter(({ moment }) => !isBad(moment));
  const crashes = (pool: string) => [
    ...[0, 1, 2].flatMap((n) => [
      processCrashed(at(START + n * 40 * SECOND), MEMORY),
      poolEvent(at(START + n * 40 * SECOND + 9 * SECOND), 5011, pool, 100 + n),
    ]),
    poolEvent(at(START + 2 * MINUTE), 5002, pool),
  ];

  test("is explained by its own pool's crashes, and its site goes by its name", async () => {
    const events = [...crashes('ShopPool'), poolEvent(at(START + MINUTE), 5186, 'BlogPool')];
    const found = await findingsIn(withEvents(entries, events, { 'applicationHost.config': CONFIG }));
    expect(found).toMatchObject([
      {
        kind: 'outage',
        message: text(/on Shop, /),
        why: text(/crashed 3 times.*OutOfMemoryException.*ShopPool was disabled/),
      },
    ]);
    expect(found[0].why).not.toMatch(/idle/);
  });

  test("is not explained by another pool's crashes", async () => {
    const found = await findingsIn(withEvents(entries, crashes('BlogPool'), { 'applicationHost.config': CONFIG }));
    expect(found).toMatchObject([{ kind: 'outage', why: expect.not.stringMatching(/crash/) }]);
  });

  test('asks for the configuration where nothing says whose pool crashed', async () => {
    expect(await findingsIn(withEvents(entries, crashes('ShopPool')))).toMatchObject([
      { kind: 'outage', why: expect.not.stringMatching(/crash/), advice: text(/applicationHost.config/) },
      {
        kind: 'crash',
        count: null,
        message: text(/in the pool ShopPool, the worker process crashed 3 times and IIS disabled the pool/),
      },
    ]);
  });
});

test('cold starts are explained by the idle stops before them', async () => {
  const scenario = new Scenario(1);
  const visits = [1, 3, 5, 7, 9, 11].map((hour) => hour * HOUR);
  const entries = visits.flatMap((start) => [
    scenario.entry(start, { page: '/', ms: 20_000 }),
    ...scenario.traffic(start + SECOND, start + 20 * MINUTE, 10 * SECOND),
  ]);
  const events = visits.map((start) => poolEvent(at(start - 30 * MINUTE), 5186, 'ShopPool'));
  expect(await findingsIn(withEvents(entries, events, { 'applicationHost.config': CONFIG }))).toMatchObject([
    { kind: 'cold-start', why: text(/^Before each of them, the event log says: .* after 20 idle minutes/) },
  ]);
});

test('a healthy site with routine events has no findings', async () => {
  const own = { folder: 'C:\\inetpub\\site1\\' };
  const events = [
    appDeployed(at(HOUR), own),
    appStarted(at(HOUR + 20 * SECOND), own),
    poolEvent(at(2 * HOUR), 5074, 'ShopPool'),
    processCrashed(at(3 * HOUR), MEMORY, 'Backup.exe'),
    ...[1, 2, 3].map((hour) => pageFailed(at(hour * HOUR), '/cart', SQL, own)),
    ...Array.from({ length: 30 }, (_, n) =>
      pageFailed(at(n * MINUTE), `/a<${n}>`, { type: 'System.Web.HttpException', message: 'It is dangerous.' }, own),
    ),
  ];
  expect(await findingsIn(withEvents(traffic(), events, { 'applicationHost.config': CONFIG }))).toEqual([]);
});

describe('without a web log', () => {
  const events = [
    moduleEvent(at(0), 1027, 'error', "Unable to load 'hostfxr.dll'. This might be caused by a bitness mismatch."),
    appStarted(at(HOUR)),
    ...[2, 3, 4].map((hour) => requestFailed(at(hour * HOUR), '/pay', SQL)),
    requestFailed(at(5 * HOUR), '/cart', MEMORY),
    moduleEvent(at(3 * DAY), 9999, 'information', 'Nothing.'),
  ];
  const files = { 'LogFiles/eventlog.xml': appServiceEventLog(events) };

  test('events are findings of their own', async () => {
    expect(await findingsIn(files)).toMatchObject([
      { kind: 'failed-start', count: null, why: text(/bitness.*started again/), advice: text(/32-Bit/) },
      {
        kind: 'exception',
        message: text(/SqlException 3 times, in requests for \/pay/),
        why: text(/not happened since/),
      },
    ]);
  });

  test("the filter's period applies, and a condition on requests leaves none", async () => {
    const from = new Date(at(150 * MINUTE)).toISOString();
    expect(await findingsIn(files, { from, conditions: [] })).toMatchObject([{ message: text(/SqlException twice/) }]);
    expect(await findingsIn(files, { conditions: parseFilter('status=404') })).toEqual([]);
  });

  test('like events are grouped, the harmful first and noise last, and each group lists its events', () =>
    analyseFiles(files, async (analysis) => {
      const { rows } = await analysis.report('events', { filter: EVERYTHING });
      expect(rows.map(({ kind, count, is_noise }) => [kind, count, is_noise])).toEqual([
        ['failed-start', 1, false],
        ['exception', 3, false],
        ['exception', 1, false],
        ['started', 1, false],
        ['other', 1, true],
      ]);
      expect(rows[1]).toMatchObject({ first: '2024-03-04T02:00:00Z', last: '2024-03-04T04:00:00Z', resource: '/pay' });
      const group = await analysis.report('eventsOfGroup', { filter: EVERYTHING, group: rows[1].group_key });
      expect(group.rows.map(({ record }) => record)).toEqual([5, 4, 3]);
    }));
});

test("a site can be filtered by its name or its id, and so can its pool's events", () => {
  const scenario = new Scenario(1);
  const files = {
    'W3SVC1/a.log': logOf(scenario.series(0, 3, MINUTE, {})),
    'W3SVC2/a.log': logOf(scenario.series(0, 5, MINUTE, {})),
    'System.xml': savedEventLog([poolEvent(at(0), 5074, 'ShopPool'), poolEvent(at(0), 5011, 'BlogPool')]),
    'applicationHost.config': CONFIG,
  };
  return analyseFiles(files, async (analysis) => {
    const select = async (typed: string) => {
      const filter = { conditions: parseFilter(typed) };
      const [summary, events] = [
        await analysis.report('summary', { filter }),
        await analysis.report('events', { filter }),
      ];
      return [summary.rows[0].requests, ...events.rows.map(({ kind }) => kind)];
    };
    for (const typed of ['site=W3SVC2', 'site=blog', 'site!=Shop'])
      expect(await select(typed), typed).toEqual([5, 'crash']);
    expect((await select('site~hop'))[0]).toBe(3);
  });
});

test("Kudu's requests are not the site's", () => {
  const scenario = new Scenario(1);
  const kudu = scenario.series(START, 60, 10 * SECOND, { site: '~1SHOP', page: '/api/zipdeploy', status: '500 0 0' });
  const own = traffic((moment) => ({ site: 'SHOP', ...(isBad(moment) && { status: '500 0 0' }) }));
  return analyseFiles({ 'a.log': logOf(own, kudu) }, async (analysis) => {
    const { rows, notices } = await recountedFindings(analysis);
    expect(rows).toMatchObject([{ count: own.filter(({ moment }) => isBad(moment)).length }]);
    expect(notices).toEqual([text(/leave out 60 requests to Kudu/)]);
  });
});
