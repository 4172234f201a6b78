import { groupBy, sum } from '../../../../common/statistics';
import type { Occurrence } from '../../events/history';
import { parentFolder } from '../../events/owners';
import { findEventSite, readServerHistory } from '../baselines/events';
import { adviseOnCommonest, describeEnd, describeOccurrences, nameProcess } from '../eventWording';
import { coverOccurrences, readsEvents, selectHistory, selectNoRequests } from '../fromEvents';
import { scoreHarm } from '../harm';
import type { Kind } from '../kind';
import { formatList, formatTimes } from '../wording';

/** The requests that each is taken to have cost. */
const FAILURES: Partial<Record<Occurrence['kind'], { verb?: string; requests: number }>> = {
  crash: { verb: 'crashed', requests: 2 },
  hang: { verb: 'stopped answering', requests: 2 },
  'pool-disabled': { requests: 20 },
};

/** An application's worker process crashed or hung, or its pool was disabled, by the event log. */
export const crash: Kind<Occurrence[], undefined> = {
  id: 'crash',
  title: 'Crashes',
  category: 'errors',
  isFromEvents: true,

  async detect(baselines) {
    if (!readsEvents(baselines)) return [];
    const { owners, selected } = await selectHistory(baselines);
    const failures = [...selected].filter(({ kind }) => FAILURES[kind]);
    const byOwner = groupBy(failures, ({ app_pool, site, file }) => app_pool ?? site ?? parentFolder(file));
    return [...byOwner.values()].map((facts) => ({
      ...{ site: findEventSite(owners, facts[0]), ...coverOccurrences(facts) },
      ...{ harm: score(facts), isStanding: true, facts },
    }));
  },

  select: selectNoRequests,
  harm: ({ problem }) => score(problem.anomalies[0].facts),

  async explain(baselines, { problem }) {
    const { facts } = problem.anomalies[0];
    const advice = adviseOnCommonest(facts);
    const lacksReason =
      facts.some(({ kind }) => kind === 'crash') &&
      'The Application event log usually has the exception, from the source .NET Runtime.';
    const { why, records } = describeOccurrences(facts);
    const { file, at } = facts[facts.length - 1];
    const ended = describeEnd(baselines.clock, (await readServerHistory(baselines)).owners, file, at);
    return { why: [...why, ended], records, advice: advice ?? (lacksReason || undefined), explained: facts };
  },

  describe({ problem }) {
    const { facts } = problem.anomalies[0];
    const parts = [...groupBy(facts, ({ kind }) => kind)].map(([kind, own]) => {
      const verb = FAILURES[kind]?.verb;
      const what = verb ? `${nameProcess(own)} ${verb}` : 'IIS disabled the pool';
      return own.length > 1 ? `${what} ${formatTimes(own.length)}` : what;
    });
    return `${facts[0].app_pool ? `in the pool ${facts[0].app_pool}, ` : ''}${formatList(parts)}`;
  },
};

function score(failures: Occurrence[]): number {
  const requests = sum(failures, ({ kind }) => FAILURES[kind]?.requests ?? 0);
  return scoreHarm('failed', requests, requests);
}
