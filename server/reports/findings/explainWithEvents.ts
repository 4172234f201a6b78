import { hasTable } from '../../../common/protocol/catalog';
import type { FindingCategory } from '../../../common/protocol/declarations';
import { groupBy, maxBy, sum } from '../../../common/statistics';
import { MINUTE_MS } from '../../../common/time';
import { capitalise, counted, formatCount, formatDuration } from '../../../common/units';
import { IS_FAILED_START, SERVER_FAULT } from '../../sql/meaning';
import { COUNT } from '../context';
import { type Occurrence, findFailedStart } from '../events/history';
import { findRequestExceptions, findRequestTraces } from '../events/requestEvidence';
import { fromRequests } from '../where';
import { adviseOnEventLog } from './adviseOnEventLog';
import { SERVED, countWhere } from '../aggregates';
import type { Baselines } from './baselines';
import { type ServerHistory, readServerHistory } from './baselines/events';
import {
  AFTER_DEPLOYMENT_MS,
  adviseOnCommonest,
  adviseOnReason,
  citeEvent,
  describeOccurrences,
  describeReasons,
  explainFailedStarts,
  nameProcess,
  quoteReason,
  rankReasons,
} from './eventWording';
import type { Explanation, Measured } from './kind';
import type { Span } from './spans';
import { formatMoment, formatTimes } from './wording';

/**
 * Adds to any finding what the event logs and traces say of it. An event counts only if it is tied to the finding's
 * requests or is of its own site or pool, and never just because it is near in time.
 */

const EXPLAINED: FindingCategory[] = ['outage', 'errors', 'broken', 'slow'];
/** ASP.NET logs like exceptions only once a minute, so a few can stand for many requests. */
const MIN_EXCEPTIONS = 3;
const MIN_SHARE_OF_FEW = 0.2;
/** Crashes take some minutes to switch a pool off, and a recycle has its effect at once. */
const BEFORE_OUTAGE_MS = 10 * MINUTE_MS;
const AT_START_MS = 2 * MINUTE_MS;

interface Subject extends ServerHistory {
  baselines: Baselines;
  finding: Measured;
  /** `FROM requests WHERE …` for the requests that may have left an event. */
  from: string;
  site: string | null;
  /** The occurrences of its own site or pool. */
  own: Occurrence[];
  /** Whether most of its requests failed as they do when no worker process is there. */
  lacksWorker: boolean;
}

export async function explainWithEvents(
  baselines: Baselines,
  finding: Measured,
  explanation: Explanation,
): Promise<Explanation> {
  const { context } = baselines;
  const { kind } = finding.problem;
  if (kind.isFromEvents || !EXPLAINED.includes(kind.category)) return explanation;
  if (!hasTable(context.catalog, 'server_events') && !hasTable(context.catalog, 'request_traces'))
    return { ...explanation, advice: adviseOnEventLog(baselines.clock, explanation.advice, finding, []) };

  const subject = await readSubject(baselines, finding, explanation);
  const starts = await explainByFailedStarts(subject);
  const exceptions = await explainByExceptions(subject);
  const parts = [starts ?? explainByWorker(subject), exceptions, await explainByTraces(subject)].flatMap(
    (part) => part ?? [],
  );
  const all = [...parts, ...(starts ? [] : explainByDeployment(subject))];
  const ownWhy = explanation.why.map((sentence) =>
    (starts ?? exceptions) && typeof sentence === 'object' ? sentence.brief : sentence,
  );
  const { owners, history, site } = subject;
  const untied = history.filter((one) => one.app_pool !== null && owners.concerns(one, site) === undefined);
  return {
    ...explanation,
    why: [...all.flatMap(({ why }) => why), ...ownWhy],
    advice:
      parts.find(({ advice }) => advice)?.advice ??
      (parts.length > 0
        ? explanation.advice
        : adviseOnEventLog(baselines.clock, explanation.advice, finding, [...owners.files.values()], untied)),
    records: all.flatMap(({ records = [] }) => records),
    explained: parts.flatMap(({ explained = [] }) => explained),
  };
}

