import { type Condition, equals } from '../../../../common/protocol/filter';
import { groupBy, sum } from '../../../../common/statistics';
import { MINUTE_MS } from '../../../../common/time';
import { counted, formatStatus } from '../../../../common/units';
import { CLIENT } from '../../../sql/meaning';
import { COUNT, quickClientSql } from '../../context';
import { fromRequests } from '../../where';
import { countWhere, startSql, total } from '../../aggregates';
import type { Baselines, Site } from '../baselines';
import { clientsSql, hasLabelSql } from '../baselines/clients';
import { clientField, toConditions } from '../cause';
import { scoreHarm } from '../harm';
import type { Cause, Kind, Problem } from '../kind';
import { filterFor } from '../measure';
import { cover, overlap } from '../spans';
import { formatList, formatMoment } from '../wording';

const SIGN_IN =
  '(?i)log-?[io]n|sign[-_]?in|/auth(enticate)?([./]|$)|/token|/sessions?(\\.svc)?/?$|xmlrpc\\.php|j_security_check';
/** A form shows itself again, with 200, after a wrong password. An API answers 200 to the right one. */
const API = '(?i)/api/|/token|/session|/oauth|\\.(svc|asmx|ashx)';
const MIN_ATTEMPTS_OF_ONE = 30;
const MIN_ATTEMPTS_OF_MANY = 200;
/** A guesser does little else. With Windows authentication, a browser goes on loading pages beside its attempts. */
const MAX_OTHER_REQUESTS = { form: 0.3, windows: 3 };
/** One who got in at last may have done anything afterwards. */
const MIN_ATTEMPTS_BEFORE_SUCCESS = 100;
const MAX_SUCCESSES = 3;
/** A monitor that signs in does so no faster than this. */
const MIN_MONITOR_PAUSE_MS = 55_000;
/** Attempts from many addresses must be this share of all that the form gets. */
const MIN_SHARE_OF_FORM = 0.8;
const MAX_CLIENTS_NAMED = 5;
const SUCCESS_FACTOR = 5;

/** What one client sent to one form. */
interface Attempts {
  site: Site;
  /** Null for Windows or Basic authentication. */
  form: string | null;
  client: string;
  status: number;
  attempts: number;
  form_attempts: number;
  first_ms: number;
  last_ms: number;
}

interface Facts {
  form: string | null;
  /** How a wrong password is answered. */
  status: number;
  /** The most active first. */
  clients: string[];
}

interface Evidence {
  userNames: number;
  success?: { client: string; at_ms: number; status: number; user_name: string | null };
}

