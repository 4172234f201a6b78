import type { Clock } from '../../../common/clock';
import { groupBy, sum } from '../../../common/statistics';
import type { CitedRecord } from '../../../common/protocol/declarations';
import { DAY_MS, MINUTE_MS } from '../../../common/time';
import { capitalise, formatDuration } from '../../../common/units';
import { type FailedStarts, type Occurrence, type Reason, isSameApplication, isWorkerProcess } from '../events/history';
import type { Owners } from '../events/owners';
import type { Explanation } from './kind';
import { formatDay, formatMoment, formatTimes } from './wording';

/** The sentences and the advice that findings make of events. */

const MAX_REASONS = 3;
const MAX_FIRST_LENGTH = 320;
const MAX_FURTHER_LENGTH = 160;
/** A problem that begins this soon after a deployment of its own application is mentioned with it. */
export const AFTER_DEPLOYMENT_MS = 10 * MINUTE_MS;

/** An event's summary as a sentence, with the place in the application's code. */
export function quoteReason({ summary, frame }: Reason, isFirst = true): string {
  const room = isFirst ? MAX_FIRST_LENGTH : MAX_FURTHER_LENGTH;
  const text =
    summary.length > room
      ? `${summary
          .slice(0, room)
          .replace(/\s\S*$/, '')
          .toWellFormed()}…`
      : summary;
  return frame ? `${text.replace(/\.$/, '')} (at ${frame}).` : text.replace(/(?<![.…])$/, '.');
}

/** On App Service, the event log also has the crashes of an application's own program and of its WebJobs. */
export function nameProcess(occurrences: Occurrence[]): string {
  const others = [...new Set(occurrences.map(({ process }) => process))];
  if (others.every(isWorkerProcess)) return 'the worker process';
  return others.length === 1 ? `the process ${others[0]}` : 'a process';
}

export const citeEvent = ({ file, record }: Reason): CitedRecord => ({ kind: 'event', file, record });

export interface CountedReason {
  reason: Reason;
  count: number;
}

/** The commonest reasons, and always the latest one, which is what is still to be fixed. The input is in time order. */
export function rankReasons(reasons: CountedReason[]): CountedReason[] {
  // Line numbers move with each deployment, and not every event of one exception has its stack.
  const withoutDigits = (text: string): string => text.replace(/\d+/g, '');
  const framed = reasons.filter(({ reason }) => reason.frame !== null);
  const frames = new Map(framed.map(({ reason }) => [withoutDigits(reason.summary), reason.frame]));
  const getKey = ({ summary, frame }: Reason): string =>
    withoutDigits(`${summary} ${frame ?? frames.get(withoutDigits(summary))}`);
  const alike = groupBy(reasons, ({ reason }) => getKey(reason));
  const ranked = [...alike.values()]
    .map((own) => ({
      reason: (own.findLast(({ reason }) => reason.frame !== null) ?? own[own.length - 1]).reason,
      count: sum(own, ({ count }) => count),
    }))
    .sort((a, b) => b.count - a.count);
  const latest = ranked.findIndex(({ reason }) => getKey(reason) === getKey(reasons[reasons.length - 1].reason));
  return latest < MAX_REASONS ? ranked.slice(0, MAX_REASONS) : [...ranked.slice(0, MAX_REASONS - 1), ranked[latest]];
}

export const countEach = (occurrences: Occurrence[]): CountedReason[] =>
  occurrences.map(({ reason }) => ({ reason, count: 1 }));

/** `lead` gives the words before a reason, from how many it accounts for. */
export function describeReasons(reasons: CountedReason[], lead: (count: number, index: number) => string): Explanation {
  return {
    why: reasons.map(({ reason, count }, index) => `${lead(count, index)}${quoteReason(reason, index === 0)}`),
    records: reasons.map(({ reason }) => citeEvent(reason)),
  };
}

