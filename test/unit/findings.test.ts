import { describe, expect, test } from 'vitest';
import {
  DAY,
  HOUR,
  type Incident,
  LARGEST_SCANNER,
  MINUTE,
  OUTAGE,
  PLANTS,
  type Plant,
  Random,
  type Request,
  START,
  byTime,
  continuousExport,
  dailyLogs,
  generateRequests,
  livedInSite,
  plant,
  w3cHeader,
  w3cLine,
  w3cTime,
} from '../generator';
import { analyse } from '../support/engine';
import { findingsIn, recountedFindings } from '../support/findings';
import { trials } from '../support/trials';
import { type Contents, SAMPLES, workspace } from '../support/workspace';

const TRIALS = Number(process.env.FINDINGS_TRIALS ?? trials(3));
const FIRST_SEED = Number(process.env.FINDINGS_SEED ?? 1);
const SEEDS = Array.from({ length: TRIALS }, (_, index) => FIRST_SEED + index);

/** The generated shop has broken links and scanners all the time. */
const passing = async (files: Contents) =>
  (await findingsIn(files)).filter(({ kind }) => kind !== 'failing' && kind !== 'scan');
const incidentsOf = (requests: Iterable<Request>) => passing(dailyLogs([...requests]));
const at = (hours: number, minutes = 0) => START + hours * HOUR + minutes * MINUTE;
const iso = (time: number) => `${w3cTime(time).replace(' ', 'T')}Z`;
const between = (from: number, to: number) => (request: Request) => request.time >= from && request.time < to;
const tidy = (seed: number, rate: number, minutes: number, incidents: Incident[] = []) => [
  ...generateRequests({ seed, rate, minutes, incidents }),
];

describe('on a site with monitors, crawlers, scanners, bursts, long tails and holes', { timeout: 60 * MINUTE }, () => {
  const sites: Record<number, Request[]> = {};
  const siteOf = (seed: number) =>
    (sites[seed] ??= livedInSite({ seed, days: 4, rate: new Random(seed).pick([8, 12]), holes: [1] }));

  test.each(Object.keys(PLANTS) as Plant[])(
    'a planted %s is the one incident, with its time and cause',
    async (what) => {
      const missed = [];
      for (const seed of SEEDS) {
        const random = new Random(seed * 7919);
        // In the hours when the site has visitors to be affected.
        const { requests, start, end, kind, value } = plant(
          siteOf(seed),
          what,
          at(48 + 10, random.int(0, 480)),
          random,
        );
        const found = await incidentsOf(requests);
        const isNear = (time: string, moment: number) => Math.abs(Date.parse(time) - moment) <= 8 * MINUTE;
        const isRight =
          found.length === 1 &&
          found[0].kind === kind &&
          found[0].value === value &&
          isNear(found[0].start, start) &&
          isNear(found[0].end, end);
        if (!isRight)
          missed.push(`seed ${seed}, ${iso(start)}, ${value}: ${found.map(({ message }) => message).join(' | ')}`);
      }
      if (process.env.FINDINGS_TRIALS)
        console.log(`${what}: ${TRIALS - missed.length} of ${TRIALS}\n${missed.join('\n')}`);
      expect(missed.length, missed.join('\n')).toBeLessThanOrEqual(TRIALS / 10);
    },
  );

  test('without one, only broken links and the scanners are told', async () => {
    for (const seed of SEEDS) {
      const found = await findingsIn(dailyLogs(siteOf(seed)));
      expect(
        found.filter(({ kind }) => kind !== 'failing'),
        `seed ${seed}`,
      ).toMatchObject([
        {
          kind: 'scan',
          value: LARGEST_SCANNER,
          detail: expect.stringContaining('tried 300 paths'),
        },
      ]);
      expect(found[0]).toMatchObject({
        kind: 'failing',
        why: expect.stringMatching(/referring page, most often https:..shop/),
      });
      expect(found.map(({ value }) => value)).not.toContain('/favicon.ico');
    }
  });
});

