import { type Filter, SESSION_KEYS, type SessionKey } from './filter';
import type { Page } from './rows';
import { NUMBER, type Parameter, TEXT, TIME, choice, optional, orNull, structure } from './vocabulary';

/** Parameters and columns that several declarations share. */

export const FILTER = structure<Filter>('which requests');
export const PAGE = optional(structure<Page>('which rows to return, and in which order'));
export const GAP: Parameter<number> = {
  kind: 'length',
  flag: 'gap',
  description: 'a pause longer than this starts a new session (default: 30m)',
};

export const SESSION_KEY = optional(
  choice(
    'how to identify a client (default: ip; session for telemetry)',
    Object.keys(SESSION_KEYS) as SessionKey[],
    'ip',
  ),
);

export const SESSION = {
  client: TEXT,
  start: orNull(TIME),
  end: orNull(TIME),
  count: NUMBER,
  errors: NUMBER,
  duration_s: orNull(NUMBER),
};
export const PLACE = { file: TEXT, line: NUMBER };
/** A row of `sessions --hits`: one request, with the session that it belongs to. */
export const SESSION_HIT = { ...SESSION, timestamp: TIME, resource: TEXT, ...PLACE };