/** Repeated attempts to sign in, on a form or by 401.1, from clients that do little else. */
export const passwordGuessing: Kind<Facts, Evidence> = {
  id: 'password-guessing',
  title: 'Password guessing',
  category: 'attack',

  async detect(baselines) {
    const byForm = groupBy(await readAttempts(baselines), ({ site, form, status }) =>
      JSON.stringify([site, form, status]),
    );
    return [...byForm.values()].flatMap((all) => {
      const [{ site, form, status, form_attempts }] = all;
      const count = (some: Attempts[]): number => sum(some, ({ attempts }) => attempts);
      const isSpread =
        form !== null &&
        status !== 302 &&
        count(all) >= Math.max(MIN_ATTEMPTS_OF_MANY, MIN_SHARE_OF_FORM * form_attempts);
      const guessers = isSpread ? all : all.filter(({ attempts }) => attempts >= MIN_ATTEMPTS_OF_ONE);
      if (guessers.length === 0) return [];
      return {
        site,
        route: form?.toLowerCase(),
        ...cover(guessers.map(({ first_ms, last_ms }) => ({ from: first_ms, to: last_ms + MINUTE_MS }))),
        harm: scoreHarm('guessed', count(guessers), 1),
        isStanding: true,
        facts: { form, status, clients: guessers.map(({ client }) => client) },
      };
    });
  },

  /** The refusals and the traffic are the attempts themselves. */
  absorbs({ facts, route, ...own }, other) {
    const isItsStatus = other.signature?.startsWith(String(facts.status)) === true && facts.status >= 400;
    const isItsPlace = facts.form === null ? other.signature === '401001' : other.route === route;
    return (
      overlap(own, other) &&
      ((isItsStatus && isItsPlace) ||
        (other.kind.category === 'traffic' &&
          other.from >= own.from &&
          other.to <= own.to + MINUTE_MS &&
          (other.to - other.from) * 2 >= own.to - own.from))
    );
  },

  async select(baselines, problem) {
    const { form, status, clients } = problem.anomalies[0].facts;
    const guessers: Cause = { field: clientField(baselines), values: clients };
    const named = clients.length <= MAX_CLIENTS_NAMED ? toConditions(guessers) : [];
    const target = form === null ? [] : [equals('resource', form), equals('method', 'POST')];
    const symptom = [
      equals('status', status),
      ...(form === null ? [equals('substatus', 1), equals('handshake', false)] : []),
    ];
    const cause = named.length > 0 || form === null ? guessers : { field: 'resource', values: [form] };
    return {
      cause,
      scope: [...target, ...named],
      symptom,
      evidence: await readEvidence(baselines, problem, target, symptom),
    };
  },

  harm: ({ count, evidence }) => scoreHarm('guessed', count, 1) * (evidence.success ? SUCCESS_FACTOR : 1),

  async explain({ clock }, { problem, evidence: { success, userNames } }) {
    const { form, status } = problem.anomalies[0].facts;
    const answer = `They were answered with ${formatStatus(status, form === null ? 1 : 0)}${status === 200 ? ', as when a form is shown again' : ''}.`;
    const names =
      userNames > 1
        ? `They named ${counted(userNames, 'user')}.`
        : userNames === 1 && 'They all named one user, so it may also be a device with an old password.';
    if (success) {
      const how =
        success.user_name === null ? `got ${success.status} instead` : `was signed in as ${success.user_name}`;
      return {
        why: [
          answer,
          names,
          `One attempt seems to have succeeded: at ${formatMoment(clock, success.at_ms)}, ${success.client} ${how}.`,
        ],
        advice:
          "Find out which account that was, change its password, and read that client's sessions to see what it did.",
      };
    }
    return {
      why: [
        answer,
        names,
        status === 302
          ? 'The log cannot tell whether one succeeded, as a success is a redirect too.'
          : 'None seems to have succeeded.',
      ],
      advice:
        'Block these addresses or limit the rate of attempts, and make sure that accounts lock or need a second factor.',
    };
  },

  describe({ count, clients, problem }) {
    const { form, clients: guessers } = problem.anomalies[0].facts;
    const who = guessers.length <= MAX_CLIENTS_NAMED ? formatList(guessers) : counted(clients, 'client');
    return `${who} tried to sign in ${counted(count, 'time')}${form === null ? ' with a password that was refused' : ` at ${form}`}`;
  },
};

