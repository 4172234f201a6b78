import { extraPerMinute, isDuring, strike, type Incident } from './incidents';
import { Random } from './random';
import { byTime, DAY, HOUR, MINUTE, type Request } from './request';
import { SHOP, type Site } from './sites';
import { createVisitors } from './visitors';
import { browse, pickPage, requestFor, type Visit } from './visits';

export interface TrafficOptions {
  seed: number;
  /** Milliseconds since 1970, UTC. 1 March 2024, 00:00 by default. */
  start?: number;
  /** One day by default. */
  minutes?: number;
  /** Mean requests a minute, 20 by default. */
  rate?: number;
  /** `daily` swings from 0.3 times the rate at 02:00 UTC to 1.7 times at 14:00. `flat` by default. */
  rhythm?: 'flat' | 'daily';
  site?: Site;
  servers?: readonly string[];
  /** How many different visitors there are, 800 by default. */
  clients?: number;
  incidents?: readonly Incident[];
}

/** Visits begin this long before the log does, so that its first minutes are as busy as the rest. */
const LEAD_IN = 15 * MINUTE;

/** A site's requests in time order, made a minute at a time. Incidents leave all other requests as they would be. */
export function* generateRequests(options: TrafficOptions): Generator<Request> {
  const { seed, start = Date.UTC(2024, 2, 1), minutes = 24 * 60, rate = 20, rhythm = 'flat', incidents = [] } = options;
  const { site = SHOP, servers = ['10.0.0.1', '10.0.0.2', '10.0.0.3'], clients = 800 } = options;
  const usual = new Random(seed);
  const planted = new Random(~seed);
  const visitors = createVisitors(usual, clients);
  const newVisit = (random: Random): Visit => ({ id: random.hex(12), site, servers, visitor: random.pick(visitors) });
  const visitLength = meanOf(2_000, () => browse(usual, newVisit(usual), 0).length);

  function extraRequest({ cause }: Incident, time: number): Request {
    const named = cause.field === 'resource' ? site.pages.find((page) => page.path === cause.value) : undefined;
    const request = requestFor(planted, newVisit(planted), named ?? pickPage(planted, site), time);
    // One client is one visitor, with one browser.
    const { agent, place } = visitors.find((visitor) => visitor.client === cause.value) ?? visitors[0];
    const identity = cause.field === 'client' && { agent, place, user: undefined, visit: cause.value };
    return { ...request, ...identity, [cause.field]: cause.value };
  }

  const end = start + minutes * MINUTE;
  let waiting: Request[] = [];
  for (let minute = start - LEAD_IN; minute < end; minute += MINUTE) {
    const level = rhythm === 'daily' ? 1 + 0.7 * Math.cos((2 * Math.PI * (minute - 14 * HOUR)) / DAY) : 1;
    for (const time of arrivals(usual, minute, (rate * level) / visitLength)) {
      waiting.push(...browse(usual, newVisit(usual), time));
    }
    for (const incident of incidents) {
      for (const time of arrivals(planted, minute, extraPerMinute(incident, rate))) {
        if (isDuring(incident, time)) waiting.push(extraRequest(incident, time));
      }
    }
    if (waiting.length === 0) continue;
    const due = waiting.filter((request) => request.time < minute + MINUTE).sort(byTime);
    waiting = waiting.filter((request) => request.time >= minute + MINUTE);
    for (const request of due) {
      for (const incident of incidents) strike(planted, incident, request);
      if (request.time >= start && request.time < end) yield request;
    }
  }
}

/** The times, within one minute, of events that come independently of each other. */
function* arrivals(random: Random, minute: number, perMinute: number): Generator<number> {
  if (perMinute <= 0) return;
  for (let time = minute; (time += random.exponential(MINUTE / perMinute)) < minute + MINUTE;) yield time;
}

function meanOf(count: number, draw: () => number): number {
  return Array.from({ length: count }, draw).reduce((sum, value) => sum + value) / count;
}
