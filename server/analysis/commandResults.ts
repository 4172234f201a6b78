import { Failure } from '../../common/failure';
import type { Column, QueryDialect, ResultSet } from '../../common/protocol/analysis';
import type { Work } from '../../common/protocol/catalog';
import { REPORTS } from '../../common/protocol/declarations';
import { type Answer, type Asked, getCommand, findReport } from '../../common/protocol/questions';
import type { Cell, Page, Period, ReportName, ReportParams } from '../../common/protocol/reports';
import { SESSION_HIT } from '../../common/protocol/sharedTerms';
import type { Declaration } from '../../common/protocol/vocabulary';
import { toResultSet } from '../../common/resultSet';
import type { NumberedRows } from '../output/numberedRows';
import { type ReportContext, limitClause, pageSql } from '../reports/context';
import { problemsSql } from '../reports/problems';
import { requestsSql } from '../reports/requests';
import { numberSessions, sessionAdvice, sessionListSql } from '../reports/sessions';
import type { Analysis } from './analysis';
import { filesFound } from './found';
import { queryPage, withQuery } from './queries';

/** Runs commands. Notebooks and agents fetch a limited number of rows, and the command line streams all of them. */

/** Details that stay empty in a command, because only the panel can set the parameter that fills them. */
const PANEL_DETAILS = ['referer', 'visitor'];

/** The columns of a result, known without running the command. Their `type` is the declared kind. */
export function listColumns(asked: Asked, withDetails = true): Column[] {
  const { values } = asked;
  const report = findReport(asked);
  const declared: Pick<Declaration, 'columns' | 'details'> = report ? REPORTS[report] : getCommand(asked.name);
  return Object.entries(values.hits ? SESSION_HIT : { ...declared.columns, ...(withDetails && declared.details) })
    .filter(([name]) => !(PANEL_DETAILS.includes(name) && declared.details?.[name]))
    .filter(([name]) => !(report === 'locations' && name === 'city' && values.by !== 'city'))
    .map(([name, column]) => {
      const type = name === 'bucket' && values.bucket === 'minute-of-hour' ? 'number' : column.kind;
      return { name, type, kind: type === 'number' || type === 'time' ? type : 'other' };
    });
}

/** Like `fetchRows`, and a comparison also gets its verdict, which takes a report of its own. */
export async function fetchResult(analysis: Analysis, asked: Asked, maxRows: number, work: Work): Promise<Answer> {
  const result = await fetchRows(analysis, asked, maxRows, work);
  if (asked.name !== 'compare') return result;
  const { verdict } = await analysis.report('change', { filter: asked.filter, ...splitPeriod(asked) }, work);
  return { ...result, about: { ...result.about, verdict } };
}

function splitPeriod({ filter, values }: Asked): { before: Period; after: Period } {
  const { from = '1970-01-01', to = '9999-01-01' } = filter;
  return { before: { from, to: String(values.at) }, after: { from: String(values.at), to } };
}

/** Runs a command and returns at most `maxRows` of its rows, which may be `Infinity` except for a query. */
export async function fetchRows(analysis: Analysis, asked: Asked, maxRows: number, work: Work): Promise<Answer> {
  if (asked.name === 'query') return fetchQuery(analysis, asked, maxRows, work);
  if (asked.values.hits) return fetchSessionHits(analysis, asked, maxRows, work);
  const report = findReport(asked);
  if (report) return fetchReport(analysis, report, asked, maxRows, work);
  const { rows } =
    asked.name === 'files'
      ? await analysis.use(work, async ({ catalog }) => filesFound(catalog))
      : await fetchSchema(analysis, asked.values.table as string | undefined, work);
  return { columns: listColumns(asked), rows: rows.slice(0, maxRows), total: rows.length, notices: [], about: {} };
}

export interface StreamedResult extends Pick<Answer, 'notices' | 'about'> {
  sets: AsyncIterable<ResultSet> | ResultSet[];
  /** The SQL behind `sets`, if it sorts every row first. The backend can then format the rows itself, which is faster. */
  sortedSql?: string;
  /** Gives the same rows as numbers, which is faster still, if the result allows it. */
  asNumbers?(): Promise<NumberedRows | undefined>;
}

/** Runs a command and hands all its rows, without their details, to `consume`. */
export async function streamResult(
  analysis: Analysis,
  asked: Asked,
  work: Work,
  consume: (result: StreamedResult) => Promise<void>,
): Promise<void> {
  if (asked.name === 'query') {
    const run = (sql: string, notices: string[]): Promise<void> =>
      consume({ sets: analysis.backend.run(sql, work.signal), notices, about: {} });
    return withQuery(analysis, String(asked.values.sql), work, run, asked.values.dialect as QueryDialect);
  }
  const buildList = LONG_LISTS[findReport(asked) as ReportName];
  if (buildList) {
    return analysis.use(work, async (context) => {
      const { sql, number, notices = [], about = {} } = await buildList(context, asked);
      const sortedSql = asked.values.top === undefined ? sql : undefined;
      await context.deriveFor(sql);
      const asNumbers = async (): Promise<NumberedRows | undefined> => {
        const { backend } = analysis;
        if (!backend.streamNumbers) return undefined;
        const numbered = await number?.();
        return numbered && { ...numbered, batches: backend.streamNumbers(numbered.sql, work.signal) };
      };
      await consume({ sets: context.run(sql), sortedSql, asNumbers, notices, about });
    });
  }
  const { rows, notices, about } = await fetchRows(analysis, asked, Infinity, work);
  const columns = listColumns(asked, false);
  await consume({ sets: [{ columns, rows: rows.map((row) => row.slice(0, columns.length)) }], notices, about });
}

