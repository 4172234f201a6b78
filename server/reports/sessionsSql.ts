import { VISITORS } from '../../common/protocol/declarations';
import { type Filter, SESSION_KEYS, type SessionKey } from '../../common/protocol/filter';
import type { ReportParams } from '../../common/protocol/reports';
import type { Label } from '../sql/labels';
import { bucketNumberSql } from './buckets';
import { COUNT, ERRORS, type ReportContext, chosenSources, fitsInMemory, isLogged, wholeNumber } from './context';
import { type Field, fieldSql, groupSql, keySql, labelSql, shownSql } from './fields';
import { fromRequests } from './where';

export type SessionOptions = Pick<ReportParams<'sessions'>, 'filter' | 'gapMs' | 'key' | 'peopleFirst'> & {
  /** A table with a `number` for each `client`, which then stands in its place. Only DuckDB takes this. */
  clientNumbers?: string;
};

const withNumbers = ({ clientNumbers }: SessionOptions, select: string): string =>
  clientNumbers
    ? `SELECT named.* REPLACE (number AS client) FROM (${select}) AS named JOIN ${clientNumbers} USING (client)`
    : select;

/** Telemetry masks addresses, so its clients are identified by their ids. */
export function defaultSessionKey({ catalog }: ReportContext, filter: Filter): SessionKey {
  return catalog.logged.telemetry && chosenSources(catalog, filter).includes('telemetry') ? 'session' : 'ip';
}

export function clientField(context: ReportContext, { filter, key }: SessionOptions): Field {
  return fieldSql(context, SESSION_KEYS[key ?? defaultSessionKey(context, filter)]);
}

/** Gives all the rows of a client with several spellings the same one. `spelling` is that of one row. */
export const clientNameSql = (client: Field, spelling: string): string =>
  client.normalise ? `min(${spelling}) OVER (PARTITION BY ${keySql(client)})` : spelling;

const sessionGap = (context: ReportContext, options: SessionOptions): number =>
  wholeNumber(options.gapMs ?? context.gapMs, 'The gap');

/** Requests in one slot this long cannot be further apart than the gap, so a session is a run of whole slots. */
export const slotMs = (context: ReportContext, options: SessionOptions): number =>
  Math.max(1, sessionGap(context, options));

function visitorSql(context: ReportContext): string {
  const when = (label: Label, visitor: (typeof VISITORS)[number]): string =>
    `WHEN ${labelSql(context, label)} THEN ${VISITORS.indexOf(visitor)}`;
  return `CASE ${when('scanner', 'scanner')} ${when('monitor', 'monitor')} ${when('bot', 'crawler')} ELSE 0 END`;
}

/** All sessions, in no order. Also the `sessions` view. Only each client's slots are sorted, and not its requests. */
export function sessionsSql(context: ReportContext, options: SessionOptions): string {
  const { epochMs, name } = context.dialect;
  const client = clientField(context, options);
  const inOrder = 'PARTITION BY client ORDER BY first_at NULLS LAST';
  // Where a person and a bot share an address, it is the person's session.
  const visitor = (sql: string): string => (options.peopleFirst ? `, min(${sql}) AS visitor` : '');
  const bursts = `SELECT ${clientNameSql(client, shownSql(client))} AS client, min(timestamp) AS first_at, max(timestamp) AS last_at,
        ${COUNT} AS n, ${ERRORS} AS failed${visitor(visitorSql(context))}
      ${fromRequests(context, options.filter, `${client.sql} IS NOT NULL`)}
      GROUP BY ${groupSql(client)}, ${bucketNumberSql(context, slotMs(context, options))}`;
  return `SELECT client, min(first_at) AS start, max(last_at) AS ${name('end')},
  CAST(sum(n) AS BIGINT) AS count, CAST(sum(failed) AS BIGINT) AS errors,
  (${epochMs('max(last_at)')} - ${epochMs('min(first_at)')}) / 1000 AS duration_s${visitor('visitor')}
FROM (
  SELECT *, sum(opens) OVER (${inOrder} ROWS UNBOUNDED PRECEDING) AS visit
  FROM (
    SELECT *, CASE WHEN ${epochMs('first_at')} - ${epochMs(`lag(last_at) OVER (${inOrder})`)} <= ${sessionGap(context, options)} THEN 0 ELSE 1 END AS opens
    FROM (
      ${withNumbers(options, bursts)}
    ) AS bursts
  ) AS marked
) AS numbered
GROUP BY client, visit`;
}

/** Stands for an absent time: later than any, and further from it than any gap. */
const NO_TIME = 2n ** 59n;

/**
 * The same rows in DuckDB's own SQL, from a sorted list for each client. A request is one number in it: its time, then
 * two bits for the visitor and one for an error.
 */
export function sessionsInListsSql(context: ReportContext, options: SessionOptions): string {
  const client = clientField(context, options);
  const visitor = options.peopleFirst ? ` + 2 * ${visitorSql(context)}` : '';
  const lists = `SELECT ${shownSql(client)} AS client, list_sort(list(coalesce(epoch_ms(timestamp), ${NO_TIME}) * 8${visitor} + CAST(is_error AS INTEGER))) AS hits
        ${fromRequests(context, options.filter, `${client.sql} IS NOT NULL`)}
        GROUP BY ${groupSql(client)}`;
  return `SELECT client, epoch_ms(first_ms) AS start, epoch_ms(last_ms) AS "end", count,
  CAST(list_sum(list_transform(marks, lambda mark: mark & 1)) AS BIGINT) AS errors,
  (last_ms - first_ms) / 1000 AS duration_s${visitor && ', CAST(list_min(marks) >> 1 AS INTEGER) AS visitor'}
FROM (
  SELECT client, nullif(hits[opens] >> 3, ${NO_TIME}) AS first_ms, nullif(hits[next_opens - 1] >> 3, ${NO_TIME}) AS last_ms,
    next_opens - opens AS count, list_transform(range(opens, next_opens), lambda place: hits[place] & 7) AS marks
  FROM (
    SELECT client, hits, unnest(openings) AS opens, unnest(list_append(openings[2:], len(hits) + 1)) AS next_opens
    FROM (
      SELECT *, list_filter(range(1, len(hits) + 1), lambda place: place = 1 OR (hits[place] >> 3) - (hits[place - 1] >> 3) > ${sessionGap(context, options)}) AS openings
      FROM (
        ${withNumbers(options, lists)}
      )
    )
  )
)`;
}

const SAMPLED_REQUESTS = 100_000;
/** With fewer requests to a slot than this, grouping them costs more than it saves. */
const MIN_IN_SLOT = 3;

/** Chooses the faster of the two queries for these logs, based on a sample of their first requests. */
export async function quickSessionsSql(context: ReportContext, options: SessionOptions): Promise<string> {
  const { filter } = options;
  if (!context.dialect.hasQuickLists || !fitsInMemory(context) || isLogged(context, filter, 'weight'))
    return sessionsSql(context, options);
  const [{ in_slot }] = await context.remembered<{ in_slot: number | null }>(`SELECT avg(n) AS in_slot FROM (
  SELECT count(*) AS n FROM (
    SELECT ${keySql(clientField(context, options))}, ${bucketNumberSql(context, slotMs(context, options))}
    ${fromRequests(context, { source: filter.source, conditions: [] })} LIMIT ${SAMPLED_REQUESTS}
  ) AS head(client, slot) GROUP BY client, slot
) AS slots`);
  return ((in_slot ?? Infinity) < MIN_IN_SLOT ? sessionsInListsSql : sessionsSql)(context, options);
}
