import { parseDateTime } from '../../../common/time';
import { type Problem, quoted } from '../problem';
import type { FileLocale } from '../tables/cells';
import { PositionalRow, readQueryRows } from '../tables/json';
import { APP_TYPE } from '../tables/producers';
import { mapRecord } from '../tables/readRow';
import type { TableRow } from '../tables/row';
import { CONTINUOUS_EXPORT, continuousRows } from './continuousExport';
import { type JsonObject, asText, dig, isObject, parseRecords } from './json';

/** Diagnostic settings write the fields of `APPLICATION_INSIGHTS` or `APP_SERVICE`, with a type that starts with `App`. */
const DIAGNOSTIC_EXPORT = { id: 'diagnostic-export', name: 'Azure diagnostic-settings export' };

export const TELEMETRY_PRODUCERS = Object.fromEntries(
  [CONTINUOUS_EXPORT, DIAGNOSTIC_EXPORT].map(({ id, name }) => [id, name]),
);

export type Results = (TableRow | Problem)[];

const NOT_TELEMETRY: Problem = {
  severity: 'error',
  code: 'not-telemetry',
  message:
    'The JSON is valid, but it is not a telemetry record: it has neither context.data.eventTime nor a known Type or category',
};

/** The rows in one JSON text, with a problem in place of each record that gives none. */
export function readTelemetry(json: string, locale: FileLocale = { options: {}, dayFirst: false }): Results {
  const records = parseRecords(json);
  if (!Array.isArray(records)) return [records];
  return records.flatMap((record) => {
    if (!isObject(record)) return NOT_TELEMETRY;
    return readRecord(record, locale) ?? readQueryRows(record)?.map((row) => readRow(row, locale)) ?? NOT_TELEMETRY;
  });
}

/** One of the `rows` of a query result, as JSON text. */
export function readPositional(json: string, names: string[], locale: FileLocale): Results {
  const parsed = parseRecords(`[${json}]`);
  return [Array.isArray(parsed) ? readRow(new PositionalRow(names, parsed[0]), locale) : parsed];
}

function readRow({ record, names }: PositionalRow, locale: FileLocale): TableRow | Problem {
  if (record) return mapRecord(record, locale) ?? NOT_TELEMETRY;
  const message = `The row does not have one value for each of the ${names.length} columns`;
  return { severity: 'error', code: 'field-count', message };
}

function readRecord(record: JsonObject, locale: FileLocale): Results | undefined {
  const time = asText(dig(record.context, 'data', 'eventTime') ?? record.time ?? record.TimeGenerated);
  const timestamp = time === undefined ? NaN : parseDateTime(time);
  const isDiagnostic = [record.Type, record.category].some((type) => typeof type === 'string' && APP_TYPE.test(type));
  const continuous = isDiagnostic ? undefined : continuousRows(record, timestamp);
  if ((isDiagnostic || continuous) && time !== undefined && Number.isNaN(timestamp))
    return [{ severity: 'error', code: 'bad-date', message: `${quoted(time)} is not a possible date and time` }];
  if (continuous) return continuous;
  const row = mapRecord(record, locale);
  if (row && 'table' in row && isDiagnostic) row.producer = DIAGNOSTIC_EXPORT;
  return row && [row];
}
