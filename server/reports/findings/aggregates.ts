import type { Filter } from '../../../common/protocol/filter';
import { HOUR_MS, MINUTE_MS } from '../../../common/time';
import { HTTPERR } from '../../formats/producers';
import { HANDSHAKE, failureSql, isHeldOpenSql, isStaticSql, isUnaskedSql } from '../../sql/meaning';
import { COUNT, type ReportContext, isLogged, quickClientSql } from '../context';
import { routeSql } from '../fields';
import { fromRequests } from '../where';

/**
 * The tables that detectors read in place of the requests. They use only sums, minimums and maximums, and nothing
 * that depends on other lines, so they add up over the chunks of the cache. A group can therefore have several rows.
 */

/** Nobody notices a shorter wait, so only longer requests are kept one by one. */
export const MIN_WAIT_MS = 500;
/** Added before taking logarithms, so that 1 ms against 4 ms is no fourfold rise. */
export const FLOOR_MS = 20;
export const LOG_TIME = `ln(greatest(time_taken, 0) + ${FLOOR_MS})`;

/** The request reached the application, and was not answered by HTTP.sys. */
export const SERVED = `producer <> '${HTTPERR.id}'`;

export const countWhere = (condition: string, weight = 'weight'): string =>
  `CAST(coalesce(sum(CASE WHEN ${condition} THEN ${weight} END), 0) AS BIGINT)`;
export const total = (column: string): string => `CAST(coalesce(sum(${column}), 0) AS BIGINT)`;

/** The start of the minute or hour of a request, in milliseconds since 1970. */
export const startSql = ({ dialect }: ReportContext, unitMs: number): string =>
  `${dialect.divide(dialect.epochMs('timestamp'), unitMs)} * ${unitMs}`;

/** Refusals, redirects and "not modified" are quick whatever state the site is in, so their times do not count. */
export function isTimedSql({ dialect }: ReportContext): string {
  const isWait = `CASE WHEN time_taken >= ${MIN_WAIT_MS} THEN NOT ${isHeldOpenSql(dialect)} ELSE time_taken >= 0 END`;
  return `(NOT is_error AND coalesce(sc_status, 200) BETWEEN 200 AND 299 AND ${isWait})`;
}

export type AggregateName = 'minutes' | 'routeHours' | 'clients' | 'errors' | 'waits';

export function aggregatesSql(context: ReportContext, filter: Filter): Record<AggregateName, string> {
  const { dialect } = context;
  const from = (...where: string[]): string => fromRequests(context, filter, 'timestamp IS NOT NULL', ...where);
  const minute = `site AS logged_site, ${startSql(context, MINUTE_MS)} AS minute_ms`;
  const client = `${quickClientSql(context)} AS client`;
  const served = isLogged(context, filter, 's_reason') ? SERVED : 'true';
  const route = routeSql(dialect, 'cs_uri_stem');
  // Resources with ids can be millions, so only their route is kept.
  const resource = `CASE WHEN ${route} = lower(cs_uri_stem) THEN cs_uri_stem END`;
  const isLinked = 'cs_referer IS NOT NULL AND NOT contains(cs_referer, cs_uri_stem)';
  const isVisit = `coalesce(sc_status < 300 OR sc_status = 304, NOT is_error) AND cs_uri_stem IS DISTINCT FROM '/' AND NOT ${isUnaskedSql(dialect)}`;

  return {
    minutes: `SELECT ${minute}, count(*) AS entries, ${COUNT} AS requests, ${countWhere(served)} AS served,
  min(${dialect.epochMs('timestamp')}) AS first_ms
${from()}
GROUP BY 1, 2`,

    routeHours: `SELECT logged_site, hour_ms, ${route} AS route, ${resource} AS resource, ${isStaticSql(dialect)} AS is_static,
  ${['requests', 'succeeded', 'answered', 'timed'].map((column) => `${total(column)} AS ${column}`).join(', ')},
  sum(log_ms) AS log_ms, max(last_success) AS last_success
FROM (
  SELECT logged_site, hour_ms, cs_uri_stem, ${countWhere('NOT is_challenge')} AS requests, ${countWhere('NOT is_error')} AS succeeded,
    ${countWhere('sc_status BETWEEN 200 AND 299')} AS answered, ${countWhere('log_ms IS NOT NULL')} AS timed, sum(log_ms * weight) AS log_ms, max(CASE WHEN NOT is_error THEN at_ms END) AS last_success
  FROM (
    SELECT site AS logged_site, ${startSql(context, HOUR_MS)} AS hour_ms, ${dialect.epochMs('timestamp')} AS at_ms, cs_uri_stem, sc_status, weight, is_error,
      ${HANDSHAKE} AS is_challenge, CASE WHEN ${isTimedSql(context)} THEN ${LOG_TIME} END AS log_ms
    ${from('cs_uri_stem IS NOT NULL')}
  ) AS judged
  GROUP BY 1, 2, 3
) AS resources
GROUP BY 1, 2, 3, 4, 5`,

    // `visits` are successful requests beyond the home page, which a client that only probes does not make.
    clients: `SELECT site AS logged_site, ${client}, ${countWhere(`NOT ${HANDSHAKE}`)} AS requests, ${countWhere(isVisit)} AS visits,
  min(${dialect.epochMs('timestamp')}) AS first_ms, max(${dialect.epochMs('timestamp')}) AS last_ms
${from()}
GROUP BY 1, 2`,

    // Who is a scanner depends on all the logs, so `failure` does not know it yet.
    errors: `SELECT ${minute}, ${client}, ${route} AS route, ${resource} AS resource, sc_status AS status, sc_substatus AS substatus,
  s_reason AS reason, ${served} AS served, ${failureSql(dialect, { handshake: 'false', scanner: 'false' })} AS failure,
  count(*) AS entries, ${COUNT} AS requests, ${countWhere(isLinked)} AS linked
${from('is_error', `NOT ${HANDSHAKE}`)}
GROUP BY 1, 2, 3, 4, 5, 6, 7, 8, 9, 10`,

    // `is_clean` means that nothing but the time says that the request went wrong.
    waits: `SELECT ${minute}, ${client}, ${route} AS route, floor(time_taken / 100) * 100 AS wait_ms, ${isHeldOpenSql(dialect)} AS held_open,
  NOT is_error AND coalesce(sc_win32_status, 0) = 0 AS is_clean, is_error AS failed, count(*) AS entries, ${COUNT} AS requests,
  min(${dialect.epochMs('timestamp')} - time_taken) AS started_ms
${from(`time_taken >= ${MIN_WAIT_MS}`)}
GROUP BY 1, 2, 3, 4, 5, 6, 7, 8`,
  };
}
