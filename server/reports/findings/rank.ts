import { sum } from '../../../common/statistics';
import { DAY_MS } from '../../../common/time';
import type { Finding } from './kind';
import { durationMs } from './spans';

/** What is still going on when the logs end can still be stopped. */
const ONGOING_FACTOR = 1.5;
/** Each further finding of a kind counts for less, so that the first few cover more of what is wrong. */
const REPEAT_FACTOR = 0.85;
/** What trickles in over months must not outrank an incident that did as much harm in an hour. */
const SPREAD_EXPONENT = 0.15;

/** The most harmful first. */
export function rank(findings: Finding[]): Finding[] {
  const byScore = (a: { score: number; finding: Finding }, b: { score: number; finding: Finding }): number =>
    b.score - a.score || a.finding.from - b.finding.from;
  const scored = findings.map((finding) => ({ finding, score: scoreFinding(finding) })).sort(byScore);
  const countRepeats = ({ problem }: Finding, index: number): number =>
    scored.slice(0, index).filter(({ finding }) => finding.problem.kind === problem.kind).length;
  return scored
    .map(({ finding, score }, index) => ({ finding, score: score * REPEAT_FACTOR ** countRepeats(finding, index) }))
    .sort(byScore)
    .map(({ finding }) => finding);
}

function scoreFinding(finding: Finding): number {
  const { harm, related, isOngoing, problem } = finding;
  const [{ isStanding, isDated }] = problem.anomalies;
  const isSpread = isStanding ? !isDated : problem.recurrence?.isScheduled === false;
  const spread = isSpread
    ? (Math.max(1, durationMs(finding) / DAY_MS) * problem.episodes.length) ** SPREAD_EXPONENT
    : 1;
  const ongoing = isOngoing && !isStanding ? ONGOING_FACTOR : 1;
  return ((harm + sum(related, (other) => other.harm)) * ongoing) / spread;
}
