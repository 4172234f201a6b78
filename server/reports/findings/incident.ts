import type { FindingKind } from '../../../common/protocol/declarations';
import type { Condition } from '../../../common/protocol/filter';

/** In milliseconds since 1970; `to` is excluded. */
export interface Span {
  from: number;
  to: number;
}

/** The filter field and value that best explain an incident. */
export interface Cause {
  field: string;
  value: string;
}

/** A finding, before it is ranked and worded as a row. */
export interface Incident extends Span {
  kind: FindingKind;
  /** Null where the logs are of one site, or it concerns all. */
  site: string | null;
  cause?: Cause;
  /** What picks out its lines, beside period and site. */
  conditions: Condition[];
  /** Where its lines are, if not in its own period. */
  lines?: Span;
  detail: string;
  harm: number;
}

export const overlap = (a: Span, b: Span): boolean => a.from < b.to && b.from < a.to;
export const isWithin = (inner: Span, outer: Span): boolean => inner.from >= outer.from && inner.to <= outer.to;

/** What one request that is hit costs its sender, against an answer that is merely slow. */
const GRAVITY = { lost: 12, failed: 8, refused: 2, faulty: 2, slow: 1, broken: 0.1, flooded: 0.1, probed: 0.05 };

/** Of as many requests, those of many clients weigh more: one client's retries are one person's trouble. */
export function harmOf(how: keyof typeof GRAVITY, requests: number, clients: number): number {
  return GRAVITY[how] * Math.sqrt(requests * Math.max(1, Math.min(requests, clients)));
}

/** A wait of a second counts once, and each doubling once more. */
export const harmOfWaiting = (addedMs: number, requests: number, clients: number): number =>
  harmOf('slow', requests, clients) * Math.log2(1 + Math.max(0, addedMs) / 1000);
