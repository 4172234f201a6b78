import { createHash, randomUUID } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { tryRemove } from './cacheFolder';
import { renamePatiently } from './rename';

/** Files of JSON that start with a checksum of the rest. */

const CHECKSUM_LENGTH = 40;

const hashBody = (body: Buffer): string => createHash('sha1').update(body).digest('hex');

/** Undefined for a file that is missing or damaged. */
export function readCheckedJson<Content>(path: string): Content | undefined {
  try {
    const bytes = readFileSync(path);
    const body = bytes.subarray(CHECKSUM_LENGTH);
    const isSound = bytes.toString('latin1', 0, CHECKSUM_LENGTH) === hashBody(body);
    return isSound ? (JSON.parse(body.toString()) as Content) : undefined;
  } catch {
    return undefined;
  }
}

/** Replaces the file in one step. */
export function writeCheckedJson(path: string, content: unknown): void {
  const body = Buffer.from(JSON.stringify(content));
  const draft = join(dirname(path), `${process.pid}-${randomUUID()}.tmp`);
  try {
    writeFileSync(draft, Buffer.concat([Buffer.from(hashBody(body)), body]), { mode: 0o600 });
    renamePatiently(draft, path);
  } finally {
    tryRemove(draft);
  }
}
