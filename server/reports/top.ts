import type { ResultSet } from '../../common/protocol/analysis';
import type { Filter } from '../../common/protocol/filter';
import type { ReportArguments, ReportResult, RowOf } from '../../common/protocol/reports';
import { LATENCY } from '../sql/meaning';
import { describeAbsentField } from './absentField';
import {
  COUNT,
  ERRORS,
  type ReportContext,
  entryCount,
  isLogged,
  limitClause,
  timeTakenNotices,
  wholeNumber,
  wholeTable,
} from './context';
import { type Field, fieldSql, groupSql, shownSql } from './fields';
import { countryNotices } from './lookups';
import { fromRequests } from './where';

type Row = RowOf<'top'>;
type Lookup = NonNullable<Field['lookup']>;

const SORT_COLUMNS = { count: 'count', errors: 'errors', bytes: 'bytes', time: 'total_ms' } as const;
const MAX_KEYS_IN_PASS = 300_000;
const SUMS = `${COUNT} AS n, ${ERRORS} AS failed, sum(sc_bytes * weight) AS sent, sum(${LATENCY} * weight) AS ms`;

export async function top(
  context: ReportContext,
  { filter, field: name, top: limit, sort }: ReportArguments<'top'>,
): Promise<ReportResult<'top'>> {
  const field = fieldSql(context, name);
  const sql = `SELECT CAST(value AS STRING) AS value, n AS count, failed AS errors, sent AS bytes, round(ms, 6) AS total_ms
FROM (
  SELECT ${shownSql(field)} AS value, ${SUMS}
  ${fromRequests(context, filter)}
  GROUP BY ${groupSql(field)}
) AS grouped
ORDER BY ${SORT_COLUMNS[sort]} DESC NULLS LAST, count DESC, 1 NULLS LAST`;
  // One more row shows whether an absent value at the top is the only one.
  const rows = field.lookup
    ? rank(await sumByLookup(context, filter, field.lookup), SORT_COLUMNS[sort])
    : await context.rows<Row>(sql + limitClause({ limit: wholeNumber(limit, 'A limit') + 1 }));
  const notices = [
    ...(rows.length === 1 && rows[0].value === null ? [describeAbsentField(context, filter, name)] : []),
    ...(sort === 'time' ? timeTakenNotices(context, filter) : []),
    ...(sort === 'bytes' && !isLogged(context, filter, 'sc_bytes')
      ? ['sc-bytes is not logged, so the values are ranked by their number of requests.']
      : []),
    ...(name.toLowerCase() === 'country' ? await countryNotices(context, filter) : []),
  ];
  const siteNames = field.sql === 'site' ? context.catalog.siteNames : undefined;
  return { ...wholeTable(rows.slice(0, limit), sql, notices), siteNames };
}

/** The sums of each agent or address. Very many are grouped in several passes, to bound the memory. */
async function* sumByKey(context: ReportContext, filter: Filter, { key, logged }: Lookup): AsyncGenerator<ResultSet> {
  const [{ keys }] =
    entryCount(context) > MAX_KEYS_IN_PASS
      ? await context.remembered<{ keys: number }>(`SELECT approx_count_distinct(${key}) AS keys FROM requests`)
      : [{ keys: 0 }];
  const passes = Math.max(1, Math.ceil(keys / MAX_KEYS_IN_PASS));
  for (let pass = 0; pass < passes; pass++) {
    const share = passes > 1 ? [`abs(hash(${key}) % ${passes}) = ${pass}`] : [];
    yield* context.run(
      `SELECT ${key}, ${logged ?? 'CAST(NULL AS STRING)'}, ${SUMS} ${fromRequests(context, filter, ...share)} GROUP BY 1, 2`,
    );
  }
}

/** Adds up the keys as they arrive. With a million of them, the lookup's view would take gigabytes. */
async function sumByLookup(context: ReportContext, filter: Filter, lookup: Lookup): Promise<Row[]> {
  const lookUp = await lookup.open(context);
  const groups = new Map<string | null, Row>();
  const add = (sum: number | null, part: unknown): number | null => (part === null ? sum : (sum ?? 0) + Number(part));
  for await (const { rows } of sumByKey(context, filter, lookup)) {
    for (const [text, own, count, errors, bytes, ms] of rows) {
      const value = (own as string | null) ?? (text === null ? null : lookUp(text as string) || null);
      let group = groups.get(value);
      if (!group) groups.set(value, (group = { value, count: 0, errors: 0, bytes: null, total_ms: null }));
      group.count += Number(count);
      group.errors += Number(errors);
      group.bytes = add(group.bytes, bytes);
      group.total_ms = add(group.total_ms, ms);
    }
  }
  return [...groups.values()].map((group) => ({
    ...group,
    total_ms: group.total_ms && Number(group.total_ms.toFixed(6)),
  }));
}

/** The order of the SQL above. */
function rank(rows: Row[], column: Exclude<keyof Row, 'value'>): Row[] {
  const size = (row: Row): number => row[column] ?? -Number.MAX_VALUE;
  const byValue = ({ value: a }: Row, { value: b }: Row): number => (a !== null && (b === null || a < b) ? -1 : 1);
  return rows.sort((a, b) => size(b) - size(a) || b.count - a.count || byValue(a, b));
}
