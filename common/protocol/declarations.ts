import type { SiteNames } from '../siteNames';
import { ENTRY_REPORTS } from './entryDeclarations';
import { EVENT_REPORTS } from './eventDeclarations';
import type { Condition, SessionKey } from './filter';
import type { Period } from './rows';
import { FILTER, GAP, PAGE, PLACE, SESSION, SESSION_KEY } from './sharedTerms';
import {
  BOOLEAN,
  type Declaration,
  NUMBER,
  TEXT,
  TIME,
  type ValuesOf,
  choice,
  count,
  optional,
  orNull,
  structure,
  toggle,
  typed,
  word,
} from './vocabulary';

export const BUCKETS = {
  '1s': 1000,
  '10s': 10_000,
  '1m': 60_000,
  '5m': 300_000,
  '15m': 900_000,
  '1h': 3_600_000,
  '6h': 21_600_000,
  '1d': 86_400_000,
} as const;
export type Bucket = keyof typeof BUCKETS | 'auto' | 'minute-of-hour';

/** Requests in flight are followed from start to end if they took this long. Most logs' time stamps are no finer. */
export const MIN_LASTING_MS = 1000;

export type Grouping = 'path' | 'route';

/** The category of a finding. It decides the icon, the colour and the report that shows the evidence. */
export type FindingCategory = 'outage' | 'errors' | 'broken' | 'slow' | 'traffic' | 'attack' | 'scan';

/** An event or a failed request trace that a finding quotes. */
export interface CitedRecord {
  kind: 'event' | 'trace';
  file: string;
  record: number;
}

/** What it means that there are no findings: an all-clear, or the reason why none can be given. */
export type Verdict = { isHealthy: boolean; text: string };

/** Whether the second of two periods is better or worse than the first. */
export type Change = { direction: 'better' | 'worse' | 'mixed' | 'same' | 'unknown'; text: string };

/** Requests that a chart leaves off one end of its time axis, because they are dated far outside the logs' period. */
export type Strays = { count: number; period: Partial<Period>; text: string };

/** How many findings the Overview shows unfolded. */
export const FINDINGS_SHOWN = 5;

/** The kinds of client that a session can belong to, in the order in which they are listed. */
export const VISITORS = ['person', 'crawler', 'monitor', 'scanner'] as const;

const GROUPING = choice(
  'group by the path as logged, or by the route, in which ids are replaced by {id}',
  ['path', 'route'],
  'path',
);
const LENGTHS = ['auto', ...Object.keys(BUCKETS)] as Exclude<Bucket, 'minute-of-hour'>[];
const TWO_PERIODS = {
  filter: FILTER,
  before: structure<Period>('the first period'),
  after: structure<Period>('the second period'),
};
const COMPARISON = { ...TWO_PERIODS, by: GROUPING, page: PAGE };
/** If the periods hold nothing to compare, a notice says why. */
const COMPARED = { isComparable: BOOLEAN };
const OVER_TIME = { bucketMs: NUMBER, strays: typed<Strays[] | undefined>('structure') };
const FAULT = { status: orNull(NUMBER), substatus: orNull(NUMBER), resource: orNull(TEXT), count: NUMBER };
const TIME_STATS = { mean_ms: orNull(NUMBER), p50_ms: orNull(NUMBER), p95_ms: orNull(NUMBER), p99_ms: orNull(NUMBER) };

export type TimeStats = ValuesOf<typeof TIME_STATS>;

