import { equals } from '../../../../common/protocol/filter';
import { evidenceNeeded, sum } from '../../../../common/statistics';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../../../common/time';
import { counted, formatCount, formatDuration } from '../../../../common/units';
import { HTTPERR, isIis } from '../../../formats/producers';
import { SERVER_FAULT } from '../../../sql/meaning';
import { labelSql } from '../../fields';
import { timeSql } from '../../../sql/time';
import { fromRequests } from '../../where';
import { SERVED, countWhere } from '../../aggregates';
import type { Baselines, Minutes } from '../baselines';
import { explainErrors } from '../explainErrors';
import { scoreHarm } from '../harm';
import type { Kind, Problem } from '../kind';
import { filterFor } from '../measure';
import { type Silence, findSilences } from '../silences';
import { type Span, cover, during, floorTo, isWithin, durationMs, overlap, widen } from '../spans';

/** The requests within this time before and after a silence show who was using the site. */
const EDGE_MS = 30 * MINUTE_MS;
/** Errors that reach this little beyond an outage are part of it. */
const MARGIN_MS = 3 * MINUTE_MS;
/** After time stamps were frozen, the log must have run normally for this many minutes before it is believed. */
const MIN_MINUTES_FROM_FROZEN = 15;
/** Nobody knows how many clients tried and failed, so each is taken to have missed this many requests. */
const REQUESTS_PER_CLIENT = 4;

/** HTTP.sys writes its lines up to a minute late. */
const FLUSH_MS = 2 * MINUTE_MS;
/** A site that has been silent for this much longer than another one is no longer in use. */
const RETIRED_MS = 7 * DAY_MS;

/** The requests in and around the longest silence. */
interface Edges {
  monitors: number;
  rejected: number;
  files_before: number;
  files_after: number;
  files: number;
  producer: string;
}

/** Silence, or a collapse to a trickle, where the site's rhythm says that requests were due. */
export const outage: Kind<Silence, Edges> = {
  id: 'outage',
  title: 'Outage',
  category: 'outage',

  async detect({ isWholeTraffic, history: { minutes }, badStamps, period, untilNow }) {
    // Under a filter on values, a silence only says that those values did not occur.
    if (!isWholeTraffic) return [];
    const needed = evidenceNeeded(sum([...minutes.values()], ({ length }) => length));
    const untilMs = untilNow ? floorTo(Math.min(period.to, Date.now()) - FLUSH_MS, MINUTE_MS) : undefined;
    const latest = cover([...minutes.values()].map(({ span }) => span)).to;
    return [...minutes].flatMap(([site, own]) =>
      findSilences(own, needed, own.span.to >= latest - RETIRED_MS ? untilMs : undefined)
        .filter((silence) => overlap(silence, period))
        // The missing lines are those that have the frozen time stamp. All sites of a server share its clock.
        .filter((silence) => !badStamps.frozen.some((frozen) => isNextTo(silence, frozen, own)))
        .map((silence) => ({
          site,
          from: silence.from,
          to: silence.to,
          harm: scoreSilence(silence),
          signature: silence.isOpen ? 'open silence' : 'silence',
          facts: silence,
        })),
    );
  },

  absorbs: (own, other) => other.kind.category === 'errors' && isWithin(other, widen(own, MARGIN_MS)),

  async select(baselines, problem) {
    const edges = await readEdges(baselines.history, problem);
    if (isMissingFile(problem.anomalies[0].facts, edges)) return undefined;
    const symptom = edges.rejected > 0 ? [equals('producer', HTTPERR.id), equals('failure', 'server')] : [];
    return { scope: [], symptom, evidence: edges };
  },

  harm: ({ problem }) => sum(problem.anomalies, ({ facts }) => scoreSilence(facts)),

  async explain(baselines, finding) {
    const { problem, evidence } = finding;
    const [{ facts: worst }] = problem.anomalies;
    const rhythm =
      worst.pauseMs > 0
        ? `the longest normal gap is ${formatDuration(worst.pauseMs + MINUTE_MS)}`
        : 'every minute has requests';
    const why = [
      `In the hours before${worst.isOpen ? '' : ' and after'}, ${rhythm}${evidence.monitors > 0 ? ', and a monitor is polling the site' : ''}.`,
    ];
    if (evidence.rejected > 0) {
      const errors = await explainErrors(baselines, finding);
      return {
        why: [...errors.why, ...why],
        advice: errors.advice,
      };
    }
    const isCurrent = worst.isOpen ? 'If these logs are copies, first check that they are up to date. ' : '';
    return {
      why,
      advice:
        isCurrent +
        (isIis(evidence.producer)
          ? 'Look for a restart in the System event log, and for refused requests in C:\\Windows\\System32\\LogFiles\\HTTPERR. If there is neither, check the network and the load balancer.'
          : 'Check whether the server was restarted at that time, and then the network and the load balancer.'),
      linesAround:
        worst.served > 0 && problem.anomalies.length === 1 ? undefined : widen(worst, worst.pauseMs + MINUTE_MS),
    };
  },

  describe({ count, evidence, problem: { anomalies, recurrence } }) {
    const total = (value: (silence: Silence) => number): number => sum(anomalies, ({ facts }) => value(facts));
    const served = total((silence) => silence.served);
    const what = served === 0 ? 'no requests were' : `only ${counted(served, 'request was', 'requests were')}`;
    const length = `${formatDuration(total(durationMs))}${anomalies.length > 1 || recurrence ? ' in all' : ''}`;
    if (anomalies[0].facts.isOpen && served === 0 && evidence.rejected === 0)
      return `the log has gone silent: no request has been logged for ${formatDuration(durationMs(anomalies[0]))}`;
    if (evidence.rejected > 0)
      return `${what} served for ${length}, while HTTP.sys logged ${counted(count, 'failed request')}`;
    return `${what} served for ${length}. About ${formatCount(Number(total(({ due }) => due).toPrecision(2)))} were expected`;
  },
};

