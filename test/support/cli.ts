import { spawn } from 'node:child_process';
import { IS_QUICK_RUN } from './trials';
import { PROGRAM, TZ, warmCli } from './warmCli';

export { PROGRAM };

export function startCli(cache: string, args: string[], env: Record<string, string> = {}) {
  return spawn(process.execPath, [PROGRAM, ...args], {
    env: { ...process.env, TZ, IISLOG_CACHE_DIR: cache, ...env },
  });
}

export async function finished(child: ReturnType<typeof startCli>) {
  let [stdout, stderr] = ['', ''];
  child.stdout.setEncoding('utf8').on('data', (text) => (stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (stderr += text));
  const code = await new Promise<number | null>((resolve) => child.on('close', resolve));
  return { code, stdout, stderr };
}

/** A test of the process itself, such as its pipes or signals, uses `startCli` instead. */
export function cli(cache: string, ...args: string[]) {
  return IS_QUICK_RUN ? warmCli(args, { IISLOG_CACHE_DIR: cache }) : finished(startCli(cache, args));
}

export async function cliRows(cache: string, ...args: string[]): Promise<any[]> {
  const { stdout, stderr, code } = await cli(cache, ...args, '--format', 'json');
  if (code === 2) throw new Error(stderr);
  return JSON.parse(stdout);
}
