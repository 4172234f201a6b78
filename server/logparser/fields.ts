import { STANDARD_COLUMNS, toColumnName } from '../formats/fields';
import { DUCKDB_DIALECT } from '../sql/dialect';
import { SQL_TYPES, type Typed, integer, string } from './values';

export const INPUT_FORMATS = ['IISW3C', 'W3C', 'HTTPERR', 'IIS', 'NCSA'] as const;
export type InputFormat = (typeof INPUT_FORMATS)[number];

export interface Field extends Typed {
  name: string;
  /** The column of `requests` behind the field. The field is NULL unless the logs fill it. */
  column?: string;
}

/** Each item is a field name, followed by `=column` if the column cannot be derived from the name. */
const FIELD_LISTS: Record<Exclude<InputFormat, 'W3C'>, string> = {
  IISW3C: `date time c-ip cs-username s-sitename s-computername s-ip s-port cs-method cs-uri-stem cs-uri-query sc-status
    sc-substatus sc-win32-status sc-bytes cs-bytes time-taken cs-version cs-host cs(User-Agent) cs(Cookie) cs(Referer)
    s-event s-process-type s-user-time s-kernel-time s-page-faults s-total-procs s-active-procs s-stopped-procs`,
  HTTPERR: `date time s-computername c-ip c-port s-ip s-port cs-version cs-method cs-uri cs(User-Agent) cs(Cookie)
    cs(Referer) cs-host sc-status sc-bytes cs-bytes time-taken s-siteid s-reason s-queuename`,
  IIS: `UserIP=c_ip UserName=cs_username Date Time ServiceInstance=s_sitename HostName=s_computername ServerIP=s_ip
    TimeTaken=time_taken BytesSent=cs_bytes BytesReceived=sc_bytes StatusCode=sc_status Win32StatusCode=sc_win32_status
    RequestType=cs_method Target=cs_uri_stem Parameters=cs_uri_query`,
  NCSA: `RemoteHostName=c_ip RemoteLogName UserName=cs_username DateTime Request StatusCode=sc_status BytesSent=sc_bytes
    Referer=cs_referer User-Agent=cs_user_agent Cookie=cs_cookie`,
};

const URI = "(cs_uri_stem || coalesce('?' || cs_uri_query, ''))";

/** Fields that are always available, but not as a standard column with that name and type. */
const DERIVED_FIELDS = new Map<string, Typed>([
  ['file', string('file')],
  ['line', integer('line')],
  ['date', { sql: 'date', type: 'date' }],
  ['time', { sql: 'time', type: 'time' }],
  ['date_time', { sql: '(date + time)', type: 'timestamp' }],
  ['cs_uri', string(URI)],
  ['request', string(`(cs_method || ' ' || ${URI} || coalesce(' ' || cs_version, ''))`)],
]);

function buildField(name: string, column: string, logged: ReadonlySet<string>): Field {
  const workedOut = DERIVED_FIELDS.get(column);
  if (workedOut) return { name, ...workedOut };
  if (column === 'time_taken') return { name, column, ...integer('time_taken::BIGINT') };
  if (Object.hasOwn(STANDARD_COLUMNS, column)) {
    const isInteger = STANDARD_COLUMNS[column as keyof typeof STANDARD_COLUMNS] === 'integer';
    return { name, column, sql: column, type: isInteger ? 'integer' : 'string' };
  }
  const type = /^s_(siteid|page_faults|\w+_procs)$/.test(column)
    ? 'integer'
    : /^s_(user|kernel)_time$/.test(column)
      ? 'real'
      : 'string';
  const stored = DUCKDB_DIALECT.name(column);
  if (!logged.has(column)) return { name, column, type, sql: `NULL::${SQL_TYPES[type]}` };
  return {
    name,
    column,
    type,
    untyped: type === 'string',
    sql: type === 'string' ? stored : `TRY_CAST(rtrim(${stored}, '%') AS ${SQL_TYPES[type]})`,
  };
}

/** Lists an input format's fields in the order of `*`. `logged` holds the columns of `requests` that the logs fill. */
export function listFields(format: InputFormat, logged: ReadonlySet<string>): Field[] {
  const list = format === 'W3C' ? w3cFields(logged) : FIELD_LISTS[format].split(/\s+/);
  return ['LogFilename=file', `${format === 'W3C' ? 'RowNumber' : 'LogRow'}=line`, ...list].map((entry) => {
    const [name, column = toColumnName(name)] = entry.split('=');
    return buildField(name, column, logged);
  });
}

function w3cFields(logged: ReadonlySet<string>): string[] {
  const known = `${FIELD_LISTS.IISW3C} ${FIELD_LISTS.HTTPERR}`.split(/\s+/);
  const columns = new Set([
    'date',
    'time',
    ...Object.keys(STANDARD_COLUMNS).filter((name) => logged.has(name)),
    ...logged,
  ]);
  columns.delete('timestamp');
  return [...columns].map(
    (column) => `${known.find((name) => toColumnName(name) === column) ?? column.replaceAll('_', '-')}=${column}`,
  );
}

/** Matches headers and `x-` fields. If one is not logged, it is NULL and is not reported as a typo. */
const OPTIONAL_FIELD = /^(cs|sc|rs|sr)\(.+\)$|^x-[\w-]+$/i;

/** Finds a field outside the query's input format, because pasted queries seldom state their format. */
export function otherField(name: string, logged: ReadonlySet<string>): Field | undefined {
  const key = name.toLowerCase();
  const column = toColumnName(name);
  if (logged.has(column) && /^[\p{L}\p{N}_() -]+$/u.test(name)) return buildField(name, column, logged);
  for (const format of ['IISW3C', 'W3C', 'HTTPERR', 'NCSA', 'IIS'] as const) {
    const field = listFields(format, logged).find((candidate) => candidate.name.toLowerCase() === key);
    if (field) return field;
  }
  const isKnown =
    /^[\w-]+$/.test(name) &&
    (Object.hasOwn(STANDARD_COLUMNS, column) || (/^date|^time/.test(column) && DERIVED_FIELDS.has(column)));
  return isKnown || OPTIONAL_FIELD.test(name) ? buildField(name, column, logged) : undefined;
}
