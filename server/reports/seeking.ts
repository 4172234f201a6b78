import type { Filter } from '../../common/protocol/filter';
import type { Cell, Sort } from '../../common/protocol/reports';
import { MINUTE_MS } from '../../common/time';
import type { ReportContext } from './context';
import { fieldSql } from './fields';
import { periodSql } from '../sql/time';
import { fromEntries } from './where';

/**
 * A large OFFSET has to sort every row before it. So the rows are counted and divided into spans, once for each filter and
 * sort, and a page is read from the one or two spans that hold it.
 */

/** Few enough rows to sort in no time, and enough that the list of spans stays small. */
const SPAN_ROWS = 4096;

/** What entries are ordered by. */
interface Key {
  sql: string;
  descending: boolean;
  /** A condition on the bare column, which lets the engine skip whole blocks. */
  between(low: Cell, high: Cell): string;
}

interface Span {
  low: Cell;
  high: Cell;
  /** How many entries come before it. */
  preceding_rows: number;
  count: number;
}

/** A page among the entries that meet some further conditions. */
export interface Piece {
  where: string[];
  offset: number;
  limit: number;
}

function listSortKeys(context: ReportContext, sort: Sort | undefined): Key[] {
  const minute = (descending: boolean): Key => ({
    sql: `floor(${context.dialect.epochMs('timestamp')} / ${MINUTE_MS})`,
    descending,
    between: (low, high) => periodSql(Number(low) * MINUTE_MS, (Number(high) + 1) * MINUTE_MS),
  });
  if (!sort || sort.column === 'timestamp') return [minute(sort?.descending ?? false)];
  const sql = `(${fieldSql(context, sort.column).sql})`;
  // Both engines cast text to the type that it is compared with.
  const literal = (value: Cell): string => context.dialect.text(String(value));
  const between: Key['between'] = (low, high) => `${sql} BETWEEN ${literal(low)} AND ${literal(high)}`;
  return [{ sql, descending: sort.descending, between }, minute(false)];
}

/** Rare values share a span. Each common value, and NULL, has a span of its own. */
function querySpans(context: ReportContext, from: string, { sql, descending }: Key): Promise<Span[]> {
  return context.remembered<Span>(`SELECT min(k) AS low, max(k) AS high,
  CAST(min(passed) AS BIGINT) AS preceding_rows, CAST(sum(n) AS BIGINT) AS count
FROM (
  SELECT k, n, sum(n) OVER (ORDER BY k${descending ? ' DESC' : ''} NULLS LAST ROWS UNBOUNDED PRECEDING) - n AS passed
  FROM (SELECT ${sql} AS k, count(*) AS n ${from} GROUP BY 1) AS counted
) AS placed
GROUP BY ${context.dialect.divide('passed', SPAN_ROWS)}, n >= ${SPAN_ROWS} OR k IS NULL
ORDER BY 3`);
}

/** The pieces that make up a page of entries, in order, and the number of entries on all pages. */
export async function seek(
  context: ReportContext,
  filter: Filter,
  sort: Sort | undefined,
  page: Omit<Piece, 'where'>,
): Promise<{ pieces: Piece[]; total: number }> {
  async function cut({ where, offset, limit }: Piece, [key, ...finer]: Key[]): ReturnType<typeof seek> {
    const spans = await querySpans(context, fromEntries(context, filter, ...where), key);
    const pieces: Piece[] = [];
    for (const { low, high, preceding_rows, count } of spans) {
      const start = Math.max(0, offset - preceding_rows);
      const end = Math.min(count, offset + limit - preceding_rows);
      if (start >= end) continue;
      const within = low === null ? `${key.sql} IS NULL` : key.between(low, high);
      const piece = { where: [...where, within], offset: start, limit: end - start };
      const isLong = low === high && count > SPAN_ROWS && finer.length > 0;
      pieces.push(...(isLong ? (await cut(piece, finer)).pieces : [piece]));
    }
    return { pieces, total: spans.reduce((sum, span) => sum + span.count, 0) };
  }
  return cut({ ...page, where: [] }, listSortKeys(context, sort));
}
