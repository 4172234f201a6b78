import { Failure } from '../../common/failure';
import { type Source, UNKNOWN_ZONE_NOTICE } from '../../common/protocol/catalog';
import { SESSION_KEYS, equals, fieldOfColumn, narrowed } from '../../common/protocol/filter';
import type { EntryKey, ReportArguments, ReportResult, RowOf } from '../../common/protocol/reports';
import { type LoggedEntry, decode } from '../formats/meanings/decoding';
import { type ReportContext, requestSources, wholeTable } from './context';
import { listLoggedColumns, fieldSql } from './fields';
import { entrySql } from './requests';
import { defaultSessionKey, sessionsSql } from './sessionsSql';
import { timeSql } from '../sql/time';

type Values = Record<string, string | number | null>;

/** Selects a list of expressions for one entry. */
export async function selectEntry<Row>(
  context: ReportContext,
  key: EntryKey,
  list: string,
): Promise<{ row: Row; sql: string }> {
  const sql = `SELECT ${list} FROM requests WHERE ${entrySql(context, key)} LIMIT 1`;
  const [row] = await context.rows<Row>(sql);
  if (!row) throw new Failure(`Line ${key.line} of ${key.file} no longer holds this entry.`);
  return { row, sql };
}

export async function entry(
  context: ReportContext,
  { entry: key, slowMs = Infinity, zone }: ReportArguments<'entry'>,
): Promise<ReportResult<'entry'>> {
  const list = listLoggedColumns(context, requestSources(context.catalog)).map(({ sql }) => sql);
  const { row, sql } = await selectEntry<Values>(context, key, ['source', 'producer', 'is_error', ...list].join(', '));
  const source = row.source as Source;
  const notices = context.catalog.files.find(({ file }) => file === key.file)?.notices;
  const logged: LoggedEntry = {
    text: (column) => row[column]?.toString(),
    number: (column) => Number(row[column] ?? NaN),
    timestamp: Date.parse(key.timestamp ?? ''),
    producer: row.producer as string,
    isUnanswered: row.sc_status === null && Boolean(row.is_error),
    hasUnknownZone: notices?.includes(UNKNOWN_ZONE_NOTICE) ?? false,
    slowMs,
    zone,
  };
  const rows = listLoggedColumns(context, [source]).map(({ column }) => ({
    field: fieldOfColumn(column),
    value: row[column],
    explanations: decode(column, logged),
  }));
  return { ...wholeTable(rows, sql), source };
}

/** Queries only one client's sessions, so that the stored list of all sessions is not replaced. */
export async function entrySession(
  context: ReportContext,
  { filter, entry, gapMs, key = defaultSessionKey(context, filter) }: ReportArguments<'entrySession'>,
): Promise<ReportResult<'entrySession'>> {
  const field = SESSION_KEYS[key];
  const owner = await selectEntry<Values>(context, entry, `${fieldSql(context, field).sql} AS client`);
  if (owner.row.client === null) return { ...wholeTable([], owner.sql), key };
  const own = sessionsSql(context, { filter: narrowed(filter, [equals(field, owner.row.client)]), gapMs, key });
  const holdsIt =
    entry.timestamp === null
      ? 'start IS NULL'
      : `${timeSql(entry.timestamp)} BETWEEN start AND ${context.dialect.name('end')}`;
  const sql = `SELECT * FROM (\n${own}\n) AS sessions WHERE ${holdsIt}`;
  return { ...wholeTable(await context.rows<RowOf<'entrySession'>>(sql), sql), key };
}
