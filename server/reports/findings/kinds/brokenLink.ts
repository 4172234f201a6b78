import { equals } from '../../../../common/protocol/filter';
import { HOUR_MS, MINUTE_MS } from '../../../../common/time';
import { counted } from '../../../../common/units';
import { fieldSql } from '../../fields';
import { fromRequests } from '../../where';
import { countWhere, total } from '../../aggregates';
import type { Baselines, Site } from '../baselines';
import { hasLabelSql } from '../baselines/clients';
import { joinStrangers } from '../baselines/strangers';
import { joinBaselineTimes } from '../baselines/times';
import { describeCauses } from '../cause';
import { refusalBurst } from './errorBurst';
import { explainErrors, findReferrer } from '../explainErrors';
import { countAudience, scoreHarm } from '../harm';
import type { Kind, Measured } from '../kind';
import { overlap } from '../spans';
import { isKeptUp } from '../standingErrors';
import { formatClients, formatMoment } from '../wording';

const MIN_MISSES = 10;
/** A missing resource matters if a page links to it, or if the site's own visitors or a monitor ask for it. */
const MIN_LINKED = 3;
const MIN_VISITORS = 5;
/** One program that asks this often has a wrong address built in. */
const MIN_MISSES_OF_ONE_PROGRAM = 200;
const MAX_CANDIDATES = 30;

interface Missing {
  site: Site;
  route: string;
  /** Null for a route with ids. */
  resource: string | null;
  is_static: boolean;
  last_success: number | null;
  hits: number;
  hours: number;
  clients: number;
  linked: number;
  first_ms: number;
  last_ms: number;
}

/** A resource that is not found on any request, since the logs begin or since it last worked. */
export const brokenLink: Kind<Missing, undefined> = {
  id: 'failing',
  title: 'Not found',
  category: 'broken',

  async detect(baselines) {
    return (await findMissing(baselines))
      .filter(({ hits, hours }) => isKeptUp(hits, hours))
      .map((missing) => ({
        ...{ site: missing.site, route: missing.route, from: missing.first_ms, to: missing.last_ms + MINUTE_MS },
        harm: scoreMissing(missing, missing.hits, missing.clients),
        isStanding: true,
        facts: missing,
      }));
  },

  absorbs: (own, other) => other.kind === refusalBurst && other.route === own.route && overlap(own, other),

  async select(_, { anomalies: [{ facts }] }) {
    const [field, value] = facts.resource === null ? ['route', facts.route] : ['resource', facts.resource];
    return {
      cause: { field, values: [value] },
      scope: [equals(field, value)],
      symptom: [equals('failure', 'missing')],
      evidence: undefined,
    };
  },

  harm(finding) {
    const { facts } = finding.problem.anomalies[0];
    // Crawlers ask for old addresses for years.
    if (finding.people === 0 && finding.count < MIN_MISSES_OF_ONE_PROGRAM) return 0;
    return scoreMissing(facts, finding.count, countAudience(finding));
  },

  async explain(baselines, finding) {
    const { last_success } = finding.problem.anomalies[0].facts;
    const errors = await explainErrors(baselines, finding);
    const link = await findReferrer(baselines, finding);
    const agent = link ? undefined : await findOnlyAgent(baselines, finding);
    const history =
      last_success === null
        ? 'It never worked in these logs.'
        : `It last worked at ${formatMoment(baselines.clock, last_success)}.`;
    const advice = link
      ? `Put it back, or correct the link in ${link.page}.`
      : agent
        ? 'Correct the address in that program, or add a redirect to the right one.'
        : 'If it has moved, add a redirect to its new address.';
    return {
      why: [
        ...errors.why,
        history,
        link?.text,
        agent && `They all came${describeCauses([{ field: 'agent', values: [agent] }])}.`,
      ],
      advice: errors.isSpecific ? errors.advice : advice,
    };
  },

  describe: (finding) =>
    `${finding.cause?.values[0]} was not found on ${counted(finding.count, 'request')}${formatClients(finding)}`,
};

/** An old bookmark or a missing picture costs less than a page that the site links to, or that a program needs. */
function scoreMissing({ is_static, linked, last_success }: Missing, hits: number, clients: number): number {
  const isNeeded = linked >= MIN_LINKED || last_success !== null || hits >= MIN_MISSES_OF_ONE_PROGRAM * clients;
  return scoreHarm(isNeeded && !is_static ? 'refused' : 'missing', hits, clients);
}

async function findMissing(baselines: Baselines): Promise<Missing[]> {
  const { context, tables } = baselines;
  const isVisitor = `(stranger IS NULL OR ${await hasLabelSql(baselines, 'monitor')})`;
  // Scanners make up a referring page, but they do not ask for pictures and style sheets.
  const linked = countWhere(`${isVisitor} OR is_static`, 'linked');
  const byVisitors = countWhere(isVisitor, 'requests');
  return context.rows(`SELECT * FROM (
SELECT site, route, resource, max(is_static) AS is_static, max(page_success) AS last_success,
  ${total('requests')} AS hits, count(DISTINCT ${context.dialect.divide('minute_ms', HOUR_MS)}) AS hours, count(DISTINCT client) AS clients,
  ${linked} AS linked, ${byVisitors} AS by_visitors, count(DISTINCT CASE WHEN ${isVisitor} THEN client END) AS visitors,
  min(minute_ms) AS first_ms, max(minute_ms) AS last_ms
FROM ${tables.errors} AS errors ${joinStrangers(tables)} ${joinBaselineTimes(tables.baselineTimes)}
JOIN (
  SELECT site AS page_site, route AS page_route, resource AS page, max(last_success) AS page_success
  FROM ${baselines.history.tables.routeHours} AS hours WHERE hour_ms < ${Math.min(baselines.period.to, Number.MAX_SAFE_INTEGER)} GROUP BY 1, 2, 3
) AS pages ON page_site IS NOT DISTINCT FROM site AND page_route = route AND page IS NOT DISTINCT FROM resource
WHERE failure = 'missing' AND coalesce(minute_ms > page_success, true) AND NOT ${await hasLabelSql(baselines, 'scanner')}
GROUP BY 1, 2, 3
) AS missing
WHERE hits >= ${MIN_MISSES} AND (linked >= ${MIN_LINKED} OR by_visitors * 2 > hits AND (visitors >= ${MIN_VISITORS} OR by_visitors >= ${MIN_MISSES_OF_ONE_PROGRAM}))
ORDER BY hits * (clients + 1) DESC, 1, 2, 3 LIMIT ${MAX_CANDIDATES}`);
}

async function findOnlyAgent({ context }: Baselines, { filter }: Measured): Promise<string | undefined> {
  const { sql } = fieldSql(context, 'agent');
  const agents = await context.rowsDuring<{ agent: string | null }>(
    filter,
    `SELECT DISTINCT ${sql} AS agent ${fromRequests(context, filter)} LIMIT 2`,
  );
  return (agents.length === 1 && agents[0].agent) || undefined;
}
