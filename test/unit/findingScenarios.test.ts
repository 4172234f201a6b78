import { beforeEach, describe, expect, test } from 'vitest';
import { parseFilter } from '../../common/filterSyntax';
import {
  DAY,
  type Entry,
  HOUR,
  MINUTE,
  MONDAY,
  SECOND,
  Scenario,
  header,
  scenarioLog,
  scenarioTime,
} from '../generator';
import { analyseFiles } from '../support/engine';
import { findingsIn, recountedFindings } from '../support/findings';

const FAULT = '500 0 0';
const MISSING = '404 0 2';
const ATTACKER = '203.0.113.9';

let scenario: Scenario;
beforeEach(() => void (scenario = new Scenario(Number(process.env.FINDINGS_SEED ?? 1))));

const findings = (...entries: Entry[][]) => findingsIn(scenarioLog(...entries));
const text = (pattern: RegExp) => expect.stringMatching(pattern);
const near = (moment: number, margin: number) =>
  expect.toSatisfy((time: string) => Math.abs(Date.parse(time) - MONDAY - moment) <= margin, scenarioTime(moment));
const isBetween = (moment: number, from: number, length: number) => moment >= from && moment < from + length;
const valueCount = (entries: Entry[], part: string) => entries.filter(({ line }) => line.includes(part)).length;

describe('one problem is one finding', () => {
  test('nine bad hours with a lull', async () => {
    const start = scenario.someTime();
    const isBad = (moment: number) =>
      isBetween(moment, start, 9 * HOUR) && !isBetween(moment, start + 4 * HOUR, 25 * MINUTE);
    const entries = scenario.traffic(0, 2 * DAY, 10 * SECOND, (moment) =>
      isBad(moment) && scenario.random.chance(0.1) ? { status: FAULT } : {},
    );
    expect(await findings(entries)).toMatchObject([
      {
        kind: 'error-burst',
        field: null,
        start: near(start, 20 * MINUTE),
        end: near(start + 9 * HOUR, 20 * MINUTE),
        why: text(/^All got 500 /),
      },
    ]);
  });

  test('errors, waits and a surge in the same minutes', async () => {
    const start = scenario.someTime();
    const overload = scenario.traffic(start, start + 20 * MINUTE, SECOND, () =>
      scenario.random.chance(0.3) ? { status: '503 2 0' } : { ms: scenario.random.logNormal(4000, 0.3) },
    );
    expect(await findings(scenario.healthy(2 * DAY, 15 * SECOND), overload)).toMatchObject([
      {
        start: scenarioTime(start),
        end: scenarioTime(start + 20 * MINUTE),
        why: text(/503\.2.*At the same time, .* took .* Also, traffic rose/),
        count: valueCount(overload, ' 503 '),
      },
    ]);
  });

  test('five bad nights, with their hour and how often', async () => {
    const nights = [0, 1, 2, 3, 4].flatMap((day) =>
      scenario.series(day * DAY + 2 * HOUR, 60, 10 * SECOND, { page: '/report', status: FAULT }),
    );
    expect(
      await findings(scenario.healthy(5 * DAY), scenario.traffic(0, 5 * DAY, 5 * MINUTE, { page: '/report' }), nights),
    ).toMatchObject([
      {
        ...{
          kind: 'error-burst',
          value: '/report',
          count: 300,
          start: scenarioTime(2 * HOUR),
          end: scenarioTime(4 * DAY + 130 * MINUTE),
        },
        message: text(/5 times, every day at about 02:00 UTC/),
        advice: text(/scheduled task/),
        episodes: { length: 5 },
      },
    ]);
  });

  test('small bursts on scattered days, beside a large one that keeps its own date', async () => {
    const burst = (day: number, hour: number, count: number) =>
      scenario.series(day * DAY + hour * HOUR, count, SECOND, { status: FAULT });
    const small = [burst(1, 3.2, 40), burst(2, 17.5, 45), burst(4, 9.9, 50), burst(6, 21.7, 40)].flat();
    expect(await findings(scenario.healthy(7 * DAY, MINUTE), small, burst(3, 12, 900))).toMatchObject([
      { count: 900, start: scenarioTime(3.5 * DAY) },
      { count: 175, message: text(/4 times on 4 days; the worst was 2024-03-08 09:54/) },
    ]);
  });

  test('a page that never worked, also where it is asked for in a rush', async () => {
    const values = { page: '/report', status: FAULT };
    const faults = [
      ...scenario.series(10 * MINUTE, 36, 2 * HOUR, values),
      ...scenario.series(scenario.someTime(), 40, 45 * SECOND, values),
    ];
    expect(await findings(scenario.healthy(), faults)).toMatchObject([
      { kind: 'failing', value: '/report', count: 76, why: text(/never worked/) },
    ]);
  });

  test('sites that fail together', async () => {
    const start = scenario.someTime();
    const entries = scenario.traffic(0, 2 * DAY, 10 * SECOND, (moment) => ({
      site: `W3SVC${scenario.random.int(1, 2)}`,
      status: isBetween(moment, start, HOUR) ? FAULT : undefined,
    }));
    expect(await findings(entries)).toMatchObject([{ field: 'site', why: text(/The same happened on W3SVC\d/) }]);
  });
});

