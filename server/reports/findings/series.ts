import { groupBy, sum } from '../../../common/statistics';
import { HOUR_MS, MINUTE_MS } from '../../../common/time';
import { total } from './aggregates';
import type { Baselines, Minute, Site } from './baselines';
import { joinBaselineTimes } from './baselines/times';
import { type Span, floorTo, sumDuring } from './spans';

/** The requests of one minute that went wrong in one way. */
export interface Hits {
  hits: number;
  /** The lines that they stand on, which are fewer in sampled telemetry. */
  entries: number;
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

export interface Bucket extends Span, Hits {
  /** All requests, hit or not. For a route this is an estimate, since routes are counted by the hour. */
  requests: number;
}

/** How a site, or one of its routes, fared over time. Only minutes with hits have a bucket of their own. */
export interface Series {
  site: Site;
  route?: string;
  buckets: Bucket[];
}

/** Routes are followed for an hour that stands out, or for many hits if those are a high share of their requests. */
const ROUTES_BY_WORST_HOUR = 80;
const ROUTES_BY_HITS = 20;
const MIN_ROUTE_HITS = 5;
/** Low enough for the smaller part of a burst that lies across two hours. */
const MIN_EVIDENCE_IN_HOUR = 4;
const HIGH_SHARE = 0.05;
const TIMES_SITE = 1.5;

/** More than any status with its sub-status, so that a count and a code make one number. */
const CODES = 1_000_000;

const NO_HITS: Hits = {
  ...{ hits: 0, entries: 0, clients: 0, client: null, client_hits: 0, code: null },
  ...{ log_ms: 0, baseline_log_ms: 0, started_ms: Infinity },
};

type HitRow = Hits & { site: Site; route: string | null; minute_ms: number };

/**
 * `hits` is a subquery with the columns `site`, `route`, `minute_ms`, `client`, `requests`, `entries`, `code`,
 * `log_ms`, `baseline_log_ms` and `started_ms`.
 */
export async function readSeries(baselines: Baselines, hits: string): Promise<Series[]> {
  const { context, tables, minutes, badStamps } = baselines;
  const readHits = async (route: string, from: string): Promise<HitRow[]> => {
    const rows =
      await context.rows<HitRow>(`SELECT site, route, minute_ms, ${total('hits')} AS hits, ${total('entries')} AS entries,
  count(client) AS clients, max(hits) AS client_hits, substring(max(lpad(CAST(hits AS STRING), 12, '0') || client), 13) AS client,
  max(code) % ${CODES} AS code, round(sum(log_ms), 3) AS log_ms, round(sum(baseline_log_ms), 3) AS baseline_log_ms, min(started_ms) AS started_ms
FROM (
  SELECT site, ${route} AS route, minute_ms, client, ${total('requests')} AS hits, sum(entries) AS entries, max(requests * ${CODES} + code) AS code,
    sum(log_ms * requests) AS log_ms, sum(baseline_log_ms * requests) AS baseline_log_ms, min(started_ms) AS started_ms
  FROM ${from} GROUP BY 1, 2, 3, 4
) AS by_client GROUP BY 1, 2, 3 ORDER BY 1, 2, 3`);
    return rows.filter(({ site, minute_ms }) => !badStamps.isBad(site, minute_ms));
  };

  const ofSites = groupBy(await readHits('CAST(NULL AS STRING)', `${hits} AS hits`), ({ site }) => site);
  const sites = [...ofSites].map(([site, rows]): Series => {
    const byMinute = new Map(rows.map((row) => [row.minute_ms, row]));
    const buckets = (minutes.get(site) ?? []).map(({ from, to, requests }) =>
      toBucket({ from, to }, requests, byMinute.get(from)),
    );
    return { site, buckets };
  });

  const routes = sites.length > 0 ? await chooseRoutes(baselines, hits) : [];
  if (routes.length === 0) return sites;
  const isChosen = context.dialect.isOneOf('route', [...new Set(routes.map(({ route }) => route))]);
  const getKey = ({ site, route }: { site: Site; route: string | null }): string => `${site} ${route}`;
  const hitsByRoute = groupBy(await readHits('route', `${hits} AS hits WHERE ${isChosen}`), getKey);
  const hoursByRoute = groupBy(
    await context.rows<RouteHour & { site: Site; route: string }>(
      `SELECT site, route, hour_ms, ${total('requests')} AS requests FROM ${tables.routeHours} AS hours WHERE ${isChosen} GROUP BY 1, 2, 3 ORDER BY 1, 2, 3`,
    ),
    getKey,
  );
  const ofRoutes = routes.map((route) => ({
    ...route,
    buckets: spreadHours(
      hoursByRoute.get(getKey(route)) ?? [],
      hitsByRoute.get(getKey(route)) ?? [],
      minutes.get(route.site) ?? [],
    ),
  }));
  return [...sites, ...ofRoutes];
}

function toBucket({ from, to }: Span, requests: number, own: Hits = NO_HITS): Bucket {
  const { hits, entries, clients, client, client_hits, code, log_ms, baseline_log_ms, started_ms } = own;
  return { from, to, requests, hits, entries, clients, client, client_hits, code, log_ms, baseline_log_ms, started_ms };
}

function chooseRoutes({ context, tables }: Baselines, hits: string): Promise<{ site: Site; route: string }[]> {
  const hour = `${context.dialect.divide('minute_ms', HOUR_MS)} * ${HOUR_MS}`;
  // Against the route's other hours, with a few good requests added so that a route of one hour has a baseline.
  const expected = '(requests * (route_hits - hits + 1) / (route_requests - requests + 20))';
  return context.rows(`SELECT site, route FROM (
  SELECT *, row_number() OVER (ORDER BY evidence DESC, site NULLS LAST, route) AS by_hour,
    row_number() OVER (ORDER BY all_hits DESC, site NULLS LAST, route) AS by_hits,
    all_hits / asked >= least(${HIGH_SHARE}, ${TIMES_SITE} * sum(all_hits) OVER (PARTITION BY site) / sum(asked) OVER (PARTITION BY site)) AS is_often_hit
  FROM (
    SELECT site, route, sum(hits) AS all_hits, greatest(max(route_requests), 1) AS asked,
      round(max(CASE WHEN hits > ${expected} THEN hits * ln(hits / ${expected}) - hits + ${expected} ELSE 0 END), 3) AS evidence
    FROM (
      SELECT *, sum(hits) OVER (PARTITION BY site, route) AS route_hits FROM (
        SELECT site, route, sum(hit) AS hits, greatest(sum(asked), 1) AS requests FROM (
          SELECT site, route, ${hour} AS hour_ms, requests AS hit, 0 AS asked FROM ${hits} AS hits
          UNION ALL SELECT site, route, hour_ms, 0, requests FROM ${tables.routeHours} AS hours
        ) AS cells WHERE route IS NOT NULL GROUP BY site, route, hour_ms HAVING sum(hit) > 0
      ) AS hours
    ) AS hit_hours ${joinBaselineTimes(tables.baselineTimes)}
    GROUP BY 1, 2 HAVING sum(hits) >= ${MIN_ROUTE_HITS}
  ) AS routes
) AS ranked WHERE by_hour <= ${ROUTES_BY_WORST_HOUR} AND evidence >= ${MIN_EVIDENCE_IN_HOUR} OR by_hits <= ${ROUTES_BY_HITS} AND is_often_hit
 ORDER BY by_hour`);
}

interface RouteHour {
  hour_ms: number;
  requests: number;
}

/** Splits each hour at its minutes with hits, and spreads its other requests over it as the site's other requests are. */
function spreadHours(hours: RouteHour[], hits: HitRow[], siteMinutes: Minute[]): Bucket[] {
  const byHour = groupBy(hits, ({ minute_ms }) => floorTo(minute_ms, HOUR_MS));
  const traffic = (span: Span): number => sumDuring(siteMinutes, span, ({ requests }) => requests);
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