describe('an outage', () => {
  const steady = tidy(2, 15, 3 * 1440);
  const without = (isGone: (request: Request) => boolean) => steady.filter((request) => !isGone(request));
  const hourOf = ({ time }: Request) => new Date(time).getUTCHours();

  test.each<[string, Request[]]>([
    ['a day without a file', without(between(at(24), at(48)))],
    ['a log that was fetched at noon', without(between(at(36), at(48)))],
    ['an office that closes at night', without((request) => hourOf(request) < 8 || hourOf(request) >= 18)],
    ['a stop at the same time each night', without((request) => hourOf(request) === 3)],
    ['the pauses of a quiet site', tidy(3, 0.5, 7 * 1440)],
  ])('is not %s', async (_, requests) => expect(await incidentsOf(requests)).toEqual([]));

  test('is also a collapse to a trickle, and two in one afternoon are two', async () => {
    const busy = tidy(4, 100, 600);
    const isDown = (request: Request) => between(at(3, 10), at(3, 40))(request) || between(at(5), at(5, 20))(request);
    expect(await incidentsOf(busy.filter((request, index) => !isDown(request) || index % 100 === 0))).toMatchObject([
      { kind: 'outage', start: iso(at(3, 10)), end: iso(at(3, 40)), detail: expect.stringContaining('only') },
      { kind: 'outage', start: iso(at(5)), end: iso(at(5, 20)) },
    ]);
  });

  test('is one finding with the reason from HTTPERR, on the site that had it', async () => {
    const isDown = between(at(3), at(3, 10));
    const [shop, api] = [tidy(5, 20, 400), tidy(6, 200, 400)];
    const rejected = shop
      .filter(isDown)
      .map(
        ({ time, client, resource }) =>
          `${w3cTime(time)} ${client} GET ${resource} - 1 Connection_Abandoned_By_ReqQueue`,
      );
    const fields = 'date time c-ip cs-method cs-uri sc-status s-siteid s-reason'.split(' ');
    const files = {
      ...dailyLogs(
        shop.filter((request) => !isDown(request)),
        'W3SVC1/',
      ),
      ...dailyLogs(api, 'W3SVC2/'),
      'HTTPERR/httperr1.log': [...w3cHeader(START, fields, 'Microsoft HTTP API 2.0'), ...rejected, ''].join('\n'),
    };
    expect(await passing(files)).toMatchObject([
      {
        kind: 'outage',
        start: iso(at(3)),
        field: 'site',
        value: 'W3SVC1',
        count: rejected.length,
        why: expect.stringContaining('worker process crashed'),
      },
    ]);
  });
});

