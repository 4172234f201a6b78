import type { Random } from './random';
import { byTime, MINUTE, type Request } from './request';

/** Incidents that are worked into finished traffic, with the finding that each should give. */
export const PLANTS = {
  fail: { minutes: 30, kind: 'error-burst' },
  slow: { minutes: 40, kind: 'latency-spike' },
  step: { minutes: Infinity, kind: 'slowdown' },
  silence: { minutes: 45, kind: 'outage' },
  flood: { minutes: 20, kind: 'traffic-surge' },
} as const;
export type Plant = keyof typeof PLANTS;

const FLOODER = '203.0.113.254';

export function plant(requests: Request[], what: Plant, start: number, random: Random) {
  const end = Math.min(start + PLANTS[what].minutes * MINUTE, requests.at(-1)!.time + 1);
  const isInside = ({ time }: Request) => time >= start && time < end;
  const resource = random.pick(['/', '/products', '/search']);
  const change = (isHit: (request: Request) => boolean, how: (request: Request) => Partial<Request>) =>
    requests.map((request) => (isInside(request) && isHit(request) ? { ...request, ...how(request) } : request));
  const isOfResource = (request: Request) => request.resource === resource;
  const flood = () => {
    const inside = requests.filter((request) => isInside(request) && request.status < 500);
    const added = Array.from({ length: Math.max(1200, 10 * inside.length) }, () => ({
      ...random.pick(inside),
      client: FLOODER,
      time: random.int(start, end - 1),
    }));
    return [...requests, ...added].sort(byTime);
  };
  const planted = {
    fail: () => change(isOfResource, () => ({ status: 500 })),
    slow: () => change(isOfResource, ({ timeTaken }) => ({ timeTaken: timeTaken * 20 })),
    step: () =>
      change(
        () => true,
        ({ timeTaken }) => ({ timeTaken: timeTaken * 5 }),
      ),
    silence: () => requests.filter((request) => !isInside(request)),
    flood,
  }[what]();
  const value = { fail: resource, slow: resource, step: null, silence: null, flood: FLOODER }[what];
  return { requests: planted, start, end, value, kind: PLANTS[what].kind };
}
