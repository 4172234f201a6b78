import { VISITORS } from '../../common/protocol/declarations';
import { type Filter, SESSION_KEYS, type SessionKey } from '../../common/protocol/filter';
import type { ReportArguments, ReportParams, ReportResult, RowOf } from '../../common/protocol/reports';
import { forwardingColumns } from '../sql/forwarded';
import type { Label } from '../sql/labels';
import { bucketNumberSql } from './buckets';
import {
  COUNT,
  ERRORS,
  type ReportContext,
  chosenSources,
  isLogged,
  limitClause,
  orderClause,
  tableOf,
  wholeNumber,
} from './context';
import { fieldSql, labelSql } from './fields';
import { fromRequests } from './where';

export type SessionOptions = Pick<ReportParams<'sessions'>, 'filter' | 'gapMs' | 'key' | 'peopleFirst'>;

const USUAL_ORDER = ['-count', 'start', 'client'];

/** Telemetry masks addresses, so its clients go by their ids. */
export function defaultSessionKey({ catalog }: ReportContext, filter: Filter): SessionKey {
  return catalog.logged.telemetry && chosenSources(catalog, filter).includes('telemetry') ? 'session' : 'ip';
}

function clientSql(context: ReportContext, { filter, key }: SessionOptions): string {
  return fieldSql(context, SESSION_KEYS[key ?? defaultSessionKey(context, filter)]).sql;
}

function visitorSql(context: ReportContext): string {
  const when = (label: Label, visitor: (typeof VISITORS)[number]): string =>
    `WHEN ${labelSql(context, label)} THEN ${VISITORS.indexOf(visitor)}`;
  return `CASE ${when('scanner', 'scanner')} ${when('monitor', 'monitor')} ${when('bot', 'crawler')} ELSE 0 END`;
}

/** All sessions, in no order. Also the `sessions` view. */
export function sessionsSql(context: ReportContext, options: SessionOptions): string {
  const { epochMs, name } = context.dialect;
  const gap = wholeNumber(options.gapMs ?? context.gapMs, 'The gap');
  const client = clientSql(context, options);
  const inOrder = 'PARTITION BY client ORDER BY first_at NULLS LAST';
  // Where a person and a bot share an address, it is the person's session.
  const visitor = (sql: string): string => (options.peopleFirst ? `, min(${sql}) AS visitor` : '');
  // Requests in one slot as long as the gap cannot be further apart than it, so only those bursts need sorting.
  return `SELECT client, min(first_at) AS start, max(last_at) AS ${name('end')},
  CAST(sum(n) AS BIGINT) AS count, CAST(sum(failed) AS BIGINT) AS errors,
  (${epochMs('max(last_at)')} - ${epochMs('min(first_at)')}) / 1000 AS duration_s${visitor('visitor')}
FROM (
  SELECT *, sum(opens) OVER (${inOrder} ROWS UNBOUNDED PRECEDING) AS visit
  FROM (
    SELECT *, CASE WHEN ${epochMs('first_at')} - ${epochMs(`lag(last_at) OVER (${inOrder})`)} <= ${gap} THEN 0 ELSE 1 END AS opens
    FROM (
      SELECT ${client} AS client, min(timestamp) AS first_at, max(timestamp) AS last_at,
        ${COUNT} AS n, ${ERRORS} AS failed${visitor(visitorSql(context))}
      ${fromRequests(context, options.filter, `${client} IS NOT NULL`)}
      GROUP BY 1, ${bucketNumberSql(context, Math.max(1, gap))}
    ) AS bursts
  ) AS marked
) AS numbered
GROUP BY client, visit`;
}

/** The longest sessions first; with `hits`, one row for each request of each, in time order. */
export function sessionListSql(
  context: ReportContext,
  options: SessionOptions,
  top: number | undefined,
  hits: boolean,
): string {
  const { dialect } = context;
  const list = sessionsSql(context, options) + orderClause(dialect, USUAL_ORDER) + limitClause({ limit: top });
  if (!hits) return list;
  return `SELECT sessions.*, timestamp, resource, file, line
FROM (${list}) AS sessions
JOIN (
  SELECT ${clientSql(context, options)} AS owner, timestamp, cs_uri_stem AS resource, file, line ${fromRequests(context, options.filter)}
) AS hits
  ON owner = client AND coalesce(timestamp BETWEEN start AND ${dialect.name('end')}, timestamp IS NULL AND start IS NULL)
${orderClause(dialect, [...USUAL_ORDER, 'timestamp', 'file', 'line'])}`;
}

