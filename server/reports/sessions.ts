import type { Filter, SessionKey } from '../../common/protocol/filter';
import type { ReportArguments, ReportResult, RowOf } from '../../common/protocol/reports';
import { PRIVATE_ADDRESS } from '../formats/meanings/addresses';
import type { NumberedRows } from '../output/numberedRows';
import { COUNT, type ReportContext, isForwarded, orderClause, pageSql, queryPage } from './context';
import { groupSql, shownSql } from './fields';
import {
  type SessionOptions,
  clientField,
  clientNameSql,
  defaultSessionKey,
  quickSessionsSql,
  sessionsSql,
  slotMs,
} from './sessionsSql';
import { fromRequests } from './where';

const DEFAULT_ORDER = ['-count', 'start', 'client'];
/** For requests without a time. */
const NO_SLOT = Number.MAX_SAFE_INTEGER;

/** The longest sessions first; with `hits`, one row for each request of each, in time order. */
export async function sessionListSql(
  context: ReportContext,
  options: SessionOptions,
  top: number | undefined,
  hits: boolean,
  offset?: number,
): Promise<string> {
  const { dialect } = context;
  const all = await quickSessionsSql(context, options);
  const list = pageSql(dialect, all + orderClause(dialect, DEFAULT_ORDER), { limit: top, offset });
  if (!hits) return list;
  const client = clientField(context, options);
  const slotOf = (time: string): string =>
    `coalesce(${dialect.divide(dialect.epochMs(time), slotMs(context, options))}, ${NO_SLOT})`;
  // By equal slots, as a join on BETWEEN would try each of a client's requests on each of its sessions.
  return `SELECT client, start, ${dialect.name('end')}, count, errors, duration_s, timestamp, resource, file, line
FROM (
  SELECT *, ${dialect.eachNumber(slotOf('start'), slotOf(dialect.name('end')))} AS slot FROM (${top === undefined ? all : list}) AS listed
) AS sessions
JOIN (
  SELECT ${clientNameSql(client, client.sql)} AS client, ${slotOf('timestamp')} AS slot, timestamp, cs_uri_stem AS resource, file, line
  ${fromRequests(context, options.filter)}
) AS hits USING (client, slot)
${orderClause(dialect, [...DEFAULT_ORDER, 'timestamp', 'file', 'line'])}`;
}

/** The names of more clients would take too much memory. */
const MAX_NUMBERED_CLIENTS = 200_000;
/** A start and a client's number are sorted as one number, since keys of up to 16 bytes are a third quicker. */
const CLIENT_BITS = Math.ceil(Math.log2(MAX_NUMBERED_CLIENTS));
/** Starts fit up to this far from 1970, which is the year 3084. It stands for an absent start. */
const NO_START = 2 ** (63 - CLIENT_BITS) - 1;
const MAX_COUNT = 2 ** 31 - 1;

/** All rows of `sessionListSql` as numbers, in DuckDB's own SQL. It is undefined if the clients, times or counts do not fit. */
export async function numberSessions(
  context: ReportContext,
  options: SessionOptions,
): Promise<(Omit<NumberedRows, 'batches'> & { sql: string }) | undefined> {
  const client = clientField(context, options);
  const clients = await context.materialize(
    'clientNumbers',
    `SELECT client, CAST(row_number() OVER (ORDER BY client) - 1 AS INTEGER) AS number FROM (
  SELECT ${shownSql(client)} AS client ${fromRequests(context, options.filter, `${client.sql} IS NOT NULL`)}
  GROUP BY ${groupSql(client)} LIMIT ${MAX_NUMBERED_CLIENTS + 1}
)`,
  );
  const [{ fits }] = await context.rows<{
    fits: boolean;
  }>(`SELECT (SELECT count(*) FROM ${clients}) <= ${MAX_NUMBERED_CLIENTS}
  AND coalesce(greatest(epoch_ms(max(timestamp)), -epoch_ms(min(timestamp))), 0) < ${NO_START} AND ${COUNT} <= ${MAX_COUNT} AS fits FROM requests`);
  if (!fits) return undefined;
  const start = `nullif(place >> ${CLIENT_BITS}, ${NO_START})`;
  const columns = [
    { name: 'client', type: 'text', sql: `place & ${2 ** CLIENT_BITS - 1}` },
    { name: 'start', type: 'time', sql: start },
    { name: 'end', type: 'time', sql: `${start} + duration_ms` },
    { name: 'count', type: 'number', sql: 'requests' },
    { name: 'errors', type: 'number', sql: 'errors' },
    { name: 'duration_s', type: 'number', sql: 'duration_ms / 1000' },
  ] as const;
  const list = columns.map(({ sql }) => `coalesce(CAST(${sql} AS DOUBLE), 'NaN')`);
  const all = await quickSessionsSql(context, { ...options, clientNumbers: clients });
  return {
    columns: [...columns],
    readTexts: async () =>
      (await context.rows<{ client: string }>(`SELECT client FROM ${clients} ORDER BY number`)).map(
        (row) => row.client,
      ),
    sql: `SELECT ${list.join(', ')} FROM (
  SELECT coalesce(epoch_ms(start), ${NO_START}) * ${2 ** CLIENT_BITS} + client AS place, epoch_ms("end") - epoch_ms(start) AS duration_ms,
    CAST(count AS INTEGER) AS requests, CAST(errors AS INTEGER) AS errors
  FROM (${all}) ORDER BY requests DESC, place
)`,
  };
}

