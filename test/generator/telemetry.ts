import type { Files } from './files';
import { Random } from './random';
import { MINUTE, type Request } from './request';

export interface TelemetryOptions {
  seed?: number;
  /** One request in this many is kept, and counts for them all: 4 is 25% sampling. 1 by default. */
  weight?: number;
}

const TICKS_PER_MS = 10_000;

const iso = (time: number) => new Date(time).toISOString();
const nameOf = (request: Request) => `${request.method} ${request.resource}`;
const instanceOf = (request: Request) => `web-${request.server.split('.').at(-1)}`;
const urlOf = ({ host, resource, query }: Request) => `https://${host}${resource}${query ? `?${query}` : ''}`;
const maskedAddress = ({ client }: Request) => (client.includes(':') ? '0.0.0.0' : client.replace(/\d+$/, '0'));
const duration = (milliseconds: number) => ({ value: Math.round(milliseconds * TICKS_PER_MS), count: 1 });

function sample(requests: Iterable<Request>, weight: number): Request[] {
  return [...requests].filter((_, index) => index % weight === 0);
}

function append(files: Files, name: string, record: object): void {
  files[name] = `${files[name] ?? ''}${JSON.stringify(record)}\n`;
}

/** Application Insights' continuous export: `Requests/2024-03-01/10/*.blob`, and the types that go with requests. */
export function continuousExport(
  requests: Iterable<Request>,
  { seed = 1, weight = 1, blobMinutes = 60 }: TelemetryOptions & { blobMinutes?: number } = {},
): Files {
  const random = new Random(seed);
  const files: Files = {};
  for (const request of sample(requests, weight)) {
    const opened = iso(request.time - (request.time % (blobMinutes * MINUTE)));
    const stamp = opened.slice(0, 19).replace(/[-:]/g, '').replace('T', '_');
    const blob = `${opened.slice(0, 10)}/${opened.slice(11, 13)}/b1_${stamp}.blob`;
    const operation = random.hex(16);
    const context = {
      data: {
        eventTime: iso(request.time),
        isSynthetic: /bot|crawler/i.test(request.agent),
        samplingRate: 100 / weight,
      },
      device: { type: request.agent.includes('Mobile') ? 'Phone' : 'PC', roleInstance: instanceOf(request) },
      user: { anonId: `u${request.visit}`, isAuthenticated: request.user !== undefined },
      session: { id: request.visit },
      operation: { id: operation, name: nameOf(request) },
      location: { clientip: maskedAddress(request), ...request.place },
      custom: { dimensions: [{ Release: '2024.3.1' }, { Tier: request.user ? 'member' : 'guest' }] },
    };
    for (const [folder, key, item] of itemsOf(random, request, operation)) {
      const internal = { data: { id: random.guid(), documentVersion: '1.61' } };
      append(files, `${folder}/${blob}`, { [key]: [{ ...item, count: weight }], internal, context });
    }
  }
  return files;
}

/** What an instrumented site reports for one request. */
function* itemsOf(
  random: Random,
  request: Request,
  id: string,
): Generator<[folder: string, key: string, item: object]> {
  const { resource, status, timeTaken, method, host } = request;
  const url = urlOf(request);
  const failed = status >= 500;
  const outcome = { responseCode: status, success: status < 400, durationMetric: duration(timeTaken) };
  yield ['Requests', 'request', { id, name: nameOf(request), ...outcome, url, urlData: { base: resource, host } }];
  if (failed) {
    const source = 'Shop.Payments.Gateway.Charge';
    const parsedStack = [{ method: source, fileName: 'Gateway.cs', line: 88, level: 0 }];
    const message = 'The operation has timed out.';
    yield [
      'Exceptions',
      'basicException',
      { exceptionType: 'System.TimeoutException', message, method: source, parsedStack },
    ];
  }
  if (method === 'POST') {
    const target = resource.endsWith('checkout')
      ? { name: 'pay.example.com', type: 'HTTP' }
      : { name: 'shop-db', type: 'SQL' };
    yield [
      'RemoteDependency',
      'remoteDependency',
      { ...target, success: !failed, durationMetric: duration(timeTaken * 0.8) },
    ];
  }
  if (status >= 400) {
    const raw = `${nameOf(request)} ended with ${status}`;
    yield ['Messages', 'message', { raw, severityLevel: failed ? 'Error' : 'Warning', loggerName: 'Shop.Web' }];
  } else if (method === 'POST') {
    yield ['Event', 'event', { name: `${resource.split('/').at(-1)} completed`, url }];
  } else if (!resource.includes('.') && random.chance(0.4)) {
    yield ['PageViews', 'view', { name: resource, url, durationMetric: duration(timeTaken + random.int(200, 900)) }];
  }
}

/** A diagnostic setting's export of AppRequests: `insights-logs-apprequests/y=2024/m=03/d=01/h=10/m=00/PT1H.json`. */
export function diagnosticExport(requests: Iterable<Request>, { seed = 1, weight = 1 }: TelemetryOptions = {}): Files {
  const random = new Random(seed);
  const files: Files = {};
  for (const request of sample(requests, weight)) {
    const [year, month, day, hour] = iso(request.time).split(/[-T:]/);
    // Azure puts the resource's id before the date, which would make a path too long for Windows.
    append(files, `insights-logs-apprequests/y=${year}/m=${month}/d=${day}/h=${hour}/m=00/PT1H.json`, {
      time: iso(request.time),
      resourceId: '/SUBSCRIPTIONS/EXAMPLE/RESOURCEGROUPS/SHOP/PROVIDERS/MICROSOFT.INSIGHTS/COMPONENTS/SHOP',
      Type: 'AppRequests',
      Id: random.hex(16),
      Name: nameOf(request),
      Url: urlOf(request),
      Success: request.status < 400,
      ResultCode: String(request.status),
      DurationMs: request.timeTaken,
      ItemCount: weight,
      OperationId: random.hex(16),
      OperationName: nameOf(request),
      SessionId: request.visit,
      UserId: `u${request.visit}`,
      UserAuthenticatedId: request.user,
      AppRoleInstance: instanceOf(request),
      ClientIP: '0.0.0.0',
      ClientCity: request.place.city,
      ClientStateOrProvince: request.place.province,
      ClientCountryOrRegion: request.place.country,
      Properties: { Release: '2024.3.1' },
    });
  }
  return files;
}