describe('a long incident is not its own baseline', () => {
  test('a quiet site that has been dead for weeks', async () => {
    const start = scenario.someTime();
    const entries = scenario.traffic(0, 20 * DAY, 25 * MINUTE, (moment) => (moment > start ? { status: FAULT } : {}));
    expect(await findings(entries)).toMatchObject([
      {
        kind: 'error-burst',
        count: valueCount(entries, FAULT),
        start: near(start, 4 * HOUR),
        message: text(/still going on/),
      },
    ]);
  });

  test.each([1, 0.25])('a site on which a share of %s has failed since the logs begin', async (share) => {
    const entries = scenario.traffic(0, DAY, MINUTE, () => (scenario.random.chance(share) ? { status: FAULT } : {}));
    expect(await findings(entries)).toMatchObject([
      { kind: 'failing', field: null, count: valueCount(entries, FAULT) },
    ]);
  });

  const slowedBy = (factor: number, from: number, length: number, to: number) =>
    scenario.traffic(0, to, 15 * SECOND, (moment) => ({
      ms: scenario.random.logNormal(200, 0.3) * (isBetween(moment, from, length) ? factor : 1),
    }));

  test.each([6.3, 24.5, 40.1])('a site that got five times slower after %s hours of 48', async (hours) => {
    expect(await findings(slowedBy(5, hours * HOUR, Infinity, 2 * DAY))).toMatchObject([
      {
        kind: 'slowdown',
        field: null,
        start: near(hours * HOUR, 2 * MINUTE),
        message: text(/went from (19|20)\d ms to (1 s|9\d\d ms)/),
      },
    ]);
  });

  test('a site that was slow for most of the logs, and recovered', async () => {
    expect(await findings(slowedBy(5, 10 * HOUR, 30 * HOUR, 2 * DAY))).toMatchObject([
      { kind: 'latency-spike', start: near(10 * HOUR, 2 * MINUTE), end: scenarioTime(40 * HOUR) },
    ]);
  });
});