describe('a burst', () => {
  const errors = (start: number, minutes: number, field: 'resource' | 'server', value: string): Incident => ({
    kind: 'errors',
    start,
    minutes,
    size: 1,
    cause: { field, value },
  });

  test('of half an hour is as sharp in a year of logs, on a small share of the traffic', async () => {
    const year = [...generateRequests({ seed: 7, rate: 0.2, minutes: 365 * 1440 })];
    const day = generateRequests({
      seed: 8,
      rate: 60,
      start: at(200 * 24),
      incidents: [errors(at(200 * 24 + 9, 10), 30, 'resource', '/api/checkout')],
    });
    const [first] = await incidentsOf([...year, ...day].sort(byTime));
    expect(first).toMatchObject({
      kind: 'error-burst',
      value: '/api/checkout',
      start: iso(at(200 * 24 + 9, 10)),
      end: iso(at(200 * 24 + 9, 40)),
    });
  });

  test('spans no hole in the logs', async () => {
    const requests = tidy(9, 30, 3 * 1440, [errors(at(23, 30), 25 * 60, 'resource', '/products')]);
    const found = await incidentsOf(requests.filter((request) => !between(at(24), at(48))(request)));
    expect(found.map(({ start }) => start).sort()).toEqual([iso(at(23, 30)), iso(at(48))]);
    // The page also has a fault now and then, which may come right after the burst.
    for (const { start, end } of found) expect(Date.parse(end) - Date.parse(start)).toBeLessThanOrEqual(35 * MINUTE);
  });

  test('names a failing server, and of two bursts the graver comes first', async () => {
    const found = await incidentsOf(
      tidy(4, 60, 720, [errors(at(3), 15, 'resource', '/search'), errors(at(8), 30, 'server', '10.0.0.2')]),
    );
    expect(found).toMatchObject([{ field: 'server', value: '10.0.0.2', start: iso(at(8)) }, { value: '/search' }]);
  });

  test('is also a page that worked and is not found for a while', async () => {
    const gone = { ...errors(at(3), 30, 'resource', '/products'), failures: [{ status: 404 }] };
    expect(await incidentsOf(tidy(4, 30, 600, [gone]))).toMatchObject([{ kind: 'error-burst', value: '/products' }]);
  });

  test('is not made of handshakes, nor of the lifetimes of WebSockets', async () => {
    const requests = tidy(10, 30, 600).flatMap((request) =>
      between(at(4), at(5))(request)
        ? [
            { ...request, status: 401, substatus: 2, win32Status: 5, user: undefined },
            request,
            { ...request, status: 101, timeTaken: HOUR },
          ]
        : request,
    );
    expect(await incidentsOf(requests)).toEqual([]);
  });

  test('that comes every hour is one finding', async () => {
    const job = (hour: number): Incident => ({
      kind: 'latency',
      start: at(hour, 15),
      minutes: 3,
      size: 30,
      cause: { field: 'server', value: '10.0.0.1' },
    });
    const found = await incidentsOf(
      tidy(
        5,
        100,
        720,
        Array.from({ length: 12 }, (_, hour) => job(hour)),
      ),
    );
    expect(found).toMatchObject([
      { value: '10.0.0.1', message: expect.stringContaining('12 times, each time at about 15 minutes past the hour') },
    ]);
  });
});

test("one client's slow connection is nothing, and one page that stays slow is a slowdown", async () => {
  const client: Incident = {
    kind: 'latency',
    start: at(3),
    minutes: 30,
    size: 40,
    cause: { field: 'client', value: '198.51.100.251' },
  };
  const page: Incident = {
    kind: 'latency',
    start: at(8),
    minutes: 1440,
    size: 8,
    cause: { field: 'resource', value: '/search' },
  };
  const found = await incidentsOf(tidy(11, 30, 1440, [client, page]));
  expect(found).toMatchObject([{ kind: 'slowdown', value: '/search' }]);
  expect(Math.abs(Date.parse(found[0].start) - at(8))).toBeLessThanOrEqual(5 * MINUTE);
});

test('a slow minute before days without logs does not date a slowdown after them', async () => {
  const slowed = (request: Request) => ({ ...request, timeTaken: request.timeTaken * 8 + 500 });
  const days = tidy(12, 30, 600).map((request) => {
    if (request.time >= at(5)) return { ...slowed(request), time: request.time + 9 * DAY };
    return request.time >= at(4, 58) ? slowed(request) : request;
  });
  const found = await incidentsOf(days);
  expect(found.filter(({ kind }) => kind === 'slowdown')).toMatchObject([{ start: iso(at(5) + 9 * DAY) }]);
});

test('slow first requests after a pause or a new header are one finding', async () => {
  const visits = [0, 2, 4, 6].flatMap((hour) => {
    const [first, ...rest] = generateRequests({ seed: hour, start: at(hour), minutes: 30 });
    return [{ ...first, resource: '/', status: 200, timeTaken: 30_000 + hour * 1000 }, ...rest];
  });
  const restart = visits.findIndex(({ time }) => time >= at(6, 15));
  visits[restart] = { ...visits[restart], resource: '/', status: 200, timeTaken: 33_000 };
  const lines = visits.flatMap((request, index) => [
    ...(index === 0 || index === restart ? w3cHeader(request.time) : []),
    w3cLine(request),
  ]);
  expect(await passing({ 'a.log': lines.join('\n') })).toMatchObject([
    {
      kind: 'cold-start',
      count: 5,
      detail: expect.stringContaining('5 times, after a pause or a restart, and typically took 33 s'),
    },
  ]);
});

