import type { Filter, SessionKey } from './filter';

/** A value in a result. Times are ISO 8601 in UTC. */
export type Cell = string | number | boolean | null | Cell[] | { [key: string]: Cell };

export interface Sort {
  column: string;
  descending: boolean;
}

/** Without a limit, all rows. */
export interface Page {
  sort?: Sort;
  offset?: number;
  limit?: number;
}

export interface Table<Row> {
  rows: Row[];
  /** Of all pages. */
  total: number;
  /** Gives all rows, and runs as it stands. */
  sql: string;
  /** Why the figures may not be what the user expects. */
  notices: string[];
}

export interface Place {
  file: string;
  line: number;
}

export interface Period {
  from: string;
  to: string;
}

export interface SummaryRow {
  files: number;
  entries: number;
  requests: number;
  errors: number;
  malformed: number;
  first: string | null;
  last: string | null;
}

export interface ErrorRow {
  status: number | null;
  substatus: number | null;
  resource: string | null;
  count: number;
  meaning: string;
  first: string | null;
  last: string | null;
}

export interface TimeStats {
  mean_ms: number | null;
  p50_ms: number | null;
  p95_ms: number | null;
  p99_ms: number | null;
}

export interface SlowestRow extends TimeStats {
  resource: string;
  count: number;
  max_ms: number;
  total_ms: number;
}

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

export interface LatencyRow extends TimeStats {
  /** Its start, or the minute of the hour. */
  bucket: string | number;
  count: number;
  errors: number;
}

export interface SessionRow {
  client: string;
  start: string | null;
  end: string | null;
  count: number;
  errors: number;
  duration_s: number | null;
}

export interface SessionOptions {
  filter: Filter;
  gapMs: number;
  /** By default the address, or for telemetry its session id. */
  key?: SessionKey;
}

export interface RequestRow extends Place {
  timestamp: string | null;
  method: string | null;
  resource: string | null;
  status: number | null;
  substatus: number | null;
  is_error: boolean;
  time_taken: number | null;
  client: string | null;
  server: string | null;
}

export interface ProblemRow extends Place {
  severity: 'error' | 'warning';
  code: string;
  message: string;
}

export interface TotalsRow {
  requests: number;
  errors: number;
  p50_ms: number | null;
  p95_ms: number | null;
  clients: number;
  bytes: number | null;
}

export interface TrafficRow {
  bucket: string;
  /** 2 for 2xx; null without a status. */
  status_class: number | null;
  count: number;
}

export type FindingKind = 'latency-spike' | 'error-burst' | 'traffic-surge';

export interface Finding {
  kind: FindingKind;
  start: string;
  end: string;
  /** The filter field and value that best explain it; null when it touched all traffic alike. */
  field: string | null;
  value: string | null;
  /** The period, then `detail`. */
  message: string;
  detail: string;
}

export interface HistogramRow {
  from_ms: number;
  to_ms: number;
  count: number;
}

export interface ValueRow {
  value: string | null;
  count: number;
}

export interface LocationRow extends TimeStats {
  country: string | null;
  city?: string | null;
  count: number;
  errors: number;
}

export interface SlowerRow {
  resource: string;
  before_count: number;
  after_count: number;
  before_mean_ms: number;
  after_mean_ms: number;
  before_p95_ms: number;
  after_p95_ms: number;
  ratio: number;
}

export type Grouping = 'path' | 'route';

interface Comparison {
  filter: Filter;
  before: Period;
  after: Period;
  by: Grouping;
  page?: Page;
}

interface Report<Params, Row, Extra = unknown> {
  params: Params;
  result: Table<Row> & Extra;
}

/** Every report, with what it takes and gives. */
export interface Reports {
  summary: Report<{ filter: Filter }, SummaryRow>;
  totals: Report<{ filter: Filter }, TotalsRow>;
  traffic: Report<{ filter: Filter }, TrafficRow, { bucketMs: number }>;
  findings: Report<{ filter: Filter }, Finding>;
  errors: Report<{ filter: Filter; page?: Page }, ErrorRow>;
  slowest: Report<
    { filter: Filter; top: number; by: Grouping; sort: 'mean' | 'p95' | 'total'; minCount: number },
    SlowestRow
  >;
  latency: Report<{ filter: Filter; bucket: Bucket }, LatencyRow, { bucketMs: number }>;
  histogram: Report<{ filter: Filter }, HistogramRow>;
  values: Report<{ filter: Filter; field: string; limit: number }, ValueRow>;
  sessions: Report<
    SessionOptions & { search?: string; page?: Page },
    SessionRow,
    { key: SessionKey; suggestedKey?: SessionKey }
  >;
  requests: Report<{ filter: Filter; page: Page }, RequestRow>;
  /** Where the requests are, in time order. */
  places: Report<{ filter: Filter; limit: number }, Place>;
  locations: Report<{ filter: Filter; by: 'country' | 'city'; page?: Page }, LocationRow>;
  slower: Report<Comparison & { minCount: number }, SlowerRow>;
  newErrors: Report<Comparison, ErrorRow>;
  problems: Report<{ page?: Page }, ProblemRow>;
}

export type ReportName = keyof Reports;
export type ReportParams<Name extends ReportName> = Reports[Name]['params'];
export type ReportResult<Name extends ReportName> = Reports[Name]['result'];
