import { equals } from '../../../../common/protocol/filter';
import { allDone } from '../../../../common/queue';
import { maxBy } from '../../../../common/statistics';
import { toConditions, nameRoutes } from '../cause';
import { explainErrors, findReferrer } from '../explainErrors';
import { type FailingRoute, findFaultyRoutes, findRefusingRoutes } from '../failingRoutes';
import { countAudience, scoreHarm } from '../harm';
import type { Kind } from '../kind';
import { formatClients, formatPeriod, formatCountOfTotal } from '../wording';

/** A page that has server faults, or refuses the site's own visitors, again and again. */
export const failing: Kind<FailingRoute, undefined> = {
  id: 'failing',
  title: 'Keeps failing',
  category: 'broken',

  async detect(baselines) {
    const routes = await allDone([findFaultyRoutes(baselines), findRefusingRoutes(baselines)]);
    return routes.flat().map((facts) => {
      const { site, route, from, to, hits, clients, code } = facts;
      return {
        site,
        route,
        from,
        to,
        hits,
        harm: scoreErrors(facts, hits, clients),
        isStanding: true,
        signature: String(code),
        facts,
      };
    });
  },

  absorbs: (own, other) => own.facts.bursts.some((burst) => burst === other.facts),

  async select(baselines, { anomalies: [{ facts }] }) {
    const cause = await nameRoutes(baselines, [facts.route]);
    const symptom =
      facts.status === null
        ? [equals('failure', 'server')]
        : [equals('status', facts.status), equals('failure', 'refused')];
    return { cause, scope: toConditions(cause), symptom, evidence: undefined };
  },

  harm: (finding) => scoreErrors(finding.problem.anomalies[0].facts, finding.count, countAudience(finding)),

  async explain(baselines, finding) {
    const { hasWorked, bursts } = finding.problem.anomalies[0].facts;
    const { why, advice } = await explainErrors(baselines, finding);
    return {
      why: [
        ...why,
        !hasWorked && 'It never worked in these logs.',
        bursts.length > 1 &&
          `Many came in bursts, and the worst was ${formatPeriod(
            baselines.clock,
            maxBy(bursts, ({ hits }) => hits),
          )}.`,
        (await findReferrer(baselines, finding))?.text,
      ],
      advice,
    };
  },

  describe(finding) {
    const { status } = finding.problem.anomalies[0].facts;
    return `${finding.cause?.values[0]} ${status === null ? 'failed' : `answered ${status}`} on ${formatCountOfTotal(finding)}${formatClients(finding)}`;
  },
};

const scoreErrors = ({ status }: FailingRoute, hits: number, clients: number): number =>
  scoreHarm(status === null ? 'standingFault' : 'refused', hits, clients);
