import { type Filter, PAIR_COLUMNS, parsePairField } from '../../common/protocol/filter';
import { STANDARD_COLUMNS, TELEMETRY_COLUMNS, toColumnName } from '../formats/fields';
import { type ReportContext, isLogged } from './context';
import { fieldSql } from './fields';

/** The logged column that a field comes from, where that is not the field's own SQL. */
const SOURCE_COLUMNS = new Map(
  Object.entries({
    cs_username: ['user'],
    cs_user_agent: ['browser', 'os'],
    cs_referer: ['referrer-host'],
    cs_uri_stem: ['route'],
    s_ip: ['server'],
    c_ip: ['forwarded', 'session', 'client+agent', 'country'],
  }).flatMap(([column, fields]) => fields.map((field) => [field, column])),
);

const LOGGABLE = new Set<string>([...Object.keys(STANDARD_COLUMNS), ...TELEMETRY_COLUMNS]);

/** Explains why no request has a value for a field. */
export function describeAbsentField(context: ReportContext, filter: Filter, field: string): string {
  const pair = parsePairField(field);
  const column = pair
    ? PAIR_COLUMNS[pair.kind]
    : (SOURCE_COLUMNS.get(field.toLowerCase()) ?? fieldSql(context, field).sql);
  if (!LOGGABLE.has(column) || isLogged(context, filter, column))
    return `None of these requests has a value for ${field}.`;
  return toColumnName(field) === column
    ? `${field} is not logged.`
    : `${field} is not logged: it comes from ${column}, which these logs do not have.`;
}