type List = { sql: string; number?(): ReturnType<typeof numberSessions> } & Partial<Pick<Answer, 'notices' | 'about'>>;

const toPage = ({ values: { top, offset } }: Asked): Page => ({ limit: top, offset }) as Page;

/** The reports that can have more rows than fit in memory. Their rows are streamed straight from their SQL. */
const LONG_LISTS: { [Name in ReportName]?: (context: ReportContext, asked: Asked) => List | Promise<List> } = {
  sessions: buildSessionList,
  problems: (context, asked) => ({ sql: pageSql(context.dialect, problemsSql(context), toPage(asked)) }),
  requests: (context, asked) => ({ sql: pageSql(context.dialect, requestsSql(context, asked), toPage(asked)) }),
};

async function buildSessionList(
  context: ReportContext,
  asked: Asked,
): Promise<List & Pick<Answer, 'notices' | 'about'>> {
  const options = { ...asked.values, filter: asked.filter };
  const { limit, offset } = toPage(asked);
  const { notices, key, suggestedKey } = await sessionAdvice(context, options);
  const sql = await sessionListSql(context, options, limit, asked.values.hits === true, offset);
  const number = limit === undefined && !asked.values.hits ? () => numberSessions(context, options) : undefined;
  return { sql, number, notices, about: { key, ...(suggestedKey && { suggestedKey }) } };
}

async function fetchReport(
  analysis: Analysis,
  report: ReportName,
  asked: Asked,
  maxRows: number,
  work: Work,
): Promise<Answer> {
  const { filter, values } = asked;
  const { parameters, about = {} }: Declaration = REPORTS[report];
  const limit = Math.min(maxRows, Number(values.top ?? parameters.top?.default ?? maxRows));
  const offset = Number(values.offset ?? 0);
  const params = {
    ...values,
    ...(asked.name === 'compare' && splitPeriod(asked)),
    // A ranking does not count the rows that it leaves out, so one extra row shows whether there are more.
    ...(parameters.top ? { top: limit + 1 } : { page: limit === Infinity ? {} : { limit, offset } }),
    filter,
  };
  const result = await analysis.report(report, params as ReportParams<ReportName>, work);
  const columns = listColumns(asked);
  const names = columns.map(({ name }) => name);
  return {
    columns,
    rows: toResultSet<Record<string, unknown>>(result.rows.slice(0, limit), names).rows,
    total: parameters.top && result.total > limit ? undefined : Math.max(0, result.total - offset),
    notices: result.notices,
    about: Object.fromEntries(
      Object.entries(result).filter(([name, value]) => name in about && value !== undefined),
    ) as Record<string, Cell>,
  };
}

function fetchSessionHits(analysis: Analysis, asked: Asked, maxRows: number, work: Work): Promise<Answer> {
  return analysis.use(work, async (context) => {
    const { sql, notices, about } = await buildSessionList(context, asked);
    const rows: Cell[][] = [];
    for await (const set of context.run(sql + limitClause({ limit: maxRows + 1 }))) rows.push(...set.rows);
    const total = rows.length > maxRows ? undefined : rows.length;
    return { columns: listColumns(asked), rows: rows.slice(0, maxRows), total, notices, about };
  });
}

async function fetchQuery(analysis: Analysis, { values }: Asked, limit: number, work: Work): Promise<Answer> {
  const { sql, dialect = 'auto' } = values as { sql: string; dialect?: QueryDialect };
  // `queryPage` detects the dialect itself, so a statement in a stated dialect is first turned into checked SQL.
  const checked =
    dialect === 'auto'
      ? undefined
      : await withQuery(analysis, sql, work, async (text, notices) => ({ text, notices }), dialect);
  const page = await queryPage(analysis, { sql: checked?.text ?? sql, page: { limit } }, work);
  return { ...page, notices: checked?.notices ?? page.notices, about: {} };
}

async function fetchSchema(analysis: Analysis, table: string | undefined, work: Work): Promise<ResultSet> {
  const all = await analysis.schema(work);
  const rows = all.filter((row) => table === undefined || row.table.toLowerCase() === table.toLowerCase());
  if (rows.length === 0)
    throw new Failure(`No table "${table}". There are: ${[...new Set(all.map((row) => row.table))].join(', ')}.`);
  return toResultSet(rows, ['table', 'column', 'type']);
}
