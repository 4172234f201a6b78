import { groupBy, maxBy, sum } from '../../../common/statistics';
import { HOUR_MS } from '../../../common/time';
import { codeSql } from '../../sql/meaning';
import { type Baselines, minutesOf, shared } from './baselines';
import { hasLabelSql } from './baselines/clients';
import { joinBaselineTimes } from './baselines/times';
import { type Episode, findEpisodes } from './episodes';
import { widen } from './spans';

/** The bursts of errors. Several kinds need them, since what is part of a burst is no standing problem. */

const FAULT_LIMITS = { minHits: 5, minShare: 0.02 };
const REFUSAL_LIMITS = { minHits: 15, minShare: 0.1 };
/** HTTPERR logs no successes, so its errors are a burst only this near to requests that a site's log has. */
const NEAR_SERVED_MS = 6 * HOUR_MS;

export const CODE = codeSql('status', 'substatus');

/** A condition on the errors. Most 401s only ask the client to sign in, so just a failed logon or a denied file counts. */
export async function isMissingOrRefusedSql(baselines: Baselines): Promise<string> {
  return `failure IN ('missing', 'refused') AND (status <> 401 OR substatus IN (1, 3)) AND NOT ${await hasLabelSql(baselines, 'scanner')}`;
}

const hitsSql = ({ history: { tables } }: Baselines, condition: string): string =>
  `(SELECT site, route, minute_ms, client, requests, entries, ${CODE} AS code, 0 AS log_ms, 0 AS baseline_log_ms, minute_ms AS started_ms
  FROM ${tables.errors} AS errors ${joinBaselineTimes(tables.baselineTimes)} WHERE ${condition})`;

export const findFaultEpisodes = shared(async (baselines): Promise<Episode[]> => {
  const episodes = await findEpisodes(baselines, hitsSql(baselines, "failure = 'server'"), FAULT_LIMITS);
  return episodes.filter(
    (episode) => minutesOf(baselines.history, episode.site).sum('served', widen(episode, NEAR_SERVED_MS)) > 0,
  );
});

/** Only on routes that usually work. One that does not is a broken link, or keeps failing. */
export const findRefusalEpisodes = shared(async (baselines): Promise<Episode[]> => {
  const isHit = `${await isMissingOrRefusedSql(baselines)} AND route_succeeded * 2 > route_requests`;
  return findEpisodes(baselines, hitsSql(baselines, isHit), REFUSAL_LIMITS);
});

/** The code that most of the hits have. */
export function commonestCode(minutes: { code: number | null; hits: number }[]): number {
  const byCode = [...groupBy(minutes, ({ code }) => code ?? 0)];
  return maxBy(byCode, ([, own]) => sum(own, ({ hits }) => hits))[0];
}
