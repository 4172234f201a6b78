import { Failure } from '../../common/failure';
import { SOURCES, type Source } from '../../common/protocol/catalog';
import type { Grouping } from '../../common/protocol/declarations';
import { ALL_TEXT, FAILURE_KINDS, FILTER_FIELDS, type FilterField, parsePairField } from '../../common/protocol/filter';
import { RESERVED_COLUMNS, STANDARD_COLUMNS, toColumnName } from '../formats/fields';
import { type TlsCodes, findTlsCodes } from '../formats/meanings/tls';
import type { Dialect } from '../sql/dialect';
import { type Label, labelColumn } from '../sql/labels';
import { CLIENT, HELD_OPEN, KUDU, failureSql, isStaticSql } from '../sql/meaning';
import { routeSql } from '../sql/routes';
import { type FieldSql, type ReportContext, loggedColumns } from './context';
import { type LookupField, agentPartSql, countrySql } from './lookups';
import { pairSql } from './pairFields';

export interface Field extends LookupField {
  /** If one value has several spellings, this turns each of them into the same text. */
  normalise?(sql: string): string;
  /** Whether the logged values are codes, and `normalise` gives their names. */
  isCoded?: boolean;
  /** Whether it can be compared with a subnet. */
  isAddress?: boolean;
}

/** The expression by which a field's values are grouped and compared. */
export const keySql = (field: Field): string => field.normalise?.(field.sql) ?? field.sql;

/** The value to show for a group of requests that have the same `keySql`. It is the first column, for `groupSql`. */
export const shownSql = (field: Field): string =>
  field.normalise && !field.isCoded ? `min(${field.sql})` : keySql(field);

export const groupSql = (field: Field): string => (field.normalise && !field.isCoded ? keySql(field) : '1');

const lower = (sql: string): string => `lower(${sql})`;

const ANY_CASE_COLUMNS = ['site', 's_sitename', 'cs_username'];
const ADDRESS_COLUMNS = ['c_ip', 's_ip', 'forwarded_for'];

/** Matches the parts of a URL before and after the host. */
const AROUND_HOST = '^[A-Za-z][A-Za-z0-9+.-]*://([^/?#]*@)?|(:[0-9]+)?([/?#].*)$|:[0-9]+$';

export function resourceSql(dialect: Dialect, by: Grouping): string {
  return by === 'route' ? routeSql(dialect, 'cs_uri_stem') : 'cs_uri_stem';
}

export const minuteSql = (dialect: Dialect): string => `${dialect.divide(dialect.epochMs('timestamp'), 60_000)} % 60`;

type Context = Pick<ReportContext, 'dialect' | 'catalog'>;

/** The column of `requests` that holds a label. */
export const labelSql = (context: Context, label: Label): string => labelColumn(label, loggedColumns(context));

/** Short names that give way to a logged field of the same name, which filters may already mean. */
const GIVING_WAY: string[] = [
  'handshake',
  'monitor',
  'scanner',
  'failure',
  'text',
  'browser',
  'os',
  'referrer-host',
  'held-open',
  'kudu',
] satisfies FilterField[];

function shortName(context: Context, field: string): FilterField | undefined {
  const short = field.toLowerCase();
  const givesWay = GIVING_WAY.includes(short) && loggedColumns(context).includes(toColumnName(short));
  return Object.hasOwn(FILTER_FIELDS, short) && !givesWay ? (short as FilterField) : undefined;
}

export const isAllText = (context: Context, field: string): boolean =>
  field === ALL_TEXT || shortName(context, field) === 'text';

const MINUTES = Array.from({ length: 60 }, (_, minute) => String(minute));

type OneValue = Exclude<FilterField, 'text'>;

