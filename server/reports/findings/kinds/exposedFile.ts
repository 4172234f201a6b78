import { equals } from '../../../../common/protocol/filter';
import { groupBy } from '../../../../common/statistics';
import { HOUR_MS } from '../../../../common/time';
import { counted } from '../../../../common/units';
import { isProbedSql, isSecretFileSql } from '../../../sql/meaning';
import type { Site } from '../baselines';
import { toConditions, nameRoutes } from '../cause';
import { scoreHarm } from '../harm';
import type { Kind } from '../kind';
import { cover, floorTo } from '../spans';
import { formatClients, formatList } from '../wording';

/** A site that answers half of this many different probes with 200 answers every address with its home page. */
const MIN_PROBES_OF_CATCH_ALL = 3;
const MAX_NAMED = 5;

interface Probed {
  site: Site;
  route: string;
  is_secret: boolean;
  first_ms: number | null;
  last_ms: number | null;
}

/** A file that holds secrets was asked for, and the site answered 200. The facts are its routes. */
export const exposedFile: Kind<string[], undefined> = {
  id: 'scan',
  title: 'Exposed file',
  category: 'attack',

  async detect({ context, tables }) {
    const { dialect } = context;
    const probed =
      await context.rows<Probed>(`SELECT site, route, max(is_secret) AS is_secret, min(CASE WHEN is_answered THEN hour_ms END) AS first_ms,
  max(CASE WHEN is_answered THEN last_success END) AS last_ms
FROM ${tables.routeHours} AS hours JOIN (
  SELECT DISTINCT cs_uri_stem, ${isSecretFileSql(dialect)} AS is_secret FROM ${tables.baselineTimes} AS routes WHERE ${isProbedSql(dialect)}
) AS probed ON cs_uri_stem = route
GROUP BY 1, 2 ORDER BY 1, 2`);
    return [...groupBy(probed, ({ site }) => site)].flatMap(([site, own]) => {
      const served = own.filter(({ first_ms }) => first_ms !== null);
      const secrets = served.filter(({ is_secret }) => is_secret).slice(0, MAX_NAMED);
      const isCatchAll = served.length >= MIN_PROBES_OF_CATCH_ALL && served.length * 2 > own.length;
      if (secrets.length === 0 || isCatchAll) return [];
      const hours = secrets.map(({ first_ms, last_ms }) => ({
        from: first_ms ?? 0,
        to: floorTo(last_ms ?? 0, HOUR_MS) + HOUR_MS,
      }));
      return {
        site,
        ...cover(hours),
        harm: scoreHarm('leaked', 1, 1),
        isStanding: true,
        facts: secrets.map(({ route }) => route),
      };
    });
  },

  async select(baselines, { anomalies: [{ facts: routes }] }) {
    const cause = await nameRoutes(baselines, routes);
    return { cause, scope: toConditions(cause), symptom: [equals('status', '2xx')], evidence: undefined };
  },

  harm: ({ count }) => (count > 0 ? scoreHarm('leaked', 1, 1) : 0),

  explain: async () => ({
    why: [
      'Files with such names usually hold passwords, keys or source code, and scanners look for them on every site.',
    ],
    advice:
      'Request each address yourself. If the real file comes back, block it and change every password and key in it.',
  }),

  describe: (finding) =>
    `the site answered ${counted(finding.count, 'request')} for ${formatList(finding.cause?.values ?? [])} with success${formatClients(finding)}`,
};
