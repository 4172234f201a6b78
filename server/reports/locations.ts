import type { ReportArguments, ReportResult, RowOf } from '../../common/protocol/reports';
import { type ReportContext, isLogged, groupedTableOf } from './context';
import { timeStatsSql } from './timeStats';

export async function locations(
  context: ReportContext,
  { filter, by, page }: ReportArguments<'locations'>,
): Promise<ReportResult<'locations'>> {
  const names = by === 'city' ? ['country', 'city'] : ['country'];
  const keys = Object.fromEntries(names.map((name) => [name, name]));
  const select = `SELECT ${names.join(', ')}, count, errors, mean_ms, p50_ms, p95_ms, p99_ms
FROM (
${timeStatsSql(context, { filter, keys, errors: true })}
) AS places`;
  const table = await groupedTableOf<RowOf<'locations'>>(context, select, ['-count', ...names], page);
  const isKnown = isLogged(context, filter, 'country') || isLogged(context, filter, 'city');
  return { ...table, notices: isKnown ? [] : ['Only Application Insights telemetry says where a request came from.'] };
}
