import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { dist } from '../../scripts/project.mjs';

export interface Outcome {
  code: number | null;
  stdout: string;
  stderr: string;
}

/** Starts the built command line without blocking, so that servers in the test's own process can answer it. */
export function iislog(
  args: string[],
  env: Record<string, string | undefined>,
): Promise<Outcome> & { child: ChildProcess } {
  const unset = { IISLOG_AZURE_SECRET: undefined, IISLOG_SPARK_TOKEN: undefined, NO_PROXY: '127.0.0.1,localhost' };
  const child = spawn(process.execPath, [path.join(dist, 'iislog.mjs'), ...args], {
    env: { ...process.env, ...unset, ...env },
  });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'] as const)
    child[stream].setEncoding('utf8').on('data', (text) => (output[stream] += text));
  return Object.assign(
    once(child, 'close').then(([code]) => ({ code, ...output })),
    { child },
  );
}
