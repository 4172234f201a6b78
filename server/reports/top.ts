import type { ReportArguments, ReportResult, RowOf } from '../../common/protocol/reports';
import { LATENCY } from '../sql/meaning';
import { COUNT, ERRORS, type ReportContext, isLogged, limitClause, timeTakenNotices, wholeTable } from './context';
import { fieldSql } from './fields';
import { countryNotices } from './lookups';
import { fromRequests } from './where';

const SORT_COLUMNS = { count: 'count', errors: 'errors', bytes: 'bytes', time: 'total_ms' };

export async function top(
  context: ReportContext,
  { filter, field, top: limit, sort }: ReportArguments<'top'>,
): Promise<ReportResult<'top'>> {
  const { sql: value, lookupKeys } = fieldSql(context, field);
  // A lookup runs once for each key, and not for each request.
  const keys = lookupKeys ?? [`${value} AS value`];
  const sql = `SELECT CAST(value AS STRING) AS value, CAST(sum(n) AS BIGINT) AS count, CAST(sum(failed) AS BIGINT) AS errors,
  CAST(sum(sent) AS BIGINT) AS bytes, round(sum(ms), 6) AS total_ms
FROM (
  SELECT ${lookupKeys ? `${value} AS value, ` : ''}* FROM (
    SELECT ${keys.join(', ')}, ${COUNT} AS n, ${ERRORS} AS failed, sum(sc_bytes * weight) AS sent, sum(${LATENCY} * weight) AS ms
    ${fromRequests(context, filter)}
    GROUP BY ${keys.map((_, index) => index + 1).join(', ')}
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
  return { ...wholeTable(rows, sql, notices), siteNames: value === 'site' ? context.catalog.siteNames : undefined };
}
