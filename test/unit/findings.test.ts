import { expect, test } from 'vitest';
import {
  type Incident,
  HOUR,
  MINUTE,
  OUTAGE,
  Random,
  type TrafficOptions,
  generateRequests,
  w3cLog,
} from '../generator';
import { EVERYTHING, analyse, analyseFiles } from '../support/engine';
import { SAMPLES, workspace } from '../support/workspace';

/** docs/findings.md names the values that give its figures. */
const TRIALS = Number(process.env.FINDINGS_TRIALS ?? 30);
const FIRST_SEED = Number(process.env.FINDINGS_SEED ?? 1);
const START = Date.UTC(2024, 2, 1);
const KINDS = { latency: 'latency-spike', errors: 'error-burst', surge: 'traffic-surge' };

async function findingsOf(options: TrafficOptions) {
  const content = w3cLog(generateRequests(options));
  return (await analyseFiles({ 'a.log': content }, (analysis) => analysis.report('findings', { filter: EVERYTHING })))
    .rows;
}

function siteOf(seed: number) {
  const random = new Random(seed * 7919);
  const site = {
    seed,
    rate: random.pick([15, 30, 60]),
    minutes: random.pick([360, 1440, 1440]),
    rhythm: seed % 2 ? 'daily' : 'flat',
  } as const;
  return { random, site };
}

function planted(seed: number) {
  const { random, site } = siteOf(seed);
  const kind = (['latency', 'errors', 'surge'] as const)[seed % 3];
  const resource = { field: 'resource', value: random.pick(['/', '/products', '/search']) } as const;
  const server = { field: 'server', value: `10.0.0.${random.int(1, 3)}` } as const;
  const client = { field: 'client', value: '198.51.100.251' } as const;
  const agent = { field: 'agent', value: 'Scraper/1.0' } as const;
  const cause = random.pick(kind === 'surge' ? [resource, client, agent] : [resource, server, server, client]);
  const size = random.pick({ latency: [6, 12, 40], errors: [0.4, 0.7, 1], surge: [3, 5, 10] }[kind]);
  const minutes = random.pick([10, 20, 45, 90]);
  // In the hours when the site has visitors to be affected.
  const [earliest, latest] = site.minutes > 360 ? [8 * 60, 20 * 60] : [60, 260];
  const start = START + (site.minutes > 360 ? 0 : 9 * HOUR);
  const incident: Incident = { kind, cause, size, minutes, start: start + random.int(earliest, latest) * MINUTE };
  return { options: { ...site, start, incidents: [incident] }, incident };
}

test(
  'at least nine in ten planted incidents come first, as one finding, with the right cause',
  { timeout: 30 * MINUTE },
  async () => {
    const missed = [];
    for (let seed = FIRST_SEED; seed < FIRST_SEED + TRIALS; seed++) {
      const { options, incident } = planted(seed);
      const found = await findingsOf(options);
      const [first] = found;
      const overlaps =
        first &&
        Date.parse(first.start) < incident.start + incident.minutes * MINUTE &&
        Date.parse(first.end) > incident.start;
      const isRight =
        overlaps &&
        first.kind === KINDS[incident.kind] &&
        first.field === incident.cause.field &&
        first.value === incident.cause.value;
      if (!isRight || found.length > 1)
        missed.push(
          `${JSON.stringify({ ...options, incidents: undefined, start: undefined, ...incident })} ${found.map((finding) => finding.message).join(' | ')}`,
        );
    }
    if (process.env.FINDINGS_TRIALS) console.log(`${TRIALS - missed.length} of ${TRIALS} found\n${missed.join('\n')}`);
    expect(missed.length, missed.join('\n')).toBeLessThanOrEqual(TRIALS / 10);
  },
);

test('quiet logs, flat or with a daily rhythm, have no finding', { timeout: 30 * MINUTE }, async () => {
  const alarms = [];
  for (let seed = FIRST_SEED; seed < FIRST_SEED + TRIALS / 2; seed++) {
    const sparse = seed % 3 === 0 ? { rate: 2, minutes: 7 * 1440 } : {};
    alarms.push(
      ...(await findingsOf({ ...siteOf(seed).site, ...sparse })).map((finding) => `${seed}: ${finding.message}`),
    );
  }
  expect(alarms).toEqual([]);
});

test('the step with which an office opens is no surge', async () => {
  const night = generateRequests({ seed: 1, start: START, minutes: 360, rate: 20 });
  const day = generateRequests({ seed: 2, start: START + 3 * HOUR, minutes: 180, rate: 200 });
  const files = { 'a.log': w3cLog(night), 'b.log': w3cLog(day) };
  expect((await analyseFiles(files, (analysis) => analysis.report('findings', { filter: EVERYTHING }))).rows).toEqual(
    [],
  );
});

test.each([1046, 1076, 1100])('a surge that fills a quarter of the log is one finding (seed %i)', async (seed) => {
  const { options, incident } = planted(seed);
  expect(await findingsOf(options)).toMatchObject([{ kind: 'traffic-surge', ...incident.cause }]);
});

test('two incidents are two findings, the graver first', async () => {
  const errors = (hour: number, value: string, minutes: number): Incident => ({
    kind: 'errors',
    start: START + hour * HOUR,
    minutes,
    size: 1,
    cause: { field: 'resource', value },
  });
  const found = await findingsOf({
    seed: 4,
    rate: 60,
    incidents: [errors(9, '/search', 15), errors(11, '/products', 30)],
  });
  expect(found.map(({ value, start }) => [value, start.slice(11, 13)])).toEqual([
    ['/products', '11'],
    ['/search', '09'],
  ]);
});

test('an hourly job is one finding', async () => {
  const incidents = Array.from({ length: 12 }, (_, hour): Incident => ({
    kind: 'latency',
    start: START + hour * HOUR + 15 * MINUTE,
    minutes: 3,
    size: 30,
    cause: { field: 'server', value: '10.0.0.1' },
  }));
  const found = await findingsOf({ seed: 5, rate: 100, minutes: 720, incidents });
  expect(found).toMatchObject([{ value: '10.0.0.1', message: expect.stringContaining('like a scheduled job') }]);
});

test('the samples name their outage, then their slow server', () =>
  analyse([SAMPLES], workspace().cache, async (analysis) => {
    const [outage, slow] = (await analysis.report('findings', { filter: EVERYTHING })).rows;
    expect(outage).toMatchObject({
      kind: 'error-burst',
      end: '2024-03-02T14:30:00Z',
      field: 'resource',
      value: '/api/checkout',
    });
    expect(Date.parse(outage.start)).toBe(OUTAGE.start);
    expect(slow.message).toMatch(
      /^2024-03-01 11:10 to 11:50 UTC: p95 rose from \d+ ms to [\d.]+ s; (9\d|100)% of the slow requests were on server 10\.0\.0\.2$/,
    );
  }));
