import { Failure } from '../../common/failure';
import type { ResultSet } from '../../common/protocol/analysis';
import { type Catalog, SOURCES, type Source } from '../../common/protocol/catalog';
import type { Filter, FilterPeriod } from '../../common/protocol/filter';
import type { Page, Sort, Table } from '../../common/protocol/reports';
import type { ColumnarResult } from '../backends/columnar';
import { CLOUDFRONT, HTTPERR, IIS_TABLE, NCSA, TOMCAT, W3CIISLOG, W3CLOGGER } from '../formats/producers';
import type { Dialect } from '../sql/dialect';
import { forwardingColumns } from '../formats/forwarding';
import type { Label } from '../sql/labels';
import { CLIENT } from '../sql/meaning';

/** The SQL and the type of a filter field. */
export interface FieldSql {
  sql: string;
  type: 'text' | 'number' | 'boolean' | 'moment' | 'date' | 'time';
  /** If `sql` is a lookup, the columns that are its key. */
  lookupKeys?: string[];
  /** Every value that the field can have, if that is a closed set. A boolean field needs no list. */
  choices?: readonly string[];
}

/** Everything that a report may use. */
export interface ReportContext {
  readonly dialect: Dialect;
  readonly catalog: Catalog;
  /** The session gap of the settings. */
  readonly gapMs: number;
  /** Whether a report has run out of memory on these logs. */
  readonly isShortOfMemory: boolean;
  /** A file that the build puts beside the programs. */
  fileOf(name: string): URL;
  /** Computes the labels and lookups that the SQL refers to. `run`, `rows` and `kept` do this themselves. */
  deriveFor(sql: string): Promise<void>;
  /** Streams a result. One that `isReadWhole` comes sooner, but is held in memory. */
  run(sql: string, isReadWhole?: boolean): AsyncIterable<ResultSet>;
  rows<Row>(sql: string): Promise<Row[]>;
  /**
   * Like `rows`, for SQL that reads only `requests`, and only those in the period of `filter`. The result is stored in the
   * cache, so lines of other times do not make it run again.
   */
  rowsDuring<Row>(filter: FilterPeriod, sql: string): Promise<Row[]>;
  columns(sql: string): Promise<ColumnarResult>;
  /** Like `rows`, but the result is cached until the logs change. Use it for a query that many reports run. */
  remembered<Row>(sql: string): Promise<Row[]>;
  /** Stores the result of `sql` in a table, unless it is already stored, and calls `use` with the table's name. */
  kept<T>(sql: string, use: (table: string) => Promise<T>): Promise<T>;
  /**
   * Returns a table with the rows of `sql`, which groups `requests`. It may run on each segment of the cache by itself,
   * so a group can have several rows, and it may use only what adds up: sums, minimums, maximums and bits.
   */
  aggregate(name: string, sql: string): Promise<string>;
  /** Returns a table with the rows of `sql`. It lasts until other SQL is given that name. */
  materialize(name: string, sql: string): Promise<string>;
  /** Runs `use` while no other report replaces the tables that `aggregate` and `materialize` have returned. */
  withAggregates<T>(use: () => Promise<T>): Promise<T>;
  /** Runs a task that asks for many statements at once. Use it inside `withAggregates`. */
  sideBySide<T>(task: () => Promise<T>): Promise<T>;
  /** Computes some labels, and returns who has them. */
  labels<Name extends Label>(...names: Name[]): Promise<Record<Name, string[]>>;
}

/** The sources that have request logs, in order of preference. */
export function requestSources(catalog: Catalog): Source[] {
  return (Object.keys(SOURCES) as Source[]).filter((source) => catalog.logged[source]);
}

export function chosenSources(catalog: Catalog, filter: Filter): Source[] {
  if (filter.source === 'all') return Object.keys(SOURCES) as Source[];
  return [filter.source ?? requestSources(catalog)[0] ?? catalog.files.flatMap((file) => file.sources)[0] ?? 'logs'];
}

export function isLogged({ catalog }: Pick<ReportContext, 'catalog'>, filter: Filter, column: string): boolean {
  return chosenSources(catalog, filter).some((source) => catalog.logged[source]?.includes(column));
}

/** The logged columns of all sources. */
export const loggedColumns = ({ catalog }: Pick<ReportContext, 'catalog'>): string[] =>
  Object.values(catalog.logged).flat();

export const entryCount = ({ catalog }: Pick<ReportContext, 'catalog'>): number =>
  catalog.files.reduce((sum, file) => sum + file.entries, 0);

/** DuckDB's percentiles and lists hold every value in memory, and cannot spill. */
const MAX_ENTRIES_IN_MEMORY = 12_000_000;

export const fitsInMemory = (context: ReportContext): boolean =>
  !context.isShortOfMemory && entryCount(context) <= MAX_ENTRIES_IN_MEMORY;

export const isForwarded = (context: Pick<ReportContext, 'catalog'>): boolean =>
  forwardingColumns(loggedColumns(context)).length > 0;

/** `CLIENT` for a pass over all requests. The bare column is grouped by its dictionary, which is three times faster. */
export const quickClientSql = (context: Pick<ReportContext, 'catalog'>): string =>
  isForwarded(context) ? CLIENT : 'c_ip';