export async function sessions(
  context: ReportContext,
  params: ReportArguments<'sessions'>,
): Promise<ReportResult<'sessions'>> {
  const { dialect } = context;
  const all = sessionsSql(context, params);
  const order = params.peopleFirst ? ['visitor', ...USUAL_ORDER] : USUAL_ORDER;
  const where = params.search ? `\nWHERE contains(lower(client), lower(${dialect.text(params.search)}))` : '';
  const table = await context.kept(all, (kept) =>
    tableOf<RowOf<'sessions'>>(context, `SELECT * FROM ${kept}${where}`, order, params.page),
  );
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

/** What the user should know about the key: requests that lack it, and signs that it does not tell clients apart. */
export async function sessionAdvice(
  context: ReportContext,
  options: SessionOptions,
): Promise<Pick<ReportResult<'sessions'>, 'key' | 'suggestedKey' | 'notices'>> {
  const { filter } = options;
  const usualKey = defaultSessionKey(context, filter);
  const key = options.key ?? usualKey;
  const [{ keyless }] = await context.remembered<{ keyless: number }>(
    `SELECT count(*) AS keyless ${fromRequests(context, filter, `${clientSql(context, options)} IS NULL`)}`,
  );
  const notices =
    keyless > 0
      ? [`${keyless} ${keyless === 1 ? 'entry has' : 'entries have'} no ${KEY_NAMES[key]}, and no session.`]
      : [];
  if (key !== 'ip') return { key, suggestedKey: undefined, notices };
  if (usualKey === 'session')
    return {
      key,
      suggestedKey: 'session',
      notices: [...notices, 'Telemetry masks addresses, so they do not tell clients apart.'],
    };
  const suggestedKey = await keyBehindProxy(context, filter);
  if (suggestedKey)
    notices.push('The client addresses look like those of a proxy or load balancer, so these sessions mix visitors.');
  return { key, suggestedKey, notices };
}

const PRIVATE_ADDRESS =
  '^(10\\.|127\\.|192\\.168\\.|172\\.(1[6-9]|2[0-9]|3[01])\\.|100\\.(6[4-9]|[7-9][0-9]|1[01][0-9]|12[0-7])\\.|::1|f[cde])';

/** Judged on a sample: a proxy shows as few addresses with many forwarded addresses, users or agents behind them. */
async function keyBehindProxy(context: ReportContext, { source }: Filter): Promise<SessionKey | undefined> {
  const everything = { source, conditions: [] };
  const [seen] = await context.remembered<
    Record<'addresses' | 'forwarded' | 'agents' | 'users' | 'inside' | 'named' | 'entries', number>
  >(
    `SELECT count(*) AS entries, count(DISTINCT c_ip) AS addresses, count(DISTINCT coalesce(forwarded_for, c_ip)) AS forwarded,
  count(DISTINCT cs_user_agent) AS agents, count(DISTINCT cs_username) AS users, count(cs_username) AS named,
  count(*) FILTER (WHERE ${context.dialect.matches('c_ip', PRIVATE_ADDRESS)}) AS inside
FROM (SELECT c_ip, forwarded_for, cs_user_agent, cs_username ${fromRequests(context, everything)} LIMIT 20000) AS head`,
  );
  const hasHeader = forwardingColumns(Object.values(context.catalog.logged).flat()).some((column) =>
    isLogged(context, everything, column),
  );
  if (hasHeader && seen.forwarded >= seen.addresses * 1.5) return 'forwarded';
  if (seen.inside < seen.entries * 0.9 || seen.addresses > 8) return undefined;
  if (seen.named > seen.entries / 2 && seen.users >= Math.max(5, seen.addresses * 3)) return 'user';
  return seen.agents >= Math.max(8, seen.addresses * 4) ? 'ip+agent' : undefined;
}
