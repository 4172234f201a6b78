import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { makePrivateFolder, storeFolder, versionedFolders } from './cacheFolder';
import { checksumOfFile } from './checksum';

/** A file in the store with two lines for each export, which identify exports that have no room for a mark. */
export const SAVED_FILES = 'saved';
/** This many take 82 KB. */
const MAX_REMEMBERED = 1000;

const savedFileKey = (path: string, trait: string | number): string =>
  createHash('sha1').update(`${path}\n${trait}`).digest('hex');

function keysIn(store: string): string[] {
  try {
    return readFileSync(join(store, SAVED_FILES), 'latin1').split('\n');
  } catch {
    return [];
  }
}

/** The stores of other releases count too: an update must still recognise earlier exports. The newest come last. */
function savedKeys(cacheRoot: string): string[] {
  const own = storeFolder(cacheRoot);
  const others = versionedFolders(cacheRoot, 'store').filter((store) => store !== own);
  const keys = keysIn(own);
  const known = new Set(keys);
  return [...others.flatMap(keysIn).filter((key) => !known.has(key)), ...keys];
}

export function wasSaved(cacheRoot: string, path: string, checksum: string): boolean {
  return savedKeys(cacheRoot).includes(savedFileKey(path, checksum));
}

/** Which of these files are still as they were saved. Only one with the path and size of an export is read for that. */
export async function savedAmong(cacheRoot: string, files: { path: string; size: number }[]): Promise<Set<string>> {
  const keys = new Set(files.length > 0 ? savedKeys(cacheRoot) : []);
  const saved = new Set<string>();
  for (const { path, size } of keys.size > 0 ? files : []) {
    if (keys.has(savedFileKey(path, size)) && keys.has(savedFileKey(path, await checksumOfFile(path).catch(() => ''))))
      saved.add(path);
  }
  return saved;
}

/** Never fails: a file that is forgotten is only refused as the target of a later export. */
export function rememberSaved(cacheRoot: string, path: string, checksum: string, size: number): void {
  const keys = [...savedKeys(cacheRoot), savedFileKey(path, checksum), savedFileKey(path, size)].slice(
    -2 * MAX_REMEMBERED,
  );
  try {
    makePrivateFolder(storeFolder(cacheRoot));
    writeFileSync(join(storeFolder(cacheRoot), SAVED_FILES), keys.join('\n'), { mode: 0o600 });
  } catch {
    return;
  }
}
