import { MINUTE_MS } from '../../../../common/time';
import { counted } from '../../../../common/units';
import { COUNT, isLogged, quickClientSql } from '../../context';
import { routeSql } from '../../../sql/routes';
import { fromRequests } from '../../where';
import { startSql, total } from '../../aggregates';
import type { Site } from '../baselines';
import { hasLabelSql } from '../baselines/clients';
import { joinBaselineTimes } from '../baselines/times';
import { toConditions } from '../cause';
import { countAudience, scoreHarm } from '../harm';
import type { Kind } from '../kind';
import { filterFor } from '../measure';
import { widen } from '../spans';
import { formatClients } from '../wording';

const PARAMETER = 'aspxerrorpath=';
const MIN_ERRORS = 10;
/** A page that never answered may simply not exist, so it has to be several people who try it. */
const MIN_CLIENTS_OF_UNKNOWN_PAGE = 3;
const NOT_FOUND_PAGE = '(?i)404|not.?found';
const MAX_CANDIDATES = 20;

interface Redirected {
  site: Site;
  /** As it stands in the query. */
  page: string;
  error_page: string;
  hits: number;
  clients: number;
  first_ms: number;
  last_ms: number;
}

/** With customErrors, ASP.NET answers an exception with a redirect to an error page, so no 500 is ever logged. */
export const hiddenError: Kind<Redirected, undefined> = {
  id: 'failing',
  title: 'Hidden error',
  category: 'broken',

  async detect(baselines) {
    const { context, filter, tables } = baselines;
    if (!isLogged(context, filter, 'cs_uri_query')) return [];
    const { dialect } = context;
    const redirects = await baselines.aggregate(
      'errorRedirects',
      `SELECT site AS logged_site, ${startSql(context, MINUTE_MS)} AS minute_ms, ${quickClientSql(context)} AS client, cs_uri_stem AS error_page,
  ${dialect.replaceAll('cs_uri_query', `^.*?${PARAMETER}([^&]*).*$`, '$1')} AS page, ${COUNT} AS requests
${fromRequests(context, filter, 'timestamp IS NOT NULL', `contains(cs_uri_query, '${PARAMETER}')`)}
GROUP BY 1, 2, 3, 4, 5`,
    );
    const route = routeSql(dialect, dialect.replaceAll('page', '%2[Ff]', '/'));
    const rows =
      await context.rows<Redirected>(`SELECT site, page, min(error_page) AS error_page, ${total('requests')} AS hits,
  count(DISTINCT client) AS clients, min(minute_ms) AS first_ms, max(minute_ms) AS last_ms
FROM ${redirects} AS redirects ${joinBaselineTimes(tables.baselineTimes, 'site', route)}
WHERE page <> '' AND NOT ${dialect.matches('error_page', NOT_FOUND_PAGE)} AND NOT ${await hasLabelSql(baselines, 'scanner')}
GROUP BY 1, 2
HAVING sum(requests) >= ${MIN_ERRORS} AND (max(route_timed) > 0 OR count(DISTINCT client) >= ${MIN_CLIENTS_OF_UNKNOWN_PAGE})
ORDER BY 4 DESC, 1, 2 LIMIT ${MAX_CANDIDATES}`);
    return rows.map((row) => ({
      ...{ site: row.site, from: row.first_ms, to: row.last_ms + MINUTE_MS },
      harm: scoreHarm('standingFault', row.hits, row.clients),
      isStanding: true,
      facts: row,
    }));
  },

  select: async (_, { anomalies: [{ facts }] }) => ({
    cause: { field: 'resource', values: [facts.page.replace(/%2f/gi, '/')] },
    scope: [],
    symptom: [{ field: 'cs_uri_query', operator: '~', value: PARAMETER + facts.page }],
    evidence: undefined,
  }),

  harm: (finding) => (finding.people > 0 ? scoreHarm('standingFault', finding.count, countAudience(finding)) : 0),

  explain: async (baselines, { problem, cause, from, to }) => ({
    origin: filterFor(baselines, problem, cause ? toConditions(cause) : [], widen({ from, to }, MINUTE_MS)),
    why: [
      `ASP.NET sent them to ${problem.anomalies[0].facts.error_page} with aspxerrorpath, as customErrors does when a page throws an exception or does not exist. The page itself is logged with 302, so it counts as no error.`,
    ],
    advice: 'Look for the exception in the Application event log, where ASP.NET writes it as event 1309.',
  }),

  describe: (finding) =>
    `${finding.cause?.values[0]} sent its visitors to the error page ${counted(finding.count, 'time')}${formatClients(finding)}`,
};
