import { constants } from 'node:os';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const cleanups = new Set<() => Promise<void>>();

/** Set while the process is exiting. Waiting for it keeps new sessions from starting. */
export let exiting: Promise<unknown> | undefined;

function onSignal(signal: NodeJS.Signals): void {
  // A second signal ends the process at once.
  process.off(signal, onSignal);
  // A program that handles the signal closes its sessions itself.
  if (process.listenerCount(signal) > 0) return;
  const all = [...cleanups].map((cleanup) => cleanup());
  exiting = Promise.allSettled(all).then(() => process.exit(128 + constants.signals[signal]));
}

/** Delays a terminating signal until `cleanup` is done. Returns a function that unregisters it. */
export function beforeExit(cleanup: () => Promise<void>): () => void {
  if (cleanups.size === 0) for (const signal of SIGNALS) process.prependListener(signal, onSignal);
  cleanups.add(cleanup);
  return () => {
    cleanups.delete(cleanup);
    if (cleanups.size === 0) for (const signal of SIGNALS) process.off(signal, onSignal);
  };
}
