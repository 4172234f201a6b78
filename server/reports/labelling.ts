import type { FilterPeriod } from '../../common/protocol/filter';
import { allDone } from '../../common/queue';
import { allRows } from '../../common/resultSet';
import { isoTime } from '../../common/time';
import { type Label, requestKeySql } from '../sql/labels';
import { MISSING_OR_REFUSED, POSSIBLE_HANDSHAKE, isUnaskedSql } from '../sql/meaning';
import { aggregate, quickSum, selectAll } from './aggregates';
import { type ReportContext, loggedColumns, quickClientSql } from './context';
import { cover } from './findings/spans';

/** A browser that misses a few pictures is not a scanner; the smallest real scans try about this many addresses. */
const MIN_TRIED = 10;
/** A scanner also finds the home page, and now and then a real one. */
const MIN_SHARE_FAILED = 0.85;

const MIN_POLLS = 20;
const MAX_POLLED_RESOURCES = 5;
/** Times are logged to the second, so anything quicker looks steady. */
const MIN_INTERVAL_MS = 3000;
const MIN_SHARE_ON_TIME = 0.8;
/** A poller on the server itself checks each of its applications. */
const MAX_LOCALLY_POLLED_RESOURCES = 30;
const MIN_POLLS_OF_RESOURCE = 4;
const LOOPBACK = '^(::1(%.*)?|(::ffff:)?127\\.[0-9.]+)$';

/** A program answers a challenge in milliseconds, but times are logged to the second. */
const MAX_SIGN_IN_MS = 3000;

/** Up to this many of the 60 bits for resources, a client has tried at most three times as many resources. */
const MAX_TELLING_BITS = 40;

interface Context extends Pick<
  ReportContext,
  'dialect' | 'run' | 'rowsDuring' | 'catalog' | 'aggregate' | 'materialize'
> {
  /** A condition on a request. */
  isHandshake: string;
}

const aggregateAll = (context: Context, name: 'errors' | 'clients'): Promise<string> =>
  aggregate(context, selectAll(context), context.isHandshake, name);

/** SQL cannot run the list of bots as a pattern, so each distinct agent is looked at here. */
async function botAgents(context: Context): Promise<string[]> {
  const [{ isBot }, agents] = await allDone([
    import('../formats/meanings/agents'),
    context.aggregate('agents', 'SELECT DISTINCT cs_user_agent FROM requests WHERE cs_user_agent IS NOT NULL'),
  ]);
  const bots: string[] = [];
  for await (const { rows } of context.run(`SELECT DISTINCT cs_user_agent FROM ${agents} AS agents`))
    for (const [agent] of rows as string[][]) if (isBot(agent)) bots.push(agent);
  return bots.sort();
}

interface Suspect {
  client: string;
  /** The times of its first and last request. They are null if that is unknown, or if a request has no time. */
  first_ms: number | null;
  last_ms: number | null;
}

/** The columns of `Suspect`, from the aggregate `clients` when it is grouped by client. */
const SUSPECT = 'client, CASE WHEN max(undated) = 0 THEN min(first_ms) END AS first_ms, max(last_ms) AS last_ms';

function findPeriod(suspects: Suspect[]): FilterPeriod {
  const { from, to } = cover(
    suspects.map(({ first_ms, last_ms }) => ({ from: first_ms ?? -Infinity, to: last_ms ?? Infinity })),
  );
  return Number.isFinite(to - from) ? { from: isoTime(from), to: isoTime(to + 1) } : {};
}

/** Runs `verdict` on the requests of the clients that `suspectsSql` finds, who are few or none. */
async function among(context: Context, suspectsSql: string, verdict: (isSuspect: string) => string): Promise<string[]> {
  const suspects = await allRows<Suspect>(
    context.run(`SELECT * FROM (${suspectsSql}) AS suspects WHERE client IS NOT NULL ORDER BY client`, true),
  );
  if (suspects.length === 0) return [];
  const isSuspect = context.dialect.isOneOf(
    quickClientSql(context),
    suspects.map(({ client }) => client),
  );
  const found = await context.rowsDuring<{ client: string }>(findPeriod(suspects), `${verdict(isSuspect)}\nORDER BY 1`);
  return found.map(({ client }) => client);
}

async function scanners(context: Context): Promise<string[]> {
  const [errors, clients] = await allDone([aggregateAll(context, 'errors'), aggregateAll(context, 'clients')]);
  const client = quickClientSql(context);
  // A client that only gave up waiting has no status or 0, and has not tried a wrong address.
  const failed = `sc_status > 0 AND ${MISSING_OR_REFUSED} AND NOT ${context.isHandshake}`;
  // A redirect, as to HTTPS, counts as neither a success nor a failure.
  const found = 'sc_status < 300 OR sc_status = 304';
  const asked = `NOT ${isUnaskedSql(context.dialect)}`;
  return among(
    context,
    // In long logs nearly every client has missed ten resources, so their successes must count here too.
    `SELECT ${SUSPECT} FROM (
  SELECT client, CASE WHEN bits <= ${MAX_TELLING_BITS} THEN least(entries, 3 * bits) ELSE entries END AS missed FROM (
    SELECT client, sum(entries) AS entries, bit_count(bit_or(resource_bits)) AS bits FROM ${errors} AS errors
    WHERE status > 0 AND failure <> 'server' GROUP BY 1
  ) AS failures
) AS misses JOIN ${clients} AS clients USING (client)
WHERE missed >= ${MIN_TRIED}
GROUP BY client HAVING max(missed) >= ${MIN_SHARE_FAILED} * (max(missed) + coalesce(bit_count(bit_or(visit_bits)), 0))`,
    (isSuspect) => `SELECT client FROM (
  SELECT ${client} AS client, max(CASE WHEN ${failed} THEN 1 ELSE 0 END) AS failed,
    max(CASE WHEN ${found} THEN 1 ELSE 0 END) AS found
  FROM requests
  WHERE ${isSuspect} AND ${asked}
  GROUP BY 1, cs_uri_stem
) AS tried
GROUP BY 1
HAVING sum(failed * (1 - found)) >= greatest(${MIN_TRIED}, ${MIN_SHARE_FAILED} * sum(greatest(failed, found)))`,
  );
}

