import { spawn } from 'node:child_process';
import path from 'node:path';
import { ROOT } from './workspace';

export const PROGRAM = path.join(ROOT, 'dist/iislog.mjs');

export function startCli(cache: string, args: string[], env: Record<string, string> = {}) {
  // A zone far from UTC, in which a slip into local time shows.
  return spawn(process.execPath, [PROGRAM, ...args], {
    env: { ...process.env, TZ: 'Pacific/Auckland', IISLOG_CACHE_DIR: cache, ...env },
  });
}

export async function finished(child: ReturnType<typeof startCli>) {
  let [stdout, stderr] = ['', ''];
  child.stdout.setEncoding('utf8').on('data', (text) => (stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (stderr += text));
  const code = await new Promise<number | null>((resolve) => child.on('close', resolve));
  return { code, stdout, stderr };
}

export function cli(cache: string, ...args: string[]) {
  return finished(startCli(cache, args));
}

export async function cliRows(cache: string, ...args: string[]): Promise<any[]> {
  const { stdout, stderr, code } = await cli(cache, ...args, '--format', 'json');
  if (code === 2) throw new Error(stderr);
  return JSON.parse(stdout);
}
