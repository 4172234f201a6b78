import { type Problem, quoted } from '../problem';
import { OTHER_TABLE, TELEMETRY_TABLES } from '../tables/producers';
import type { TableRow } from '../tables/row';
import { type JsonObject, asInteger, asNumber, asText, dig, wellFormedJson } from './json';
import { type RequestValues, hasFailed, parseWeight, splitTarget } from './requests';

/** It is not a `TableProducer`, because one of its records can hold several rows. */
export const CONTINUOUS_EXPORT = {
  id: 'continuous-export',
  name: 'Application Insights continuous export',
  // The first record can be so large that its `context` lies beyond the sample.
  recognise: (sample: string): boolean =>
    (/"eventTime"\s*:/.test(sample) && /"context"\s*:\s*\{/.test(sample)) ||
    /^\{"(basicException|remoteDependency)":\[\{/.test(sample),
  ticksPerMs: 10_000,
  /** Paths within a record's `context`. */
  fields: {
    c_ip: 'location.clientip',
    s_sitename: 'device.roleName',
    s_computername: 'device.roleInstance',
    cs_username: 'user.authId',
    country: 'location.country',
    city: 'location.city',
    session_id: 'session.id',
    user_id: 'user.anonId',
    operation_id: 'operation.id',
  },
};
const PATHS = Object.entries(CONTINUOUS_EXPORT.fields).map(([column, path]) => [column, path.split('.')] as const);

/** Maps one item of a record's `request` array. */
function continuousRequest(item: unknown, record: JsonObject): RequestValues {
  const ticks = asNumber(dig(item, 'durationMetric', 'value'));
  const status = asInteger(dig(item, 'responseCode'));
  const url = asText(dig(item, 'url')) ?? asText(dig(item, 'urlData', 'base'));
  const columns: RequestValues['columns'] = splitTarget(url, asText(dig(item, 'name')));
  columns.cs_host ??= asText(dig(item, 'urlData', 'host'));
  columns.sc_status = status;
  columns.time_taken = ticks === undefined ? undefined : ticks / CONTINUOUS_EXPORT.ticksPerMs;
  for (const [column, path] of PATHS) columns[column] = asText(dig(record.context, ...path));
  return { columns, failed: hasFailed(dig(item, 'success'), status) };
}

export function continuousRows(record: JsonObject, timestamp: number): TableRow[] | undefined {
  const known = TELEMETRY_TABLES.find(([, key]) => Array.isArray(record[key]));
  if (!known && dig(record.context, 'data', 'eventTime') === undefined) return undefined;
  const [table, key] = known ?? [OTHER_TABLE, ''];
  const items = known ? (record[key] as unknown[]) : [];
  const rate = asNumber(dig(record.context, 'data', 'samplingRate'));
  return (items.length > 0 ? items : [undefined]).map((item) => ({
    table,
    source: 'telemetry',
    producer: CONTINUOUS_EXPORT,
    timestamp,
    weight: parseWeight(dig(item, 'count') ?? (rate ? 100 / rate : undefined)),
    request: table === 'requests' ? continuousRequest(item, record) : undefined,
    fields: items.length > 1 ? { ...record, [key]: [item] } : record,
    warning: table === 'requests' ? checkDuration(dig(item, 'durationMetric', 'value')) : undefined,
  }));
}

function checkDuration(duration: unknown): Problem | undefined {
  if (duration == null || duration === '' || duration === '-' || asNumber(duration) !== undefined) return undefined;
  const message = `The duration ${quoted(asText(duration) ?? wellFormedJson(duration))} is not a number`;
  return { severity: 'warning', code: 'odd-value', message };
}
