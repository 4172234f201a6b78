import { Failure } from '../../common/failure';
import { isLogParser } from '../../common/logParserText';
import type { EngineParams, EngineResult, QueryDialect, ResultSet } from '../../common/protocol/analysis';
import { SOURCES, type Work } from '../../common/protocol/catalog';
import { TABLE_NAMES } from '../../common/protocol/tables';
import type { Sort } from '../../common/protocol/reports';
import { type Statement, codeOnly, splitStatements } from '../../common/statements';
import { QueryFailure, checkAbility } from '../backends/backend';
import { asUserSql, checkSizeOfRows } from '../backends/duckdb/userSql';
import { STANDARD_COLUMNS, toColumnName } from '../formats/fields';
import { type ReportContext, loggedColumns, pageSql, requestSources } from '../reports/context';
import { LOOKUPS } from '../reports/lookups';
import type { Dialect } from '../sql/dialect';
import { LABELS } from '../sql/labels';
import type { Analysis } from './analysis';
import { preferOwnNames } from './ownNames';

/** The grid's pages come from windows of this many rows, so that turning a page rarely runs the query again. */
const WINDOW_ROWS = 5000;

/** A user's statement that has passed the backend's safety check. */
interface Vetted {
  sql: string;
  notices: string[];
}

/** Runs `task` with a user's statement after it has passed the backend's safety check. */
export function withQuery<T>(
  analysis: Analysis,
  text: string,
  work: Work,
  task: (sql: string, notices: string[]) => Promise<T>,
  dialect: QueryDialect = 'auto',
): Promise<T> {
  return analysis.useForQueries(work, async (context) => {
    const { sql, notices } = await readyToRun(analysis, context, text, work, dialect);
    return task(sql, notices);
  });
}

/** Checks a statement without running it, and throws if it is not valid. */
export function checkQuery(analysis: Analysis, text: string, work: Work): Promise<string> {
  return analysis.useForQueries(work, async (context) => {
    // These views do not exist before they are named.
    const needed = LOOKUPS.filter((view) => text.toLowerCase().includes(view)).join(' ');
    return (await vetted(analysis, context, { text, needed, dialect: 'auto' }, work)).sql;
  });
}

/** Translates a Log Parser query to our SQL. */
export function convertQuery(analysis: Analysis, { text }: EngineParams<'convertQuery'>, work: Work): Promise<Vetted> {
  return analysis.use(work, async (context) => {
    const { sql, notices } = await (await import('./logParser')).translated(context, text, 0);
    return { sql, notices };
  });
}

