import { equals } from '../../../../common/protocol/filter';
import { counted, formatStatus } from '../../../../common/units';
import { CONFIGURATION_ERRORS } from '../../../formats/meanings/substatus';
import { findFaultEpisodes } from '../errorEpisodes';
import { explainErrors } from '../explainErrors';
import { countAudience, scoreHarm } from '../harm';
import type { Kind } from '../kind';
import { cover } from '../spans';
import { countHits, readErrorGroups, countByIncident } from '../standingErrors';
import { formatClients } from '../wording';

/** No visitor can cause these errors, so even a few of them are a fault of the site. */
const MIN_ERRORS = 3;
/** With this share in one burst, it was one bad change that has been undone, and the burst says when. */
const MAX_SHARE_IN_ONE_BURST = 0.9;

/** IIS rejects a web.config, on whichever pages. The facts are the sub-status. */
export const brokenConfiguration: Kind<number, undefined> = {
  id: 'failing',
  title: 'Broken configuration',
  category: 'broken',

  async detect(baselines) {
    const isHit = `status = 500 AND substatus IN (${CONFIGURATION_ERRORS.join(', ')})`;
    const groups = await readErrorGroups(baselines, 'CAST(substatus AS STRING)', isHit);
    const episodes = await findFaultEpisodes(baselines);
    return groups.flatMap(({ site, key, minutes }) => {
      const hits = countHits(minutes);
      const bursts = episodes.filter((episode) => episode.site === site);
      if (hits < MIN_ERRORS || (countByIncident(minutes, bursts).at(0)?.hits ?? 0) >= MAX_SHARE_IN_ONE_BURST * hits)
        return [];
      const harm = scoreHarm('failed', hits, Math.max(...minutes.map(({ clients }) => clients)));
      return {
        site,
        ...cover(minutes),
        harm,
        isStanding: true,
        signature: String(minutes[0].code),
        facts: Number(key),
      };
    });
  },

  absorbs: (own, other) => other.signature === own.signature,

  select: async (_, { anomalies: [{ facts: substatus }] }) => ({
    scope: [],
    symptom: [equals('status', 500), equals('substatus', substatus)],
    evidence: undefined,
  }),

  harm: (finding) => scoreHarm('failed', finding.count, countAudience(finding)),
  explain: explainErrors,

  describe: (finding) =>
    `${counted(finding.count, 'request')} failed with ${formatStatus(500, finding.problem.anomalies[0].facts)} because IIS could not use the site's configuration${formatClients(finding)}`,
};