export async function sessions(
  context: ReportContext,
  params: ReportArguments<'sessions'>,
): Promise<ReportResult<'sessions'>> {
  const { dialect } = context;
  const all = sessionsSql(context, params);
  const order = params.peopleFirst ? ['visitor', ...DEFAULT_ORDER] : DEFAULT_ORDER;
  const where = params.search ? `\nWHERE contains(lower(client), lower(${dialect.text(params.search)}))` : '';
  const table = await context.kept(await quickSessionsSql(context, params), async (kept) => {
    const [{ clients }] = await context.rows<{ clients: number }>(
      `SELECT count(DISTINCT client) AS clients FROM ${kept}${where}`,
    );
    return {
      ...(await queryPage<RowOf<'sessions'>>(context, `SELECT * FROM ${kept}${where}`, order, params.page)),
      clients,
    };
  });
  const sql =
    (where ? `SELECT * FROM (\n${all}\n) AS sessions${where}` : all) + orderClause(dialect, order, params.page?.sort);
  return { ...table, sql, ...(await sessionAdvice(context, params)) };
}

const KEY_NAMES: Record<SessionKey, string> = {
  ip: 'client address',
  'ip+agent': 'client address',
  user: 'user name',
  forwarded: 'forwarded or client address',
  session: 'session or user id',
};

/** Warns about requests that lack the session key, and about signs that the key does not distinguish clients. */
export async function sessionAdvice(
  context: ReportContext,
  options: SessionOptions,
): Promise<Pick<ReportResult<'sessions'>, 'key' | 'suggestedKey' | 'notices'>> {
  const { filter } = options;
  const defaultKey = defaultSessionKey(context, filter);
  const key = options.key ?? defaultKey;
  const [{ keyless }] = await context.remembered<{ keyless: number }>(
    `SELECT count(*) AS keyless ${fromRequests(context, filter, `${clientField(context, options).sql} IS NULL`)}`,
  );
  const notices =
    keyless > 0
      ? [`${keyless} ${keyless === 1 ? 'entry has' : 'entries have'} no ${KEY_NAMES[key]}, and no session.`]
      : [];
  if (key !== 'ip') return { key, suggestedKey: undefined, notices };
  if (defaultKey === 'session')
    return {
      key,
      suggestedKey: 'session',
      notices: [...notices, 'Telemetry masks addresses, so they cannot be used to identify clients.'],
    };
  const suggestedKey = await keyBehindProxy(context, filter);
  if (suggestedKey)
    notices.push('The client addresses look like those of a proxy or load balancer, so these sessions mix visitors.');
  return { key, suggestedKey, notices };
}

/** Judged on a sample: a proxy shows as few addresses with many forwarded addresses, users or agents behind them. */
async function keyBehindProxy(context: ReportContext, { source }: Filter): Promise<SessionKey | undefined> {
  const everything = { source, conditions: [] };
  const [seen] = await context.remembered<
    Record<'addresses' | 'forwarded' | 'agents' | 'users' | 'inside' | 'named' | 'entries', number>
  >(
    `SELECT count(*) AS entries, count(DISTINCT c_ip) AS addresses, count(DISTINCT coalesce(forwarded_for, c_ip)) AS forwarded,
  count(DISTINCT cs_user_agent) AS agents, count(DISTINCT cs_username) AS users, count(cs_username) AS named,
  count(*) FILTER (WHERE ${context.dialect.matches('c_ip', PRIVATE_ADDRESS.source)}) AS inside
FROM (SELECT c_ip, forwarded_for, cs_user_agent, cs_username ${fromRequests(context, everything)} LIMIT 20000) AS head`,
  );
  if (isForwarded(context) && seen.forwarded >= seen.addresses * 1.5) return 'forwarded';
  if (seen.inside < seen.entries * 0.9 || seen.addresses > 8) return undefined;
  if (seen.named > seen.entries / 2 && seen.users >= Math.max(5, seen.addresses * 3)) return 'user';
  return seen.agents >= Math.max(8, seen.addresses * 4) ? 'ip+agent' : undefined;
}
