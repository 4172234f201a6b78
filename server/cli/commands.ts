import type { ResultSet } from '../../common/protocol/analysis';
import { type SessionKey, equals, narrowed } from '../../common/protocol/filter';
import type {
  Bucket,
  Cell,
  Grouping,
  ReportName,
  ReportParams,
  ReportResult,
  SessionRow,
} from '../../common/protocol/reports';
import { resultSetOf, rowObjects } from '../../common/resultSet';
import { counted } from '../../common/units';
import { withQuery } from '../analysis/queries';
import { problemsSql } from '../reports/problems';
import { sessionAdvice, sessionListSql } from '../reports/sessions';
import type { Run } from './run';
import { print, remark } from './terminal';

type RowOf<Name extends ReportName> = ReportResult<Name>['rows'][number];

async function printReport<Name extends ReportName>(
  { analysis, work, format }: Run,
  name: Name,
  params: ReportParams<Name>,
  columns: readonly (keyof RowOf<Name> & string)[],
): Promise<void> {
  const { rows, notices } = await analysis.report(name, params, work);
  notices.forEach(remark);
  await print([resultSetOf<RowOf<Name>>(rows, columns)], format);
}

export function summary(run: Run): Promise<void> {
  return printReport(run, 'summary', { filter: run.filter }, [
    'files',
    'entries',
    'requests',
    'errors',
    'malformed',
    'first',
    'last',
  ]);
}

export async function errors(run: Run, { save }: { save?: string }): Promise<void> {
  if (save !== undefined) {
    const { exportLines } = await import('../analysis/exports');
    const { lines } = await exportLines(
      run.analysis,
      { filter: narrowed(run.filter, [equals('error', true)]), path: save },
      run.work,
    );
    remark(`Saved ${counted(lines, 'line')} to ${save}.`);
  }
  await printReport(run, 'errors', { filter: run.filter }, ['status', 'substatus', 'resource', 'count', 'meaning']);
}

export function slowest(run: Run, { top, by, sort, minCount }: Omit<ReportParams<'slowest'>, 'filter'>): Promise<void> {
  const columns = ['resource', 'count', 'mean_ms', 'p50_ms', 'p95_ms', 'p99_ms', 'max_ms', 'total_ms'] as const;
  return printReport(run, 'slowest', { filter: run.filter, top, by, sort, minCount }, columns);
}

export function latency(run: Run, { bucket }: { bucket: Bucket }): Promise<void> {
  return printReport(run, 'latency', { filter: run.filter, bucket }, [
    'bucket',
    'count',
    'errors',
    'mean_ms',
    'p50_ms',
    'p95_ms',
    'p99_ms',
  ]);
}

export function findings(run: Run): Promise<void> {
  return printReport(run, 'findings', { filter: run.filter }, ['kind', 'start', 'end', 'field', 'value', 'message']);
}

export function sessions(
  run: Run,
  { gap, key, hits, top }: { gap?: number; key?: SessionKey; hits?: boolean; top?: number },
): Promise<void> {
  const { analysis, filter, work, format } = run;
  const options = { filter, key, gapMs: gap ?? analysis.settings.gapMs };
  return analysis.use(work, async (context) => {
    const { notices, suggestedKey } = await sessionAdvice(context, options);
    notices.forEach(remark);
    if (suggestedKey) remark(`Try --key ${suggestedKey}.`);
    const sets = analysis.backend.run(sessionListSql(context, options, top, hits === true), work.signal);
    // A table has no place for a list, so there each request is a row.
    await print(hits && format === 'json' ? withHitLists(sets) : sets, format);
  });
}

/** Folds the consecutive rows of each session into one. */
async function* withHitLists(sets: AsyncIterable<ResultSet>): AsyncGenerator<ResultSet> {
  const columns = ['client', 'start', 'end', 'count', 'errors', 'duration_s', 'hits'] as const;
  type Hit = Record<'timestamp' | 'resource' | 'file' | 'line', Cell>;
  const sessionsSoFar: (SessionRow & { hits: Hit[] })[] = [];
  for await (const set of sets) {
    for (const { timestamp, resource, file, line, ...session } of rowObjects<SessionRow & Hit>(set)) {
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
  await analysis.use(work, (context) => print(analysis.backend.run(problemsSql(context), work.signal), format));
}

export function files({ catalog, format }: Run): Promise<void> {
  const reasons = new Map(catalog.leftOut.map(({ file, reason }) => [file, reason]));
  const read = catalog.files.map((log) => {
    const row = {
      ...log,
      producer: log.producers.join(', '),
      time_taken_unit: log.timeTakenUnit,
      left_out: reasons.get(log.file),
    };
    reasons.delete(log.file);
    return row;
  });
  const rows: Partial<(typeof read)[number]>[] = [
    ...read,
    ...[...reasons].map(([file, reason]) => ({ file, left_out: reason })),
  ];
  const columns = [
    'file',
    'producer',
    'time_taken_unit',
    'lines',
    'directives',
    'blanks',
    'entries',
    'malformed',
    'left_out',
  ] as const;
  return print([resultSetOf(rows, columns)], format);
}

export async function compare(
  run: Run,
  { at, by, minCount, show }: { at: string; by: Grouping; minCount: number; show: 'slower' | 'errors' },
): Promise<void> {
  const { filter } = run;
  const periods = {
    before: { from: filter.from ?? '1970-01-01', to: at },
    after: { from: at, to: filter.to ?? '9999-01-01' },
  };
  if (show === 'errors')
    return printReport(run, 'newErrors', { filter, by, ...periods }, [
      'status',
      'substatus',
      'resource',
      'count',
      'first',
      'meaning',
    ]);
  const columns = [
    'resource',
    'before_count',
    'after_count',
    'before_mean_ms',
    'after_mean_ms',
    'before_p95_ms',
    'after_p95_ms',
    'ratio',
  ] as const;
  return printReport(run, 'slower', { filter, by, minCount, ...periods }, columns);
}

export function query({ analysis, work, format }: Run, text: string): Promise<void> {
  return withQuery(analysis, text, work, (sql, notices) => {
    notices.forEach(remark);
    return print(analysis.backend.run(sql, work.signal), format);
  });
}

export async function schema({ analysis, work, format }: Run): Promise<void> {
  const rows = await analysis.useForQueries(work, () => analysis.backend.schema(work.signal));
  await print([resultSetOf(rows, ['table', 'column', 'type'])], format);
}
