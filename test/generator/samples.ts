import type { Files } from './files';
import type { Incident } from './incidents';
import { SAMPLE_NOTEBOOKS } from './notebooks';
import { Random } from './random';
import { byTime, DAY, HOUR, MINUTE, SECOND, type Request } from './request';
import { sampleServerFiles } from './sampleEvents';
import { API, SHOP } from './sites';
import { continuousExport, diagnosticExport } from './telemetry';
import { generateRequests } from './traffic';
import { BROWSERS, clientAddress } from './visitors';
import { requestFor, staticFile, type Visit } from './visits';
import { APP_SERVICE_FIELDS, IIS, joinLines, STOCK_FIELDS, w3cHeader, w3cLine, w3cTime } from './w3c';

const MARCH_1 = Date.UTC(2024, 2, 1);
const MARCH_2 = MARCH_1 + DAY;
const SERVERS = ['10.0.0.1', '10.0.0.2'];
const RESTART = MARCH_1 + 18 * HOUR + 20 * MINUTE;
const FIELDS_AFTER_RESTART = [...STOCK_FIELDS.slice(0, -1), 'sc-bytes', 'cs-bytes', 'time-taken'];

export const SLOW_SERVER: Incident = {
  kind: 'latency',
  start: MARCH_1 + 11 * HOUR + 10 * MINUTE,
  minutes: 40,
  size: 25,
  cause: { field: 'server', value: '10.0.0.2' },
  extraPerMinute: 1.5,
};

export const OUTAGE: Incident = {
  kind: 'errors',
  start: MARCH_2 + 14 * HOUR + 10 * MINUTE,
  minutes: 20,
  size: 0.95,
  cause: { field: 'resource', value: '/api/checkout' },
  // Customers try again.
  extraPerMinute: 5,
  failures: [
    { status: 502, substatus: 3, win32Status: 12002 },
    { status: 502, substatus: 3, win32Status: 12002 },
    { status: 500 },
  ],
};

/** The content of samples/. */
export function sampleFiles(): Files {
  const shop = shopRequests();
  const between = (from: number, to: number) => shop.filter(({ time }) => time >= from && time < to);
  const firstDay = [
    ...block(between(MARCH_1, RESTART), STOCK_FIELDS),
    ...block(between(RESTART, MARCH_2), FIELDS_AFTER_RESTART),
  ];
  const secondDay = block(between(MARCH_2, MARCH_2 + DAY), FIELDS_AFTER_RESTART);
  // Each gets a damaged copy below it: cut short, with an impossible time, with a word for a number.
  insertDamagedCopy(firstDay, 40, (line) => line.replace(/ \d+$/, ''));
  insertDamagedCopy(firstDay, 1_500, (line) => line.replace(/ \d\d:/, ' 25:'));
  insertDamagedCopy(secondDay, 900, (line) => line.replace(/\d+$/, 'slow'));

  const telemetry = {
    ...continuousExport(between(MARCH_2 + 12 * HOUR, MARCH_2 + 16 * HOUR), { weight: 4 }),
    ...diagnosticExport(between(MARCH_2 + 20 * HOUR, MARCH_2 + 21 * HOUR), { seed: 2 }),
  };
  const failedCheckouts = between(OUTAGE.start, OUTAGE.start + OUTAGE.minutes * MINUTE).filter(
    ({ resource, status }) => resource === OUTAGE.cause!.value && status >= 500,
  );
  return {
    'W3SVC1/u_ex240301.log': joinLines(firstDay),
    'W3SVC1/u_ex240302.log': joinLines(secondDay),
    'W3SVC2/909f2b.log': appServiceLog(),
    'HTTPERR/httperr1.log': httpErrorLog(),
    ...sampleServerFiles(failedCheckouts, OUTAGE.cause!.value, RESTART),
    ...SAMPLE_NOTEBOOKS,
    ...Object.fromEntries(Object.entries(telemetry).map(([name, text]) => [`telemetry/${name}`, text])),
  };
}

