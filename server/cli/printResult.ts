import type { Clock } from '../../common/clock';
import { Failure } from '../../common/failure';
import { FINDING_KINDS } from '../../common/findingKinds';
import type { ResultSet } from '../../common/protocol/analysis';
import { equals, narrowed } from '../../common/protocol/filter';
import type { Asked } from '../../common/protocol/questions';
import type { Cell, RowOf } from '../../common/protocol/reports';
import { toResultSet, rowObjects } from '../../common/resultSet';
import { counted } from '../../common/units';
import { fetchResult, streamResult } from '../analysis/commandResults';
import { type FormattedRows, type TextFormat, framed, inZone } from '../output/formats';
import { formatNumberedRows } from '../output/numberedRows';
import { remarkOn } from './remarks';
import type { Run } from './run';
import { print, printText, remark, warn } from './terminal';

/** The flags that only the command line has, because they concern its output. */
export interface OutputFlags {
  format: TextFormat;
  isFormatChosen: boolean;
  all?: boolean;
  save?: string;
  mask?: boolean;
  failOn?: string[];
  clock: Clock;
  /** The paths and flags that select and read the logs, each flag with its value. */
  logWords: string[][];
}

const FOUND_PROBLEM = 1;

/** Reads the value of `--fail-on`. If the flag is repeated, its kinds add up. */
export function parseKinds(text: string, earlier: string[] = []): string[] {
  // PowerShell takes a list with commas for an array, and passes it on with spaces.
  const kinds = text
    .trim()
    .toLowerCase()
    .split(/[\s,]+/);
  const unknown = kinds.find((kind) => kind !== 'any' && !FINDING_KINDS.includes(kind));
  if (unknown === undefined) return [...earlier, ...kinds];
  throw new Failure(`"${unknown}" is not a kind of finding. Give any, or some of ${FINDING_KINDS.join(', ')}.`);
}

/** Runs a command and prints its result. */
export async function printResult(run: Run, given: Asked, flags: OutputFlags): Promise<void> {
  const { format, clock, logWords, failOn } = flags;
  const isZoned = !clock.isUtc && format !== 'json';
  const asked = isZoned ? { ...given, values: { ...given.values, timeZone: clock.zone } } : given;
  if (flags.save !== undefined) await saveLines(run, asked, flags.save, flags.mask);
  if (asked.name === 'check' && run.catalog.files.some((file) => file.malformed > 0)) process.exitCode = FOUND_PROBLEM;
  const failed = failOn ? await findKinds(run, asked, failOn) : [];
  if (failed.length > 0) process.exitCode = FOUND_PROBLEM;

  // What a script reads never depends on the choices that are made for a person.
  if (process.stdout.isTTY && !flags.isFormatChosen) {
    const [{ show }, { Screen }] = await Promise.all([import('./screen'), import('./screen/screen')]);
    const hasColours = !process.env.NO_COLOR && process.stdout.hasColors?.();
    const screen = new Screen(clock, { columns: process.stdout.columns, hasColours, showsAll: flags.all });
    const printLines = (lines: string[]): Promise<void> => printText([lines.map((line) => `${line}\n`).join('')]);
    await show({ ...run, screen, logWords, printLines }, asked);
  } else await printRows(run, asked, format, isZoned ? clock : undefined);
  if (failed.length > 0)
    warn(
      `${counted(failed.length, 'finding matches', 'findings match')} --fail-on: ${[...new Set(failed)].join(', ')}.`,
    );
}

function printRows({ analysis, work }: Run, asked: Asked, format: TextFormat, clock?: Clock): Promise<void> {
  return streamResult(analysis, asked, work, async (result) => {
    const { sets, sortedSql } = result;
    remarkOn(result);
    // Only JSON can hold a list, so in the other formats each request is a row.
    if (asked.values.hits && format === 'json') return print(nestHits(sets), format);
    if (clock) return print(inZone(sets, clock), format);
    if (format === 'table' || sortedSql === undefined) return print(sets, format);
    const numbered = await result.asNumbers?.();
    if (numbered) return printText(formatNumberedRows(numbered, format));
    const printLines = (rows: FormattedRows): Promise<void> => printText(framed(rows, format));
    if (!(await analysis.backend.withLines?.(sortedSql, format, printLines, work.signal))) await print(sets, format);
  });
}

/** The kind of each finding that is of one of these kinds. The analysis remembers the findings for printing. */
async function findKinds({ analysis, work }: Run, asked: Asked, kinds: string[]): Promise<string[]> {
  const findings = rowObjects<RowOf<'findings'>>(await fetchResult(analysis, asked, Infinity, work));
  return findings.map(({ kind }) => kind).filter((kind) => kinds.includes('any') || kinds.includes(kind));
}

async function saveLines({ analysis, work }: Run, asked: Asked, path: string, mask?: boolean): Promise<void> {
  const { exportLines } = await import('../analysis/exports');
  const filter = asked.name === 'errors' ? narrowed(asked.filter, [equals('error', true)]) : asked.filter;
  const { lines } = await exportLines(analysis, { filter, path, mask }, work);
  remark(`Saved ${counted(lines, mask ? 'masked line' : 'line')} to ${path}.`);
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
