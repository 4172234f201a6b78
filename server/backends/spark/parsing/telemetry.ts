import { LIMITS } from '../../../../common/limits';
import type { ReadOptions } from '../../../formats/options';
import type { Problem } from '../../../formats/problem';
import { HALF_WRITTEN } from '../../../formats/rows';
import { TELEMETRY_TABLES } from '../../../formats/tables/producers';
import { TOO_LARGE } from '../../../formats/telemetry/framing';
import { readTelemetry } from '../../../formats/telemetry/records';
import type { Split } from '../survey';
import {
  anyText,
  asNumber,
  asText,
  isGiven,
  isList,
  isObject,
  listItemsSql,
  jsonAt,
  jsonListSql,
  membersAt,
  jsonObjectSql,
  objectsAt,
  parsedAlone,
  unpacked,
} from './json';
import { decoded } from './lines';
import { caseSql, like, problemStructSql, quotedValue, selectList, inlineTableSql, text, withColumns } from './sql';
import { HAS_FAILED, REQUEST_COLUMNS, REQUEST_PARTS } from './telemetryRequests';
import { dateTimeMs } from './times';

/** The lines of one split. */
export interface TelemetrySplit extends Split {
  uri: string;
  file: string;
  /** The number of the last line, if it has no line feed. */
  open?: number;
}

const SPLIT_TYPES = {
  uri: 'STRING',
  start: 'BIGINT',
  before: 'BIGINT',
  count: 'BIGINT',
  file: 'STRING',
  open: 'BIGINT',
};
const MEMBERS = membersAt('record');
const [NOT_TELEMETRY] = readTelemetry('{}') as Problem[];

/**
 * Selects one row for each telemetry item (`kind` is `entries`), each unusable record (`malformed`), and each line
 * without a record (`blanks` or `directives`). `members` holds the record's own fields.
 */
export function telemetryRowsSql(lines: string, splits: TelemetrySplit[], options: ReadOptions): string {
  const placed = `SELECT /*+ BROADCAST(splits) */ file, before + place + 1 AS line, open, octet_length(value) > ${LIMITS.jsonBytes} AS too_long,
  btrim(replace(${decoded(options)}, ${text('\0')}, ''), ${text(' \t\r\f\v\u00a0\ufeff')}) AS content
FROM (${lines}) AS lines JOIN (${inlineTableSql(splits, SPLIT_TYPES)}) AS splits
  ON lines.uri = splits.uri AND lines.start = splits.start AND place < count`;
  const parsed = withColumns(
    placed,
    { parsed: `IF(too_long, NULL, ${parsedAlone('content')})` },
    { json: 'parsed[0]' },
    // Most lines have no `records` envelope, and need not be parsed for one.
    { envelope: `IF(contains(json, '"records"'), json, NULL)` },
    // Compute these before the records are exploded, or each record would carry the whole line.
    { ...objectsAt('envelope'), is_blank: "content = ''", is_broken: 'parsed IS NULL' },
  );
  const records = `SELECT file, line, open, too_long, is_blank, is_broken,
  posexplode_outer(coalesce(${listItemsSql(jsonAt('envelope.records'))}, ${listItemsSql('json')}, array(json))) AS (record_number, record)
FROM (${parsed})`;

  const typeAt = (path: string): [string, string] => [
    like(asText(path), String.raw`^App[A-Z]\w{1,60}\z`),
    asText(path),
  ];
  const typed = withColumns(
    records,
    objectsAt('record'),
    objectsAt('record.context'),
    objectsAt(...['data', 'location', 'device', 'user', 'session', 'operation'].map((key) => `record.context.${key}`)),
    {
      type: caseSql([typeAt('record.Type'), typeAt('record.category')]),
      list: caseSql(TELEMETRY_TABLES.map(([, key]) => [isList(jsonAt(`record.${key}`)), `'${key}'`])),
      stated: `coalesce(${['record.context.data.eventTime', 'record.time', 'record.TimeGenerated'].map(jsonAt).join(', ')})`,
    },
    { stated_time: asText('stated') },
    { moment: dateTimeMs('stated_time', false) },
    { problem: problemSql() },
    { list_items: `IF(type IS NULL AND problem IS NULL, ${listItemsSql(`try_element_at(${MEMBERS}, list)`)}, NULL)` },
  );
  const rows = withColumns(
    `SELECT *, explode_outer(list_items) AS item FROM (${typed})`,
    {
      kind: caseSql(
        [
          ['is_blank', "'blanks'"],
          ['problem IS NOT NULL', "'malformed'"],
          ['record_number IS NULL', "'directives'"],
        ],
        "'entries'",
      ),
      lower_properties: unpacked(jsonAt('record.properties')),
      upper_properties: unpacked(jsonAt('record.Properties')),
    },
    {
      table_name: `IF(kind = 'entries', ${tableSql()}, NULL)`,
      properties: `IF(type = 'AppServiceHTTPLogs', IF(${isObject('lower_properties')}, lower_properties, record), upper_properties)`,
    },
    {
      request_kind: `IF(table_name = 'requests', ${caseSql(
        [
          ['type IS NULL', "'continuous'"],
          ["type = 'AppServiceHTTPLogs'", "'app-service'"],
        ],
        "'flat'",
      )}, NULL)`,
    },
    objectsAt('item', 'properties'),
    objectsAt('item.urlData', 'item.durationMetric'),
    REQUEST_PARTS,
    { complaint: `coalesce(problem, ${oddDurationSql()})` },
  );
  return `SELECT file, line, kind, table_name, complaint.*, ${selectList({
    source: "IF(type = 'AppServiceHTTPLogs', 'app-service', 'telemetry')",
    producer: "IF(type IS NULL, 'continuous-export', 'diagnostic-export')",
    timestamp: 'timestamp_millis(moment)',
    weight: weightSql(),
    is_error: HAS_FAILED,
    members: membersSql(),
    ...REQUEST_COLUMNS,
  })}\nFROM (${rows})`;
}

