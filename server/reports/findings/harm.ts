import type { Counts } from './kind';

/** What one request that is hit costs its sender, against an answer that is a second late. */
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

/** Of as many requests, those of many clients weigh more: one client's retries are one person's trouble. */
export function harmOf(how: keyof typeof COST, requests: number, clients: number): number {
  return COST[how] * Math.sqrt(requests * Math.max(1, Math.min(requests, clients)));
}

/** A wait of a second counts once, and each doubling once more. */
export const harmOfWaiting = (addedMs: number, requests: number, clients: number): number =>
  harmOf('slow', requests, clients) * Math.log2(1 + Math.max(0, addedMs) / 1000);

/** A bot's trouble matters too, but less. */
export const audienceOf = ({ visitors, people }: Counts): number => people + (visitors - people) / 4;
