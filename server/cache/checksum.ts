import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { uptime } from 'node:os';

/** The SHA-1 of a file from `start` on. */
export async function checksumOfFile(path: string, start = 0): Promise<string> {
  const hash = createHash('sha1');
  for await (const chunk of createReadStream(path, { start, highWaterMark: 1 << 20 })) hash.update(chunk as Buffer);
  return hash.digest('hex');
}

/** A restart may have lost writes, so what was written or checked before it is checked again. */
export const isSinceRestart = (moment: number): boolean => moment > Date.now() - uptime() * 1000;
