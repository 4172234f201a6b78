import { type Condition, equals } from '../../../../common/protocol/filter';
import { counted, formatCount, formatShare } from '../../../../common/units';
import { FAILED_START_CODES, statusOfCode } from '../../../sql/meaning';
import type { Baselines } from '../baselines';
import { attribute, describeCauses, isPage } from '../cause';
import { type Episode, MIN_RISE, estimateClients } from '../episodes';
import { commonestCode, findFaultEpisodes, findRefusalEpisodes } from '../errorEpisodes';
import { explainErrors } from '../explainErrors';
import { countAudience, scoreHarm, scoreWaiting } from '../harm';
import type { Cause, Detected, Kind, Measured, Problem, Selection } from '../kind';
import { overlap } from '../spans';
import { trimPeriod } from '../trimPeriod';
import { formatClients } from '../wording';

/** A few errors are a burst only if they are much of what was asked. */
const FEW_ERRORS = 10;
const MIN_SHARE_OF_FEW = 0.5;
/** The refusals of one or two clients are their own business, unless they keep at it. */
const MIN_REFUSED_PEOPLE = 3;
const MIN_REFUSED_ALONE = 100;

type Burst = Measured<Episode, Cause[]>;

/** Server faults for a while. */
export const faultBurst: Kind<Episode, Cause[]> = {
  id: 'error-burst',
  title: 'Error burst',
  category: 'errors',
  detect: async (baselines) => (await findFaultEpisodes(baselines)).map((episode) => toAnomaly(episode, 'failed')),
  // Health probes are repeated more quickly while they fail, which is no surge worth a word.
  absorbs: (own, other) => other.isMinor === true && overlap(own, other) && isFailedStart({ anomalies: [own] }),
  async select(baselines, problem) {
    const symptom = [equals('failure', 'server')];
    // No page is to blame for that, even if a monitor's is the only one that was asked for.
    if (isFailedStart(problem)) return { scope: [], symptom, evidence: [] };
    return select(baselines, problem, symptom);
  },
  harm(burst) {
    if (!standsOut(burst)) return 0;
    const { count, total, p50_ms } = burst;
    // Where only some requests fail, trying again helps.
    const severity = burst.problem.recurrence ? 1 : 0.75 + count / total / 2;
    return (
      severity * scoreHarm('failed', count, countAudience(burst)) +
      scoreWaiting(p50_ms ?? 0, count, countAudience(burst))
    );
  },
  explain: explainErrors,
  describe: (burst) =>
    `${isFailedStart(burst.problem) ? 'the application failed to start, and ' : ''}${describe(burst, 'failed')}`,
};

/** A resource that usually works was refused or not found for a while. */
export const refusalBurst: Kind<Episode, Cause[]> = {
  id: 'error-burst',
  title: 'Error burst',
  category: 'errors',
  detect: async (baselines) => (await findRefusalEpisodes(baselines)).map((episode) => toAnomaly(episode, 'refused')),
  select(baselines, problem) {
    return select(baselines, problem, [
      ...listStatuses(problem).map((status) => equals('status', status)),
      ...['missing', 'refused'].map((failure) => equals('failure', failure)),
    ]);
  },
  harm(burst) {
    const matters = burst.people >= MIN_REFUSED_PEOPLE || burst.count >= MIN_REFUSED_ALONE;
    return matters && standsOut(burst)
      ? scoreHarm(burst.static_files * 2 > burst.count ? 'missing' : 'refused', burst.count, countAudience(burst))
      : 0;
  },
  explain: explainErrors,
  describe: (burst) =>
    describe(burst, listStatuses(burst.problem).every((status) => status === 404) ? 'were not found' : 'were refused'),
};

const listStatuses = ({ anomalies }: Problem<Episode>): number[] => [
  ...new Set(anomalies.map(({ facts }) => statusOfCode(commonestCode(facts.buckets)))),
];

function isFailedStart({ anomalies }: Pick<Problem<Episode>, 'anomalies'>): boolean {
  return FAILED_START_CODES.includes(commonestCode(anomalies.flatMap(({ facts }) => facts.buckets)));
}

function toAnomaly(episode: Episode, how: 'failed' | 'refused'): Detected<Episode> {
  const { site, route, from, to, hits, buckets } = episode;
  const harm = scoreHarm(how, hits, estimateClients(episode));
  return {
    site,
    route,
    from,
    to,
    harm,
    hits,
    minutes: buckets,
    signature: String(commonestCode(buckets)),
    facts: episode,
  };
}

async function select(baselines: Baselines, problem: Problem, symptom: Condition[]): Promise<Selection<Cause[]>> {
  const { cause, causes, scope } = await attribute(baselines, problem, symptom);
  return { cause, scope, symptom, period: await trimPeriod(baselines, problem, scope, symptom), evidence: causes };
}

/** The share of errors outside the episodes, if a detector saw the same requests as the finding is about. */
function findOwnBaseline({ problem, evidence: causes }: Burst): number | undefined {
  const pages = causes.filter(isPage).flatMap(({ values }) => values);
  if (pages.length > 1 || causes.length > pages.length) return undefined;
  return problem.anomalies.find(({ route }) => route === pages[0]?.toLowerCase())?.facts.baselineShare;
}

function standsOut(burst: Burst): boolean {
  const { count, total, problem } = burst;
  if (problem.recurrence) return count > 0;
  return (
    count > 0 &&
    count >= total * Math.max(MIN_RISE * (findOwnBaseline(burst) ?? 0), count < FEW_ERRORS ? MIN_SHARE_OF_FEW : 0)
  );
}

function describe(burst: Burst, verb: string): string {
  const { count, total, evidence: causes, problem } = burst;
  const where = causes.length > 0 ? describeCauses(causes) : ' across the site';
  const clients = causes.some(({ values }) => values[0] === burst.client) ? '' : formatClients(burst);
  if (problem.recurrence) return `${counted(count, 'request')}${where} ${verb}${clients}`;
  const baseline = findOwnBaseline(burst);
  const shares = `${formatShare(count / total)}${baseline === undefined ? '' : `, usually ${formatShare(baseline)}`}`;
  return `${formatCount(count)} of ${counted(total, 'request')}${where} ${verb} (${shares})${clients}`;
}
