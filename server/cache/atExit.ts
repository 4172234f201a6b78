import { constants } from 'node:os';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const slowCleanups = new Set<() => Promise<void>>();
const cleanups = new Set<() => void>();

/** Set while the process is exiting. Waiting for it keeps new sessions from starting. */
export let exiting: Promise<unknown> | undefined;

const cleanUp = (): void => cleanups.forEach((cleanup) => cleanup());

function onSignal(signal: NodeJS.Signals): void {
  // A second signal ends the process at once.
  process.off(signal, onSignal);
  // A program that handles the signal closes what it has opened itself.
  if (process.listenerCount(signal) > 0) return;
  if (slowCleanups.size === 0 && process.platform !== 'win32') {
    cleanUp();
    // `process.exit` would wait for a running query.
    process.kill(process.pid, signal);
    return;
  }
  const all = [...slowCleanups].map((cleanup) => cleanup());
  exiting = Promise.allSettled(all).then(() => process.exit(128 + constants.signals[signal]));
}

function register<Cleanup>(set: Set<Cleanup>, cleanup: Cleanup): () => void {
  if (cleanups.size + slowCleanups.size === 0) {
    for (const signal of SIGNALS) process.prependListener(signal, onSignal);
    process.on('exit', cleanUp);
  }
  set.add(cleanup);
  return () => {
    set.delete(cleanup);
    if (cleanups.size + slowCleanups.size > 0) return;
    for (const signal of SIGNALS) process.off(signal, onSignal);
    process.off('exit', cleanUp);
  };
}

/** Delays a terminating signal until `cleanup` is done. Returns a function that unregisters it. */
export const beforeExit = (cleanup: () => Promise<void>): (() => void) => register(slowCleanups, cleanup);

/** Runs `cleanup` as the process ends, also by a signal. It must not throw. Returns a function that unregisters it. */
export const atExit = (cleanup: () => void): (() => void) => register(cleanups, cleanup);
