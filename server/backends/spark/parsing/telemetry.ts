import { LIMITS } from '../../../../common/limits';
import type { ReadOptions } from '../../../formats/options';
import type { Problem } from '../../../formats/problem';
import { HALF_WRITTEN } from '../../../formats/rows';
import { TELEMETRY_TABLES } from '../../../formats/tables/products';
import { TOO_LARGE } from '../../../formats/telemetry/framing';
import { readTelemetry } from '../../../formats/telemetry/records';
import { anyText, asNumber, asText, eitherAt, itemsAt, jsonAt, membersAt, parseJson } from './json';
import { decoded } from './lines';
import { first, like, problemOf, quotedValue, selectList, tableOfRows, text, withColumns } from './sql';
import { HAS_FAILED, REQUEST_COLUMNS, REQUEST_PARTS } from './telemetryRequests';
import { dateTimeMs } from './times';

/** The lines of one split. */
export interface TelemetrySplit {
  uri: string;
  start: number;
  before: number;
  count: number;
  file: string;
  /** A last line without a line feed. */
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
const [NOT_TELEMETRY] = readTelemetry('{}') as Problem[];

/**
 * One row for each row of a table (`kind` is `entries`), each record that gives none (`malformed`), and each line
 * without a record (`blanks`, `directives`). `members` holds the record's own fields.
 */
export function telemetryRowsSql(lines: string, splits: TelemetrySplit[], options: ReadOptions): string {
  const placed = `SELECT /*+ BROADCAST(splits) */ file, before + place + 1 AS line, open, octet_length(value) > ${LIMITS.jsonBytes} AS too_long,
  btrim(replace(${decoded(options)}, ${text('\0')}, ''), ${text(' \t\r\f\v\u00a0\ufeff')}) AS content
FROM (${lines}) AS lines JOIN (${tableOfRows(splits, SPLIT_TYPES)}) AS splits
  ON lines.uri = splits.uri AND lines.start = splits.start AND place < count`;
  const parsed = withColumns(placed, { json: `IF(too_long, NULL, ${parseJson('content')})` });
  const records = `SELECT file, line, open, too_long, content = '' AS is_blank, json IS NULL AS is_broken,
  posexplode_outer(coalesce(${itemsAt('json.records')}, ${itemsAt('json')}, array(json))) AS (record_number, record)
FROM (${parsed})`;

  const typeAt = (path: string): [string, string] => [
    like(anyText(path), String.raw`^App[A-Z]\w{1,60}\z`),
    anyText(path),
  ];
  const typed = withColumns(
    records,
    {
      type: first([typeAt('record.Type'), typeAt('record.category')]),
      list: first(TELEMETRY_TABLES.map(([, key]) => [`${itemsAt(`record.${key}`)} IS NOT NULL`, `'${key}'`])),
      members_read: membersAt('record'),
      stated: `IF(${anyText('record.context.data.eventTime')} IS NULL, ${eitherAt('record.time', 'record.TimeGenerated')}, ${jsonAt('record.context.data.eventTime')})`,
    },
    { stated_time: asText('stated') },
    { moment: dateTimeMs('stated_time', false) },
    { problem: problemSql() },
    {
      list_items:
        'IF(type IS NULL AND problem IS NULL, try_cast(try_element_at(members_read, list) AS ARRAY<VARIANT>), NULL)',
    },
  );
  const rows = withColumns(
    `SELECT *, explode_outer(list_items) AS item FROM (${typed})`,
    {
      kind: first(
        [
          ['is_blank', "'blanks'"],
          ['problem IS NOT NULL', "'malformed'"],
          ['record_number IS NULL', "'directives'"],
        ],
        "'entries'",
      ),
      lower_properties: embedded('record.properties'),
      upper_properties: embedded('record.Properties'),
    },
    {
      table_name: `IF(kind = 'entries', ${tableSql()}, NULL)`,
      properties: `IF(type = 'AppServiceHTTPLogs', IF(${membersAt('lower_properties')} IS NULL, record, lower_properties), upper_properties)`,
    },
    {
      request_kind: `IF(table_name = 'requests', ${first(
        [
          ['type IS NULL', "'continuous'"],
          ["type = 'AppServiceHTTPLogs'", "'app-service'"],
        ],
        "'flat'",
      )}, NULL)`,
    },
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
  const problem = (code: string, message: string): string => problemOf('error', text(code), message);
  const isUnknown = `type IS NULL AND list IS NULL AND ${jsonAt('record.context.data.eventTime')} IS NULL`;
  return first([
    ['is_blank OR record_number IS NULL', 'NULL'],
    ['too_long', problem(TOO_LARGE.code, text(TOO_LARGE.message))],
    ['is_broken', problem('bad-json', `concat('Broken JSON', IF(line = open, ${text(HALF_WRITTEN)}, ''))`)],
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
  return `IF(${value} NOT IN ('', '-') AND ${asNumber('duration')} IS NULL, ${problemOf('warning', "'odd-value'", message)}, NULL)`;
}

function tableSql(): string {
  return first(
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

/** Properties sometimes come as an object inside a string. */
function embedded(path: string): string {
  const isInString = `startswith(${anyText(path)}, '{') AND schema_of_variant(${jsonAt(path)}) = 'STRING'`;
  return `coalesce(IF(${isInString}, ${parseJson(anyText(path))}, NULL), ${jsonAt(path)})`;
}

function weightSql(): string {
  const byRate = `try_divide(100, ${asNumber('record.context.data.samplingRate')})`;
  const count = first(
    [
      ['type IS NOT NULL', asNumber('record.ItemCount')],
      [`${anyText('item.count')} IS NOT NULL`, asNumber('item.count')],
    ],
    byRate,
  );
  return `greatest(1, try_cast(floor(${count} + 0.5) AS BIGINT))`;
}

/** A row of a list holds its own item only, and a flat record gets the `context` that queries on the location name. */
function membersSql(): string {
  const location = {
    clientip: 'ClientIP',
    country: 'ClientCountryOrRegion',
    province: 'ClientStateOrProvince',
    city: 'ClientCity',
  };
  const members = Object.entries(location).map(([name, key]) => `'${name}', ${jsonAt(`record.${key}`)}`);
  const context = `to_variant_object(named_struct('location', named_struct(${members.join(', ')})))`;
  const lacksContext = `type <> 'AppServiceHTTPLogs' AND ${anyText('record.context')} IS NULL`;
  const changed = `map('properties', lower_properties, 'Properties', upper_properties, 'context', IF(${lacksContext}, ${context}, NULL))`;
  return first(
    [
      ['type IS NOT NULL', `map_concat(members_read, map_filter(${changed}, (name, member) -> member IS NOT NULL))`],
      ['size(list_items) > 1', 'map_concat(members_read, map(list, to_variant_object(array(item))))'],
    ],
    'members_read',
  );
}