/** How a statement can show every column, without naming one. */
const ALL_COLUMNS = /(\bselect|\bdistinct|\ball|[,.)])\s*\*|\bcolumns\b|(^|\()\s*(from|table|summarize|unpivot)\b/i;

function readyToRun(
  analysis: Analysis,
  context: ReportContext,
  text: string,
  work: Work,
  dialect: QueryDialect = 'auto',
): Promise<Vetted> {
  const code = codeOnly(text);
  const needed = ALL_COLUMNS.test(code) && /\brequests\b/i.test(code) ? `${code} ${LABELS.join(' ')}` : code;
  return vetted(analysis, context, { text, needed, dialect }, work);
}

/** `needed` names what must be derived before the statement can be bound as SQL. */
async function vetted(
  analysis: Analysis,
  context: ReportContext,
  { text, needed, dialect }: { text: string; needed: string; dialect: QueryDialect },
  work: Work,
): Promise<Vetted> {
  if (dialect === 'logparser') return vettedTranslation(analysis, context, { sql: text, offset: 0 }, work);
  const statements = splitStatements(text);
  if (statements.length !== 1) throw new QueryFailure('Give exactly one SELECT statement.', statements[1]?.offset ?? 0);
  const [{ sql, offset }] = statements;
  const mayBeLogParser = dialect === 'auto' && isLogParser(sql);
  if (!mayBeLogParser) await context.deriveFor(needed);
  const own = await preferOwnNames(analysis, context, sql, work);
  try {
    if (!own) await analysis.backend.vet(sql, work.signal);
  } catch (error) {
    if (!(error instanceof QueryFailure)) throw error;
    if (mayBeLogParser) return vettedTranslation(analysis, context, statements[0], work, 'Run as a Log Parser query.');
    checkTables(analysis, sql, error);
    const failure = findW3cName(sql, context) ?? error;
    throw new QueryFailure(failure.message, offset + (failure.offset ?? 0));
  }
  if (mayBeLogParser) await context.deriveFor(needed);
  return { sql: asUserSql(own?.sql ?? sql), notices: [...(own?.notices ?? []), ...findQueryNotices(context, sql)] };
}

/** A translated query is untrusted too, so it gets the same check and the same limits. */
async function vettedTranslation(
  analysis: Analysis,
  context: ReportContext,
  statement: Statement,
  work: Work,
  ...opening: string[]
): Promise<Vetted> {
  const { sql, notices } = await (await import('./logParser')).translated(context, statement.sql, statement.offset);
  await analysis.backend.vet(sql, work.signal).catch((error: unknown) => {
    throw error instanceof QueryFailure ? new QueryFailure(error.message, statement.offset) : error;
  });
  // The notices are joined, because several would push the rows off the screen.
  const notice = [...opening, ...notices].join(' ');
  return { sql: asUserSql(sql), notices: notice ? [notice] : [] };
}

/** If the backend's complaint is about a table that only other backends have, says so. */
function checkTables({ backend }: Analysis, sql: string, { message }: QueryFailure): void {
  for (const table of TABLE_NAMES) {
    const isRead = new RegExp(String.raw`\b(from|join)\s+["\`]?${table}\b`, 'i').test(codeOnly(sql));
    if (isRead && message.toLowerCase().includes(table)) checkAbility(backend, 'tables', table);
  }
}

/** `time-taken` parses as a subtraction and `cs(User-Agent)` as a call, so the engine's own complaint would mislead. */
function findW3cName(sql: string, context: ReportContext): QueryFailure | undefined {
  const columns = new Set([...Object.keys(STANDARD_COLUMNS), ...loggedColumns(context)]);
  for (const match of codeOnly(sql).matchAll(/\b(?:cs|sc|sr|rs)\([\w-]+\)|\b[a-z]\w*(?:-\w+)+/gi)) {
    const column = toColumnName(match[0]);
    if (columns.has(column)) return new QueryFailure(`In SQL, ${match[0]} is the column ${column}.`, match.index);
  }
  return undefined;
}

function findQueryNotices({ catalog }: ReportContext, sql: string): string[] {
  const sources = requestSources(catalog);
  if (sources.length < 2 || !/\bfrom\s+requests\b/i.test(sql) || /\bsource\b/i.test(sql)) return [];
  const names = sources.map((source) => SOURCES[source]).join(' and ');
  return [
    `requests holds ${names}, which may record the same traffic. To count it once, add: WHERE source = '${sources[0]}'`,
  ];
}

const fromResult = (sql: string): string => `FROM (\n${sql}\n) AS result`;

/** Sorts a query's result, both for the grid and for an export. Rows that are equal keep the query's order. */
export function sortedSql(dialect: Dialect, sql: string, sort: Sort | undefined): string {
  const select = `SELECT * ${fromResult(sql)}`;
  if (!sort) return select;
  const key = `${dialect.name(sort.column)}${sort.descending ? ' DESC' : ''} NULLS LAST`;
  return `${select}\nORDER BY ${dialect.inputOrder ? `${key}, ${dialect.inputOrder}` : key}`;
}

export function queryPage(
  analysis: Analysis,
  { sql: text, page }: EngineParams<'query'>,
  work: Work,
): Promise<EngineResult<'query'>> {
  const { offset = 0, limit = WINDOW_ROWS, sort } = page;
  const start = offset - (offset % WINDOW_ROWS);
  if (offset + limit > start + WINDOW_ROWS) throw new Failure(`A page cannot cross a multiple of ${WINDOW_ROWS} rows.`);
  return analysis.useForQueries(work, async (context, windows) => {
    const { sql, notices } = await readyToRun(analysis, context, text, work);
    const select = pageSql(context.dialect, sortedSql(context.dialect, sql, sort), {
      offset: start,
      limit: WINDOW_ROWS,
    });
    const window = await windows.get(select, async () => {
      const all: ResultSet = { columns: [], rows: [] };
      let size = 0;
      for await (const { columns, rows } of analysis.backend.run(select, work.signal)) {
        checkSizeOfRows((size += JSON.stringify(rows).length));
        all.columns = columns;
        all.rows.push(...rows);
      }
      return all;
    });
    const [{ total }] =
      window.rows.length < WINDOW_ROWS
        ? [{ total: start + window.rows.length }]
        : await context.remembered<{ total: number }>(`SELECT count(*) AS total ${fromResult(sql)}`);
    return {
      columns: window.columns,
      rows: window.rows.slice(offset - start, offset - start + limit),
      total,
      notices,
    };
  });
}
