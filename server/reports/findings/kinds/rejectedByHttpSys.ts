import { equals } from '../../../../common/protocol/filter';
import { counted } from '../../../../common/units';
import { HTTPERR } from '../../../formats/producers';
import { isLogged } from '../../context';
import { findFaultEpisodes } from '../errorEpisodes';
import { explainErrors } from '../explainErrors';
import { scoreHarm } from '../harm';
import type { Cause, Kind } from '../kind';
import { toConditions } from '../cause';
import { cover } from '../spans';
import { countHits, outside, readErrorGroups } from '../standingErrors';
import { formatClients } from '../wording';

const MIN_ERRORS = 10;

/** HTTPERR logs no success to compare with, so its failures go by their status, or else by their reason. */
export const rejectedByHttpSys: Kind<Cause, undefined> = {
  id: 'failing',
  title: 'Failed in HTTP.sys',
  category: 'broken',

  async detect(baselines) {
    if (!isLogged(baselines.context, baselines.filter, 's_reason')) return [];
    const episodes = await findFaultEpisodes(baselines);
    const key = 'coalesce(CAST(status AS STRING), reason)';
    const groups = await readErrorGroups(baselines, key, `failure = 'server' AND NOT served AND ${key} IS NOT NULL`);
    return groups.flatMap(({ site, key: value, minutes }) => {
      const hits = countHits(
        outside(
          minutes,
          episodes.filter((episode) => episode.site === site),
        ),
      );
      const facts = { field: minutes[0].code > 0 ? 'status' : 's_reason', values: [value] };
      return hits < MIN_ERRORS
        ? []
        : { site, ...cover(minutes), harm: scoreHarm('standingFault', hits, 1), isStanding: true, facts };
    });
  },

  select: async (_, { anomalies: [{ facts: cause }] }) => ({
    cause,
    scope: [equals('producer', HTTPERR.id)],
    symptom: [...toConditions(cause), ...(cause.field === 'status' ? [] : [equals('status', null)])],
    evidence: undefined,
  }),

  harm: ({ count, clients }) => scoreHarm('standingFault', count, clients),
  explain: explainErrors,

  describe: (finding) =>
    `HTTP.sys ${finding.cause?.field === 'status' ? 'turned away' : 'gave up'} ${counted(finding.count, 'request')} that the application did not answer${formatClients(finding)}`,
};
