import type { Span } from '../spans';

/** Null where the logs are of one site. */
export type Site = string | null;

/** A minute in which a site logged something. */
export interface Minute extends Span {
  site: Site;
  entries: number;
  requests: number;
  /** Those that reached the application. */
  served: number;
  /** The time of its first line. */
  first_ms: number;
}
