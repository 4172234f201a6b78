import { type ChildProcess, fork } from 'node:child_process';
import type { Socket } from 'node:net';
import { atExit } from '../../cache/atExit';

const KEEP_SPARE_MS = 30_000;

/** Starting a process takes several times longer than opening a database in one, and each load needs a new database. */
let spare: { child: ChildProcess; cancel(): void } | undefined;

function setKeepsAlive(child: ChildProcess, keepsAlive: boolean): void {
  for (const handle of [child, child.channel, child.stdout as Socket | null]) handle?.[keepsAlive ? 'ref' : 'unref']();
}

/** Returns a process that runs `queryMain.ts`, and has no database. */
export function takeQueryChild(script: URL): ChildProcess {
  const kept = spare?.child;
  spare?.cancel();
  if (kept?.connected) return (setKeepsAlive(kept, true), kept);
  // The process has no use for certificates, and Node takes some 50 ms to load them.
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
  return fork(script, { env, execArgv: [], stdio: ['ignore', 'pipe', 'ignore', 'ipc'] });
}

/** Keeps a process that has closed its database for a while, or ends it if there is a spare one already. */
export function keepQueryChild(child: ChildProcess): void {
  const kill = (): void => void child.kill('SIGKILL');
  if (spare) return kill();
  setKeepsAlive(child, false);
  const timer = setTimeout(() => (spare?.cancel(), kill()), KEEP_SPARE_MS).unref();
  const withdraw = atExit(kill);
  const cancel = (): void => {
    clearTimeout(timer);
    withdraw();
    spare = undefined;
  };
  spare = { child, cancel };
}
