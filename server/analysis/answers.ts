import { Failure } from '../../common/failure';
import type { Column, ResultSet } from '../../common/protocol/analysis';
import type { Work } from '../../common/protocol/catalog';
import { REPORTS } from '../../common/protocol/declarations';
import type { Filter } from '../../common/protocol/filter';
import { type Answer, type Asked, QUESTIONS, reportOf } from '../../common/protocol/questions';
import type { Cell, Period, ReportName, ReportParams } from '../../common/protocol/reports';
import { PLACE, SESSION } from '../../common/protocol/sharedTerms';
import { type Declaration, NUMBER, type ReportColumn, TEXT, TIME } from '../../common/protocol/vocabulary';
import { resultSetOf } from '../../common/resultSet';
import { limitClause } from '../reports/context';
import { sessionAdvice, sessionListSql } from '../reports/sessions';
import type { Analysis } from './analysis';
import { type Needs, filesFound } from './found';
import { queryPage } from './queries';

const OTHER_COLUMNS: Record<string, Record<string, ReportColumn>> = {
  hits: { ...SESSION, timestamp: TIME, resource: TEXT, ...PLACE },
  files: {
    ...{ file: TEXT, producer: TEXT, time_taken_unit: TEXT, lines: NUMBER, directives: NUMBER, blanks: NUMBER },
    ...{ entries: NUMBER, malformed: NUMBER, left_out: TEXT },
  },
  schema: { table: TEXT, column: TEXT, type: TEXT },
};

/** Details that only a parameter fills which cannot be typed. */
const UNFILLED = ['referer', 'visitor'];

/** The columns of an answer, known without asking. Their `type` is the declared kind. */
export function columnsOf(asked: Asked): Column[] {
  const report = asked.values.hits ? undefined : reportOf(asked);
  const { columns, details }: Pick<Declaration, 'columns' | 'details'> = report
    ? REPORTS[report]
    : { columns: OTHER_COLUMNS[asked.values.hits ? 'hits' : asked.name] };
  return Object.entries({ ...columns, ...details })
    .filter(([name]) => !UNFILLED.includes(name) && (name !== 'city' || asked.values.by === 'city'))
    .map(([name, column]) => {
      const type = name === 'bucket' && asked.values.bucket === 'minute-of-hour' ? 'number' : column.kind;
      return { name, type, kind: type === 'number' || type === 'time' ? type : 'other' };
    });
}

export function needsOf(name: string): Needs {
  if (name === 'files' || name === 'check') return 'lines';
  return QUESTIONS.get(name)?.inputs.some((input) => input.name === 'filter') ? 'requests' : 'tables';
}

export function periodsAround({ from = '1970-01-01', to = '9999-01-01' }: Filter, at: string): Record<string, Period> {
  return { before: { from, to: at }, after: { from: at, to } };
}

/** At most `limit` rows of the answer to a question. */
export async function answerTo(analysis: Analysis, asked: Asked, limit: number, work: Work): Promise<Answer> {
  const columns = columnsOf(asked);
  const report = reportOf(asked);
  if (asked.values.hits) return { ...(await sessionHits(analysis, asked, limit, work)), columns };
  if (report) return reportAnswer(analysis, report, asked, limit, work);
  const { rows } =
    asked.name === 'files'
      ? await analysis.use(work, async ({ catalog }) => filesFound(catalog))
      : await schemaOf(analysis, asked.values.table as string | undefined, work);
  return { columns, rows: rows.slice(0, limit), total: rows.length, notices: [], about: {} };
}

export async function answerToQuery(analysis: Analysis, sql: string, limit: number, work: Work): Promise<Answer> {
  const { columns, rows, total, notices } = await queryPage(analysis, { sql, page: { limit } }, work);
  return { columns, rows, total, notices, about: {} };
}

async function reportAnswer(
  analysis: Analysis,
  report: ReportName,
  asked: Asked,
  most: number,
  work: Work,
): Promise<Answer> {
  const { filter, values } = asked;
  const { parameters, about = {} }: Declaration = REPORTS[report];
  const limit = Math.min(most, Number(values.top ?? parameters.top?.default ?? most));
  // A ranking does not count what it leaves out, so one more row tells whether it does.
  const params = {
    ...values,
    ...(values.at !== undefined && periodsAround(filter, String(values.at))),
    ...(parameters.top ? { top: limit + 1 } : { page: { limit } }),
    filter,
  };
  const result = await analysis.report(report, params as ReportParams<ReportName>, work);
  const columns = columnsOf(asked);
  const names = columns.map(({ name }) => name);
  return {
    columns,
    rows: resultSetOf<Record<string, unknown>>(result.rows.slice(0, limit), names).rows,
    total: parameters.top && result.total > limit ? undefined : result.total,
    notices: result.notices,
    about: Object.fromEntries(
      Object.entries(result).filter(([name, value]) => name in about && value !== undefined),
    ) as Record<string, Cell>,
  };
}

function sessionHits(analysis: Analysis, { values, filter }: Asked, limit: number, work: Work): Promise<Answer> {
  const options = { ...values, filter };
  return analysis.use(work, async (context) => {
    const { notices, key, suggestedKey } = await sessionAdvice(context, options);
    const about = { key, ...(suggestedKey && { suggestedKey }) };
    const sql = await sessionListSql(context, options, values.top as number, true);
    const rows: Cell[][] = [];
    for await (const set of context.run(sql + limitClause({ limit: limit + 1 }))) rows.push(...set.rows);
    const total = rows.length > limit ? undefined : rows.length;
    return { columns: [], rows: rows.slice(0, limit), total, notices, about };
  });
}

async function schemaOf(analysis: Analysis, table: string | undefined, work: Work): Promise<ResultSet> {
  const all = await analysis.schema(work);
  const rows = all.filter((row) => table === undefined || row.table.toLowerCase() === table.toLowerCase());
  if (rows.length === 0)
    throw new Failure(`No table "${table}". There are: ${[...new Set(all.map((row) => row.table))].join(', ')}.`);
  return resultSetOf(rows, ['table', 'column', 'type']);
}
