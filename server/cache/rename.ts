import { renameSync } from 'node:fs';

/** The errors that Windows and its shares return while a virus scanner or an indexer has either file open. */
const BLOCKED = new Set(['EPERM', 'EBUSY', 'EACCES']);
/** A scanner usually releases a file within milliseconds. The pauses block the thread, so they total under 3 s. */
const PAUSES_MS = [10, 20, 40, 80, 160, 320, 640, 1280];

/** Puts a draft in a file's place, and tries again while another program blocks that. */
export function renamePatiently(from: string, to: string): void {
  for (const pause of PAUSES_MS) {
    try {
      return renameSync(from, to);
    } catch (error) {
      if (!BLOCKED.has((error as NodeJS.ErrnoException).code ?? '')) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
    }
  }
  renameSync(from, to);
}
