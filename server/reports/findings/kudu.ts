import { type Condition, type Filter, equals } from '../../../common/protocol/filter';
import { counted } from '../../../common/units';
import { KUDU } from '../../sql/meaning';
import { COUNT, type ReportContext, isLogged } from '../context';
import { fieldSql } from '../fields';
import { fromRequests } from '../where';

/** App Service logs the requests to its management site beside the site's own. Unless they are asked for, they are left out. */
export async function withoutKudu(
  context: ReportContext,
  filter: Filter,
): Promise<{ filter: Filter; conditions: Condition[]; notices: string[] }> {
  const isAskedFor = filter.conditions.some(({ field, value }) => field === 'kudu' || value?.startsWith('~1'));
  const [{ count }] =
    isAskedFor || !isLogged(context, filter, 's_sitename') || fieldSql(context, 'kudu').sql !== KUDU
      ? [{ count: 0 }]
      : await context.remembered<{ count: number }>(`SELECT ${COUNT} AS count ${fromRequests(context, filter, KUDU)}`);
  if (count === 0) return { filter, conditions: [], notices: [] };
  const conditions = [equals('kudu', false)];
  return {
    filter: { ...filter, conditions: [...filter.conditions, ...conditions] },
    conditions,
    notices: [
      `Findings leave out ${counted(count, 'request')} to Kudu, the management site of App Service. Filter by kudu=true to examine them.`,
    ],
  };
}