describe('a cause', () => {
  const failingWhere = (isHit: (values: { page: string; server: string; client: string }) => boolean) => {
    const start = scenario.someTime();
    return findings(
      scenario.traffic(DAY, 1.5 * DAY, 2 * SECOND, (moment) => {
        const { random } = scenario;
        const values = {
          page: `/${random.pick([...'abcdef'])}`,
          server: `10.0.0.${random.int(1, 5)}`,
          client: `192.0.2.${random.int(1, 4)}`,
        };
        return { ...values, status: isBetween(moment, start, 30 * MINUTE) && isHit(values) ? FAULT : undefined };
      }),
    );
  };

  test('may be two servers of five', async () => {
    const [only, ...others] = await failingWhere(({ server }) => /[24]$/.test(server));
    expect([only.field, only.filter.match(/server=\S+/g)?.sort(), others]).toEqual([
      'server',
      ['server=10.0.0.2', 'server=10.0.0.4'],
      [],
    ]);
  });

  test('may be two pages', async () => {
    expect(await failingWhere(({ page }) => /[ab]/.test(page))).toMatchObject([
      { field: 'resource', message: text(/for \/[ab] and \/[ab] failed/) },
    ]);
  });

  test('may be a client, if others got the same pages at the same time', async () => {
    expect(await failingWhere(({ client }) => client === '192.0.2.3')).toMatchObject([
      { field: 'client', value: '192.0.2.3' },
    ]);
  });

  test('is not the only visitor who came while everything failed', async () => {
    const start = scenario.someTime();
    const others = scenario.healthy().filter(({ moment }) => !isBetween(moment, start, 30 * MINUTE));
    const alone = scenario.series(start, 60, 30 * SECOND, { client: '192.0.2.7', status: '500 30 574' });
    expect(await findings(others, alone)).toMatchObject([
      { kind: 'error-burst', field: null, count: 60, advice: text(/start-up error/) },
    ]);
  });
});

describe('a healthy site has no finding', () => {
  test('with ten visitors a day for a year', async () => {
    const visits = scenario
      .traffic(0, 365 * DAY, 2.5 * HOUR)
      .flatMap(({ moment }) =>
        ['/', ...[...'abcde'].map((name) => `/img/${name}.png`)].map((page) =>
          scenario.entry(moment, { page, client: '192.0.2.1' }),
        ),
      );
    expect(await findings(visits)).toEqual([]);
  });

  test('among 200 others, with a few faults and waits by chance', async () => {
    const { random } = scenario;
    const entries = scenario.traffic(0, 12 * HOUR, SECOND / 2, () => ({
      site: `W3SVC${random.int(1, 200)}`,
      status: random.chance(0.005) ? FAULT : undefined,
      ms: random.logNormal(80, 1.2),
    }));
    expect(await findings(entries)).toEqual([]);
  });

  test.each([
    ['SignalR', { page: '/signalr/reconnect' }],
    ["ActiveSync's Ping", { page: '/Microsoft-Server-ActiveSync', query: 'User=a&Cmd=Ping', method: 'POST' }],
    ['an event stream', { page: '/api/events' }],
  ])('with connections that are held open for %s', async (_, values) => {
    const days = [0, 1, 2, 3, 4, 5].flatMap((day) => {
      const start = day * DAY + 10 * HOUR;
      return [
        ...scenario.traffic(start, start + 15 * MINUTE, 20 * SECOND),
        ...scenario.series(start, 10, 20 * SECOND, { ...values, ms: 20 }),
        ...scenario.series(start + 2 * HOUR, 15, MINUTE, { ...values, ms: 480_000 }),
      ];
    });
    expect(await findings(days)).toEqual([]);
  });

  test('with a long poll of any name', async () => {
    const polls = [1, 2, 3].flatMap((n) =>
      scenario.series(n * SECOND, 1000, 30 * SECOND, { page: '/api/next', client: `192.0.2.${n}`, ms: 30_010 }),
    );
    expect(await findings(scenario.healthy(DAY), polls)).toEqual([]);
  });

  test('that is closed on some Sundays', async () => {
    const isClosed = ({ moment }: Entry) =>
      [1, 3, 4].some((week) => isBetween(moment, (7 * week + 6) * DAY + HOUR, 12 * HOUR));
    const weeks = scenario.healthy(42 * DAY, 4 * MINUTE);
    expect(await findings(weeks.filter((entry) => !isClosed(entry)))).toEqual([]);
    // The same silence on a single Wednesday is an outage.
    expect(await findings(weeks.filter(({ moment }) => !isBetween(moment, 16 * DAY + HOUR, 12 * HOUR)))).toMatchObject([
      { kind: 'outage', count: null, start: near(16 * DAY + HOUR, HOUR), why: text(/longest normal gap/) },
    ]);
  });
});

