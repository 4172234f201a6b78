import { Failure } from '../../common/failure';
import type { Grouping } from '../../common/protocol/declarations';
import { FILTER_FIELDS, type FilterField } from '../../common/protocol/filter';
import { RESERVED_COLUMNS, STANDARD_COLUMNS, columnOf } from '../formats/fields';
import type { Dialect } from '../sql/dialect';
import type { ReportContext } from './context';

export interface FieldSql {
  sql: string;
  type: 'text' | 'number' | 'boolean' | 'time';
}

const ID_SEGMENT = '/(?:[0-9]+|\\{?[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}\\}?|[0-9a-f]{32})(/|$)';
const STATIC_FILE = '(?i)\\.(css|m?js|map|png|jpe?g|gif|svg|ico|webp|avif|bmp|woff2?|ttf|otf|eot|mp3|mp4|webm)$';
const BOT_AGENT =
  '(?i)bot\\b|bot[+/_;-]|crawl|spider|slurp|scan|monitor|probe|uptime|pingdom|alwayson|headless|curl/|wget|python|go-http-client|facebookexternalhit';

export function routeSql(dialect: Dialect, resource: string): string {
  // A match takes the slash after it, so of two ids in a row the second needs another pass.
  const once = (sql: string): string => dialect.replaceAll(sql, ID_SEGMENT, '/{id}$1');
  return once(once(`lower(${resource})`));
}

export function resourceSql(dialect: Dialect, by: Grouping): string {
  return by === 'route' ? routeSql(dialect, 'cs_uri_stem') : 'cs_uri_stem';
}

export const botSql = (dialect: Dialect): string => `coalesce(${dialect.matches('cs_user_agent', BOT_AGENT)}, false)`;
export const minuteSql = (dialect: Dialect): string => `${dialect.divide(dialect.epochMs('timestamp'), 60_000)} % 60`;

function shortField(dialect: Dialect, field: FilterField): FieldSql {
  const text = (sql: string): FieldSql => ({ sql, type: 'text' });
  const fields: Record<FilterField, FieldSql> = {
    status: { sql: 'sc_status', type: 'number' },
    substatus: { sql: 'sc_substatus', type: 'number' },
    resource: text('cs_uri_stem'),
    route: text(routeSql(dialect, 'cs_uri_stem')),
    method: text('cs_method'),
    client: text('c_ip'),
    agent: text('cs_user_agent'),
    user: text('coalesce(cs_username, user_id)'),
    site: text('site'),
    server: text('coalesce(s_ip, s_computername)'),
    forwarded: text('coalesce(forwarded_for, c_ip)'),
    'client+agent': text("(c_ip || ' ' || coalesce(cs_user_agent, '-'))"),
    session: text("CASE WHEN source = 'telemetry' THEN coalesce(session_id, user_id, cs_username) ELSE c_ip END"),
    minute: { sql: minuteSql(dialect), type: 'number' },
    error: { sql: 'is_error', type: 'boolean' },
    static: { sql: `coalesce(${dialect.matches('cs_uri_stem', STATIC_FILE)}, false)`, type: 'boolean' },
    bot: { sql: botSql(dialect), type: 'boolean' },
  };
  return fields[field];
}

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
  timestamp: 'time',
};

/** A short name, a column, or a W3C field name, as an expression over `requests`. */
export function fieldSql({ dialect, catalog }: Pick<ReportContext, 'dialect' | 'catalog'>, field: string): FieldSql {
  const short = field.toLowerCase();
  if (Object.hasOwn(FILTER_FIELDS, short)) return shortField(dialect, short as FilterField);
  const column = columnOf(field);
  const type = Object.hasOwn(COLUMN_TYPES, column) ? COLUMN_TYPES[column] : undefined;
  if (type || (RESERVED_COLUMNS.has(column) && column !== 'context')) return { sql: column, type: type ?? 'text' };
  if (Object.values(catalog.logged).some((columns) => columns.includes(column)))
    return { sql: dialect.name(column), type: 'text' };
  throw new Failure(
    `No field "${field}" to filter by. Use a logged field, or one of: ${Object.keys(FILTER_FIELDS).join(', ')}.`,
  );
}
