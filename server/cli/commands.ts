import type { ResultSet } from '../../common/protocol/analysis';
import { equals, narrowed } from '../../common/protocol/filter';
import type { Cell, ReportName, ReportParams, RowOf } from '../../common/protocol/reports';
import { reportResultSet, resultSetOf, rowObjects } from '../../common/resultSet';
import { counted } from '../../common/units';
import { type QueryDialect, withQuery } from '../analysis/queries';
import { periodsAround } from '../analysis/answers';
import { filesFound } from '../analysis/found';
import { framed } from '../output/formats';
import type { ReportContext } from '../reports/context';
import { problemsSql } from '../reports/problems';
import { sessionAdvice, sessionListSql } from '../reports/sessions';
import type { SessionOptions } from '../reports/sessionsSql';
import { findingsText } from './findingsText';
import type { Run } from './run';
import { print, printText, remark } from './terminal';

/** Flags are named like the report's parameters, which check them. */
export async function printReport(run: Run, name: ReportName, flags: object): Promise<void> {
  const params = { ...flags, filter: run.filter } as ReportParams<typeof name>;
  const { rows, notices } = await run.analysis.report(name, params, run.work);
  notices.forEach(remark);
  await print([reportResultSet(name, rows)], run.format);
}

export async function findings(run: Run, { isFormatChosen }: { isFormatChosen?: boolean }): Promise<void> {
  if (isFormatChosen || !process.stdout.isTTY) return printReport(run, 'findings', {});
  const { rows, notices } = await run.analysis.report('findings', { filter: run.filter }, run.work);
  notices.forEach(remark);
  await printText([findingsText(rows, process.stdout.columns || 80)]);
}

export async function errors(run: Run, { save, ...flags }: { save?: string }): Promise<void> {
  if (save !== undefined) {
    const { exportLines } = await import('../analysis/exports');
    const { lines } = await exportLines(
      run.analysis,
      { filter: narrowed(run.filter, [equals('error', true)]), path: save },
      run.work,
    );
    remark(`Saved ${counted(lines, 'line')} to ${save}.`);
  }
  await printReport(run, 'errors', flags);
}

/** Streams, as there may be millions. */
export function sessions(
  run: Run,
  { gapMs, key, hits, top }: Omit<SessionOptions, 'filter'> & { hits?: boolean; top?: number },
): Promise<void> {
  const { analysis, filter, work, format } = run;
  const options = { filter, key, gapMs };
  return analysis.use(work, async (context) => {
    const { notices, suggestedKey } = await sessionAdvice(context, options);
    notices.forEach(remark);
    if (suggestedKey) remark(`Try --key ${suggestedKey}.`);
    const sql = await sessionListSql(context, options, top, hits === true);
    // A table has no place for a list, so there each request is a row.
    if (hits && format === 'json') return print(withHitLists(context.run(sql)), format);
    await (top === undefined ? printMany(run, context, sql) : print(context.run(sql), format));
  });
}

/** For SQL that sorts millions of rows, so that none could be printed early anyway. */
async function printMany({ analysis, format, work }: Run, context: ReportContext, sql: string): Promise<void> {
  await context.deriveFor(sql);
  const isPrinted =
    format !== 'table' &&
    (await analysis.backend.withLines?.(sql, format, (rows) => printText(framed(rows, format)), work.signal));
  if (!isPrinted) await print(context.run(sql), format);
}

/** Folds the consecutive rows of each session into one. */
async function* withHitLists(sets: AsyncIterable<ResultSet>): AsyncGenerator<ResultSet> {
  const columns = ['client', 'start', 'end', 'count', 'errors', 'duration_s', 'hits'] as const;
  type Hit = Record<'timestamp' | 'resource' | 'file' | 'line', Cell>;
  const sessionsSoFar: (RowOf<'sessions'> & { hits: Hit[] })[] = [];
  for await (const set of sets) {
    for (const { timestamp, resource, file, line, ...session } of rowObjects<RowOf<'sessions'> & Hit>(set)) {
      const last = sessionsSoFar.at(-1);
      const hit = { timestamp, resource, file, line };
      if (last?.client === session.client && last.start === session.start) last.hits.push(hit);
      else sessionsSoFar.push({ ...session, hits: [hit] });
    }
    yield resultSetOf(sessionsSoFar.splice(0, sessionsSoFar.length - 1), columns);
  }
  yield resultSetOf(sessionsSoFar, columns);
}

export async function check({ analysis, catalog, work, format }: Run): Promise<void> {
  if (catalog.files.some((file) => file.malformed > 0)) process.exitCode = 1;
  await analysis.use(work, (context) => print(context.run(problemsSql(context)), format));
}

export function files({ catalog, format }: Run): Promise<void> {
  return print([filesFound(catalog)], format);
}

export function compare(run: Run, { at, show, ...flags }: { at: string; show: 'slower' | 'errors' }): Promise<void> {
  const periods = periodsAround(run.filter, at);
  return printReport(run, show === 'errors' ? 'newErrors' : 'slower', { ...flags, ...periods });
}

export function query(
  { analysis, work, format }: Run,
  { sql: text, dialect }: { sql: string; dialect: QueryDialect },
): Promise<void> {
  const printRows = (sql: string, notices: string[]): Promise<void> => {
    notices.forEach(remark);
    return print(analysis.backend.run(sql, work.signal), format);
  };
  return withQuery(analysis, text, work, printRows, dialect);
}

export async function schema({ analysis, work, format }: Run): Promise<void> {
  const rows = await analysis.schema(work);
  await print([resultSetOf(rows, ['table', 'column', 'type'])], format);
}
