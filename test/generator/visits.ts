import type { Random } from './random';
import { SECOND, type Request } from './request';
import type { Page, Site } from './sites';
import type { Visitor } from './visitors';

const PROBES = ['/wp-login.php', '/.env', '/sitemap.xml', '/admin/config.php'];

/** What the requests of one visit have in common. */
export interface Visit {
  id: string;
  site: Site;
  visitor: Visitor;
  servers: readonly string[];
}

export function pickPage(random: Random, site: Site): Page {
  let rest = random.next() * site.pages.reduce((sum, page) => sum + page.weight, 0);
  return site.pages.find((page) => (rest -= page.weight) < 0) ?? site.pages[0];
}

export function staticFile(path: string): Page {
  return { path, weight: 0, medianMs: 6, bytes: 2_500 * path.length };
}

function fillPath(random: Random, path: string): string {
  if (!path.includes('{')) return path;
  return path.replace('{id}', () => String(101 + random.longTail(40))).replace('{guid}', () => random.guid());
}

/** A successful request for a page. */
export function requestFor(random: Random, { id, site, visitor, servers }: Visit, page: Page, time: number): Request {
  return {
    time: Math.floor(time),
    server: random.pick(servers),
    method: page.method ?? 'GET',
    resource: fillPath(random, page.path),
    query: page.queries && random.pick(page.queries),
    user: visitor.user,
    client: visitor.client,
    agent: visitor.agent,
    host: site.host,
    status: 200,
    substatus: 0,
    win32Status: 0,
    bytesSent: Math.round(random.logNormal(page.bytes, 0.1)),
    bytesReceived: random.int(380, page.method === 'POST' ? 1_900 : 720),
    timeTaken: Math.round(random.logNormal(page.medianMs, 0.45)),
    visit: id,
    place: visitor.place,
  };
}

/** The requests of a visit that begins at `start`: a few pages, their static files, and now and then an error. */
export function browse(random: Random, visit: Visit, start: number): Request[] {
  const requests: Request[] = [];
  const { isBot } = visit.visitor;
  const fetched = new Set<string>();
  let time = start;
  let referer = !isBot && random.chance(0.3) ? 'https://search.example.com/' : undefined;

  function add(page: Page, outcome?: Partial<Request>): Request {
    const request = Object.assign(requestFor(random, visit, page, time), { referer }, outcome);
    requests.push(request);
    time += random.int(20, 300);
    return request;
  }
  const addMissing = (path: string) => add(staticFile(path), { status: 404, win32Status: 2, bytesSent: 1_245 });

  if (isBot) add(staticFile('/robots.txt'));
  if (isBot && random.chance(0.3)) addMissing(random.pick(PROBES));
  do {
    const page = pickPage(random, visit.site);
    if (page.path.endsWith('/login') && random.chance(0.2)) {
      add(page, { status: 401, substatus: 1, win32Status: 1326, user: undefined });
    }
    const { resource, method } = add(page, random.chance(0.002) ? { status: 500, bytesSent: 1_208 } : undefined);
    if (!isBot && method === 'GET') referer = `https://${visit.site.host}${resource}`;
    for (const asset of isBot ? [] : (page.assets ?? [])) {
      if (!fetched.has(asset)) add(staticFile(asset), random.chance(0.3) ? { status: 304, bytesSent: 211 } : undefined);
      fetched.add(asset);
    }
    if (page.brokenLink && random.chance(0.04)) addMissing(page.brokenLink);
    time += random.logNormal(20 * SECOND, 0.7);
  } while (random.chance(0.75));
  return requests;
}