describe('a surge', () => {
  const surge = (hour: number, size: number, cause: Incident['cause']): Incident => ({
    kind: 'surge',
    start: at(hour),
    minutes: 20,
    size,
    cause,
  });
  const scraper = {
    field: 'agent',
    value: 'Mozilla/5.0 (compatible; ExampleBot/2.1; +https://example.com/bot)',
  } as const;

  test('that is no flood is only named beside the harm that it did', async () => {
    const requests = tidy(12, 60, 600, [surge(5, 3, scraper)]);
    expect(await incidentsOf(requests)).toEqual([]);
    const slowed = requests.map((request) =>
      between(at(5), at(5, 20))(request) ? { ...request, timeTaken: request.timeTaken * 20 } : request,
    );
    expect(await incidentsOf(slowed)).toMatchObject([
      { kind: 'latency-spike', field: null, why: expect.stringMatching(/traffic rose .* were from ExampleBot\.$/) },
    ]);
  });

  test('from each of three clients is three findings, the largest first', async () => {
    const floods = [2, 6, 10].map((hour) =>
      surge(hour, 8 + hour, { field: 'client', value: `198.51.100.${240 + hour}` }),
    );
    expect(await incidentsOf(tidy(13, 15, 840, floods))).toMatchObject(
      [250, 246, 242].map((host) => ({ kind: 'traffic-surge', value: `198.51.100.${host}` })),
    );
  });

  test('is found in telemetry that samples it away', async () => {
    const requests = tidy(14, 20, 600);
    const isInside = between(at(5), at(5, 20));
    const raised = continuousExport(
      requests.filter(isInside).flatMap((request) => Array(20).fill(request)),
      { weight: 20 },
    );
    const files = {
      ...continuousExport(requests.filter((request) => !isInside(request))),
      ...Object.fromEntries(Object.entries(raised).map(([name, content]) => [`sampled/${name}`, content])),
    };
    expect(await passing(files)).toMatchObject([{ kind: 'traffic-surge', start: iso(at(5)), end: iso(at(5, 20)) }]);
  });

  test('is not the step with which an office opens, nor the coming of a monitor', async () => {
    const day = generateRequests({ seed: 2, start: at(3), minutes: 180, rate: 200 });
    const night = tidy(1, 20, 360);
    expect(await incidentsOf([...night, ...day].sort(byTime))).toEqual([]);
    const probes = Array.from({ length: 1440 }, (_, beat) => ({
      ...night[0],
      time: at(2) + beat * 5000,
      client: '10.0.9.9',
      resource: '/health',
      status: 200,
    }));
    expect(await incidentsOf([...tidy(1, 2, DAY / MINUTE), ...probes].sort(byTime))).toEqual([]);
  });
});

test('a page that fails all day keeps failing, and is no burst', async () => {
  const broken: Incident = {
    kind: 'errors',
    start: START,
    minutes: 1440,
    size: 0.6,
    cause: { field: 'resource', value: '/api/checkout' },
  };
  const found = await findingsIn(dailyLogs(tidy(15, 20, 1440, [broken])));
  expect(found.filter(({ value }) => value === '/api/checkout')).toMatchObject([{ kind: 'failing' }]);
  expect(found[0].detail).toMatch(/^\/api\/checkout failed on [\d,]+ of [\d,]+ requests \(6\d%\), for \d+ clients$/);
});

test('the samples name their outage, then their slow server', () =>
  analyse([SAMPLES], workspace().cache, async (analysis) => {
    const [outage, slow] = (await recountedFindings(analysis)).rows;
    expect(outage).toMatchObject({
      kind: 'error-burst',
      start: iso(OUTAGE.start),
      end: '2024-03-02T14:30:00Z',
      field: 'resource',
      value: '/api/checkout',
    });
    expect(slow).toMatchObject({
      ...{ kind: 'latency-spike', start: '2024-03-01T11:10:00Z', end: '2024-03-01T11:50:00Z' },
      filter: 'site=W3SVC1 server=10.0.0.2 time_taken>=500',
    });
  }));
