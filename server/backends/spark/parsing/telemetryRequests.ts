import { APPLICATION_INSIGHTS, APP_SERVICE } from '../../../formats/tables/producers';
import { CONTINUOUS_EXPORT } from '../../../formats/telemetry/continuousExport';
import { asInteger, asNumber, asText, jsonAt } from './json';
import { caseSql, group } from './sql';
import { INTEGER_COLUMNS } from './values';

/** Maps each kind of export to the columns of `requests`, from the JSON columns `record`, `item` and `properties`. */

type Export = 'continuous' | 'flat' | 'app-service';
type Columns = Record<string, string>;

/** Reads each field under its first name. */
const readFields = (root: string, fields: Columns): Columns =>
  Object.fromEntries(
    Object.entries(fields).map(([column, names]) => {
      const read = INTEGER_COLUMNS.includes(column) ? asInteger : column === 'time_taken' ? jsonAt : asText;
      return [column, read(`${root}.${names.split(' ')[0]}`)];
    }),
  );
const { cs_uri: FLAT_URL, ...FLAT } = readFields('record', APPLICATION_INSIGHTS.fields);
const SERVICE = readFields('properties', APP_SERVICE.fields);

/** These are computed in an earlier step, because the columns use them several times. */
const PARTS: Record<Export, Columns> = {
  continuous: {
    url: `coalesce(${asText('item.url')}, ${asText('item.urlData.base')})`,
    operation: asText('item.name'),
    status: asInteger('item.responseCode'),
    duration: jsonAt('item.durationMetric.value'),
    success: asText('item.success'),
  },
  flat: {
    url: `coalesce(${FLAT_URL}, ${asText('properties.HttpPath')})`,
    operation: `coalesce(${asText('record.Name')}, ${asText('record.OperationName')})`,
    status: FLAT.sc_status,
    duration: FLAT.time_taken,
    success: asText('record.Success'),
  },
  'app-service': { status: SERVICE.sc_status, duration: SERVICE.time_taken },
};

const filled = (sql: string): string => `nullif(${sql}, '')`;
const urlPart = (index: number): string =>
  filled(group('url', String.raw`(?i)^(?:[a-z][a-z\d+.-]*://([^/?#]*))?([^?#]*)(?:\?([^#]*))?`, index));
const namePart = (index: number): string => filled(group('operation', '(?s)^(?:([A-Z]+) )?(.*)', index));
const TARGET = {
  cs_uri_stem: `IF(url IS NULL, ${namePart(2)}, coalesce(${urlPart(2)}, '/'))`,
  cs_uri_query: urlPart(3),
};

const RESOURCE = `coalesce(${asText('record.resourceId')}, ${asText('record._ResourceId')})`;

const COLUMNS: Record<Export, Columns> = {
  continuous: {
    ...TARGET,
    cs_method: namePart(1),
    cs_host: `coalesce(${urlPart(1)}, ${asText('item.urlData.host')})`,
    time_taken: `${asNumber('duration')} / ${CONTINUOUS_EXPORT.ticksPerMs}`,
    ...readFields('record.context', CONTINUOUS_EXPORT.fields),
  },
  flat: {
    ...FLAT,
    ...TARGET,
    cs_method: `coalesce(${namePart(1)}, ${asText('properties.HttpMethod')})`,
    cs_host: urlPart(1),
    time_taken: asNumber('duration'),
  },
  'app-service': {
    ...SERVICE,
    s_sitename: `coalesce(${filled(`regexp_replace(${group(RESOURCE, '(?is)/([^/]+/slots/[^/]*)\\z', 1)}, '(?i)/slots/', '/')`)}, substring_index(${RESOURCE}, '/', -1))`,
    time_taken: asNumber('duration'),
  },
};

/** Builds a CASE for each column that chooses by `request_kind`. */
function byExport(table: Record<Export, Columns>): Columns {
  const names = new Set(Object.values(table).flatMap((columns) => Object.keys(columns)));
  const branches = (name: string): [string, string][] =>
    Object.entries(table).flatMap(([kind, columns]) =>
      columns[name] ? [[`request_kind = '${kind}'`, columns[name]] as [string, string]] : [],
    );
  return Object.fromEntries([...names].map((name) => [name, caseSql(branches(name))]));
}

export const REQUEST_PARTS = byExport(PARTS);
export const REQUEST_COLUMNS: Columns = { ...byExport(COLUMNS), sc_status: 'status' };
export const HAS_FAILED =
  "IF(lower(success) IN ('true', 'false'), lower(success) = 'false', coalesce(status >= 400, false))";