describe('wrong time stamps give a notice and no finding', () => {
  const report = (files: Record<string, string>) => analyseFiles(files, (analysis) => recountedFindings(analysis));
  const restamp = (entry: Entry, moment: number) => ({
    ...entry,
    line: entry.line.replace(/^\S+ \S+/, scenarioTime(moment).slice(0, 19).replace('T', ' ')),
  });

  test.each([
    ['at the end of a day', 2 * DAY - SECOND],
    ['in the middle of a day', DAY + 15 * HOUR],
  ])('frozen %s', async (_, stamp) => {
    const entries = scenario
      .healthy(3 * DAY, 10 * SECOND)
      .map((entry) => (isBetween(entry.moment, stamp - 4 * HOUR, 4 * HOUR) ? restamp(entry, stamp) : entry));
    expect(await report(scenarioLog(entries))).toMatchObject({
      rows: [],
      notices: [text(/frozen in scene\.log: 1,\d+ lines all say 2024-03-05/)],
    });
  });

  test('from 1970', async () => {
    expect(await report(scenarioLog(scenario.healthy(DAY), [restamp(scenario.entry(HOUR), -MONDAY)]))).toMatchObject({
      rows: [],
      notices: [text(/^1 line has a time stamp far outside the rest of the logs, such as 1970-01-01/)],
    });
  });
});

describe('what keeps failing', () => {
  test('an endpoint that refuses nearly everyone', async () => {
    const calls = scenario.traffic(0, 3 * DAY, 90 * SECOND, () => ({
      page: '/api/orders',
      status: scenario.random.chance(0.95) ? '400 0 0' : undefined,
    }));
    expect(await findings(scenario.healthy(), calls)).toMatchObject([
      { kind: 'failing', value: '/api/orders', count: valueCount(calls, ' 400 0 '), message: text(/answered 400/) },
    ]);
  });

  test('a page that fails now and then, in a log that covers only part of an hour', async () => {
    const entries = Array.from({ length: 1000 }, (_, n) =>
      scenario.entry(n * SECOND, { page: '/p', status: n % 5 === 0 ? FAULT : undefined }),
    );
    expect(await findings(entries)).toMatchObject([{ kind: 'failing', count: 200 }]);
  });

  test('a broken web.config, on whichever pages', async () => {
    const faults = [5, 30, 55].flatMap((hour) => scenario.series(hour * HOUR, 3, MINUTE, { status: '500 19 13' }));
    expect(await findings(scenario.healthy(), faults)).toMatchObject([
      {
        kind: 'failing',
        count: 9,
        filter: 'status=500 substatus=19',
        why: text(/500\.19.*web\.config/),
        advice: text(/configuration file/),
      },
    ]);
  });

  test.each(['/checkout.aspx', '%2fcheckout.aspx'])(
    'an error behind a redirect with aspxerrorpath=%s',
    async (path) => {
      const start = scenario.someTime();
      const redirects = scenario.series(start, 40, 30 * SECOND, { page: '/checkout.aspx', status: '302 0 0' });
      const errorPages = scenario.series(start + SECOND, 40, 30 * SECOND, {
        page: '/Error.aspx',
        query: `aspxerrorpath=${path}`,
      });
      expect(await findings(scenario.healthy(), redirects, errorPages)).toMatchObject([
        { kind: 'failing', field: 'resource', value: '/checkout.aspx', count: 40, why: text(/\/Error\.aspx/) },
      ]);
    },
  );

  test('a program that asks at a wrong address', async () => {
    const calls = scenario.traffic(DAY, 2 * DAY, MINUTE, () => ({
      page: `/market/${scenario.random.int(1, 3)}/history`,
      status: MISSING,
      client: '198.51.100.1',
    }));
    expect(await findings(scenario.healthy(), calls)).toMatchObject([
      {
        kind: 'failing',
        field: 'route',
        value: '/market/{id}/history',
        count: calls.length,
        advice: text(/address in that program/),
      },
    ]);
  });
});

