import type {
  EntryKey,
  Place,
  ReportArguments,
  ReportParams,
  ReportResult,
  RowOf,
  Sort,
} from '../../common/protocol/reports';
import { type ReportContext, orderClause, pageSql, queryPage, wholeNumber, wholeTable } from './context';
import { fieldSql } from './fields';
import { seek } from './seeking';
import { timeSql } from '../sql/time';
import { fromEntries } from './where';

const IN_TIME_ORDER = ['timestamp', 'file', 'line'];
const DEFAULT_FIELDS = [
  'timestamp',
  'method',
  'resource',
  'status',
  'substatus',
  'is_error',
  'time_taken',
  'client',
  'server',
];

const isNewestFirst = (sort: Sort | undefined): boolean => sort?.column === 'timestamp' && sort.descending;

/** All entries of the filter that also meet the `where` conditions, in order. */
export function requestsSql(
  context: ReportContext,
  { filter, fields = [], page: { sort } = {} }: ReportParams<'requests'>,
  ...where: string[]
): string {
  const { dialect } = context;
  const names = new Set([...DEFAULT_FIELDS, ...fields, ...(sort ? [sort.column] : []), 'file', 'line']);
  const list = [...names].map((name) => `${fieldSql(context, name).sql} AS ${dialect.name(name)}`);
  // One line of telemetry can hold several entries.
  const order = [...IN_TIME_ORDER, 'resource'].map((column) => (isNewestFirst(sort) ? `-${column}` : column));
  return `SELECT ${list.join(', ')}\n${fromEntries(context, filter, ...where)}${orderClause(dialect, order, sort)}`;
}

export async function requests(
  context: ReportContext,
  params: ReportArguments<'requests'>,
): Promise<ReportResult<'requests'>> {
  const { dialect } = context;
  const { filter, page: { sort, offset = 0, limit } = {} } = params;
  const select = (...where: string[]): string => requestsSql(context, params, ...where);
  if (limit === undefined) return wholeTable(await context.rows<RowOf<'requests'>>(select()), select());

  const wanted = { offset: wholeNumber(offset, 'An offset'), limit: wholeNumber(limit, 'A limit') };
  const { pieces, total } = await seek(context, filter, sort, wanted);
  const rows = await Promise.all(
    pieces.map((piece) => context.rows<RowOf<'requests'>>(pageSql(dialect, select(...piece.where), piece))),
  );
  return { rows: rows.flat(), total, sql: select(), notices: [] };
}

export function places(
  context: ReportContext,
  { filter, limit }: ReportArguments<'places'>,
): Promise<ReportResult<'places'>> {
  return queryPage<Place>(context, `SELECT timestamp, file, line ${fromEntries(context, filter)}`, IN_TIME_ORDER, {
    limit,
  });
}

/** The condition that picks out one entry. */
export function entrySql({ dialect }: ReportContext, { file, line, timestamp, resource }: EntryKey): string {
  return [
    `file = ${dialect.text(file)} AND line = ${wholeNumber(line, 'A line')}`,
    timestamp === null ? 'timestamp IS NULL' : `timestamp = ${timeSql(timestamp)}`,
    resource === null ? 'cs_uri_stem IS NULL' : `cs_uri_stem = ${dialect.text(resource)}`,
  ].join(' AND ');
}

/** Finds the entry on or after a line, or else the last one before it. A full entry key is returned as it is. */
async function entryNear(
  context: ReportContext,
  { filter, at }: ReportArguments<'position'>,
): Promise<EntryKey | undefined> {
  if ('timestamp' in at) return at;
  const nearest = async (operator: string, direction: string): Promise<EntryKey | undefined> => {
    const where = `file = ${context.dialect.text(at.file)} AND line ${operator} ${wholeNumber(at.line, 'A line')}`;
    const [entry] = await context.rows<EntryKey>(
      `SELECT file, line, timestamp, cs_uri_stem AS resource ${fromEntries(context, filter, where)}
ORDER BY line ${direction}, timestamp NULLS LAST, resource NULLS LAST LIMIT 1`,
    );
    return entry;
  };
  return (await nearest('>=', 'ASC')) ?? nearest('<', 'DESC');
}

/** The condition for the entries that `requestsSql` lists before `entry` when it sorts by time. Absent values come last. */
function isListedBeforeSql({ dialect }: ReportContext, entry: EntryKey, descending: boolean): string {
  const before = descending ? '>' : '<';
  const { timestamp, resource } = entry;
  const [file, line] = [dialect.text(entry.file), wholeNumber(entry.line, 'A line')];
  const onSameLine = resource === null ? 'cs_uri_stem IS NOT NULL' : `cs_uri_stem ${before} ${dialect.text(resource)}`;
  const byPlace = `(file ${before} ${file} OR file = ${file} AND (line ${before} ${line} OR line = ${line} AND ${onSameLine}))`;
  if (timestamp === null) return `(timestamp IS NOT NULL OR ${byPlace})`;
  return `timestamp ${before}= ${timeSql(timestamp)} AND (timestamp ${before} ${timeSql(timestamp)} OR ${byPlace})`;
}

function countEarlierSql(
  context: ReportContext,
  { filter, sort }: ReportArguments<'position'>,
  entry: EntryKey,
): string {
  const byTime = isListedBeforeSql(context, entry, isNewestFirst(sort));
  if (!sort || sort.column === 'timestamp') return `SELECT count(*) AS earlier ${fromEntries(context, filter, byTime)}`;
  const { sql } = fieldSql(context, sort.column);
  return `SELECT count(*) AS earlier
FROM (SELECT ${sql} AS sorted, ${byTime} AS wins_tie ${fromEntries(context, filter)}) AS listed
CROSS JOIN (SELECT ${sql} AS own FROM requests WHERE ${entrySql(context, entry)} LIMIT 1) AS wanted
WHERE sorted ${sort.descending ? '>' : '<'} own OR sorted IS NOT NULL AND own IS NULL OR (sorted IS NOT DISTINCT FROM own) AND wins_tie`;
}

export async function position(
  context: ReportContext,
  params: ReportArguments<'position'>,
): Promise<ReportResult<'position'>> {
  const entry = await entryNear(context, params);
  if (!entry) return wholeTable([], '');
  const { file, line, timestamp, resource } = entry;
  const sql = countEarlierSql(context, params, entry);
  const [counted] = await context.rows<{ earlier: number }>(sql);
  return wholeTable([{ file, line, timestamp, resource, ...counted }], sql);
}
