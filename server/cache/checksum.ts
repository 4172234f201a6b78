import { createHash } from 'node:crypto';
import { open } from 'node:fs/promises';

const BLOCK_BYTES = 1 << 20;

/** The SHA-1 of a file from `start` on. A stream's new megabyte for each read would keep the garbage collector busy. */
export async function checksumOfFile(path: string, start = 0): Promise<string> {
  const hash = createHash('sha1');
  const file = await open(path);
  try {
    const { size } = await file.stat();
    const block = Buffer.allocUnsafe(Math.min(size, BLOCK_BYTES));
    for (let at = start; at < size;) {
      const { bytesRead } = await file.read({ buffer: block, position: at });
      if (bytesRead === 0) break;
      hash.update(block.subarray(0, bytesRead));
      at += bytesRead;
    }
  } finally {
    await file.close();
  }
  return hash.digest('hex');
}