function shopRequests(): Request[] {
  const traffic = generateRequests({
    seed: 1,
    start: MARCH_1,
    minutes: 48 * 60,
    rate: 2.4,
    rhythm: 'daily',
    servers: SERVERS,
    incidents: [SLOW_SERVER, OUTAGE],
  });
  const requests = [...traffic, ...plantedRequests()].sort(byTime);
  // The hourly job.
  for (const request of requests) if (request.time % HOUR < 2 * MINUTE) request.timeTaken += 150;
  return requests;
}

/** A visit that crosses midnight, and a probe with markup in its URL. */
function plantedRequests(): Request[] {
  const random = new Random(2);
  const place = { city: 'London', province: 'England', country: 'United Kingdom' };
  const visitOf = (client: string, agent: string, user?: string): Visit => ({
    id: random.hex(12),
    site: SHOP,
    servers: SERVERS,
    visitor: { client, agent, user, place, isBot: false },
  });
  const lateShopper = visitOf('203.0.113.250', BROWSERS[1], 'customer42');
  const probe = staticFile('/<script>alert(1)</script>');
  return [
    ...SHOP.pages
      .slice(0, 7)
      .map((page, step) => requestFor(random, lateShopper, page, MARCH_2 + (3 * step - 10) * MINUTE)),
    {
      ...requestFor(random, visitOf('198.51.100.250', 'curl/8.4.0'), probe, MARCH_1 + 197 * MINUTE),
      status: 404,
      win32Status: 2,
    },
  ];
}

function block(requests: Request[], fields: string[]): string[] {
  return [...w3cHeader(requests[0].time, fields), ...requests.map((request) => w3cLine(request, fields))];
}

function insertDamagedCopy(lines: string[], lineNumber: number, damage: (line: string) => string): void {
  lines.splice(lineNumber - 1, 0, damage(lines[lineNumber - 2]));
}

function appServiceLog(): string {
  const random = new Random(3);
  const traffic = generateRequests({
    seed: 3,
    start: MARCH_1,
    minutes: 48 * 60,
    rate: 0.1,
    rhythm: 'daily',
    site: API,
    clients: 12,
  });
  const lines = [...traffic].map((request) =>
    w3cLine(
      { ...request, agent: 'StockSync/2.3', referer: undefined, query: `X-ARR-LOG-ID=${random.guid()}` },
      APP_SERVICE_FIELDS,
    ),
  );
  return joinLines([`#Software: ${IIS}`, `#Fields: ${APP_SERVICE_FIELDS.join(' ')}`, ...lines]);
}

/** Idle connections and bad requests now and then, and a few refusals while the site restarts. */
function httpErrorLog(): string {
  const random = new Random(4);
  const fields =
    'date time c-ip c-port s-ip s-port cs-version cs-method cs-uri sc-status s-siteid s-reason s-queuename';
  const idle = '- - - - - Timer_ConnectionIdle -';
  const routine = [idle, idle, idle, 'HTTP/1.1 GET /% 400 - URL -', 'HTTP/1.1 GET / 400 - Hostname -'];
  const events = [
    ...Array.from({ length: 24 }, (_, index) => ({
      time: MARCH_1 + (index + random.next()) * 2 * HOUR,
      rest: random.pick(routine),
    })),
    ...[20, 12, 5].map((seconds) => ({
      time: RESTART - seconds * SECOND,
      rest: 'HTTP/1.1 GET /products 503 1 Disabled Shop',
    })),
  ].sort((a, b) => a.time - b.time);
  const lines = events.map(({ time, rest }) =>
    [
      w3cTime(time),
      clientAddress(random.int(0, 700)),
      random.int(49_152, 65_535),
      random.pick(SERVERS),
      443,
      rest,
    ].join(' '),
  );
  return joinLines([...w3cHeader(events[0].time, fields.split(' '), 'Microsoft HTTP API 2.0'), ...lines]);
}
