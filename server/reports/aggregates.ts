import type { Filter } from '../../common/protocol/filter';
import { allDone } from '../../common/queue';
import { DAY_MS, HOUR_MS, MINUTE_MS, parseMoment } from '../../common/time';
import { HTTPERR } from '../formats/producers';
import { handshakeSql } from '../sql/labels';
import { HELD_OPEN, failureSql, isUnaskedSql } from '../sql/meaning';
import { ID, withoutIdsSql } from '../sql/routes';
import { COUNT, type ReportContext, isLogged, quickClientSql, requestSources } from './context';
import { fromRequests } from './where';

/**
 * The tables that findings and labels read in place of the requests. They use only sums, minimums, maximums and bits,
 * so they add up over the segments of the cache. A group can therefore have several rows.
 */

type Context = Pick<ReportContext, 'dialect' | 'catalog' | 'aggregate' | 'materialize'>;

/** Nobody notices a shorter wait, so only longer requests are kept one by one. */
export const MIN_WAIT_MS = 500;
/** Added before taking logarithms, so that 1 ms against 4 ms is no fourfold rise. */
export const FLOOR_MS = 20;
export const LOG_TIME = `ln(greatest(time_taken, 0) + ${FLOOR_MS})`;

/** The request reached the application, and was not answered by HTTP.sys. */
export const SERVED = `producer <> '${HTTPERR.id}'`;

/** With one source, this is also the default filter, so that labels and findings share their aggregates. */
export const selectAll = ({ catalog }: Context): Filter => ({
  source: requestSources(catalog).length > 1 ? 'all' : undefined,
  conditions: [],
});

export const countWhere = (condition: string, weight = 'weight'): string =>
  `CAST(coalesce(sum(CASE WHEN ${condition} THEN ${weight} END), 0) AS BIGINT)`;
export const total = (column: string): string => `CAST(coalesce(sum(${column}), 0) AS BIGINT)`;
/** For very many groups. A sum of whole numbers has 128 bits, which takes a third longer. */
export const quickSum = (column: string): string => `sum(CAST(${column} AS DOUBLE))`;

/** The start of the minute or hour of a request, in milliseconds since 1970. */
export const startSql = ({ dialect }: Pick<Context, 'dialect'>, unitMs: number): string =>
  `${dialect.divide(dialect.epochMs('timestamp'), unitMs)} * ${unitMs}`;

/** Refusals, redirects and "not modified" are quick whatever state the site is in, so their times do not count. */
export const IS_TIMED = `(NOT is_error AND coalesce(sc_status, 200) BETWEEN 200 AND 299 AND time_taken >= 0 AND NOT ${HELD_OPEN})`;

/** A client has no more of these bits than it has resources, and they are far cheaper to count. */
const resourceBit = ({ dialect }: Context): string => dialect.bit('CAST(abs(hash(cs_uri_stem) % 60) AS INT)');

/** What the queries are made of. `from` adds conditions to the filter, and `isHandshake` is a condition on a request. */
interface Parts {
  context: Context;
  from(...where: string[]): string;
  isHandshake: string;
  isServed: string;
}

const minuteSql = (context: Context): string => `site AS logged_site, ${startSql(context, MINUTE_MS)} AS minute_ms`;

/** Resources with ids can be millions, so requests are grouped by this `page`, and only their route is kept. */
const pageSql = ({ dialect }: Context): string => `${withoutIdsSql(dialect, 'cs_uri_stem')} AS page`;
const ROUTE_AND_RESOURCE = `lower(page) AS route, CASE WHEN NOT contains(page, '${ID}') THEN page END AS resource`;

