import type { Random } from './random';
import type { Place } from './request';

export interface Visitor {
  client: string;
  agent: string;
  place: Place;
  user?: string;
  isBot: boolean;
}

const WEBKIT = 'AppleWebKit/537.36 (KHTML, like Gecko)';
const SAFARI = 'AppleWebKit/605.1.15 (KHTML, like Gecko)';

/** The most common first. */
export const BROWSERS = [122, 121, 120, 119, 118].flatMap((version, age) => [
  `Mozilla/5.0 (Windows NT 10.0; Win64; x64) ${WEBKIT} Chrome/${version}.0.0.0 Safari/537.36`,
  `Mozilla/5.0 (Windows NT 10.0; Win64; x64; rv:${version}.0) Gecko/20100101 Firefox/${version}.0`,
  `Mozilla/5.0 (iPhone; CPU iPhone OS 17_${4 - age} like Mac OS X) ${SAFARI} Version/17.${4 - age} Mobile/15E148 Safari/604.1`,
  `Mozilla/5.0 (Windows NT 10.0; Win64; x64) ${WEBKIT} Chrome/${version}.0.0.0 Safari/537.36 Edg/${version}.0.0.0`,
  `Mozilla/5.0 (Linux; Android 10; K) ${WEBKIT} Chrome/${version}.0.0.0 Mobile Safari/537.36`,
  `Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) ${SAFARI} Version/17.${4 - age} Safari/605.1.15`,
]);

export const BOTS = [
  'Mozilla/5.0 (compatible; Googlebot/2.1)',
  'Mozilla/5.0 (compatible; bingbot/2.0)',
  'ExampleCrawler/1.4 (https://crawler.example.com/about)',
];

const PLACES: Place[] = [
  ['London', 'England', 'United Kingdom'],
  ['Seattle', 'Washington', 'United States'],
  ['Berlin', 'Berlin', 'Germany'],
  ['New York', 'New York', 'United States'],
  ['Manchester', 'England', 'United Kingdom'],
  ['Paris', 'Île-de-France', 'France'],
  ['München', 'Bavaria', 'Germany'],
  ['Toronto', 'Ontario', 'Canada'],
  ['São Paulo', 'São Paulo', 'Brazil'],
  ['Tokyo', 'Tokyo', 'Japan'],
  ['Sydney', 'New South Wales', 'Australia'],
].map(([city, province, country]) => ({ city, province, country }));

const NETWORKS = ['192.0.2', '198.51.100', '203.0.113'];

/**
 * A different documentation address for each index: 720 of IPv4, then IPv6.
 * Hosts above .240 are never used, which leaves them for planted clients.
 */
export function clientAddress(index: number): string {
  if (index < 720) return `${NETWORKS[index % 3]}.${((Math.floor(index / 3) * 77) % 240) + 1}`;
  return `2001:db8:${(1 + (index >>> 12)).toString(16)}::${(1 + (index & 0xfff)).toString(16)}`;
}

/** One in twenty is a bot, and about one in six of the people has an account. */
export function createVisitors(random: Random, count: number): Visitor[] {
  return Array.from({ length: count }, (_, index) => {
    const isBot = index % 20 === 19;
    return {
      client: clientAddress(index),
      agent: isBot ? random.pick(BOTS) : BROWSERS[random.longTail(BROWSERS.length)],
      place: PLACES[random.longTail(PLACES.length)],
      user: !isBot && random.chance(0.17) ? `customer${1000 + index}` : undefined,
      isBot,
    };
  });
}
