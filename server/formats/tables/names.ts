import type { TimeUnit } from '../../../common/time';
import { type FieldKind, STANDARD_COLUMNS, TELEMETRY_COLUMNS, W3C_MEANINGS } from '../fields';
import { PLAIN_FIELDS, guessTimeColumns, isDurationName } from './plainNames';
import type { FieldNames, TableProducer } from './producer';
import { SHARED_FIELDS } from './producers';

/** Names that belong to no single producer. */
const COMMON_FIELDS: FieldNames = {
  date_time: 'TimeGenerated timestamp',
  s_sitename: 'SiteName',
  s_ip: 'ServerIP',
  cs_method: 'Method',
  cs_uri: 'uri',
  cs_uri_stem: 'UriStem',
  cs_uri_query: 'UriQuery',
  s_port: 'ServerPort Port',
  cs_username: 'UserName',
  c_port: 'clientPort',
  cs_version: 'httpVersion',
  cs_referer: 'Referrer',
  sc_status: 'StatusCode ProtocolStatus Status',
  sc_substatus: 'SubStatus ProtocolSubstatus',
  sc_bytes: 'BytesSent',
  cs_bytes: 'BytesReceived',

  // These roles are not columns of `requests`, but describe the row.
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

/** The Azure portal appends the time zone to the name of a time column. */
export const ZONE_SUFFIX = /\s*\[([^\]]*)\]$/;

/** Removes letter case, punctuation, the time zone and the type suffix that `AzureDiagnostics` or Kibana appends. */
export function normaliseName(name: string): string {
  return name
    .toLowerCase()
    .replace(ZONE_SUFFIX, '')
    .replace(/(_[sdbgt]|\.keyword)$/, '')
    .replace(/[^\p{L}\p{N}]/gu, '');
}

export interface Role {
  column: string;
  /** If several names give the same column, the lowest rank is tried first. */
  rank: number;
  unit?: TimeUnit;
  local?: boolean;
  /** Whether only its plain name suggests the role. */
  isGuessed?: boolean;
}

const rolesByProducer = new Map<TableProducer | undefined, Map<string, Role>>();

/** Gives the role of each normalised name. W3C names come first, then the producer's own, then those of all tables. */
export function findRoles(producer: TableProducer | undefined): ReadonlyMap<string, Role> {
  let roles = rolesByProducer.get(producer);
  if (roles) return roles;
  rolesByProducer.set(producer, (roles = new Map<string, Role>()));
  const aliases = [producer?.fields ?? {}, ...SHARED_FIELDS, COMMON_FIELDS].flatMap((fields) =>
    Object.entries(fields).flatMap(([column, names]) =>
      names.split(' ').map((name) => [name, { column, unit: name.endsWith('Ms') ? 'ms' : undefined }] as const),
    ),
  );
  for (const [name, meaning] of [...W3C_MEANINGS, ...aliases]) {
    const key = normaliseName(name);
    if (!roles.has(key)) roles.set(key, { ...meaning, rank: roles.size });
  }
  return roles;
}

/** Gives the roles that no column has to columns that have none. `roles` is by position, and is changed in place. */
export function guessMissingRoles(roles: (Role | undefined)[], keys: readonly string[]): void {
  const has = (...columns: string[]): boolean => roles.some((role) => role && columns.includes(role.column));
  const give = (column: string, at = -1): void => {
    if (at >= 0) roles[at] = { column, rank: 0, isGuessed: true };
  };
  const freeKeys = (): (string | undefined)[] => keys.map((key, at) => (roles[at] ? undefined : key));
  for (const [column, names] of Object.entries(PLAIN_FIELDS)) {
    const isTarget = column === 'cs_uri' || column === 'request_line';
    if (has(column) || (isTarget && has('cs_uri_stem'))) continue;
    const free = freeKeys();
    const places = names.split(' ').map((name) => free.indexOf(name));
    give(
      column,
      places.find((at) => at >= 0),
    );
  }
  const { date_time, date, time } = guessTimeColumns(freeKeys().map((key) => (isDurationName(key) ? undefined : key)));
  if (!has('date_time', 'date', 'time')) give('date_time', date_time >= 0 || date >= 0 ? date_time : time);
  if (!has('date_time', 'date')) give('date', date);
  if (!has('date_time', 'time')) give('time', time);
  // `RequestTime` is a duration, unless nothing else gives the time.
  if (!has('date_time', 'date', 'time')) give('date_time', freeKeys().indexOf('requesttime'));
  if (!has('time_taken')) give('time_taken', freeKeys().findIndex(isDurationName));
}