const QUERIES = {
  minutes: ({ context, from, isServed }: Parts): string =>
    `SELECT ${minuteSql(context)}, count(*) AS entries, ${COUNT} AS requests, ${isServed === 'true' ? COUNT : countWhere(isServed)} AS served,
  ${context.dialect.epochMs('min(timestamp)')} AS first_ms
${from()}
GROUP BY 1, 2`,

  // Grouping by one outcome is twice as fast as testing each request for each column. The commonest is tried first.
  routeHours({ context, from, isHandshake }: Parts): string {
    const [timed, answered, otherSuccess, failed, challenged] = [1, 2, 3, 4, 5];
    const upTo = (outcome: number): string => countWhere(`outcome <= ${outcome}`, 'requests');
    const outcome = `CASE WHEN sc_status = 200 AND time_taken >= 0 AND time_taken < ${MIN_WAIT_MS} AND NOT is_error THEN ${timed}
      WHEN is_error THEN CASE WHEN ${isHandshake} THEN ${challenged} ELSE ${failed} END
      WHEN ${IS_TIMED} THEN ${timed} WHEN sc_status BETWEEN 200 AND 299 THEN ${answered} ELSE ${otherSuccess} END`;
    return `SELECT logged_site, hour_ms, ${ROUTE_AND_RESOURCE}, ${upTo(failed)} AS requests, ${upTo(otherSuccess)} AS succeeded,
  min(outcome) <= ${answered} AS is_answered, ${upTo(timed)} AS timed, sum(CASE WHEN outcome = ${timed} THEN log_ms END) AS log_ms,
  ${context.dialect.epochMs(`max(CASE WHEN outcome <= ${otherSuccess} THEN last_at END)`)} AS last_success
FROM (
  SELECT site AS logged_site, ${startSql(context, HOUR_MS)} AS hour_ms, ${pageSql(context)}, ${outcome} AS outcome,
    ${COUNT} AS requests, sum(${LOG_TIME} * weight) AS log_ms, max(timestamp) AS last_at
  ${from('cs_uri_stem IS NOT NULL')}
  GROUP BY 1, 2, 3, 4
) AS outcomes
GROUP BY logged_site, hour_ms, page`;
  },

  // A visit is a successful request beyond the home page, which a client that only probes does not make.
  clients({ context, from, isHandshake }: Parts): string {
    const { dialect } = context;
    const isVisit = `coalesce(sc_status < 300 OR sc_status = 304, NOT is_error) AND cs_uri_stem IS DISTINCT FROM '/' AND NOT ${isUnaskedSql(dialect)}`;
    return `SELECT site AS logged_site, ${quickClientSql(context)} AS client, ${COUNT} - ${countWhere(`sc_status = 401 AND ${isHandshake}`)} AS requests,
  bit_or(${resourceBit(context)}) AS resource_bits, bit_or(CASE WHEN ${isVisit} THEN ${resourceBit(context)} END) AS visit_bits,
  ${dialect.epochMs('min(timestamp)')} AS first_ms, ${dialect.epochMs('max(timestamp)')} AS last_ms,
  count(*) - count(timestamp) AS undated
${from()}
GROUP BY 1, 2`;
  },

  // Who is a scanner depends on all the logs, so `failure` does not know it yet. Handshakes are only counted.
  errors({ context, from, isHandshake, isServed }: Parts): string {
    const isLinked = 'cs_referer IS NOT NULL AND NOT contains(cs_referer, cs_uri_stem)';
    const unlessChallenge = (column: string): string => `CASE WHEN NOT is_challenge THEN ${column} END AS ${column}`;
    return `SELECT logged_site, minute_ms, client, ${ROUTE_AND_RESOURCE}, status, substatus, reason, served, failure, entries, requests, linked, resource_bits FROM (
  SELECT logged_site, minute_ms, ${unlessChallenge('client')}, ${unlessChallenge('page')}, status, substatus, reason, served, failure,
    count(*) AS entries, ${COUNT} AS requests, ${countWhere('is_linked')} AS linked, bit_or(resource_bit) AS resource_bits
  FROM (
    SELECT ${minuteSql(context)}, ${quickClientSql(context)} AS client, ${pageSql(context)}, sc_status AS status, sc_substatus AS substatus,
      s_reason AS reason, ${isServed} AS served, ${failureSql(context.dialect, { handshake: isHandshake, scanner: 'false' })} AS failure,
      ${isHandshake} AS is_challenge, ${isLinked} AS is_linked, ${resourceBit(context)} AS resource_bit, weight
    ${from('is_error')}
  ) AS failed
  GROUP BY 1, 2, 3, 4, 5, 6, 7, 8, 9
) AS grouped`;
  },

  // `is_clean` means that nothing but the time says that the request went wrong.
  waits: ({ context, from }: Parts): string =>
    `SELECT ${minuteSql(context)}, ${quickClientSql(context)} AS client, lower(${withoutIdsSql(context.dialect, 'cs_uri_stem')}) AS route,
  floor(time_taken / 100) * 100 AS wait_ms, ${HELD_OPEN} AS held_open,
  NOT is_error AND coalesce(sc_win32_status, 0) = 0 AS is_clean, is_error AS failed, count(*) AS entries, ${COUNT} AS requests,
  min(${context.dialect.epochMs('timestamp')} - time_taken) AS started_ms
${from(`time_taken >= ${MIN_WAIT_MS}`)}
GROUP BY 1, 2, 3, 4, 5, 6, 7, 8`,
};

export type AggregateName = keyof typeof QUERIES;

/** Makes an aggregate of the filtered requests. Those of all requests have names of their own, so no filter displaces them. */
export function aggregateFiltered(context: Context, filter: Filter, name: string, sql: string): Promise<string> {
  const isFiltered = fromRequests(context, filter) !== fromRequests(context, selectAll(context));
  // A period that is not of whole days is hardly asked for twice, so its aggregate is not worth storing.
  if ([filter.from, filter.to].some((time) => time && parseMoment(time) % DAY_MS !== 0))
    return context.materialize(`${name}InPeriod`, sql);
  return context.aggregate(isFiltered ? `${name}Filtered` : name, sql);
}

/** A condition on a request. Unlike the column `handshake`, it may be used in an aggregate. */
export const isHandshakeSql = async (context: ReportContext): Promise<string> =>
  handshakeSql(context.dialect, (await context.labels('handshake')).handshake);

/** Returns the table of one of the shared aggregates. */
export function aggregate(context: Context, filter: Filter, isHandshake: string, name: AggregateName): Promise<string> {
  const from = (...where: string[]): string => fromRequests(context, filter, ...where);
  const isServed = isLogged(context, filter, 's_reason') ? SERVED : 'true';
  return aggregateFiltered(context, filter, name, QUERIES[name]({ context, from, isHandshake, isServed }));
}

/** Makes the two aggregates that take longest, so that findings and labels do not have to wait for them later. */
export function prepareAggregates(context: ReportContext): Promise<void> {
  const prepare = async (): Promise<void> => {
    const isHandshake = await isHandshakeSql(context);
    await allDone(
      (['routeHours', 'clients'] as const).map((name) => aggregate(context, selectAll(context), isHandshake, name)),
    );
  };
  return context.withAggregates(() => context.sideBySide(prepare));
}
