import type { Finding } from './kind';
import { sum } from './statistics';

/** What is still going on when the logs end can still be stopped. */
const ONGOING_FACTOR = 1.5;
/** Each further finding of a kind counts for less, so that the first few cover more of what is wrong. */
const REPEAT_FACTOR = 0.85;

/** The most harmful first. */
export function rank(findings: Finding[]): Finding[] {
  const byScore = (a: { score: number; finding: Finding }, b: { score: number; finding: Finding }): number =>
    b.score - a.score || a.finding.from - b.finding.from;
  const scored = findings.map((finding) => ({ finding, score: scoreOf(finding) })).sort(byScore);
  const repeatsOf = ({ problem }: Finding, index: number): number =>
    scored.slice(0, index).filter(({ finding }) => finding.problem.kind === problem.kind).length;
  return scored
    .map(({ finding, score }, index) => ({ finding, score: score * REPEAT_FACTOR ** repeatsOf(finding, index) }))
    .sort(byScore)
    .map(({ finding }) => finding);
}

function scoreOf({ harm, related, isOngoing, problem: { anomalies, episodes, recurrence } }: Finding): number {
  // Small incidents that are scattered over months must not add up to more than a large one.
  const scattered = recurrence && !recurrence.isScheduled ? Math.cbrt(episodes.length) : 1;
  const ongoing = isOngoing && !anomalies[0].isStanding ? ONGOING_FACTOR : 1;
  return ((harm + sum(related, (other) => other.harm)) * ongoing) / scattered;
}
