import type { ReportArguments, ReportResult, RowOf } from '../../common/protocol/reports';
import { type ReportContext, isLogged, queryGroupedPage } from './context';
import { fieldSql } from './fields';
import { countryNotices } from './lookups';
import { timeStatsSql } from './timeStats';

export async function locations(
  context: ReportContext,
  { filter, by, page }: ReportArguments<'locations'>,
): Promise<ReportResult<'locations'>> {
  const names = by === 'city' ? ['country', 'city'] : ['country'];
  const keys = Object.fromEntries(names.map((name) => [name, fieldSql(context, name).sql]));
  const select = `SELECT ${names.join(', ')}, count, errors, mean_ms, p50_ms, p95_ms, p99_ms
FROM (
${timeStatsSql(context, { filter, keys, errors: true })}
) AS places`;
  const table = await queryGroupedPage<RowOf<'locations'>>(context, select, ['-count', ...names], page);
  const isKnown = ['country', 'city', 'c_ip'].some((column) => isLogged(context, filter, column));
  return {
    ...table,
    notices: isKnown
      ? await countryNotices(context, filter)
      : ['No client address is logged, so the location of the requests is unknown.'],
  };
}