function isNextTo(silence: Span, frozen: Span, minutes: Minutes): boolean {
  const between = { from: Math.min(silence.to, frozen.to), to: Math.max(silence.from, frozen.from) };
  return durationMs(between) < DAY_MS && minutes.during(between).length < MIN_MINUTES_FROM_FROZEN;
}

const scoreSilence = ({ due }: Silence): number => scoreHarm('lost', due, due / REQUESTS_PER_CLIENT);

async function readEdges(baselines: Baselines, problem: Problem<Silence>): Promise<Edges> {
  const { context } = baselines;
  const [{ facts: silence }] = problem.anomalies;
  const files = (condition: string): string => `count(DISTINCT CASE WHEN ${SERVED} AND ${condition} THEN file END)`;
  const around = filterFor(baselines, { ...problem, recurrence: undefined }, [], widen(silence, EDGE_MS));
  const [edges] = await context.rowsDuring<Edges>(
    around,
    `SELECT count(*) FILTER (WHERE ${labelSql(context, 'monitor')}) AS monitors,
  ${countWhere(`NOT ${SERVED} AND ${SERVER_FAULT} AND ${during(silence)}`)} AS rejected, min(producer) AS producer,
  ${files(`timestamp < ${timeSql(silence.from)}`)} AS files_before, ${files(`timestamp >= ${timeSql(silence.to)}`)} AS files_after, ${files('true')} AS files
${fromRequests(context, around)}`,
  );
  return edges;
}

/** A silence between two files that begins or ends where logs roll over is a file that is missing or cut short. */
function isMissingFile({ from, to, pauseMs, served, isOpen }: Silence, edges: Edges): boolean {
  if (isOpen) return false;
  const startsPeriod = (moment: number, period: number): boolean =>
    Math.abs(moment - Math.round(moment / period) * period) <= pauseMs + MINUTE_MS;
  const atRollover =
    startsPeriod(from, DAY_MS) ||
    startsPeriod(to, DAY_MS) ||
    (startsPeriod(from, HOUR_MS) && startsPeriod(to, HOUR_MS));
  return atRollover && edges.files === edges.files_before + edges.files_after && served === 0 && edges.rejected === 0;
}