function problemSql(): string {
  const problem = (code: string, message: string): string => problemStructSql('error', text(code), message);
  const isUnknown = `type IS NULL AND list IS NULL AND NOT coalesce(array_contains(map_keys(${membersAt('record.context.data')}), 'eventTime'), false)`;
  return caseSql([
    ['is_blank OR record_number IS NULL', 'NULL'],
    ['too_long', problem(TOO_LARGE.code, text(TOO_LARGE.message))],
    ['is_broken', problem('bad-json', `concat('The JSON is not valid', IF(line = open, ${text(HALF_WRITTEN)}, ''))`)],
    [isUnknown, problem(NOT_TELEMETRY.code, text(NOT_TELEMETRY.message))],
    [
      'stated_time IS NOT NULL AND moment IS NULL',
      problem('bad-date', `concat(${quotedValue('stated_time')}, ' is not a possible date and time')`),
    ],
  ]);
}

function oddDurationSql(): string {
  const value = anyText('duration');
  const message = `concat('The duration ', ${quotedValue(value)}, ' is not a number')`;
  return `IF(${isGiven('duration')} AND ${asNumber('duration')} IS NULL, ${problemStructSql('warning', "'odd-value'", message)}, NULL)`;
}

function tableSql(): string {
  return caseSql(
    [
      ["type = 'AppServiceHTTPLogs'", "'requests'"],
      ...TELEMETRY_TABLES.map(([table, key, flat]): [string, string] => [
        `coalesce(type, list) IN ('${flat}', '${key}')`,
        `'${table}'`,
      ]),
      ['type IS NULL', "'other_telemetry'"],
    ],
    "lower(regexp_replace(type, '([a-z])([A-Z])', '$1_$2'))",
  );
}

function weightSql(): string {
  const byRate = `try_divide(100, ${asNumber('record.context.data.samplingRate')})`;
  const count = caseSql(
    [
      ['type IS NOT NULL', asNumber('record.ItemCount')],
      [`${jsonAt('item.count')} IS NOT NULL`, asNumber('item.count')],
    ],
    byRate,
  );
  return `greatest(1, try_cast(floor(${count} + 0.5) AS BIGINT))`;
}

/** A row from a list keeps only its own item. A flat record gets a `context`, so that queries on location work. */
function membersSql(): string {
  const location = {
    clientip: 'ClientIP',
    country: 'ClientCountryOrRegion',
    province: 'ClientStateOrProvince',
    city: 'ClientCity',
  };
  const texts = Object.entries(location).map(([name, key]) => [name, anyText(jsonAt(`record.${key}`))] as const);
  const context = `concat('{"location":', ${jsonObjectSql(Object.fromEntries(texts))}, '}')`;
  const lacksContext = `type <> 'AppServiceHTTPLogs' AND ${jsonAt('record.context')} IS NULL`;
  const changed = `map('properties', lower_properties, 'Properties', upper_properties, 'context', IF(${lacksContext}, ${context}, NULL))`;
  return caseSql(
    [
      ['type IS NOT NULL', `map_concat(${MEMBERS}, map_filter(${changed}, (name, member) -> member IS NOT NULL))`],
      ['size(list_items) > 1', `map_concat(${MEMBERS}, map(list, ${jsonListSql('item')}))`],
    ],
    MEMBERS,
  );
}
