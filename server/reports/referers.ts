import type { Filter } from '../../common/protocol/filter';
import { COUNT, type ReportContext, isLogged } from './context';
import { fromRequests } from './where';

export interface Referer {
  /** The page that most often led there, without its query. */
  referer: string;
  /** How many failed requests name any page. */
  referred: number;
}

/** Finds the pages that linked to some failing resources. `names` are values of the SQL expression `resource`. */
export async function findReferers(
  context: ReportContext,
  filter: Filter,
  resource: string,
  names: string[],
): Promise<Map<string, Referer>> {
  if (names.length === 0 || !isLogged(context, filter, 'cs_referer')) return new Map();
  const { text, replaceAll } = context.dialect;
  const named = `${resource} IN (${[...new Set(names)].map(text).join(', ')})`;
  const rows = await context.rowsDuring<Referer & { resource: string }>(
    filter,
    `SELECT resource, referer, referred FROM (
  SELECT *, row_number() OVER (PARTITION BY resource ORDER BY n DESC, referer) AS place,
    CAST(sum(n) OVER (PARTITION BY resource) AS BIGINT) AS referred
  FROM (
    SELECT ${resource} AS resource, ${replaceAll('cs_referer', '[?#].*', '')} AS referer, ${COUNT} AS n
    ${fromRequests(context, filter, 'is_error', 'cs_referer IS NOT NULL', named)}
    GROUP BY 1, 2
  ) AS links
) AS ranked WHERE place = 1`,
  );
  return new Map(rows.map(({ resource: name, ...referer }) => [name, referer]));
}
