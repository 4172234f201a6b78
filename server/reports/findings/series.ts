import { allDone } from '../../../common/queue';
import { groupBy, sum } from '../../../common/statistics';
import { HOUR_MS, MINUTE_MS } from '../../../common/time';
import { total } from '../aggregates';
import { type Baselines, type Minutes, type Site, minutesOf } from './baselines';
import { type BaselineShare, findBaselineShare } from './baselines/share';
import { chooseRoutes } from './chooseRoutes';
import { type Span, floorTo } from './spans';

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

/** How a site, or one of its routes, fared over time. Only minutes with hits have a bucket of their own. */
export interface Series {
  site: Site;
  route?: string;
  buckets: Bucket[];
  typical: BaselineShare;
}

/** More than any status with its sub-status, so that a count and a code make one number. */
const CODES = 1_000_000;

const NO_HITS: Hits = { hits: 0, entries: 0 };
const NO_DETAILS: Details = {
  ...{ clients: 0, client: null, client_hits: 0, code: null },
  ...{ log_ms: 0, baseline_log_ms: 0, started_ms: Infinity },
};

type HitRow = Hits & { site: Site; route: string | null; minute_ms: number };

const getKey = ({ site, route }: { site: Site; route?: string | null }): string => `${site}\n${route ?? ''}`;
const NO_ROUTE = 'CAST(NULL AS STRING)';

/**
 * Reads only how many hits each minute has; `withDetails` adds the rest. `hits` is a subquery with the columns `site`,
 * `route`, `minute_ms`, `client`, `requests`, `entries`, `code`, `log_ms`, `baseline_log_ms` and `started_ms`.
 */
export async function readSeries(baselines: Baselines, hits: string): Promise<Series[]> {
  const { context, tables } = baselines;
  const ofSites = groupBy(await countHits(baselines, NO_ROUTE, `${hits} AS hits`), ({ site }) => site);
  const sites = [...ofSites].map(([site, rows]) => toSiteSeries(site, minutesOf(baselines, site), rows));
  const routes = sites.length > 0 ? await chooseRoutes(baselines, hits) : [];
  if (routes.length === 0) return sites;

  const isChosen = context.dialect.isOneOf('route', [...new Set(routes.map(({ route }) => route))]);
  const [routeHits, routeHours] = await allDone([
    countHits(baselines, 'route', `${hits} AS hits WHERE ${isChosen}`),
    context.rows<RouteHour & { site: Site; route: string }>(
      `SELECT site, route, hour_ms, ${total('requests')} AS requests FROM ${tables.routeHours} AS hours WHERE ${isChosen} GROUP BY 1, 2, 3 ORDER BY 1, 2, 3`,
    ),
  ]);
  const [hitsByRoute, hoursByRoute] = [groupBy(routeHits, getKey), groupBy(routeHours, getKey)];
  const ofRoutes = routes.map((route): Series => {
    const key = getKey(route);
    const buckets = spreadHours(
      hoursByRoute.get(key) ?? [],
      hitsByRoute.get(key) ?? [],
      minutesOf(baselines, route.site),
    );
    const typical = findBaselineShare(
      new Float64Array(buckets.map(({ hits }) => hits)),
      new Float64Array(buckets.map(({ requests }) => requests)),
    );
    return { ...route, buckets, typical };
  });
  return [...sites, ...ofRoutes];
}

async function countHits({ context, badStamps }: Baselines, route: string, from: string): Promise<HitRow[]> {
  const sql = `SELECT site, ${route} AS route, minute_ms, ${total('requests')} AS hits, ${total('entries')} AS entries FROM ${from} GROUP BY 1, 2, 3 ORDER BY 1, 2, 3`;
  return (await context.rows<HitRow>(sql)).filter(({ site, minute_ms }) => !badStamps.isBad(site, minute_ms));
}

/** Makes one bucket of each run of minutes without hits, so that a quiet year costs next to nothing. */
function toSiteSeries(site: Site, minutes: Minutes, rows: HitRow[]): Series {
  const [buckets, observed]: [Bucket[], Float64Array] = [[], new Float64Array(minutes.length)];
  let next = 0;
  const addUntil = (end: number, row?: HitRow): void => {
    if (next === end) return;
    let requests = 0;
    const from = minutes.from(next);
    for (; next < end; next++) requests += minutes.requests[next];
    buckets.push(toBucket({ from, to: minutes.to(end - 1) }, requests, row));
  };
  for (const row of rows) {
    const index = minutes.indexAt(row.minute_ms);
    if (minutes.from(index) !== row.minute_ms) continue;
    addUntil(index);
    addUntil(index + 1, row);
    observed[index] = row.hits;
  }
  addUntil(minutes.length);
  return { site, buckets, typical: findBaselineShare(observed, minutes.requests) };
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
  const rows = await context.rows<Details & Omit<HitRow, 'hits' | 'entries'>>(`SELECT site, route, minute_ms,
  count(client) AS clients, max(hits) AS client_hits, substring(max(lpad(CAST(hits AS STRING), 12, '0') || client), 13) AS client,
  max(code) % ${CODES} AS code, round(sum(log_ms), 3) AS log_ms, round(sum(baseline_log_ms), 3) AS baseline_log_ms, min(started_ms) AS started_ms
FROM (${parts.join('\n  UNION ALL ')}) AS by_client GROUP BY 1, 2, 3`);
  const bySeries = groupBy(rows, getKey);
  return series.map((one) => {
    const byMinute = new Map(bySeries.get(getKey(one))?.map((row) => [row.minute_ms, row]));
    const buckets = one.buckets.map((bucket) =>
      bucket.hits > 0 ? toBucket(bucket, bucket.requests, bucket, byMinute.get(bucket.from)) : bucket,
    );
    return { ...one, buckets };
  });
}

function toBucket({ from, to }: Span, requests: number, { hits, entries } = NO_HITS, details = NO_DETAILS): Bucket {
  const { clients, client, client_hits, code, log_ms, baseline_log_ms, started_ms } = details;
  return { from, to, requests, hits, entries, clients, client, client_hits, code, log_ms, baseline_log_ms, started_ms };
}

interface RouteHour {
  hour_ms: number;
  requests: number;
}

/** Splits each hour at its minutes with hits, and spreads its other requests over it as the site's other requests are. */
function spreadHours(hours: RouteHour[], hits: HitRow[], siteMinutes: Minutes): Bucket[] {
  const byHour = groupBy(hits, ({ minute_ms }) => floorTo(minute_ms, HOUR_MS));
  const traffic = (span: Span): number => siteMinutes.sum('requests', span);
  return hours.flatMap(({ hour_ms, requests }) => {
    const hour = { from: hour_ms, to: hour_ms + HOUR_MS };
    const rows = byHour.get(hour_ms);
    if (!rows) return requests > 0 ? toBucket(hour, requests) : [];
    const hitsOfHour = sum(rows, (row) => row.hits);
    const shareOfTraffic = Math.min(1, Math.max(0, requests - hitsOfHour) / Math.max(1, traffic(hour) - hitsOfHour));
    const buckets: Bucket[] = [];
    const add = (span: Span, row?: HitRow): void => {
      const own = row?.hits ?? 0;
      const all = own + shareOfTraffic * Math.max(0, traffic(span) - own);
      if (all > 0) buckets.push(toBucket(span, all, row));
    };
    let from = hour_ms;
    for (const row of rows) {
      add({ from, to: row.minute_ms });
      from = row.minute_ms + MINUTE_MS;
      add({ from: row.minute_ms, to: from }, row);
    }
    add({ from, to: hour.to });
    return buckets;
  });
}
