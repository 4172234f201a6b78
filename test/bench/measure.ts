import { spawnSync } from 'node:child_process';
import { closeSync, existsSync, openSync, readFileSync, readdirSync, rmSync, statSync } from 'node:fs';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { root } from '../../scripts/project.mjs';

export const WORK = path.join(root, '.scratch', 'bench');
export const CACHE = path.join(WORK, 'cache');
export const RUNS = Number(process.env.BENCH_RUNS ?? 5);

const GNU_TIME = process.platform === 'linux' && existsSync('/usr/bin/time') ? '/usr/bin/time' : undefined;

export interface Run {
  ms: number;
  /** NaN without GNU time. */
  peakMB: number;
  stdout: string;
}

/** One whole process, from start to exit. */
export function timed(program: string, args: string[], env: Record<string, string> = {}, output?: number): Run {
  const report = path.join(WORK, 'time.txt');
  const [file, ...rest] = [...(GNU_TIME ? [GNU_TIME, '-f', '%M', '-o', report] : []), program, ...args];
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(file, rest, {
    encoding: 'utf8',
    maxBuffer: 2 ** 30,
    env: { ...process.env, ...env },
    stdio: ['pipe', output ?? 'pipe', 'pipe'],
  });
  const ms = performance.now() - start;
  if (status !== 0) throw new Error(`${program} ${args.join(' ')} failed: ${stderr}`);
  return { ms, stdout, peakMB: GNU_TIME ? Number(readFileSync(report, 'utf8')) / 1024 : NaN };
}

const runIislog = (args: string[], output?: number) =>
  timed(
    process.execPath,
    [path.join(root, 'dist/iislog.mjs'), ...args, '--format', 'json'],
    { IISLOG_CACHE_DIR: CACHE },
    output,
  );

export const iislog = (...args: string[]) => runIislog(args);

/** Redirects the output to a file. Collecting hundreds of megabytes here would be timed as if it were the program's work. */
export function iislogToFile(...args: string[]): Run {
  const file = path.join(WORK, 'output.json');
  const output = openSync(file, 'w');
  try {
    return runIislog(args, output);
  } finally {
    closeSync(output);
    rmSync(file);
  }
}

export function cold(...args: string[]): Run {
  rmSync(CACHE, { recursive: true, force: true });
  return iislog(...args);
}

export const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Takes turns, so that a slow spell of the machine falls on all contestants. Memory is the highest seen. */
export function race<Name extends string>(contestants: Record<Name, () => Run>, runs = RUNS): Record<Name, Run> {
  const entries = Object.entries<() => Run>(contestants);
  // Only the first output is kept, as holding gigabytes of them makes the system slow to give out memory.
  const rounds = Array.from({ length: runs }, (_, round) =>
    entries.map(([, run]) => ({ ...run(), ...(round > 0 && { stdout: '' }) })),
  );
  const summed = entries.map(([name], index) => {
    const own = rounds.map((round) => round[index]);
    return [
      name,
      { ...own[0], ms: median(own.map((run) => run.ms)), peakMB: Math.max(...own.map((run) => run.peakMB)) },
    ];
  });
  return Object.fromEntries(summed);
}

export async function stopwatch(task: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await task();
  return performance.now() - start;
}

export function bytesIn(folder: string): number {
  const stats = readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) =>
    statSync(path.join(folder, name)),
  );
  return stats.reduce((sum, file) => sum + (file.isFile() ? file.size : 0), 0);
}

/** A file written within the last two seconds is checked again by its content, which old logs are not. */
export const letFilesAge = () => setTimeout(2500);

export const time = (ms: number) => (ms < 1000 ? `${ms.toFixed(ms < 10 ? 1 : 0)} ms` : `${(ms / 1000).toFixed(2)} s`);
export const shown = (run: Run) => `${time(run.ms)}, ${Math.round(run.peakMB)} MB`;

/** Prints one row of the table in docs/performance.md. */
export function row(work: string, measured: string, against = '', target?: { text: string; met: boolean }): void {
  console.log(
    `| ${work} | ${measured} | ${against} | ${target ? `${target.text}: ${target.met ? 'met' : '**missed**'}` : ''} |`,
  );
}

export function ratioRow(work: string, ours: Run, peerName: string, peer: Run, atMost?: number): void {
  const ratio = ours.ms / peer.ms;
  const target = atMost === undefined ? undefined : { text: `≤ ${Number(atMost.toFixed(2))}×`, met: ratio <= atMost };
  row(work, shown(ours), `${ratio.toFixed(2)}× ${peerName} (${shown(peer)})`, target);
}

export function budgetRow(work: string, ms: number, budgetMs: number, against = ''): void {
  row(work, time(ms), against, { text: `≤ ${time(budgetMs)}`, met: ms <= budgetMs });
}
