import { type ChildProcess, fork } from 'node:child_process';
import path from 'node:path';
import { ROOT } from './workspace';

export const PROGRAM = path.join(ROOT, 'dist/iislog.mjs');
/** A zone far from UTC, in which a slip into local time shows. */
export const TZ = 'Pacific/Auckland';

export interface Outcome {
  code: number | null;
  stdout: string;
  stderr: string;
}

const idle: ChildProcess[] = [];

/**
 * Runs the built command line in a process that has run it before, which is several times quicker than a new one.
 * It has no standard input, and `env` reaches only what the program reads on each run, such as IISLOG_CACHE_DIR.
 */
export function warmCli(args: string[], env: Record<string, string | undefined>, cwd = process.cwd()) {
  const host =
    idle.pop() ??
    fork(path.join(import.meta.dirname, 'cliHost.mjs'), [PROGRAM], {
      execArgv: [],
      env: { ...process.env, TZ },
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
    });
  return new Promise<Outcome>((resolve, reject) => {
    const fail = () => reject(new Error(`The process ended during: iislog ${args.join(' ')}`));
    host.once('exit', fail).once('message', (outcome: Outcome) => {
      idle.push(host.off('exit', fail));
      resolve(outcome);
    });
    host.send({ args, env, cwd });
  });
}