async function readAttempts(baselines: Baselines): Promise<Attempts[]> {
  const { context, filter, tables, isHandshake } = baselines;
  const { dialect } = context;
  const signs = await context.rows(`SELECT 1 AS found FROM (
  SELECT cs_uri_stem FROM ${tables.baselineTimes} AS routes WHERE ${dialect.matches('cs_uri_stem', SIGN_IN)}
  UNION ALL SELECT route FROM ${tables.errors} AS errors WHERE status = 401 AND substatus = 1 AND client IS NOT NULL
) AS signs LIMIT 1`);
  if (signs.length === 0) return [];
  const isWrongPassword = `coalesce(sc_status = 401 AND sc_substatus = 1 AND NOT ${isHandshake}, false)`;
  const signIns = await baselines.aggregate(
    'signIns',
    `SELECT site AS logged_site, ${quickClientSql(context)} AS client, CASE WHEN NOT ${isWrongPassword} THEN cs_uri_stem END AS form, sc_status AS status,
  ${isWrongPassword} OR cs_method = 'POST' AS is_attempt, ${COUNT} AS requests,
  min(${startSql(context, MINUTE_MS)}) AS first_ms, max(${startSql(context, MINUTE_MS)}) AS last_ms
${fromRequests(context, filter, 'timestamp IS NOT NULL', `(${isWrongPassword} OR ${dialect.matches('cs_uri_stem', SIGN_IN)} AND NOT ${isHandshake})`)}
GROUP BY 1, 2, 3, 4, 5`,
  );
  const isFailure = `(status IN (400, 401, 403, 429) OR status IN (200, 302) AND NOT ${dialect.matches('form', API)})`;
  const maxOthers = `CASE WHEN form IS NULL THEN ${MAX_OTHER_REQUESTS.windows} ELSE ${MAX_OTHER_REQUESTS.form} END`;
  const gotIn = `status <> 302 AND attempts >= ${MIN_ATTEMPTS_BEFORE_SUCCESS} AND own_attempts - attempts BETWEEN 1 AND ${MAX_SUCCESSES}`;
  const isMonitor = `${await hasLabelSql(baselines, 'monitor')} AND status < 400 AND last_ms - first_ms >= ${MIN_MONITOR_PAUSE_MS} * (attempts - 1)`;
  return context.rows(`SELECT site, form, client, status, attempts, form_attempts, first_ms, last_ms FROM (
  SELECT *, sum(requests) OVER (PARTITION BY site, client) AS sign_in_requests, CAST(sum(attempts) OVER (PARTITION BY site, form) AS BIGINT) AS form_attempts,
    sum(attempts) OVER (PARTITION BY site, form, client) AS own_attempts
  FROM (
    SELECT site, form, client, status, ${total('requests')} AS requests, ${countWhere('is_attempt', 'requests')} AS attempts,
      min(CASE WHEN is_attempt THEN first_ms END) AS first_ms, max(CASE WHEN is_attempt THEN last_ms END) AS last_ms
    FROM ${signIns} AS chunks GROUP BY 1, 2, 3, 4
  ) AS tries
) AS shares JOIN (SELECT site AS client_site, client AS address, requests AS client_requests FROM ${clientsSql(tables)} AS clients) AS totals
  ON client_site IS NOT DISTINCT FROM site AND address = client
WHERE attempts > 0 AND ${isFailure} AND (client_requests - sign_in_requests <= ${maxOthers} * attempts OR ${gotIn}) AND NOT (${isMonitor})
ORDER BY attempts DESC, client, form, status, site`);
}

/** A success is an attempt of a guesser that was answered differently, or a request on which one was signed in. */
async function readEvidence(
  baselines: Baselines,
  problem: Problem<Facts>,
  target: Condition[],
  symptom: Condition[],
): Promise<Evidence> {
  const { context } = baselines;
  const { form, status, clients } = problem.anomalies[0].facts;
  const isGuesser = context.dialect.isOneOf(CLIENT, clients);
  const attempts = filterFor(baselines, problem, [...target, ...symptom]);
  const [{ users }] = await context.rowsDuring<{ users: number }>(
    attempts,
    `SELECT count(DISTINCT lower(cs_username)) AS users ${fromRequests(context, attempts, isGuesser)}`,
  );
  const onTarget = filterFor(baselines, problem, target, { from: problem.from, to: problem.to + MINUTE_MS });
  const isSuccess =
    form === null
      ? 'cs_username IS NOT NULL AND sc_status < 400'
      : `sc_status < 400 AND sc_status NOT IN (${status}, 301, 307, 308${status === 302 ? ', 200' : ''})`;
  const [success] = await context.rowsDuring<NonNullable<Evidence['success']>>(
    onTarget,
    `SELECT ${CLIENT} AS client, ${context.dialect.epochMs('timestamp')} AS at_ms, sc_status AS status, cs_username AS user_name
${fromRequests(context, onTarget, isGuesser, isSuccess)} ORDER BY timestamp, file, line LIMIT 1`,
  );
  return { userNames: users, success };
}