async function monitors(context: Context): Promise<string[]> {
  const client = quickClientSql(context);
  const inOrder = 'OVER (PARTITION BY client, resource ORDER BY at_ms)';
  // Two checks on one resource take turns, so a pause may also equal the last but one.
  const isAsLong = (back: number): string => `abs(pause - lag(pause, ${back}) ${inOrder}) <= 1000 + pause / 10`;
  const isLocal = context.dialect.matches('client', LOOPBACK);
  const maxResources = `CASE WHEN ${isLocal} THEN ${MAX_LOCALLY_POLLED_RESOURCES} ELSE ${MAX_POLLED_RESOURCES} END`;
  // The first two polls of a resource have no pause to be compared with, which matters if there are many resources.
  const judged = `CASE WHEN ${isLocal} THEN polls - 2 * resources ELSE polls END`;
  return among(
    context,
    `SELECT ${SUSPECT} FROM ${await aggregateAll(context, 'clients')} AS clients
GROUP BY client HAVING ${quickSum('requests')} >= ${MIN_POLLS} AND bit_count(bit_or(resource_bits)) <= ${maxResources}`,
    (isSuspect) => `SELECT client FROM (
SELECT client, count(*) AS polls, count(DISTINCT resource) AS resources, sum(on_time) AS on_time FROM (
  SELECT client, resource, CASE WHEN pause >= ${MIN_INTERVAL_MS} AND (${isAsLong(1)} OR ${isAsLong(2)}) THEN 1 ELSE 0 END AS on_time
  FROM (
    SELECT *, at_ms - lag(at_ms) ${inOrder} AS pause
    FROM (
      SELECT ${client} AS client, cs_uri_stem AS resource, ${context.dialect.epochMs('timestamp')} AS at_ms
      FROM requests
      WHERE timestamp IS NOT NULL AND weight > 0 AND NOT ${context.isHandshake} AND ${isSuspect}
    ) AS polls
  ) AS paused
) AS intervals
GROUP BY 1
) AS pollers
WHERE polls >= greatest(${MIN_POLLS}, ${MIN_POLLS_OF_RESOURCE} * resources) AND resources <= ${maxResources}
  AND on_time >= ${MIN_SHARE_ON_TIME} * ${judged}`,
  );
}

/** Finds the possible handshakes after which the same address and agent signed in at once, as `handshakeSql` wants them. */
async function answeredHandshakes(context: Context): Promise<string[]> {
  if (!loggedColumns(context).includes('cs_username')) return [];
  const client = quickClientSql(context);
  const loggedAt = context.dialect.epochMs('timestamp');
  const isSignedIn = 'cs_username IS NOT NULL AND sc_status <> 401';
  const challenged = `SELECT DISTINCT ${client} AS client FROM requests WHERE sc_status = 401 AND ${POSSIBLE_HANDSHAKE}`;
  return among(
    context,
    `SELECT DISTINCT client, NULL AS first_ms, NULL AS last_ms FROM ${await context.aggregate('challenged', challenged)} AS challenged`,
    (isSuspect) => {
      const events = (at: string, key: string, condition: string): string =>
        `SELECT ${client} AS address, cs_user_agent, ${at} AS at_ms, ${key} AS request FROM requests
  WHERE timestamp IS NOT NULL AND ${condition} AND ${isSuspect}`;
      // IIS logs a request when it ends, so the start of a long one counts too.
      return `WITH events AS (
  ${events(loggedAt, requestKeySql(context.dialect), POSSIBLE_HANDSHAKE)}
  UNION ALL ${events(loggedAt, 'NULL', isSignedIn)}
  UNION ALL ${events(`${loggedAt} - CAST(least(time_taken, 1e12) AS BIGINT) + 1000`, 'NULL', `${isSignedIn} AND time_taken > 1000`)}
), followed AS (
  SELECT address, request, CASE WHEN min(CASE WHEN request IS NULL THEN at_ms END) OVER (
    PARTITION BY address, cs_user_agent ORDER BY at_ms DESC, request NULLS FIRST ROWS UNBOUNDED PRECEDING
  ) <= at_ms + ${MAX_SIGN_IN_MS} THEN 1 ELSE 0 END AS answered
  FROM events
), judged AS (
  SELECT *, CASE WHEN avg(answered) OVER (PARTITION BY address) > 0.5 THEN 1 ELSE 0 END AS mostly_answered
  FROM followed WHERE request IS NOT NULL
)
SELECT DISTINCT CASE WHEN answered = mostly_answered THEN address ELSE request END AS client
FROM judged WHERE answered = 1 OR mostly_answered = 1`;
    },
  );
}

/** Finds who has each label. They read all the logs, so that no filter changes what a client is. */
export const CLASSIFIERS: Record<Label, (context: Context) => Promise<string[]>> = {
  handshake: answeredHandshakes,
  bot: botAgents,
  monitor: monitors,
  scanner: scanners,
};
