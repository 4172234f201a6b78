import { allDone } from '../../../common/queue';
import { groupBy } from '../../../common/statistics';
import { HOUR_MS, MINUTE_MS } from '../../../common/time';
import { quickSum, total } from '../aggregates';
import { type Baselines, type Minutes, type Site, minutesOf } from './baselines';
import { type BaselineShare, findBaselineShare } from './baselines/share';
import { chooseRoutes } from './chooseRoutes';
import type { Span } from './spans';
import { type Key, NO_ROUTE, type TimeSeries, readTimeSeries } from './timeSeries';

/** The requests of one minute that went wrong in one way. */
interface Hits {
  hits: number;
  /** The lines that they stand on, which are fewer in sampled telemetry. */
  entries: number;
}

interface Details {
  clients: number;
  /** The client with most of them, and how many that has. */
  client: string | null;
  client_hits: number;
  /** The status that the largest group of them has, with its sub-status. */
  code: number | null;
  /** Sums of the logarithms of their times, and of their routes' baseline times. */
  log_ms: number;
  baseline_log_ms: number;
  started_ms: number;
}

export interface Bucket extends Span, Hits, Details {
  /** All requests, hit or not. For a route this is an estimate, since routes are counted by the hour. */
  requests: number;
}

/** Spans in time order, as columns. Only minutes with hits have one of their own. */
class Timeline {
  readonly from: number[] = [];
  readonly to: number[] = [];
  readonly requests: number[] = [];
  readonly hits: number[] = [];
  readonly entries: number[] = [];

  add(from: number, to: number, requests: number, hits: number, entries: number): void {
    this.from.push(from);
    this.to.push(to);
    this.requests.push(requests);
    this.hits.push(hits);
    this.entries.push(entries);
  }
}

/** How a site, or one of its routes, fared over time. */
export interface Series {
  site: Site;
  route?: string;
  timeline: Timeline;
  typical: BaselineShare;
  /** By the minute, once `withDetails` has read them. */
  details?: Map<number, Details>;
  /** The timeline as objects, once `listBuckets` has made them. Most series have no episode, and never need them. */
  buckets?: Bucket[];
}

/** More than any status with its sub-status, so that a count and a code make one number. */
const CODES = 1_000_000;

const NO_DETAILS: Details = {
  ...{ clients: 0, client: null, client_hits: 0, code: null },
  ...{ log_ms: 0, baseline_log_ms: 0, started_ms: Infinity },
};

type MinuteHits = TimeSeries<'minute_ms' | 'hits' | 'entries'>;
type RouteHours = TimeSeries<'hour_ms' | 'requests'>;

const getKey = ({ site, route }: { site: Site; route?: string | null }): string => `${site}\n${route ?? ''}`;

/**
 * Reads only how many hits each minute has; `withDetails` adds the rest. `hits` is a subquery with the columns `site`,
 * `route`, `minute_ms`, `client`, `requests`, `entries`, `code`, `log_ms`, `baseline_log_ms` and `started_ms`.
 */
export async function readSeries(baselines: Baselines, hits: string): Promise<Series[]> {
  const { context, tables } = baselines;
  const sites = (await countHits(baselines, ['site'], `${hits} AS hits`)).map((own) => toSiteSeries(baselines, own));
  const routes = sites.length > 0 ? await chooseRoutes(baselines, hits) : [];
  if (routes.length === 0) return sites;

  const isChosen = context.dialect.isOneOf('route', [...new Set(routes.map(({ route }) => route))]);
  const [routeHits, routeHours] = await allDone([
    countHits(baselines, ['site', 'route'], `${hits} AS hits WHERE ${isChosen}`),
    readTimeSeries(
      context,
      `SELECT site, route, hour_ms, ${quickSum('requests')} AS requests FROM ${tables.routeHours} AS hours WHERE ${isChosen} GROUP BY 1, 2, 3`,
      ['site', 'route'],
      ['hour_ms', 'requests'],
    ),
  ]);
  const [hitsByRoute, hoursByRoute] = [groupBy(routeHits, getKey), groupBy(routeHours, getKey)];
  const ofRoutes = routes.map((route): Series => {
    const [own, hours] = [hitsByRoute.get(getKey(route))?.[0], hoursByRoute.get(getKey(route))?.[0]];
    const timeline = own && hours ? spreadHours(hours, own, minutesOf(baselines, route.site)) : new Timeline();
    const typical = findBaselineShare(new Float64Array(timeline.hits), new Float64Array(timeline.requests));
    return { ...route, timeline, typical };
  });
  return [...sites, ...ofRoutes];
}

function countHits({ context, badStamps }: Baselines, keys: Key[], from: string): Promise<MinuteHits[]> {
  return readTimeSeries(
    context,
    `SELECT ${keys.join(', ')}, minute_ms, ${quickSum('requests')} AS hits, ${quickSum('entries')} AS entries FROM ${from}
GROUP BY ${keys.join(', ')}, minute_ms HAVING NOT ${badStamps.isBadSql}`,
    keys,
    ['minute_ms', 'hits', 'entries'],
  );
}