async function readSubject(baselines: Baselines, finding: Measured, explanation: Explanation): Promise<Subject> {
  const { context } = baselines;
  const server = await readServerHistory(baselines);
  const from = fromRequests(context, explanation.origin ?? finding.filter);
  const [hits] = await context.rows<{ site: string | null; without_worker: number }>(
    `SELECT mode(site) AS site, ${countWhere(`${SERVER_FAULT} AND (NOT ${SERVED} OR sc_status IN (502, 503))`)} AS without_worker ${from}`,
  );
  const site = finding.problem.site ?? baselines.onlySite ?? hits.site;
  const own = server.history.filter((one) => server.owners.concerns(one, site));
  const lacksWorker = finding.problem.kind.category === 'outage' || hits.without_worker * 2 > finding.count;
  return { ...server, baselines, finding, from, site, own, lacksWorker };
}

async function explainByFailedStarts(subject: Subject): Promise<Explanation | undefined> {
  const { baselines, finding, from, site, owners, history } = subject;
  const groups = subject.failedStarts.filter(({ failures }) => owners.concerns(failures[0], site));
  if (groups.length === 0) return undefined;
  const seconds = await baselines.context.rows<{ at_ms: number; count: number }>(
    `SELECT epoch_ms(timestamp) AS at_ms, ${COUNT} AS count FROM (SELECT * ${from}) WHERE ${IS_FAILED_START} GROUP BY 1 ORDER BY 1`,
  );
  const tied = seconds.flatMap(({ at_ms, count }) => {
    const [failure, group] = findFailedStart(groups, at_ms) ?? [];
    return failure && group ? { reason: failure.reason, group, count } : [];
  });
  if (tied.length === 0) return undefined;
  const reasons = describeReasons(rankReasons(tied), (count, index) => {
    if (count === finding.count) return 'The application could not start: ';
    return `For ${formatCount(count)} of them, ${index === 0 ? 'the application could not start' : 'the reason was'}: `;
  });
  const latest = tied[tied.length - 1].group;
  const [{ at: since }] = tied[0].group.failures;
  const course = explainFailedStarts(baselines.clock, owners, history, latest);
  return {
    ...course,
    why: [
      ...reasons.why,
      since < finding.from - AT_START_MS &&
        `It had been failing to start since ${formatMoment(baselines.clock, since)}.`,
      ...course.why,
    ],
    records: reasons.records,
    explained: [...new Set(tied.map(({ group }) => group))].flatMap(({ failures }) => failures),
  };
}

/** Crashes, hangs and recycles of the site's own pool, where they would cause what the requests show. */
function explainByWorker({ baselines, finding, own, lacksWorker }: Subject): Explanation | undefined {
  const { kind, episodes, recurrence, anomalies } = finding.problem;
  const isSlow = kind.category === 'slow' && !anomalies[0].isStanding;
  if (!lacksWorker && !isSlow) return undefined;
  const periods: Span[] = recurrence ? episodes : [finding];
  const leadMs = kind.category === 'outage' ? BEFORE_OUTAGE_MS : AT_START_MS;
  // A slowdown lasts for days, and is not explained by all that happens in them.
  const isDuring = ({ at }: Occurrence): boolean =>
    periods.some(({ from, to }) => at >= from - leadMs && at < (lacksWorker ? to : Math.min(to, from + leadMs)));
  const isAtStart = ({ at }: Occurrence): boolean => periods.some(({ from }) => Math.abs(at - from) <= AT_START_MS);
  const select = (wanted: Occurrence['kind'], when = isDuring): Occurrence[] =>
    own.filter((one) => one.kind === wanted && when(one));
  const failures = [
    { verb: 'crashed', occurrences: select('crash') },
    { verb: 'stopped answering', occurrences: select('hang') },
    { verb: 'failed to start', occurrences: select('failed-start') },
  ].filter(({ occurrences }) => occurrences.length > 0);
  const [disabled] = select('pool-disabled');
  const recycles = failures.length === 0 && !disabled ? select('recycle', isAtStart) : [];
  if (failures.length === 0 && !disabled && recycles.length === 0) return undefined;

  const parts = failures.map(({ verb, occurrences }) => {
    const { why, records } = describeOccurrences(occurrences);
    const [{ at }] = occurrences;
    const when = occurrences.length > 1 ? `${formatTimes(occurrences.length)}, first at` : 'at';
    return {
      why: [
        `${capitalise(nameProcess(occurrences))} ${verb} ${when} ${formatMoment(baselines.clock, at)}${why.length > 1 ? '.' : ':'}`,
        ...why,
      ],
      records,
    };
  });
  const marks = [...(disabled ? [disabled] : []), ...recycles.slice(-1)];
  const advice = failures.flatMap(({ occurrences }) => adviseOnCommonest(occurrences) ?? []);
  const restart = disabled && 'IIS does not start a disabled pool by itself, so check that it is running.';
  return {
    why: [
      ...parts.flatMap(({ why }) => why),
      ...marks.map(({ at, reason }) => `At ${formatMoment(baselines.clock, at)}: ${quoteReason(reason)}`),
      recycles.length > 1 && `It began with a recycle ${formatTimes(recycles.length)}.`,
    ],
    advice: [restart, advice.at(0)].filter(Boolean).join(' ') || undefined,
    records: [...parts.flatMap(({ records = [] }) => records), ...marks.map(({ reason }) => citeEvent(reason))],
    explained: [...failures.flatMap(({ occurrences }) => occurrences), ...marks],
  };
}

