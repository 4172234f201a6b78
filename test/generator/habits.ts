import { Random } from './random';
import { byTime, DAY, HOUR, MINUTE, SECOND, type Request } from './request';
import { generateRequests } from './traffic';
import { BOTS, BROWSERS } from './visitors';

/** What real sites have and tidy traffic lacks. None of it is an incident. */
export interface HabitOptions {
  seed: number;
  days: number;
  /** People's requests a minute, on average. */
  rate: number;
  /** Days, counted from 0, for which there is no file. */
  holes?: number[];
}

export const START = Date.UTC(2024, 2, 1);
export const MONITOR = '10.0.9.1';
export const LARGEST_SCANNER = '203.0.113.250';

/** A site's requests in time order: people on good and bad connections, a monitor, crawlers, scanners and bursts. */
export function livedInSite({ seed, days, rate, holes = [] }: HabitOptions): Request[] {
  const random = new Random(seed * 31 + 7);
  const people = [...generateRequests({ seed, rate, start: START, minutes: days * 1440, rhythm: 'daily' })];
  const end = START + days * DAY;
  const made = (time: number, own: Partial<Request>): Request => ({
    ...people[0],
    ...{
      time,
      method: 'GET',
      query: undefined,
      user: undefined,
      referer: undefined,
      status: 200,
      substatus: 0,
      win32Status: 0,
    },
    ...own,
  });
  const anyTime = (): number => START + random.next() * (end - START - HOUR);

  // time-taken includes the network, so some clients are always slow.
  const speeds = new Map<string, number>();
  for (const request of people) {
    if (!speeds.has(request.client))
      speeds.set(request.client, random.chance(0.05) ? random.int(5, 20) : random.logNormal(1, 0.3));
    request.timeTaken = Math.round(request.timeTaken * speeds.get(request.client)!);
  }

  const others: Request[] = [];
  for (let time = START + 7 * SECOND; time < end; time += 2 * MINUTE)
    others.push(
      made(time, { client: MONITOR, agent: 'Mozilla/4.0', resource: '/health', timeTaken: random.int(1, 9) }),
    );
  for (let day = 0; day < days; day++) {
    const crawler = { client: `198.51.100.${241 + random.int(0, 5)}`, agent: random.pick(BOTS) };
    for (let time = anyTime(), left = random.int(100, 400); left > 0; left--, time += random.exponential(8 * SECOND))
      others.push(
        made(time, {
          ...crawler,
          resource: `/archive/${random.hex(5)}.html`,
          timeTaken: Math.round(random.logNormal(300, 1.2)),
        }),
      );

    const browser = { client: `192.0.2.${241 + (day % 10)}`, agent: random.pick(BROWSERS) };
    for (
      let time = anyTime(), pages = random.int(10, 25);
      pages > 0;
      pages--, time += random.exponential(40 * SECOND)
    ) {
      for (let picture = 0; picture < 30; picture++)
        others.push(
          made(time + picture * 100, {
            ...browser,
            resource: `/photos/p${random.hex(4)}.jpg`,
            timeTaken: Math.round(random.logNormal(2500, 0.8)),
          }),
        );
    }

    const scanner = {
      client: day === 0 ? LARGEST_SCANNER : `203.0.113.${241 + (day % 9)}`,
      agent: BROWSERS[0],
      status: 404,
      timeTaken: 3,
    };
    const start = day === 0 ? START + 5 * HOUR : anyTime();
    for (let path = 0, paths = day === 0 ? 300 : random.int(15, 80); path < paths; path++)
      others.push(made(start + path * 700, { ...scanner, resource: `/probe${path}/index.php` }));
  }
  for (const request of people.filter(() => random.chance(0.03)))
    others.push({ ...request, resource: '/favicon.ico', status: 404, timeTaken: 2 });

  return [...people, ...others]
    .filter(({ time }) => time < end && !holes.includes(Math.floor((time - START) / DAY)))
    .sort(byTime);
}
