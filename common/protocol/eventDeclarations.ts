import type { SiteNames } from '../siteNames';
import type { EntryKey, EventLine, RecordKey } from './rows';
import { FILTER, PAGE } from './sharedTerms';
import type { EventKind, EventLevel } from './tables';
import {
  BOOLEAN,
  type Declaration,
  NUMBER,
  TEXT,
  TIME,
  type ValuesOf,
  optional,
  orNull,
  structure,
  typed,
} from './vocabulary';

const KIND = typed<EventKind>('text');
const LEVEL = orNull(typed<EventLevel>('text'));
const RECORD = { file: TEXT, record: NUMBER };
const AT = structure<RecordKey>('which record');

const TRACE = {
  timestamp: orNull(TIME),
  cs_method: orNull(TEXT),
  resource: orNull(TEXT),
  sc_status: orNull(NUMBER),
  sc_substatus: orNull(NUMBER),
  module: orNull(TEXT),
  notification: orNull(TEXT),
  error_code: orNull(TEXT),
  error_message: orNull(TEXT),
  time_taken: orNull(NUMBER),
  slowest_step: orNull(TEXT),
  site: orNull(TEXT),
  app_pool: orNull(TEXT),
  client: orNull(TEXT),
  ...RECORD,
};

/** The reports on event logs and failed request traces. */
export const EVENT_REPORTS = {
  events: {
    description: 'list the events of the server, like ones grouped and the most harmful first',
    help: 'Each row shows the latest event of its group. Events that are not about the site come last. Of a filter, only the period and the site apply.',
    command: 'events',
    needs: 'tables',
    parameters: {
      filter: FILTER,
      page: PAGE,
      isNoise: optional(structure<boolean>('list only the noise, or only the rest')),
    },
    columns: {
      kind: KIND,
      count: NUMBER,
      first: TIME,
      last: TIME,
      level: LEVEL,
      provider: TEXT,
      event_id: NUMBER,
      site: orNull(TEXT),
      app_pool: orNull(TEXT),
      resource: orNull(TEXT),
      exception: orNull(TEXT),
      frame: orNull(TEXT),
      summary: TEXT,
      ...RECORD,
    },
    // Noise is what other programs and Kudu logged, and the requests that ASP.NET rejected.
    details: { line: orNull(NUMBER), group_key: TEXT, is_noise: BOOLEAN },
    about: { noiseCount: NUMBER, siteNames: typed<SiteNames | undefined>('structure') },
  },
  event: {
    description: 'show one event, with its text line by line',
    parameters: { at: AT },
    columns: {
      timestamp: TIME,
      kind: KIND,
      level: LEVEL,
      provider: TEXT,
      event_id: NUMBER,
      summary: TEXT,
      resource: orNull(TEXT),
      client: orNull(TEXT),
      site: orNull(TEXT),
      app_pool: orNull(TEXT),
      process: orNull(TEXT),
      process_id: orNull(NUMBER),
      computer: orNull(TEXT),
      ...RECORD,
    },
    details: { group_key: TEXT, lines: typed<EventLine[]>('structure') },
  },
  traces: {
    description: 'list the failed request traces, the latest first',
    parameters: { filter: FILTER, page: PAGE },
    columns: TRACE,
  },
  traceSteps: {
    description: 'list the modules that ran in one traced request',
    parameters: { at: AT },
    columns: {
      step: NUMBER,
      module: orNull(TEXT),
      notification: orNull(TEXT),
      start_ms: NUMBER,
      duration_ms: orNull(NUMBER),
      depth: NUMBER,
    },
    about: { trace: typed<ValuesOf<typeof TRACE>>('structure') },
  },
  eventsOfGroup: {
    description: 'list the events of one group, the latest first',
    parameters: { filter: FILTER, group: structure<string>("the group's key"), page: PAGE },
    columns: {
      timestamp: TIME,
      provider: TEXT,
      event_id: NUMBER,
      summary: TEXT,
      resource: orNull(TEXT),
      client: orNull(TEXT),
      computer: orNull(TEXT),
      line: orNull(NUMBER),
      ...RECORD,
    },
  },
  eventMarks: {
    description: 'list the deployments, recycles and failures to mark on a chart',
    parameters: { filter: FILTER },
    columns: { timestamp: TIME, kind: KIND, app_pool: orNull(TEXT), summary: TEXT, ...RECORD },
  },
  entryEvidence: {
    description: 'find the failed start, the exceptions and the traces that belong to one entry',
    parameters: { entry: structure<EntryKey>('which entry') },
    columns: { kind: typed<'failed-start' | 'exception' | 'trace'>('text'), timestamp: TIME, ...RECORD },
  },
} satisfies Record<string, Declaration>;