/** Every report. Its types and its request are derived from this, as are its command, notebook magic and agent tool. */
export const REPORTS = {
  summary: {
    description: 'count files, entries, errors and malformed lines',
    command: 'summary',
    parameters: { filter: FILTER },
    columns: {
      files: NUMBER,
      entries: NUMBER,
      requests: NUMBER,
      errors: NUMBER,
      malformed: NUMBER,
      first: orNull(TIME),
      last: orNull(TIME),
    },
  },
  coveredPeriod: {
    description: "give the times of the first and last entry of the filter's source, without stray dates",
    parameters: { filter: FILTER },
    columns: { first: TIME, last: TIME },
  },
  findings: {
    description: 'find outages, failures and slowdowns with their causes, and list the most harmful first',
    command: 'findings',
    parameters: {
      filter: FILTER,
      timeZone: optional(structure<string>('the time zone of the times in its sentences; the default is UTC')),
      untilNow: optional(
        structure<boolean>('whether the period ends now, so that a log that has gone silent is an outage'),
      ),
    },
    // `field` and `value` are the filter condition that best explains it; null when it touched all traffic alike.
    // `filter` selects the `count` requests between `start` and `end`. `why` and `advice` are null rather than a guess.
    columns: {
      kind: TEXT,
      start: TIME,
      end: TIME,
      field: orNull(TEXT),
      value: orNull(TEXT),
      message: TEXT,
      count: orNull(NUMBER),
      filter: TEXT,
      why: orNull(TEXT),
      advice: orNull(TEXT),
    },
    // `detail` is `message` without its period. `period` and `conditions` select its log lines.
    // `episodes` are the periods to mark on a chart; a problem that is there all the time has none.
    details: {
      title: TEXT,
      category: typed<FindingCategory>('text'),
      detail: TEXT,
      period: typed<Period>('structure'),
      conditions: typed<Condition[]>('structure'),
      episodes: typed<Period[]>('structure'),
      records: typed<CitedRecord[]>('structure'),
      // Its evidence is events and not requests.
      isFromEvents: BOOLEAN,
    },
    about: { verdict: typed<Verdict | undefined>('structure') },
  },
  errors: {
    description: 'count errors by status, sub-status and resource',
    command: 'errors',
    parameters: {
      filter: FILTER,
      by: GROUPING,
      page: PAGE,
      referers: optional(structure<boolean>('also find the page that links to each resource')),
    },
    columns: { ...FAULT, meaning: TEXT },
    details: { first: orNull(TIME), last: orNull(TIME), referer: orNull(TEXT) },
  },
  slowest: {
    description: 'rank resources by time taken',
    command: 'slowest',
    parameters: {
      filter: FILTER,
      top: count('the number of rows to return', 25),
      by: GROUPING,
      sort: choice('what to rank by', ['mean', 'p95', 'total'], 'mean'),
      minCount: count('leave out resources that have fewer requests than this', 1),
      notFound: optional(
        choice(
          'whether to rank the resources that were never found (default: hide on a terminal, and otherwise show)',
          ['show', 'hide'],
          'show',
        ),
      ),
    },
    columns: { resource: TEXT, count: NUMBER, ...TIME_STATS, max_ms: NUMBER, total_ms: NUMBER },
    // `all_ms` is the total time of all resources. It is set only when they are ranked by total time.
    // `neverFound` is the number of resources that were left out for that reason, if there are any.
    about: { all_ms: orNull(NUMBER), neverFound: typed<number | undefined>('number') },
  },
  latency: {
    description: 'show the mean and percentiles of time taken over time',
    command: 'latency',
    isChart: true,
    parameters: {
      filter: FILTER,
      bucket: choice('the length of each time bucket', [...LENGTHS, 'minute-of-hour'], 'auto'),
    },
    // `bucket` is the bucket's start time, or a minute of the hour.
    columns: { bucket: typed<string | number>('time'), count: NUMBER, errors: NUMBER, ...TIME_STATS },
    about: OVER_TIME,
  },
  sessions: {
    description: 'list sessions, starting with those that have the most requests',
    command: 'sessions',
    parameters: {
      filter: FILTER,
      gapMs: optional(GAP),
      key: SESSION_KEY,
      search: optional(structure<string>('only clients whose name contains this text')),
      peopleFirst: optional(
        structure<boolean>('classify each client as a person, monitor, crawler or scanner, and list people first'),
      ),
      page: PAGE,
    },
    commandParameters: { hits: toggle("include each session's requests") },
    columns: SESSION,
    // An index into `VISITORS`.
    details: { visitor: typed<number | undefined>('number') },
    about: { key: typed<SessionKey>('text'), suggestedKey: typed<SessionKey | undefined>('text'), clients: NUMBER },
  },
  top: {
    description: 'rank the values of a field, such as browser, country or referrer-host',
    command: 'top',
    parameters: {
      filter: FILTER,
      field: word('any field that you can filter by, such as status or query.DeviceId'),
      top: count('the number of rows to return', 25),
      sort: choice('what to rank by', ['count', 'errors', 'bytes', 'time'], 'count'),
    },
    columns: { value: orNull(TEXT), count: NUMBER, errors: NUMBER, bytes: orNull(NUMBER), total_ms: orNull(NUMBER) },
    about: { siteNames: typed<SiteNames | undefined>('structure') },
  },
  totals: {
    description: 'show the totals of the Overview: requests, errors, time taken, clients and bytes',
    command: 'totals',
    parameters: { filter: FILTER },
    columns: {
      requests: NUMBER,
      errors: NUMBER,
      p50_ms: orNull(NUMBER),
      p95_ms: orNull(NUMBER),
      clients: NUMBER,
      bytes: orNull(NUMBER),
    },
    // The entries that are closed connections, and so are not among the requests.
    about: { closedConnections: NUMBER },
  },
  traffic: {
    description: 'count requests over time, by status class (2 for 2xx)',
    command: 'traffic',
    isChart: true,
    parameters: { filter: FILTER },
    columns: { bucket: TIME, status_class: orNull(NUMBER), count: NUMBER },
    about: OVER_TIME,
  },
  histogram: {
    description: 'count requests by time taken',
    command: 'histogram',
    isChart: true,
    parameters: { filter: FILTER },
    columns: { from_ms: NUMBER, to_ms: NUMBER, count: NUMBER },
  },
  heatMap: {
    description: 'count requests by time and by time taken',
    command: 'heat-map',
    isChart: true,
    parameters: { filter: FILTER, bucket: choice('the length of each time bucket', LENGTHS, 'auto') },
    columns: { bucket: TIME, from_ms: NUMBER, count: NUMBER },
    // `edges` holds the lower bound of each range of time taken, and then the upper bound of the last.
    about: { ...OVER_TIME, edges: typed<number[]>('structure') },
  },
  inFlight: {
    description: 'show how many requests were being served at once, over time',
    parameters: { filter: FILTER },
    // `peak` is the mean of the bucket's busiest slot, which is `slotMs` long. `heldOpen` connections are left out.
    columns: { bucket: TIME, mean: NUMBER, peak: NUMBER },
    about: { ...OVER_TIME, slotMs: NUMBER, heldOpen: NUMBER },
  },
  values: {
    description: 'list the most common values of a field',
    parameters: {
      filter: FILTER,
      field: structure<string>('a filter field'),
      limit: count('the number of rows to return', 25),
    },
    columns: { value: orNull(TEXT), count: NUMBER },
  },
  locations: {
    description: 'count requests by where they came from',
    command: 'locations',
    help: 'The city column is present only when the requests are grouped by city.',
    parameters: {
      filter: FILTER,
      by: choice('whether to group by country or by city', ['country', 'city'], 'country'),
      page: PAGE,
    },
    columns: {
      country: orNull(TEXT),
      city: typed<string | null | undefined>('text'),
      count: NUMBER,
      errors: NUMBER,
      ...TIME_STATS,
    },
  },
  slower: {
    description: 'list the resources that got slower from one period to another',
    parameters: {
      ...COMPARISON,
      minCount: count('leave out resources that have fewer requests than this in either period', 5),
    },
    columns: {
      resource: TEXT,
      before_count: NUMBER,
      after_count: NUMBER,
      before_mean_ms: NUMBER,
      after_mean_ms: NUMBER,
      before_p95_ms: NUMBER,
      after_p95_ms: NUMBER,
      ratio: NUMBER,
    },
    about: COMPARED,
  },
  newErrors: {
    description: 'list the errors that occur in the second period but not in the first',
    parameters: COMPARISON,
    columns: { ...FAULT, first: orNull(TIME), meaning: TEXT },
    details: { last: orNull(TIME) },
    about: COMPARED,
  },
  change: {
    description: 'say whether the second period is better or worse than the first',
    parameters: TWO_PERIODS,
    columns: { direction: typed<Change['direction']>('text') },
    about: { verdict: typed<Verdict>('structure') },
  },
  problems: {
    description: 'list malformed lines and warnings',
    command: 'check',
    needs: 'lines',
    parameters: { page: PAGE },
    columns: { ...PLACE, severity: typed<'error' | 'warning'>('text'), code: TEXT, message: TEXT },
  },
  ...ENTRY_REPORTS,
  ...EVENT_REPORTS,
} satisfies Record<string, Declaration>;