const IN_IIS =
  'To turn it on in IIS Manager: select the site, open Logging, choose the W3C format, click Select Fields and tick Time Taken.';
const IN_EXPORT = 'Export the table again with its duration column.';
/** By the name of the producer. */
const HOW_TO_LOG_TIME: Record<string, string | undefined> = {
  [NCSA.name]:
    "In nginx, add rt=$request_time to the log_format. In Apache, add %D to the LogFormat, and give that text as IIS Log's log format. IIS logs it only in the W3C format.",
  [TOMCAT.name]: "Add time-taken to the pattern of Tomcat's ExtendedAccessLogValve.",
  [W3CLOGGER.name]: 'Add W3CLoggingFields.TimeTaken to the LoggingFields of the application.',
  [CLOUDFRONT.name]: "Add it to the fields of the distribution's standard logging.",
  [HTTPERR.name]: "HTTPERR logs never record it. Use the site's own logs instead.",
  [IIS_TABLE.name]: IN_EXPORT,
  [W3CIISLOG.name]: IN_EXPORT,
};

export function timeTakenNotices(context: ReportContext, filter: Filter): string[] {
  if (isLogged(context, filter, 'time_taken') || requestSources(context.catalog).length === 0) return [];
  const chosen = chosenSources(context.catalog, filter);
  const advice = context.catalog.files
    .filter(({ sources }) => sources.some((source) => chosen.includes(source)))
    .flatMap(({ sources, producers }) =>
      sources.includes('logs') ? producers.map((name) => HOW_TO_LOG_TIME[name] ?? IN_IIS) : IN_EXPORT,
    );
  return [['time-taken is not logged.', ...new Set(advice)].join(' ')];
}

/** Requests, and errors among them, with sampling weights honoured. */
export const COUNT = 'CAST(coalesce(sum(weight), 0) AS BIGINT)';
export const ERRORS = 'CAST(coalesce(sum(weight) FILTER (WHERE is_error), 0) AS BIGINT)';

export function wholeNumber(value: number, what: string): number {
  if (!Number.isSafeInteger(value) || value < 0) throw new Failure(`${what} must be a whole number, not ${value}.`);
  return value;
}

export function limitClause({ limit }: { limit?: number; offset?: never }): string {
  return limit === undefined ? '' : `\nLIMIT ${wholeNumber(limit, 'A limit')}`;
}

export function pageSql(dialect: Dialect, select: string, { limit, offset }: Page): string {
  if (limit === undefined || !offset) return select + limitClause({ limit });
  return dialect.skipping(select, wholeNumber(offset, 'An offset'), wholeNumber(limit, 'A limit'));
}

/** The user's sort comes first. `defaultOrder` then breaks all ties, so that pages never overlap. */
export function orderClause(dialect: Dialect, defaultOrder: string[], sort?: Sort): string {
  const terms = defaultOrder.map((term) => ({ column: term.replace(/^-/, ''), descending: term.startsWith('-') }));
  const all = sort ? [sort, ...terms.filter((term) => term.column !== sort.column)] : terms;
  return `\nORDER BY ${all.map(({ column, descending }) => `${dialect.name(column)}${descending ? ' DESC' : ''} NULLS LAST`).join(', ')}`;
}

/** One page of `select`. A `-` before a column in `defaultOrder` sorts it descending. */
export async function queryPage<Row>(
  context: ReportContext,
  select: string,
  defaultOrder: string[],
  page: Page = {},
): Promise<Table<Row>> {
  const sql = select + orderClause(context.dialect, defaultOrder, page.sort);
  const rows = await context.rows<Row>(pageSql(context.dialect, sql, page));
  const isLastPage = page.limit === undefined || (rows.length < page.limit && (rows.length > 0 || !page.offset));
  if (isLastPage) return { rows, total: (page.offset ?? 0) + rows.length, sql, notices: [] };
  const [{ total }] = await context.remembered<{ total: number }>(
    `SELECT count(*) AS total FROM (${select}) AS counted`,
  );
  return { rows, total, sql, notices: [] };
}

/** The same for grouped rows. All groups are computed anyway, so they are counted in the same pass. */
export async function queryGroupedPage<Row>(
  context: ReportContext,
  select: string,
  defaultOrder: string[],
  page: Page = {},
): Promise<Table<Row>> {
  const order = orderClause(context.dialect, defaultOrder, page.sort);
  const counted = await context.rows<Row & { all_groups?: number }>(
    pageSql(context.dialect, `SELECT *, count(*) OVER () AS all_groups FROM (\n${select}\n) AS grouped${order}`, page),
  );
  if (counted.length === 0 && page.offset) return queryPage(context, select, defaultOrder, page);
  const total = counted[0]?.all_groups ?? 0;
  for (const row of counted) delete row.all_groups;
  return { rows: counted, total, sql: select + order, notices: [] };
}

export function wholeTable<Row>(rows: Row[], sql: string, notices: string[] = []): Table<Row> {
  return { rows, total: rows.length, sql, notices };
}