/** Joins each run of minutes without hits, so that a quiet year costs next to nothing. */
function toSiteSeries(baselines: Baselines, { site, minute_ms, hits, entries }: MinuteHits): Series {
  const minutes = minutesOf(baselines, site);
  const [timeline, observed] = [new Timeline(), new Float64Array(minutes.length)];
  let next = 0;
  const addUntil = (end: number, ownHits: number, ownEntries: number): void => {
    if (next < end)
      timeline.add(
        minutes.from(next),
        minutes.to(end - 1),
        minutes.sumBetween('requests', next, end),
        ownHits,
        ownEntries,
      );
    next = end;
  };
  for (let at = 0; at < hits.length; at++) {
    const index = minutes.indexAt(minute_ms[at]);
    if (minutes.from(index) !== minute_ms[at]) continue;
    addUntil(index, 0, 0);
    addUntil(index + 1, hits[at], entries[at]);
    observed[index] = hits[at];
  }
  addUntil(minutes.length, 0, 0);
  return { site, timeline, typical: findBaselineShare(observed, minutes.requests) };
}

/** Adds the clients, codes and times of the hits to some series. */
export async function withDetails({ context }: Baselines, hits: string, series: Series[]): Promise<Series[]> {
  const { isOneOf } = context.dialect;
  const routes = [...new Set(series.flatMap(({ route }) => route ?? []))];
  const sites = series.flatMap(({ site, route }) => (route === undefined ? [site] : []));
  const isOfSite = sites.includes(null) ? 'true' : isOneOf('site', sites as string[]);
  const byClient = (route: string, condition: string): string =>
    `SELECT site, ${route} AS route, minute_ms, client, ${total('requests')} AS hits, max(requests * ${CODES} + code) AS code,
    sum(log_ms * requests) AS log_ms, sum(baseline_log_ms * requests) AS baseline_log_ms, min(started_ms) AS started_ms
  FROM ${hits} AS hits WHERE ${condition} GROUP BY 1, 2, 3, 4`;
  const parts = [
    ...(sites.length > 0 ? [byClient(NO_ROUTE, isOfSite)] : []),
    ...(routes.length > 0 ? [byClient('route', isOneOf('route', routes))] : []),
  ];
  if (parts.length === 0) return [];
  const rows = await context.rows<
    Details & { site: Site; route: string | null; minute_ms: number }
  >(`SELECT site, route, minute_ms,
  count(client) AS clients, max(hits) AS client_hits, substring(max(lpad(CAST(hits AS STRING), 12, '0') || client), 13) AS client,
  max(code) % ${CODES} AS code, round(sum(log_ms), 3) AS log_ms, round(sum(baseline_log_ms), 3) AS baseline_log_ms, min(started_ms) AS started_ms
FROM (${parts.join('\n  UNION ALL ')}) AS by_client GROUP BY 1, 2, 3`);
  const bySeries = groupBy(rows, getKey);
  return series.map((one) => {
    const details = new Map(bySeries.get(getKey(one))?.map((row) => [row.minute_ms, row]));
    return { ...one, details, buckets: undefined };
  });
}

export function listBuckets(series: Series): Bucket[] {
  const { timeline, details } = series;
  return (series.buckets ??= timeline.from.map((from, at) => {
    const { clients, client, client_hits, code, log_ms, baseline_log_ms, started_ms } =
      (timeline.hits[at] > 0 && details?.get(from)) || NO_DETAILS;
    const [to, requests, hits, entries] = [
      timeline.to[at],
      timeline.requests[at],
      timeline.hits[at],
      timeline.entries[at],
    ];
    return {
      from,
      to,
      requests,
      hits,
      entries,
      clients,
      client,
      client_hits,
      code,
      log_ms,
      baseline_log_ms,
      started_ms,
    };
  }));
}

/** Splits each hour at its minutes with hits, and spreads its other requests over it as the site's other requests are. */
function spreadHours(hours: RouteHours, { minute_ms, hits, entries }: MinuteHits, siteMinutes: Minutes): Timeline {
  const timeline = new Timeline();
  const traffic = (from: number, to: number): number =>
    siteMinutes.sumBetween('requests', siteMinutes.indexAt(from), siteMinutes.indexAt(to));
  for (let hour = 0, next = 0; hour < hours.hour_ms.length; hour++) {
    const start = hours.hour_ms[hour];
    const requests = hours.requests[hour];
    const end = start + HOUR_MS;
    while (next < hits.length && minute_ms[next] < start) next++;
    let hitsOfHour = 0;
    for (let at = next; at < hits.length && minute_ms[at] < end; at++) hitsOfHour += hits[at];
    if (hitsOfHour === 0) {
      if (requests > 0) timeline.add(start, end, requests, 0, 0);
      continue;
    }
    const shareOfTraffic = Math.min(
      1,
      Math.max(0, requests - hitsOfHour) / Math.max(1, traffic(start, end) - hitsOfHour),
    );
    for (let from = start, to; from < end; from = to) {
      const nextHit = next < hits.length ? minute_ms[next] : end;
      to = from === nextHit ? from + MINUTE_MS : Math.min(nextHit, end);
      const ownHits = from === nextHit ? hits[next] : 0;
      const ownEntries = from === nextHit ? entries[next++] : 0;
      const all = ownHits + shareOfTraffic * Math.max(0, traffic(from, to) - ownHits);
      if (all > 0) timeline.add(from, to, all, ownHits, ownEntries);
    }
  }
  return timeline;
}
