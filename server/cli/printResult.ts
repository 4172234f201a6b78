import type { ResultSet } from '../../common/protocol/analysis';
import type { Verdict } from '../../common/protocol/declarations';
import { equals, narrowed } from '../../common/protocol/filter';
import type { Asked } from '../../common/protocol/questions';
import type { Cell, RowOf } from '../../common/protocol/reports';
import { toResultSet, rowObjects } from '../../common/resultSet';
import { type SiteNames, nameSite } from '../../common/siteNames';
import { counted } from '../../common/units';
import { fetchResult, streamResult } from '../analysis/commandResults';
import { type TextFormat, framed } from '../output/formats';
import { eventsText } from './eventsText';
import { findingsText } from './findingsText';
import type { Run } from './run';
import { print, printText, remark } from './terminal';

/** The flags that only the command line has, because they concern its output. */
export interface OutputFlags {
  format: TextFormat;
  isFormatChosen: boolean;
  save?: string;
}

const FOUND_MALFORMED = 1;

/** Runs a command and prints its result. */
export async function printResult(run: Run, asked: Asked, flags: OutputFlags): Promise<void> {
  const { analysis, catalog, work } = run;
  const { format } = flags;
  if (flags.save !== undefined) await saveErrors(run, asked, flags.save);
  if (asked.name === 'check' && catalog.files.some((file) => file.malformed > 0)) process.exitCode = FOUND_MALFORMED;
  // What a script reads never depends on these choices, which are made for a person.
  const isForPerson = process.stdout.isTTY && !flags.isFormatChosen;
  if (asked.name === 'findings' && isForPerson) return printFindings(run, asked);
  if (asked.name === 'events' && isForPerson) return printEvents(run, asked);
  if (asked.name === 'top' && isForPerson) return printTop(run, asked);
  const defaults: Asked['values'] = asked.name === 'slowest' && isForPerson ? { notFound: 'hide' } : {};

  await streamResult(
    analysis,
    { ...asked, values: { ...defaults, ...asked.values } },
    work,
    async ({ sets, sortedSql, notices, about }) => {
      notices.forEach(remark);
      if (about.neverFound) remark('To rank them too, add --not-found show.');
      if (about.suggestedKey) remark(`Try --key ${String(about.suggestedKey)}.`);
      // Only JSON can hold a list, so in the other formats each request is a row.
      if (asked.values.hits && format === 'json') return print(nestHits(sets), format);
      const isPrinted =
        sortedSql !== undefined &&
        format !== 'table' &&
        (await analysis.backend.withLines?.(sortedSql, format, (rows) => printText(framed(rows, format)), work.signal));
      if (!isPrinted) await print(sets, format);
    },
  );
}

async function printFindings({ analysis, work }: Run, asked: Asked): Promise<void> {
  const result = await fetchResult(analysis, asked, Infinity, work);
  result.notices.forEach(remark);
  await printText([
    findingsText(rowObjects(result), process.stdout.columns || 80, result.about.verdict as Verdict | undefined),
  ]);
}

async function printEvents({ analysis, catalog, work }: Run, asked: Asked): Promise<void> {
  const result = await fetchResult(analysis, asked, Infinity, work);
  result.notices.forEach(remark);
  await printText([eventsText(rowObjects(result), process.stdout.columns || 80, catalog.siteNames)]);
}

/** A ranking of sites gives their names. */
async function printTop({ analysis, work }: Run, asked: Asked): Promise<void> {
  const result = await fetchResult(analysis, asked, Infinity, work);
  result.notices.forEach(remark);
  const names = result.about.siteNames as SiteNames | undefined;
  const rows = result.rows.map(([value, ...rest]) => [
    typeof value === 'string' ? nameSite(names, value) : value,
    ...rest,
  ]);
  await print([{ ...result, rows }], 'table');
}

async function saveErrors({ analysis, work }: Run, { filter }: Asked, path: string): Promise<void> {
  const { exportLines } = await import('../analysis/exports');
  const { lines } = await exportLines(analysis, { filter: narrowed(filter, [equals('error', true)]), path }, work);
  remark(`Saved ${counted(lines, 'line')} to ${path}.`);
}

/** Merges the consecutive rows of each session into one row with a list of hits. */
async function* nestHits(sets: AsyncIterable<ResultSet> | ResultSet[]): AsyncGenerator<ResultSet> {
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
    yield toResultSet(sessionsSoFar.splice(0, sessionsSoFar.length - 1), columns);
  }
  yield toResultSet(sessionsSoFar, columns);
}
