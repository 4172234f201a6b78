import { asInteger, asNumber, asText, jsonAt } from './json';
import { caseSql, group } from './sql';

/** Maps each kind of export to the columns of `requests`, from the JSON columns `record`, `item` and `properties`. */

type Export = 'continuous' | 'flat' | 'app-service';
type Columns = Record<string, string>;

const texts = (root: string, keys: Columns): Columns =>
  Object.fromEntries(Object.entries(keys).map(([column, key]) => [column, asText(`${root}.${key}`)]));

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
    url: `coalesce(${asText('record.Url')}, ${asText('properties.HttpPath')})`,
    operation: `coalesce(${asText('record.Name')}, ${asText('record.OperationName')})`,
    status: asInteger('record.ResultCode'),
    duration: jsonAt('record.DurationMs'),
    success: asText('record.Success'),
  },
  'app-service': { status: asInteger('properties.ScStatus'), duration: jsonAt('properties.TimeTaken') },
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
    time_taken: `${asNumber('duration')} / 10000`,
    ...texts('record.context', {
      c_ip: 'location.clientip',
      s_sitename: 'device.roleName',
      s_computername: 'device.roleInstance',
      cs_username: 'user.authId',
      country: 'location.country',
      city: 'location.city',
      session_id: 'session.id',
      user_id: 'user.anonId',
      operation_id: 'operation.id',
    }),
  },
  flat: {
    ...TARGET,
    cs_method: `coalesce(${namePart(1)}, ${asText('properties.HttpMethod')})`,
    cs_host: urlPart(1),
    time_taken: asNumber('duration'),
    ...texts('record', {
      c_ip: 'ClientIP',
      s_sitename: 'AppRoleName',
      s_computername: 'AppRoleInstance',
      cs_username: 'UserAuthenticatedId',
      country: 'ClientCountryOrRegion',
      city: 'ClientCity',
      session_id: 'SessionId',
      user_id: 'UserId',
      operation_id: 'OperationId',
    }),
  },
  'app-service': {
    s_sitename: `coalesce(${filled(`regexp_replace(${group(RESOURCE, '(?is)/([^/]+/slots/[^/]*)\\z', 1)}, '(?i)/slots/', '/')`)}, substring_index(${RESOURCE}, '/', -1))`,
    s_port: asInteger('properties.SPort'),
    sc_substatus: asInteger('properties.ScSubStatus'),
    sc_win32_status: asInteger('properties.ScWin32Status'),
    sc_bytes: asInteger('properties.ScBytes'),
    cs_bytes: asInteger('properties.CsBytes'),
    time_taken: asNumber('duration'),
    ...texts('properties', {
      s_computername: 'ComputerName',
      cs_method: 'CsMethod',
      cs_uri_stem: 'CsUriStem',
      cs_uri_query: 'CsUriQuery',
      cs_username: 'CsUsername',
      c_ip: 'CIp',
      cs_user_agent: 'UserAgent',
      cs_cookie: 'Cookie',
      cs_referer: 'Referer',
      cs_host: 'CsHost',
    }),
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
