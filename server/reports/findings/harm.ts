import type { Counts } from './kind';

/** What an affected request costs its sender. The unit is an answer that comes one second late. */
const COST = {
  leaked: 300,
  lost: 12,
  failed: 8,
  standingFault: 4,
  guessed: 4,
  cutOff: 3,
  refused: 2,
  slow: 1,
  missing: 0.1,
  flooded: 0.1,
  probed: 0.05,
};

/** Requests from many clients weigh more than as many from one, whose retries affect only one person. */
export function scoreHarm(how: keyof typeof COST, requests: number, clients: number): number {
  return COST[how] * Math.sqrt(requests * Math.max(1, Math.min(requests, clients)));
}

/** A wait of a second counts once, and each doubling once more. */
export const scoreWaiting = (addedMs: number, requests: number, clients: number): number =>
  scoreHarm('slow', requests, clients) * Math.log2(1 + Math.max(0, addedMs) / 1000);

/** Bots and monitors count too, but less than people. */
export const countAudience = ({ visitors, people }: Counts): number => people + (visitors - people) / 4;
