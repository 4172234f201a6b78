import type { FailedStarts } from '../../events/history';
import { findEventSite, readServerHistory } from '../baselines/events';
import { describeOccurrences, explainFailedStarts } from '../eventWording';
import { coverOccurrences, readsEvents, selectHistory, selectNoRequests } from '../fromEvents';
import { scoreHarm } from '../harm';
import type { Kind } from '../kind';
import { formatTimes } from '../wording';

/** Each attempt to start is set off by a request, and IIS answers several more from the same failure. */
const REQUESTS_PER_FAILURE = 4;
const STILL_DOWN_FACTOR = 2;

/** The application could not start, by the event log. */
export const failedStart: Kind<FailedStarts, undefined> = {
  id: 'failed-start',
  title: 'Failed to start',
  category: 'outage',
  isFromEvents: true,

  async detect(baselines) {
    if (!readsEvents(baselines)) return [];
    const { owners, failedStarts, selected } = await selectHistory(baselines);
    return failedStarts.flatMap((group) => {
      const failures = group.failures.filter((failure) => selected.has(failure));
      if (failures.length === 0) return [];
      const facts = { ...group, failures };
      const site = findEventSite(owners, failures[0]);
      return { site, ...coverOccurrences(failures), harm: score(facts), isStanding: true, isDated: true, facts };
    });
  },

  select: selectNoRequests,
  harm: ({ problem }) => score(problem.anomalies[0].facts),

  async explain(baselines, { problem }) {
    const { owners, history } = await readServerHistory(baselines);
    const { facts } = problem.anomalies[0];
    const [reasons, course] = [
      describeOccurrences(facts.failures),
      explainFailedStarts(baselines.clock, owners, history, facts),
    ];
    return { ...course, why: [...reasons.why, ...course.why], records: reasons.records, explained: facts.failures };
  },

  describe({ problem }) {
    const { failures } = problem.anomalies[0].facts;
    const [{ app_pool }] = failures;
    const times = failures.length > 1 ? ` ${formatTimes(failures.length)}` : '';
    return `the application${problem.site === null && app_pool ? ` in the pool ${app_pool}` : ''} failed to start${times}`;
  },
};

const score = ({ failures, recovery }: FailedStarts): number =>
  scoreHarm('lost', failures.length * REQUESTS_PER_FAILURE, failures.length) * (recovery ? 1 : STILL_DOWN_FACTOR);