async function explainByExceptions({ baselines, finding, owners, from }: Subject): Promise<Explanation | undefined> {
  if (finding.problem.kind.category === 'outage') return undefined;
  const needed = Math.min(MIN_EXCEPTIONS, finding.count * MIN_SHARE_OF_FEW);
  const all = await findRequestExceptions(baselines.context, owners, from);
  const named = all.filter(({ count }) => count >= Math.max(needed, all[0].count * MIN_SHARE_OF_FEW)).slice(0, 2);
  if (named.length === 0) return undefined;
  return {
    ...describeReasons(
      named.map((reason) => ({ reason, count: reason.count })),
      (count, index) =>
        index === 0
          ? `The event log has ${counted(count, 'exception')} for these requests: `
          : `It has ${formatCount(count)} of another: `,
    ),
    advice: adviseOnReason(named[0]),
    explained: named.map(({ key }) => key),
  };
}

async function explainByTraces({ baselines, finding, owners, from }: Subject): Promise<Explanation | undefined> {
  const isSlow = finding.problem.kind.category === 'slow';
  const traces = await findRequestTraces(baselines.context, owners, from);
  const alike = groupBy(traces, (trace) => (isSlow ? trace.slowest_step : trace.module));
  alike.delete(null);
  if (alike.size === 0) return undefined;
  const commonest = maxBy([...alike.values()], ({ length }) => length);
  const [{ module, notification, error_code, error_message, slowest_step, file, record }] = commonest;
  const which =
    traces.length === 1
      ? 'In the failed request trace of one of them'
      : `In ${commonest.length === traces.length ? 'all' : `${formatCount(commonest.length)} of`} ${formatCount(traces.length)} failed request traces of them`;
  const meanMs = sum(commonest, ({ slowest_ms }) => slowest_ms ?? 0) / commonest.length;
  const code =
    error_code && !/^0x0+$/.test(error_code)
      ? `, with error ${error_code}${error_message ? ` (${error_message.replace(/\.$/, '')})` : ''}`
      : '';
  return {
    why: [
      isSlow
        ? `${which}, the longest step was ${slowest_step}, which took ${formatDuration(meanMs)}${commonest.length > 1 ? ' on average' : ''}.`
        : `${which}, the module ${module} set the status${notification ? ` in ${notification}` : ''}${code}.`,
    ],
    records: [{ kind: 'trace', file, record }],
  };
}

function explainByDeployment({ baselines, finding, own }: Subject): Explanation[] {
  const [{ isStanding, isDated }] = finding.problem.anomalies;
  if (finding.problem.recurrence || (isStanding && !isDated)) return [];
  // A finding starts on a whole minute, which can be just before its cause.
  const deployment = own.findLast(
    ({ kind, at }) =>
      kind === 'deployment' && at < finding.from + AT_START_MS && at >= finding.from - AFTER_DEPLOYMENT_MS,
  );
  if (!deployment) return [];
  const why = [`It began with a deployment of the application at ${formatMoment(baselines.clock, deployment.at)}.`];
  return [{ why, records: [citeEvent(deployment.reason)] }];
}