function shortField(context: Context, field: OneValue): Field {
  const { dialect } = context;
  const label = (name: Label): FieldSql => ({ sql: labelSql(context, name), type: 'boolean' });
  const text = (sql: string): FieldSql => ({ sql, type: 'text' });
  const address = (sql: string): Field => ({ ...text(sql), isAddress: true });
  const fields: Record<OneValue, Field> = {
    status: { sql: 'sc_status', type: 'number' },
    substatus: { sql: 'sc_substatus', type: 'number' },
    resource: text('cs_uri_stem'),
    route: text(routeSql(dialect, 'cs_uri_stem')),
    method: text('cs_method'),
    client: address('c_ip'),
    agent: text('cs_user_agent'),
    // Telemetry's anonymous ids are Base64, in which letter case matters.
    user: {
      ...text('coalesce(cs_username, user_id)'),
      normalise: (sql) => `CASE WHEN cs_username IS NULL THEN ${sql} ELSE lower(${sql}) END`,
    },
    site: { ...text('site'), normalise: lower },
    server: address('coalesce(s_ip, s_computername)'),
    forwarded: address(CLIENT),
    'client+agent': text("(c_ip || ' ' || coalesce(cs_user_agent, '-'))"),
    session: address("CASE WHEN source = 'telemetry' THEN coalesce(session_id, user_id, cs_username) ELSE c_ip END"),
    browser: agentPartSql('browser'),
    os: agentPartSql('os'),
    'referrer-host': text(`nullif(lower(${dialect.replaceAll('cs_referer', AROUND_HOST, '')}), '')`),
    country: countrySql(context),
    minute: { sql: minuteSql(dialect), type: 'number', choices: MINUTES },
    error: { sql: 'is_error', type: 'boolean' },
    static: { sql: isStaticSql(dialect), type: 'boolean' },
    bot: label('bot'),
    handshake: label('handshake'),
    monitor: label('monitor'),
    scanner: label('scanner'),
    'held-open': { sql: HELD_OPEN, type: 'boolean' },
    kudu: { sql: KUDU, type: 'boolean' },
    failure: {
      ...text(failureSql(dialect, { handshake: label('handshake').sql, scanner: label('scanner').sql })),
      choices: FAILURE_KINDS,
    },
  };
  return fields[field];
}

/** Any other column holds text. */
const COLUMN_TYPES: Record<string, FieldSql['type'] | undefined> = {
  ...Object.fromEntries(
    Object.entries(STANDARD_COLUMNS).map(([column, kind]) => [
      column,
      kind === 'integer' || kind === 'duration' ? 'number' : 'text',
    ]),
  ),
  line: 'number',
  weight: 'number',
  is_error: 'boolean',
  timestamp: 'moment',
  date: 'date',
  time: 'time',
};

const columnType = (column: string): FieldSql['type'] | undefined =>
  Object.hasOwn(COLUMN_TYPES, column) ? COLUMN_TYPES[column] : undefined;

/** Codes and their names are both accepted, in any letter case. A value that is neither stays as it is. */
function codedField({ text }: Dialect, sql: string, { names }: TlsCodes): Field {
  const cases = [...names].flatMap(([code, name]) =>
    [code, name.toLowerCase()].map((spelling) => `WHEN ${text(spelling)} THEN ${text(name)}`),
  );
  const normalise = (value: string): string => `CASE lower(${value}) ${cases.join(' ')} ELSE ${value} END`;
  return { sql, type: 'text', normalise, isCoded: true };
}

/** A short name, a parameter or cookie, a column, or a W3C field name, as an expression over `requests`. */
export function fieldSql(context: Context, field: string): Field {
  if (isAllText(context, field)) throw new Failure(`${field} is for searching: write ${field}~word or ${field}!~word.`);
  const short = shortName(context, field);
  if (short) return shortField(context, short as OneValue);
  const pair = parsePairField(field);
  // A log may have a field of its own with this name.
  if (pair && !loggedColumns(context).includes(toColumnName(field)))
    return { sql: pairSql(context.dialect, pair), type: 'text' };
  const column = toColumnName(field) === 'date_time' ? 'timestamp' : toColumnName(field);
  if (column === 'source') return { sql: column, type: 'text', choices: Object.keys(SOURCES) };
  if (ANY_CASE_COLUMNS.includes(column)) return { sql: column, type: 'text', normalise: lower };
  if (ADDRESS_COLUMNS.includes(column)) return { sql: column, type: 'text', isAddress: true };
  const type = columnType(column);
  if (type || (RESERVED_COLUMNS.has(column) && column !== 'context')) return { sql: column, type: type ?? 'text' };
  if (loggedColumns(context).includes(column)) {
    const [sql, codes] = [context.dialect.name(column), findTlsCodes(column)];
    return codes ? codedField(context.dialect, sql, codes) : { sql, type: 'text' };
  }
  throw new Failure(
    `There is no field "${field}" to filter by. Use a logged field, query.NAME, cookie.NAME, or one of: ${Object.keys(FILTER_FIELDS).join(', ')}.`,
  );
}

/** The logged columns of these sources, each once. */
export function listLoggedColumns({ catalog, dialect }: Context, sources: Source[]): (FieldSql & { column: string })[] {
  const columns = new Set(sources.flatMap((source) => catalog.logged[source] ?? []));
  return [...columns].map((column) => ({ column, sql: dialect.name(column), type: columnType(column) ?? 'text' }));
}