/** For occurrences that a finding has just counted. */
export function describeOccurrences(occurrences: Occurrence[]): Explanation {
  const reasons = rankReasons(countEach(occurrences));
  return describeReasons(reasons, (count) => (reasons.length === 1 ? '' : `${capitalise(formatTimes(count))}: `));
}

const SPECIFIC_ADVICE: [pattern: RegExp, advice: string][] = [
  [
    /bitness|0x800700c1|BadImageFormatException/i,
    'Publish the application for the bitness of its pool, or change the pool: Enable 32-Bit Applications in IIS Manager, or Platform on App Service.',
  ],
  [
    /OutOfMemoryException/,
    "Watch the worker process's memory, and take a dump when it is high to see what fills it. A 32-bit pool has 4 GB at most.",
  ],
  [
    /Could not load file or assembly/,
    'Check that this assembly was deployed, and that the server has the version of .NET that the application targets.',
  ],
  [/^Http(Compile|Parse)Exception/, 'Correct the page or view, which does not compile.'],
  [/DllNotFoundException/, "Check that this library was deployed, for the bitness of the application's pool."],
  [
    /exception while it started|Main method returned/,
    'The event does not say why. Set stdoutLogEnabled="true" in web.config and read the output of the next start, or start the application from a command line.',
  ],
  [
    /account of the pool .* cannot log on/,
    "Enter the password of the pool's account again, and check that the account is not locked.",
  ],
];

export function adviseOnReason({ summary, exception, frame }: Reason): string | undefined {
  const specific = SPECIFIC_ADVICE.find(([pattern]) => pattern.test(summary))?.[1];
  if (specific) return specific;
  if (exception === null) return undefined;
  return frame ? `Start at ${frame}. The event has the whole stack.` : 'Open the event for the whole stack.';
}

export const adviseOnCommonest = (occurrences: Occurrence[]): string | undefined =>
  adviseOnReason(rankReasons(countEach(occurrences))[0].reason);

/** An event log can reach back for years, and a problem in it may be long gone. */
export function describeEnd(clock: Clock, { files }: Owners, file: string, lastMs: number): string | false {
  const end = files.get(file)?.last_ms ?? lastMs;
  return (
    end - lastMs > DAY_MS && `It has not happened since, and the event log goes on until ${formatDay(clock, end)}.`
  );
}

/** The deployment of the same application that came just before an occurrence, with no successful start between. */
function findDeploymentBefore(owners: Owners, history: Occurrence[], one: Occurrence): Occurrence | undefined {
  const previous = history.findLast(
    (other) =>
      other.at <= one.at &&
      other !== one &&
      (other.kind === 'deployment' || other.kind === 'started' || other.kind === 'failed-start') &&
      isSameApplication(owners, other, one),
  );
  return previous?.kind === 'deployment' && one.at - previous.at <= AFTER_DEPLOYMENT_MS ? previous : undefined;
}

/** What came before the first of some failed starts, how they ended, and what to do about the last. */
export function explainFailedStarts(
  clock: Clock,
  owners: Owners,
  history: Occurrence[],
  { failures, recovery }: FailedStarts,
): Explanation {
  const deployment = findDeploymentBefore(owners, history, failures[0]);
  const repair = recovery && findDeploymentBefore(owners, history, recovery);
  const { reason } = failures[failures.length - 1];
  const advice =
    adviseOnReason(reason) ??
    'Open the event for its details, or start the application from a command line to see the error.';
  return {
    why: [
      deployment &&
        `The first failure came ${formatDuration(failures[0].at - deployment.at)} after a deployment at ${formatMoment(clock, deployment.at)}.`,
      recovery
        ? `It started again at ${formatMoment(clock, recovery.at)}${repair ? ', after a deployment' : ''}.`
        : 'The event log has no successful start after that.',
    ],
    advice: deployment && !recovery ? `Roll back that deployment, or fix it. ${advice}` : advice,
  };
}
