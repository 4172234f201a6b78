import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { makePrivateFolder, storeFolder } from './cacheFolder';

/** In the store: a line for each export, by which a file that can bear no mark is known again. */
export const SAVED_FILES = 'saved';
/** More than anyone comes back to, in 41 KB. */
const MOST_REMEMBERED = 1000;

const keyOf = (path: string, checksum: string): string =>
  createHash('sha1').update(`${path}\n${checksum}`).digest('hex');

function savedKeys(cacheRoot: string): string[] {
  try {
    return readFileSync(join(storeFolder(cacheRoot), SAVED_FILES), 'latin1').split('\n');
  } catch {
    return [];
  }
}

export function wasSaved(cacheRoot: string, path: string, checksum: string): boolean {
  return savedKeys(cacheRoot).includes(keyOf(path, checksum));
}

/** Never fails: a file that is forgotten is only refused as the target of a later export. */
export function rememberSaved(cacheRoot: string, path: string, checksum: string): void {
  const keys = [...savedKeys(cacheRoot), keyOf(path, checksum)].slice(-MOST_REMEMBERED);
  try {
    makePrivateFolder(storeFolder(cacheRoot));
    writeFileSync(join(storeFolder(cacheRoot), SAVED_FILES), keys.join('\n'), { mode: 0o600 });
  } catch {
    return;
  }
}