describe('probes', () => {
  const probes = (pages: string[]) =>
    scenario.traffic(0, 3 * DAY, 5 * MINUTE, () => ({
      page: scenario.random.pick(pages),
      status: MISSING,
      client: `203.0.113.${scenario.random.int(1, 250)}`,
    }));

  test('from many addresses are a scan, and no broken links', async () => {
    const known = probes(['/.git/config', '/.env', '/wp-admin/setup-config.php']);
    expect(await findings(scenario.healthy(), known, probes(['/SDK/webLanguage']))).toMatchObject([
      { kind: 'scan', count: known.length },
    ]);
  });

  test('say what a scanner found that nobody else asks for', async () => {
    const tries = Array.from({ length: 40 }, (_, n) =>
      scenario.entry(HOUR + n * SECOND, { page: `/try${n}.php`, status: MISSING, client: ATTACKER }),
    );
    const pages = ['/about', '/api/debug', '/index.html', '/Default.aspx'];
    const finds = pages.map((page) => scenario.entry(HOUR, { page, client: ATTACKER }));
    expect(await findings(scenario.healthy(DAY), tries, finds)).toMatchObject([
      { kind: 'scan', value: ATTACKER, count: 40, why: 'The site answered 200 to probes for /api/debug.' },
    ]);
  });

  test('that got a file with secrets come first, unless the site answers everything with 200', async () => {
    const served = (...pages: string[]) => pages.map((page) => scenario.entry(HOUR, { page, client: ATTACKER }));
    expect(await findings(scenario.healthy(DAY), probes(['/.git/config']), served('/.env'))).toMatchObject([
      { kind: 'scan', category: 'attack', value: '/.env', count: 1 },
      { kind: 'scan', category: 'scan' },
    ]);
    expect(
      await findings(scenario.healthy(DAY), served('/.env', '/.git/config', '/wp-login.php', '/phpmyadmin/')),
    ).toEqual([]);
  });
});

describe('password guessing', () => {
  const form = { page: '/Account/Login', method: 'POST' };
  const people = () => scenario.traffic(0, 3 * DAY, 80 * MINUTE, { ...form, status: '302 0 0' });
  const guesses = (values: object) =>
    scenario.traffic(DAY, DAY + 2 * HOUR, 10 * SECOND, { client: ATTACKER, ...values });

  test('on a form that answers 200, and whether it succeeded', async () => {
    const attempts = guesses(form);
    const expected = { kind: 'password-guessing', field: 'client', value: ATTACKER, count: attempts.length };
    expect(await findings(scenario.healthy(), people(), attempts)).toMatchObject([
      { ...expected, why: text(/None seems to have succeeded/) },
    ]);
    const success = scenario.entry(attempts.at(-1)!.moment + SECOND, { ...form, client: ATTACKER, status: '302 0 0' });
    const afterwards = scenario.traffic(success.moment, success.moment + HOUR, 5 * SECOND, { client: ATTACKER });
    expect(await findings(scenario.healthy(), people(), attempts, [success], afterwards)).toMatchObject([
      {
        ...expected,
        why: text(/seems to have succeeded: at 2024-03-05 0(1:5\d|2:00) UTC, 203\.0\.113\.9 got 302/),
        advice: text(/change its password/),
      },
    ]);
  });

  test('by 401.1, which handshakes are not', async () => {
    const attempts = guesses({ page: '/', status: '401 1 1326' }).map(({ moment }, n) =>
      scenario.entry(moment, { page: '/', status: '401 1 1326', client: ATTACKER, user: `user${n % 7}` }),
    );
    expect(
      await findings(scenario.healthy(), attempts, guesses({ status: '401 1 2148074254', client: '192.0.2.5' })),
    ).toMatchObject([
      { kind: 'password-guessing', value: ATTACKER, count: attempts.length, why: text(/named 7 users/) },
    ]);
  });

  test('from many addresses', async () => {
    const attempts = scenario.traffic(0, 3 * DAY, 10 * MINUTE, () => ({
      page: '/wp-login.php',
      method: 'POST',
      client: `203.0.113.${scenario.random.int(1, 250)}`,
    }));
    expect(await findings(scenario.healthy(), attempts)).toMatchObject([
      { kind: 'password-guessing', value: '/wp-login.php', count: attempts.length },
    ]);
  });

  test('is not a service that fetches tokens, nor a monitor that signs in', async () => {
    const tokens = guesses({ page: '/connect/token', method: 'POST' });
    const checks = scenario.series(0, 800, 5 * MINUTE, { ...form, client: '192.0.2.5', status: '302 0 0' });
    expect(await findings(scenario.healthy(), people(), tokens, checks)).toEqual([]);
  });
});

