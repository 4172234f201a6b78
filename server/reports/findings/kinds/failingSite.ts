import { equals } from '../../../../common/protocol/filter';
import { sum } from '../../../../common/statistics';
import { MINUTE_MS } from '../../../../common/time';
import { total } from '../../aggregates';
import type { Site } from '../baselines';
import { countPageViews } from '../baselines/pageViews';
import { findFaultEpisodes } from '../errorEpisodes';
import { explainErrors } from '../explainErrors';
import { findFaultyRoutes, isStandingFaultSql } from '../failingRoutes';
import { countAudience, scoreHarm } from '../harm';
import type { Kind } from '../kind';
import { formatClients, formatCountOfTotal } from '../wording';

/** Faults that no burst and no single page accounts for. */
const MIN_FAULTS = 20;
const MIN_SHARE = 0.05;
/** Where this many routes keep failing, and half of all page views with them, it is the site that is broken. */
const MIN_ROUTES_OF_BROKEN_SITE = 3;

interface Faults {
  site: Site;
  hits: number;
  clients: number;
  first_ms: number;
  last_ms: number;
}

/** A site that has faults all over, for as long as the logs go. The facts are the failing routes that it stands for. */
export const failingSite: Kind<unknown[], undefined> = {
  id: 'failing',
  title: 'Keeps failing',
  category: 'broken',

  async detect(baselines) {
    const sites = await baselines.context
      .rows<Faults>(`SELECT site, ${total('requests')} AS hits, count(DISTINCT client) AS clients, min(minute_ms) AS first_ms, max(minute_ms) AS last_ms
FROM ${baselines.tables.errors} AS errors WHERE ${await isStandingFaultSql(baselines)} GROUP BY 1 HAVING sum(requests) >= ${MIN_FAULTS} ORDER BY 1`);
    if (sites.length === 0) return [];
    const [episodes, failingRoutes, pageViews] = [
      await findFaultEpisodes(baselines),
      await findFaultyRoutes(baselines),
      await countPageViews(baselines),
    ];
    return sites.flatMap(({ site, hits, clients, first_ms, last_ms }) => {
      const routes = failingRoutes.filter((route) => route.site === site);
      const onRoutes = sum(routes, (route) => route.hits);
      const elsewhere = hits - onRoutes - sum(episodes, (episode) => (episode.site === site ? episode.hits : 0));
      const isBroken = routes.length >= MIN_ROUTES_OF_BROKEN_SITE && onRoutes * 2 >= pageViews(site);
      if (!isBroken && elsewhere < Math.max(MIN_FAULTS, MIN_SHARE * pageViews(site))) return [];
      const harm = scoreHarm('standingFault', hits, clients);
      return { site, from: first_ms, to: last_ms + MINUTE_MS, harm, isStanding: true, facts: isBroken ? routes : [] };
    });
  },

  absorbs: (own, other) => own.facts.includes(other.facts),
  select: async () => ({ scope: [], symptom: [equals('failure', 'server')], evidence: undefined }),
  harm: (finding) => scoreHarm('standingFault', finding.count, countAudience(finding)),
  explain: explainErrors,
  describe: (finding) => `pages all over the site failed, on ${formatCountOfTotal(finding)}${formatClients(finding)}`,
};
