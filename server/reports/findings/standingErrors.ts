import { groupBy, splitWhere, sum } from '../../../common/statistics';
import { HOUR_MS } from '../../../common/time';
import { total } from '../aggregates';
import type { Baselines, Site } from './baselines';
import type { Episode } from './episodes';
import { CODE } from './errorEpisodes';
import { SAME_INCIDENT_MS } from './recurrence';
import { type Span, cover, floorTo, minuteAt, overlap, sliceDuring } from './spans';

/** The errors of one minute that have one status and sub-status. */
export interface ErrorMinute extends Span {
  hits: number;
  clients: number;
  code: number;
}

/** Errors that have something in common, over all the logs. */
export interface ErrorGroup {
  site: Site;
  key: string;
  /** In time order. */
  minutes: ErrorMinute[];
}

/** "Keeps failing" means in several different hours, or this many times. */
const MIN_HOURS = 3;
const MIN_HITS_IN_SHORT_TIME = 30;

/** Groups the errors that meet `condition` by site and by the SQL `key`. */
export async function readErrorGroups(
  { context, tables }: Baselines,
  key: string,
  condition: string,
): Promise<ErrorGroup[]> {
  const rows = await context.rows<Omit<ErrorMinute, keyof Span> & { site: Site; group_key: string; minute_ms: number }>(
    `SELECT site, ${key} AS group_key, minute_ms, ${CODE} AS code, ${total('requests')} AS hits, count(DISTINCT client) AS clients
FROM ${tables.errors} AS errors WHERE ${condition} GROUP BY 1, 2, 3, 4 ORDER BY 1, 2, 3, 4`,
  );
  return [...groupBy(rows, ({ site, group_key }) => `${site} ${group_key}`).values()].map((own) => ({
    site: own[0].site,
    key: own[0].group_key,
    minutes: own.map(({ minute_ms, hits, clients, code }) => {
      // Spreading it is several times slower, and there can be thousands.
      const { from, to } = minuteAt(minute_ms);
      return { from, to, hits, clients, code };
    }),
  }));
}

export const countHits = (minutes: ErrorMinute[]): number => sum(minutes, ({ hits }) => hits);

export const isKeptUp = (hits: number, hours: number): boolean => hours >= MIN_HOURS || hits >= MIN_HITS_IN_SHORT_TIME;

export const countHours = (minutes: ErrorMinute[]): number =>
  new Set(minutes.map(({ from }) => floorTo(from, HOUR_MS))).size;

export const outside = (minutes: ErrorMinute[], episodes: Episode[]): ErrorMinute[] =>
  minutes.filter((minute) => !episodes.some((episode) => overlap(episode, minute)));

/** The errors in each incident, the worst first, and about how many requests came during its bursts. */
export function countByIncident(minutes: ErrorMinute[], episodes: Episode[]): { hits: number; requests: number }[] {
  return splitWhere(
    episodes.toSorted((a, b) => a.from - b.from),
    (before, after) => after.from - before.to > SAME_INCIDENT_MS,
  )
    .map((own) => ({
      hits: countHits(sliceDuring(minutes, cover(own))),
      requests: sum(own, ({ requests }) => requests),
    }))
    .sort((a, b) => b.hits - a.hits);
}
