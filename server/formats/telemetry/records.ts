import { parseDateTime } from '../../../common/time';
import { type Problem, quoted } from '../problem';
import type { Spelling } from '../tables/cells';
import { PositionalRow, rowOfRecord, rowsOfAnswer } from '../tables/json';
import { APP_TYPE, OTHER_TABLE, TELEMETRY_TABLES } from '../tables/products';
import type { TableRow } from '../tables/row';
import { type JsonObject, asNumber, asText, dig, isObject, parseRecords } from './json';
import { continuousRequest, parseWeight } from './requests';

export const TELEMETRY_PRODUCERS = {
  'continuous-export': 'Application Insights continuous export',
  'diagnostic-export': 'Azure diagnostic-settings export',
};
const [CONTINUOUS, DIAGNOSTIC] = Object.entries(TELEMETRY_PRODUCERS).map(([id, name]) => ({ id, name }));

export type Results = (TableRow | Problem)[];

const NOT_TELEMETRY: Problem = {
  severity: 'error',
  code: 'not-telemetry',
  message: 'Valid JSON, but no telemetry record: it has neither context.data.eventTime nor a known Type or category',
};

/** The rows in one JSON text, with a problem in place of each record that gives none. */
export function readTelemetry(json: string, spelling: Spelling = { options: {}, dayFirst: false }): Results {
  const records = parseRecords(json);
  if (!Array.isArray(records)) return [records];
  return records.flatMap((record) => {
    if (!isObject(record)) return NOT_TELEMETRY;
    return (
      readResultRows(record, spelling) ?? rowsOfAnswer(record)?.map((row) => readRow(row, spelling)) ?? NOT_TELEMETRY
    );
  });
}

/** One of the `rows` of a query's answer, as JSON text. */
export function readPositional(json: string, names: string[], spelling: Spelling): Results {
  const parsed = parseRecords(`[${json}]`);
  return [Array.isArray(parsed) ? readRow(new PositionalRow(names, parsed[0]), spelling) : parsed];
}

function readRow({ record, names }: PositionalRow, spelling: Spelling): TableRow | Problem {
  if (record) return rowOfRecord(record, spelling) ?? NOT_TELEMETRY;
  const message = `The row does not have one value for each of the ${names.length} columns`;
  return { severity: 'error', code: 'field-count', message };
}

function readResultRows(record: JsonObject, spelling: Spelling): Results | undefined {
  const time = asText(dig(record.context, 'data', 'eventTime') ?? record.time ?? record.TimeGenerated);
  const timestamp = time === undefined ? NaN : parseDateTime(time);
  const isDiagnostic = [record.Type, record.category].some((type) => typeof type === 'string' && APP_TYPE.test(type));
  const continuous = isDiagnostic ? undefined : continuousRows(record, timestamp);
  if ((isDiagnostic || continuous) && time !== undefined && Number.isNaN(timestamp))
    return [{ severity: 'error', code: 'bad-date', message: `${quoted(time)} is not a possible date and time` }];
  if (continuous) return continuous;
  const row = rowOfRecord(record, spelling);
  if (row && 'table' in row && isDiagnostic) row.producer = DIAGNOSTIC;
  return row && [row];
}

function continuousRows(record: JsonObject, timestamp: number): TableRow[] | undefined {
  const known = TELEMETRY_TABLES.find(([, key]) => Array.isArray(record[key]));
  if (!known && dig(record.context, 'data', 'eventTime') === undefined) return undefined;
  const [table, key] = known ?? [OTHER_TABLE, ''];
  const items = known ? (record[key] as unknown[]) : [];
  const rate = asNumber(dig(record.context, 'data', 'samplingRate'));
  return (items.length > 0 ? items : [undefined]).map((item) => ({
    table,
    source: 'telemetry',
    producer: CONTINUOUS,
    timestamp,
    weight: parseWeight(dig(item, 'count') ?? (rate ? 100 / rate : undefined)),
    request: table === 'requests' ? continuousRequest(item, record) : undefined,
    fields: items.length > 1 ? { ...record, [key]: [item] } : record,
    warning: table === 'requests' ? ifNoNumber(dig(item, 'durationMetric', 'value')) : undefined,
  }));
}

function ifNoNumber(duration: unknown): Problem | undefined {
  if (duration == null || duration === '' || duration === '-' || asNumber(duration) !== undefined) return undefined;
  const message = `The duration ${quoted(asText(duration) ?? JSON.stringify(duration))} is not a number`;
  return { severity: 'warning', code: 'odd-value', message };
}
