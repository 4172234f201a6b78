import type { TimeUnit } from '../../../common/time';
import { type FieldKind, STANDARD_COLUMNS, TELEMETRY_COLUMNS, W3C_MEANINGS } from '../fields';

/**
 * The names under which tables give each column of `requests`, beside its W3C names; the first that has a value wins.
 * The keys from `type` on are no columns, but say something about the row.
 */
const NAMES: Record<string, string> = {
  date_time: 'TimeGenerated timestamp',
  s_sitename: 'AppRoleName cloud_RoleName SiteName',
  s_computername: 'AppRoleInstance cloud_RoleInstance ComputerName Computer ServerHostName instanceId',
  s_ip: 'ServerIP',
  cs_method: 'httpMethod Method',
  cs_uri: 'url originalRequestUriWithArgs requestUri uri',
  cs_uri_stem: 'UrlStem UriStem',
  cs_uri_query: 'UrlQuery UriQuery requestQuery',
  s_port: 'ServerPort Port',
  cs_username: 'UserAuthenticatedId AuthenticatedUser UserName',
  c_ip: 'ClientIP ClientIpAddress',
  c_port: 'clientPort',
  cs_version: 'httpVersion',
  cs_user_agent: 'UserAgent',
  cs_cookie: 'Cookie',
  cs_referer: 'Referer Referrer',
  cs_host: 'UrlHost originalHost host hostName',
  sc_status: 'resultCode httpStatusCode httpStatus StatusCode ProtocolStatus Status',
  sc_substatus: 'SubStatus ProtocolSubstatus',
  sc_bytes: 'responseBytes sentBytes BytesSent',
  cs_bytes: 'requestBytes receivedBytes BytesReceived',
  time_taken: 'DurationMs duration TotalRequestTime',
  country: 'ClientCountryOrRegion clientCountry RemoteIPCountry',
  city: 'ClientCity',
  session_id: 'SessionId',
  user_id: 'UserId',
  operation_id: 'OperationId',

  type: 'itemType Type Category',
  name: 'name operation_Name',
  success: 'success',
  weight: 'itemCount',
  province: 'ClientStateOrProvince',
  dimensions: 'customDimensions Properties',
  resource: 'resourceId',
};

/** The roles that are columns of `requests`, or make its time. */
export const KINDS: Record<string, FieldKind | undefined> = {
  ...STANDARD_COLUMNS,
  ...Object.fromEntries(TELEMETRY_COLUMNS.map((column) => [column, 'text'])),
  ...{ date: 'date', time: 'time', date_time: 'datetime' },
};

/** The portal ends the name of a time in its zone. */
export const ZONE_SUFFIX = /\s*\[([^\]]*)\]$/;

/** A name without its letter case, punctuation, zone, and the type that `AzureDiagnostics` appends. */
export function normaliseName(name: string): string {
  return name
    .toLowerCase()
    .replace(ZONE_SUFFIX, '')
    .replace(/_[sdbgt]$/, '')
    .replace(/[^\p{L}\p{N}]/gu, '');
}

export interface Role {
  column: string;
  /** Among the names of one column, the lowest is asked first. */
  rank: number;
  unit?: TimeUnit;
  local?: boolean;
}

export const ROLES: ReadonlyMap<string, Role> = new Map(
  [
    ...W3C_MEANINGS,
    ...Object.entries(NAMES).flatMap(([column, names]) =>
      names.split(' ').map((name) => [name, { column, unit: name.endsWith('Ms') ? 'ms' : undefined }] as const),
    ),
  ].map(([name, meaning], rank) => [normaliseName(name), { ...meaning, rank }]),
);
