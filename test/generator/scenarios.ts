import { Random } from './random';
import { DAY, HOUR, MINUTE, SECOND } from './request';
import { BROWSERS } from './visitors';
import { w3cHeader, w3cTime } from './w3c';

/** Pieces for small sites that each show one thing. Moments are milliseconds since the scene began, on a Monday. */

export const MONDAY = Date.UTC(2024, 2, 4);
export const PAGES = ['/', '/about', '/shop', '/cart', '/news'];

const AGENT = BROWSERS[0].replaceAll(' ', '+');
const FIELDS = (
  'date time s-sitename s-ip cs-method cs-uri-stem cs-uri-query cs-username c-ip cs(User-Agent) cs(Referer) ' +
  'sc-status sc-substatus sc-win32-status time-taken'
).split(' ');

export interface Entry {
  moment: number;
  line: string;
}

export interface Values {
  page?: string;
  /** Status, sub-status and Win32 status. */
  status?: string;
  ms?: number;
  client?: string;
  method?: string;
  query?: string;
  referer?: string;
  site?: string;
  server?: string;
  user?: string;
}

export const scenarioTime = (moment: number) => `${w3cTime(MONDAY + moment).replace(' ', 'T')}Z`;

export class Scenario {
  readonly random: Random;

  constructor(seed: number) {
    this.random = new Random(seed);
  }

  entry(moment: number, values: Values = {}): Entry {
    const { page = this.random.pick(PAGES), status = '200 0 0', method = 'GET', site = 'W3SVC1' } = values;
    const { client = `198.51.100.${this.random.int(1, 250)}`, ms = this.random.logNormal(55, 0.5) } = values;
    const { query = '-', referer = '-', user = '-', server = '10.0.0.1' } = values;
    const request = `${site} ${server} ${method} ${page} ${query} ${user} ${client} ${AGENT} ${referer}`;
    return { moment, line: `${w3cTime(MONDAY + moment)} ${request} ${status} ${Math.round(ms)}` };
  }

  /** Requests at random moments, on average `pause` apart. */
  traffic(from: number, to: number, pause: number, values: Values | ((moment: number) => Values) = {}): Entry[] {
    const entries: Entry[] = [];
    for (let moment = from; (moment += this.random.exponential(pause)) < to;)
      entries.push(this.entry(moment, typeof values === 'function' ? values(moment) : values));
    return entries;
  }

  healthy(to = 3 * DAY, pause = 30 * SECOND): Entry[] {
    return this.traffic(0, to, pause);
  }

  /** `count` requests at a steady beat. */
  series(from: number, count: number, pause: number, values: Values): Entry[] {
    return Array.from({ length: count }, (_, index) => this.entry(from + index * pause, values));
  }

  /** A full hour in the morning of the second day. */
  someTime(): number {
    return DAY + this.random.int(2, 9) * HOUR;
  }
}

export const header = (moment: number): Entry => ({ moment, line: w3cHeader(MONDAY + moment, FIELDS).join('\n') });

export function scenarioLog(...entries: Entry[][]): Record<string, string> {
  const lines = [header(0), ...entries.flat().sort((a, b) => a.moment - b.moment)].map(({ line }) => line);
  return { 'scene.log': `${lines.join('\n')}\n` };
}

/** Five days in which many different things go wrong, each apart from the others. */
export function siteWithIncidents(): Record<string, string> {
  const scenario = new Scenario(1);
  const [end, hang, attacker] = [5 * DAY, 30 * HOUR, '203.0.113.9'];
  return scenarioLog(
    scenario.healthy(end, 2 * MINUTE),
    scenario.series(0, 100, HOUR, { page: '/slow', ms: 4000 }),
    scenario.series(10 * MINUTE, 5, 20 * HOUR, { status: '500 19 13' }),
    scenario.series(20 * MINUTE, 40, 2 * HOUR, { page: '/api/orders', status: '400 0 0' }),
    scenario.series(30 * MINUTE, 30, 3 * HOUR, { page: '/report', status: '200 0 64', ms: 60_000 }),
    scenario.series(40 * MINUTE, 20, HOUR, { page: '/Error.aspx', query: 'aspxerrorpath=/pay.aspx' }),
    scenario.series(7.25 * HOUR, 4, 29 * HOUR, { page: '/', ms: 28_000 }),
    scenario.series(12 * HOUR, 200, 5 * SECOND, { page: '/login.aspx', method: 'POST', client: attacker }),
    [scenario.entry(13 * HOUR, { page: '/.env', client: attacker })],
    Array.from({ length: 40 }, (_, n) => scenario.entry(hang, { ms: 200_000 - n * 4000 })),
    [scenario.entry(hang, { page: '/admin/rebuild', ms: 201_000 })],
    scenario.series(50 * HOUR, 1500, 800, { client: '203.0.113.77' }),
    scenario.series(4 * DAY - SECOND, 50, 0, {}),
  );
}
