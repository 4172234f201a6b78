import { renameSync } from 'node:fs';

/** What Windows and its shares answer while a virus scanner or an indexer has either file open. */
const BLOCKED = new Set(['EPERM', 'EBUSY', 'EACCES']);
/** A scanner mostly lets go within milliseconds. The thread waits too, so all pauses come to under three seconds. */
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