describe('waits', () => {
  test.each([
    [30, '502 3 12002', /30 s is the default of .*ARR/],
    [60, '200 0 64', /Win32 64.*load balancers/],
    [79, '200 0 995', /activityTimeout/],
    [110, FAULT, /executionTimeout/],
    [19, '200 0 995', /stops acknowledging/],
  ])('that end at %s s with %s are a time-out', async (limit, status, why) => {
    const cut = scenario.traffic(0, DAY, 15 * MINUTE, () => ({
      page: '/report',
      status,
      ms: limit * 1000 + scenario.random.int(-80, 80),
    }));
    const done = scenario.traffic(0, DAY, 100 * SECOND, () => ({
      page: '/report',
      ms: scenario.random.int(300, 3000),
    }));
    expect(await findings(scenario.healthy(DAY), cut, done)).toMatchObject([
      {
        kind: 'timeout',
        value: '/report',
        count: cut.length,
        message: text(new RegExp(`about ${limit} s`)),
        why: text(why),
      },
    ]);
  });

  test('in a hang are dated from its start, with what was running', async () => {
    const [start, length] = [4 * HOUR, 10 * MINUTE];
    const entries = scenario
      .traffic(0, 8 * HOUR, 2 * SECOND)
      .map((entry) =>
        isBetween(entry.moment, start, length)
          ? scenario.entry(start + length, { ms: start + length - entry.moment })
          : entry,
      );
    const culprit = scenario.entry(start + length, { page: '/admin/rebuild', method: 'POST', ms: length + SECOND });
    expect(await findings(entries, [culprit])).toMatchObject([
      {
        kind: 'latency-spike',
        start: near(start, MINUTE),
        why: text(/first request to wait was POST \/admin\/rebuild\. It began at 03:59:59 UTC/),
      },
    ]);
  });

  test('on a popular page that always takes eight seconds', async () => {
    const waits = (page: string) =>
      scenario.traffic(0, 3 * DAY, 2 * MINUTE, () => ({ page, ms: scenario.random.logNormal(8000, 0.3) }));
    const page = waits('/search.aspx');
    expect(await findings(scenario.healthy(), page, waits('/setup.zip'))).toMatchObject([
      {
        kind: 'always-slow',
        value: '/search.aspx',
        count: page.length,
        message: text(/median time is (7\.\d|8(\.\d)?) s/),
      },
    ]);
  });

  test.each([true, false])('every 29 hours are the regular recycle (with a new header: %s)', async (hasHeader) => {
    const starts = [0, 1, 2, 3, 4].flatMap((cycle) => {
      const moment = (7 + 29 * cycle) * HOUR;
      return [
        ...(hasHeader ? [header(moment - 1)] : []),
        ...scenario.series(moment, 3, SECOND, { page: '/', ms: 28_000 }),
      ];
    });
    const found = await findings(scenario.healthy(7 * DAY, 40 * SECOND), starts);
    expect(found).toMatchObject([
      {
        kind: 'cold-start',
        count: 15,
        message: text(/5 times, every 29 hours/),
        advice: text(/Regular Time Interval/),
      },
    ]);
    expect(JSON.stringify(found)).not.toMatch(/idle/i);
  });

  test.each([4, 30])('after each of %s pauses are the idle time-out', async (visits) => {
    const entries = Array.from({ length: visits }, (_, visit) => [
      scenario.entry(visit * 2 * HOUR, { page: '/', ms: 12_000 + visit * 300 }),
      ...scenario.traffic(visit * 2 * HOUR + SECOND, visit * 2 * HOUR + 20 * MINUTE, 15 * SECOND),
    ]);
    expect(await findings(entries.flat())).toMatchObject([
      { kind: 'cold-start', count: visits, message: text(/after a pause/), advice: text(/Idle Time-out to 0/) },
    ]);
  });
});

