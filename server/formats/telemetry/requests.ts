import { type JsonObject, asInteger, asNumber, asText, dig, isObject } from './json';

/** A request in the columns of the `requests` table. They are listed out, as spreading them in is slow. */
export interface RequestValues {
  columns: Record<string, string | number | undefined>;
  failed: boolean;
  /** A duration that is there but is no number. */
  oddDuration?: unknown;
}

const TICKS_PER_MS = 10_000;

/** One item of a continuous export's `request` array. */
export function continuousRequest(item: unknown, record: JsonObject): RequestValues {
  const context = (...path: string[]): string | undefined => asText(dig(record.context, ...path));
  const ticks = asNumber(dig(item, 'durationMetric', 'value'));
  const status = asInteger(dig(item, 'responseCode'));
  const target = targetOf(asText(dig(item, 'url')) ?? asText(dig(item, 'urlData', 'base')), asText(dig(item, 'name')));
  return {
    failed: hasFailed(dig(item, 'success'), status),
    oddDuration: ifNoNumber(dig(item, 'durationMetric', 'value')),
    columns: {
      cs_method: target.cs_method,
      cs_uri_stem: target.cs_uri_stem,
      cs_uri_query: target.cs_uri_query,
      cs_host: target.cs_host ?? asText(dig(item, 'urlData', 'host')),
      sc_status: status,
      time_taken: ticks === undefined ? undefined : ticks / TICKS_PER_MS,
      c_ip: context('location', 'clientip'),
      s_sitename: context('device', 'roleName'),
      s_computername: context('device', 'roleInstance'),
      cs_username: context('user', 'authId'),
      country: context('location', 'country'),
      city: context('location', 'city'),
      session_id: context('session', 'id'),
      user_id: context('user', 'anonId'),
      operation_id: context('operation', 'id'),
    },
  };
}

export function appRequest(record: JsonObject): RequestValues {
  const status = asInteger(record.ResultCode);
  const path = asText(record.Url) ?? asText(dig(record.Properties, 'HttpPath'));
  const target = targetOf(path, asText(record.Name));
  return {
    failed: hasFailed(record.Success, status),
    oddDuration: ifNoNumber(record.DurationMs),
    columns: {
      cs_host: target.cs_host,
      cs_uri_stem: target.cs_uri_stem,
      cs_uri_query: target.cs_uri_query,
      cs_method: target.cs_method ?? asText(dig(record.Properties, 'HttpMethod')),
      sc_status: status,
      time_taken: asNumber(record.DurationMs),
      c_ip: asText(record.ClientIP),
      s_sitename: asText(record.AppRoleName),
      s_computername: asText(record.AppRoleInstance),
      cs_username: asText(record.UserAuthenticatedId),
      country: asText(record.ClientCountryOrRegion),
      city: asText(record.ClientCity),
      session_id: asText(record.SessionId),
      user_id: asText(record.UserId),
      operation_id: asText(record.OperationId),
    },
  };
}

export function appServiceRequest(record: JsonObject): RequestValues {
  const logged = isObject(record.properties) ? record.properties : record;
  const status = asInteger(logged.ScStatus);
  return {
    failed: hasFailed(undefined, status),
    oddDuration: ifNoNumber(logged.TimeTaken),
    columns: {
      s_sitename: asText(record.resourceId ?? record._ResourceId)
        ?.split('/')
        .pop(),
      s_computername: asText(logged.ComputerName),
      cs_method: asText(logged.CsMethod),
      cs_uri_stem: asText(logged.CsUriStem),
      cs_uri_query: asText(logged.CsUriQuery),
      s_port: asInteger(logged.SPort),
      cs_username: asText(logged.CsUsername),
      c_ip: asText(logged.CIp),
      cs_user_agent: asText(logged.UserAgent),
      cs_cookie: asText(logged.Cookie),
      cs_referer: asText(logged.Referer),
      cs_host: asText(logged.CsHost),
      sc_status: status,
      sc_substatus: asInteger(logged.ScSubStatus),
      sc_win32_status: asInteger(logged.ScWin32Status),
      sc_bytes: asInteger(logged.ScBytes),
      cs_bytes: asInteger(logged.CsBytes),
      time_taken: asNumber(logged.TimeTaken),
    },
  };
}

function ifNoNumber(value: unknown): unknown {
  return value === null || value === '' || value === '-' || asNumber(value) !== undefined ? undefined : value;
}

function hasFailed(success: unknown, status: number | undefined): boolean {
  const stated = asText(success)?.toLowerCase();
  return stated === 'true' || stated === 'false' ? stated === 'false' : (status ?? 0) >= 400;
}

const URL_PARTS = /^(?:[a-z][a-z\d+.-]*:\/\/([^/?#]*))?([^?#]*)(?:\?([^#]*))?/i;

/** The path is cut out as written: `URL` would re-encode it. A request without a URL goes by its name. */
function targetOf(url: string | undefined, name: string | undefined): Record<string, string | undefined> {
  const [, verb, operation] = /^(?:([A-Z]+) )?(.*)$/s.exec(name ?? '') ?? [];
  const [, host, path, query] = URL_PARTS.exec(url ?? '') ?? [];
  return {
    cs_method: verb,
    cs_host: host || undefined,
    cs_uri_stem: url === undefined ? operation || undefined : path || '/',
    cs_uri_query: query || undefined,
  };
}
