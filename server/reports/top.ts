import { type Filter, PAIR_COLUMNS, parsePairField } from '../../common/protocol/filter';
import type { ReportArguments, ReportResult, RowOf } from '../../common/protocol/reports';
import { STANDARD_COLUMNS, TELEMETRY_COLUMNS, toColumnName } from '../formats/fields';
import { LATENCY } from '../sql/meaning';
import { COUNT, ERRORS, type ReportContext, isLogged, limitClause, timeTakenNotices, wholeTable } from './context';
import { type Field, fieldSql, groupSql, shownSql } from './fields';
import { countryNotices } from './lookups';
import { fromRequests } from './where';

const SORT_COLUMNS = { count: 'count', errors: 'errors', bytes: 'bytes', time: 'total_ms' };

/** The logged column that a field comes from, where that is not the field's own SQL. */
const SOURCE_COLUMNS = new Map([
  ['user', 'cs_username'],
  ['browser', 'cs_user_agent'],
  ['os', 'cs_user_agent'],
  ['referrer-host', 'cs_referer'],
  ['route', 'cs_uri_stem'],
  ['server', 's_ip'],
  ...['forwarded', 'session', 'client+agent', 'country'].map((field) => [field, 'c_ip'] as const),
]);

async function hasValue(context: ReportContext, filter: Filter, { sql }: Field): Promise<boolean> {
  return (
    (await context.rows(`SELECT 1 AS found ${fromRequests(context, filter, `${sql} IS NOT NULL`)} LIMIT 1`)).length > 0
  );
}

/** Explains why no request has a value for a field. */
function describeAbsence(context: ReportContext, filter: Filter, field: string): string {
  const pair = parsePairField(field);
  const column = pair
    ? PAIR_COLUMNS[pair.kind]
    : (SOURCE_COLUMNS.get(field.toLowerCase()) ?? fieldSql(context, field).sql);
  const isLoggable = [...Object.keys(STANDARD_COLUMNS), ...TELEMETRY_COLUMNS].includes(column);
  if (!isLoggable || isLogged(context, filter, column)) return `None of these requests has a value for ${field}.`;
  return toColumnName(field) === column
    ? `${field} is not logged.`
    : `${field} comes from ${column}, which is not logged.`;
}

export async function top(
  context: ReportContext,
  { filter, field, top: limit, sort }: ReportArguments<'top'>,
): Promise<ReportResult<'top'>> {
  const chosen = fieldSql(context, field);
  const { sql: value, lookupKeys } = chosen;
  // A lookup runs once for each key, and not for each request.
  const keys = lookupKeys ?? [`${shownSql(chosen)} AS value`];
  const sql = `SELECT CAST(value AS STRING) AS value, CAST(sum(n) AS BIGINT) AS count, CAST(sum(failed) AS BIGINT) AS errors,
  sum(sent) AS bytes, round(sum(ms), 6) AS total_ms
FROM (
  SELECT ${lookupKeys ? `${value} AS value, ` : ''}* FROM (
    SELECT ${keys.join(', ')}, ${COUNT} AS n, ${ERRORS} AS failed, sum(sc_bytes * weight) AS sent, sum(${LATENCY} * weight) AS ms
    ${fromRequests(context, filter)}
    GROUP BY ${lookupKeys?.join(', ') ?? groupSql(chosen)}
  ) AS keyed
) AS valued
GROUP BY 1
ORDER BY ${SORT_COLUMNS[sort]} DESC NULLS LAST, count DESC, 1 NULLS LAST`;
  const notices = [
    ...(sort === 'time' ? timeTakenNotices(context, filter) : []),
    ...(sort === 'bytes' && !isLogged(context, filter, 'sc_bytes')
      ? ['sc-bytes is not logged, so the values are ranked by their number of requests.']
      : []),
    ...(field.toLowerCase() === 'country' ? await countryNotices(context, filter) : []),
  ];
  const rows = await context.rows<RowOf<'top'>>(sql + limitClause({ limit }));
  if (rows.length === 1 && rows[0].value === null && (limit > 1 || !(await hasValue(context, filter, chosen))))
    notices.push(describeAbsence(context, filter, field));
  return { ...wholeTable(rows, sql, notices), siteNames: value === 'site' ? context.catalog.siteNames : undefined };
}
