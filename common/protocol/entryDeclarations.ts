import type { Source } from './catalog';
import type { SessionKey } from './filter';
import type { Cell, EntryKey, Explanation, Place, Sort, ViewerZone } from './rows';
import { FILTER, GAP, PAGE, PLACE, SESSION, SESSION_KEY } from './sharedTerms';
import { BOOLEAN, type Declaration, NUMBER, TEXT, TIME, count, optional, orNull, structure, typed } from './vocabulary';

const ENTRY = structure<EntryKey>('which entry');

/** The reports on single entries. */
export const ENTRY_REPORTS = {
  requests: {
    description: 'list entries, in time order',
    command: 'requests',
    parameters: {
      filter: FILTER,
      fields: optional(structure<string[]>('additional filter fields to include in each row')),
      page: PAGE,
    },
    columns: {
      timestamp: orNull(TIME),
      method: orNull(TEXT),
      resource: orNull(TEXT),
      status: orNull(NUMBER),
      substatus: orNull(NUMBER),
      is_error: BOOLEAN,
      time_taken: orNull(NUMBER),
      client: orNull(TEXT),
      server: orNull(TEXT),
      ...PLACE,
    },
  },
  places: {
    description: 'list the file and line of each entry, in time order',
    parameters: { filter: FILTER, limit: count('how many', 1) },
    columns: PLACE,
  },
  position: {
    description: 'find the entry at a line, and count those before it in the list',
    parameters: {
      filter: FILTER,
      at: structure<Place | EntryKey>('a line or an entry'),
      sort: optional(structure<Sort>('the order of the list, if it is not time order')),
    },
    columns: { ...PLACE, timestamp: orNull(TIME), resource: orNull(TEXT), earlier: NUMBER },
  },
  entry: {
    description: 'list the fields of one entry, with what their values mean',
    parameters: {
      entry: ENTRY,
      slowMs: optional(structure<number>('the time taken, in milliseconds, at which a request counts as slow')),
      zone: optional(structure<ViewerZone>("the user's time zone, if it may differ from this machine's")),
    },
    columns: { field: TEXT, value: typed<string | number | null>('text') },
    details: { explanations: typed<Explanation[]>('structure') },
    about: { source: typed<Source>('text') },
  },
  entrySession: {
    description: 'find the session that an entry belongs to',
    parameters: { filter: FILTER, entry: ENTRY, gapMs: optional(GAP), key: SESSION_KEY },
    columns: SESSION,
    about: { key: typed<SessionKey>('text') },
  },
  record: {
    description: 'list the fields of the telemetry record behind an entry',
    parameters: { entry: ENTRY },
    columns: { name: TEXT, value: typed<Cell>('structure') },
  },
  operation: {
    description: "list an operation's requests, dependencies, exceptions and traces, in time order",
    parameters: { id: structure<string>("the operation's id") },
    columns: {
      kind: typed<'request' | 'dependency' | 'exception' | 'trace'>('text'),
      timestamp: orNull(TIME),
      duration_ms: orNull(NUMBER),
      name: TEXT,
      detail: TEXT,
      failed: BOOLEAN,
      ...PLACE,
    },
  },
  restarts: {
    description: 'list the entries that follow a new header in the middle of a log',
    parameters: { filter: FILTER },
    columns: { site: orNull(TEXT), timestamp: TIME },
  },
} satisfies Record<string, Declaration>;
