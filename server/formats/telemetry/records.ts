import { parseDateTime } from '../../../common/time';
import { type Problem, quoted } from '../problem';
import { type JsonObject, asNumber, asText, dig, isObject, parseRecords } from './json';
import { type RequestValues, appRequest, appServiceRequest, continuousRequest } from './requests';

/** One row of one table. */
export interface TelemetryRow {
  table: string;
  source: 'telemetry' | 'app-service';
  producer: 'continuous-export' | 'diagnostic-export';
  /** UTC milliseconds; NaN when the record has no time. */
  timestamp: number;
  weight: number;
  request?: RequestValues;
  /** The record's own fields. */
  fields: JsonObject;
}

/** Each table, with its array in a continuous export and its type in a diagnostic-settings export. */
export const TELEMETRY_TABLES: readonly [table: string, continuous: string, flat: string][] = [
  ['requests', 'request', 'AppRequests'],
  ['exceptions', 'basicException', 'AppExceptions'],
  ['dependencies', 'remoteDependency', 'AppDependencies'],
  ['traces', 'message', 'AppTraces'],
  ['events', 'event', 'AppEvents'],
  ['page_views', 'view', 'AppPageViews'],
  ['browser_timings', 'clientPerformance', 'AppBrowserTimings'],
  ['availability', 'availability', 'AppAvailabilityResults'],
  ['performance_counters', 'performanceCounter', 'AppPerformanceCounters'],
  ['metrics', 'metric', 'AppMetrics'],
];

export const TELEMETRY_PRODUCERS: Record<TelemetryRow['producer'], string> = {
  'continuous-export': 'Application Insights continuous export',
  'diagnostic-export': 'Azure diagnostic-settings export',
};

const NOT_TELEMETRY: Problem = {
  severity: 'error',
  code: 'not-telemetry',
  message: 'Valid JSON, but no telemetry record: it has neither context.data.eventTime nor a known Type or category',
};

/** The rows in one JSON text, with a problem in place of each record that gives none. */
export function readTelemetry(json: string): (TelemetryRow | Problem)[] {
  const records = parseRecords(json);
  if (!Array.isArray(records)) return [records];
  return records.flatMap((record) => (isObject(record) ? rowsOf(record) : NOT_TELEMETRY));
}

function rowsOf(record: JsonObject): (TelemetryRow | Problem)[] {
  const time = asText(dig(record.context, 'data', 'eventTime') ?? record.time ?? record.TimeGenerated);
  const timestamp = time === undefined ? NaN : parseDateTime(time);
  const type = [record.Type, record.category].find(
    (name) => typeof name === 'string' && /^App[A-Z]\w{1,60}$/.test(name),
  );
  const rows = typeof type === 'string' ? [flatRow(record, type, timestamp)] : continuousRows(record, timestamp);
  if (rows.length === 0) return [NOT_TELEMETRY];
  if (time !== undefined && Number.isNaN(timestamp)) {
    return [{ severity: 'error', code: 'bad-date', message: `${quoted(time)} is not a possible date and time` }];
  }
  return rows;
}

function continuousRows(record: JsonObject, timestamp: number): TelemetryRow[] {
  const known = TELEMETRY_TABLES.find(([, key]) => Array.isArray(record[key]));
  if (!known && dig(record.context, 'data', 'eventTime') === undefined) return [];
  const [table, key] = known ?? ['other_telemetry', ''];
  const items = known ? (record[key] as unknown[]) : [];
  const rate = asNumber(dig(record.context, 'data', 'samplingRate'));
  return (items.length > 0 ? items : [undefined]).map((item) => ({
    table,
    source: 'telemetry',
    producer: 'continuous-export',
    timestamp,
    weight: weightOf(dig(item, 'count') ?? (rate ? 100 / rate : undefined)),
    request: table === 'requests' ? continuousRequest(item, record) : undefined,
    fields: items.length > 1 ? { ...record, [key]: [item] } : record,
  }));
}

function flatRow(record: JsonObject, type: string, timestamp: number): TelemetryRow {
  const fields = { ...record };
  for (const key of ['properties', 'Properties']) {
    if (typeof fields[key] === 'string') fields[key] = embeddedObject(fields[key]) ?? fields[key];
  }
  const row = { producer: 'diagnostic-export', timestamp, weight: weightOf(record.ItemCount), fields } as const;
  if (type === 'AppServiceHTTPLogs') {
    return { ...row, table: 'requests', source: 'app-service', request: appServiceRequest(fields) };
  }
  // Queries on the location work alike for both exports.
  fields.context ??= {
    location: {
      clientip: record.ClientIP,
      country: record.ClientCountryOrRegion,
      province: record.ClientStateOrProvince,
      city: record.ClientCity,
    },
  };
  const table =
    TELEMETRY_TABLES.find(([, , flat]) => flat === type)?.[0] ?? type.replace(/([a-z])([A-Z])/g, '$1_$2').toLowerCase();
  return { ...row, table, source: 'telemetry', request: table === 'requests' ? appRequest(fields) : undefined };
}

function embeddedObject(json: string): JsonObject | undefined {
  const parsed = json.startsWith('{') ? parseRecords(json) : undefined;
  return Array.isArray(parsed) && parsed.length === 1 && isObject(parsed[0]) ? parsed[0] : undefined;
}

function weightOf(count: unknown): number {
  return Math.max(1, Math.round(asNumber(count) ?? 1));
}