test.each([
  'status=500',
  'status=5xx status=200',
  'sc_status=500 sc_status=200 resource=/cart resource=/shop',
  'bot=false client!=198.51.100.7',
])("a finding's filter keeps the user's own: %s", async (typed) => {
  const start = DAY + 5 * HOUR;
  const entries = scenario.traffic(DAY, 2 * DAY, 5 * SECOND, (moment) => {
    const page = scenario.random.pick(['/cart', '/shop', '/news']);
    return {
      page,
      status: isBetween(moment, start, HOUR) && page !== '/shop' ? scenario.random.pick([FAULT, '502 3 0']) : undefined,
    };
  });
  const filter = { from: scenarioTime(start + 10 * MINUTE + 30 * SECOND), conditions: parseFilter(typed) };
  expect(await findingsIn(scenarioLog(entries), filter)).not.toEqual([]);
});

test('a slow page is a finding although a crawler sends most of its requests, if the other clients wait too', async () => {
  const start = scenario.someTime();
  const page = (moment: number, values: object = {}) => ({
    ...{ page: '/plant', ms: scenario.random.logNormal(isBetween(moment, start, 40 * MINUTE) ? 6000 : 600, 0.25) },
    ...values,
  });
  const crawler = scenario.traffic(0, 2 * DAY, MINUTE, (moment) => page(moment, { client: ATTACKER }));
  const people = scenario.traffic(0, 2 * DAY, 8 * MINUTE, page);
  // These are slow for the page, but stay below the limit that the finding counts from.
  const below = scenario.series(start, 14, 2 * MINUTE, { page: '/plant', ms: 1950 });
  const others = scenario.series(start, 4, 9 * MINUTE, page(start));
  expect(await findings(scenario.healthy(2 * DAY), crawler, people, below, others)).toMatchObject([
    { kind: 'latency-spike', value: '/plant' },
  ]);
});

test('a gap in steady traffic is an outage although the site was out of use on that day of some other weeks', async () => {
  const gap = 2 * 7 * DAY + 12 * HOUR;
  const mondays = [0, 1, 2, 3, 4, 5].flatMap((week) => {
    const day = week * 7 * DAY;
    const entries = scenario.traffic(day, day + DAY, 20 * SECOND);
    return entries.filter(({ moment }) =>
      week > 3 ? !isBetween(moment, day + HOUR, 22.5 * HOUR) : !isBetween(moment, gap, 45 * MINUTE),
    );
  });
  expect(await findings(mondays)).toMatchObject([{ kind: 'outage', start: near(gap, 3 * MINUTE) }]);
});

test('a site whose name changes its letter case is still one site', async () => {
  const spell = (moment: number) => ({ site: isBetween(moment, 5 * HOUR, HOUR) ? 'SHOP' : 'shop' });
  const other = scenario.traffic(0, 12 * HOUR, 30 * SECOND, { site: 'blog' });
  const faults = ['shop', 'SHOP'].flatMap((site) =>
    scenario.series(8 * HOUR, 50, 3 * SECOND, { site, page: '/cart', status: FAULT }),
  );
  expect(await findings(scenario.traffic(0, 12 * HOUR, 20 * SECOND, spell), other, faults)).toMatchObject([
    { kind: 'error-burst', value: '/cart', count: 100 },
  ]);
});
