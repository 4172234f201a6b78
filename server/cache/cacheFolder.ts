import { mkdirSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import envPaths from 'env-paths';
import { Failure, causeOf } from '../../common/failure';
import { CACHE_VERSION } from './records';

export const DEFAULT_CACHE_MB = 4096;

/** Only folders of these names are ever deleted: the cache may have been pointed at one that holds other things. */
const STORE_FOLDER = /^store-v\d+$/;
const OWN_FOLDER = /^(store-v\d+|downloads-v\d+|scratch)$/;

export function defaultCacheRoot(): string {
  return resolve(process.env.IISLOG_CACHE_DIR || envPaths('iislog', { suffix: '' }).cache);
}

export function storeFolder(root: string): string {
  return join(root, `store-v${CACHE_VERSION}`);
}

export function isCacheFolder(root: string, parent: string, name: string): boolean {
  return parent === root && OWN_FOLDER.test(name);
}

export class CacheFailure extends Failure {}

export function cacheFailure(folder: string, error: unknown): CacheFailure {
  return new CacheFailure(`Cannot write the cache in ${folder}: ${causeOf(error)}. IISLOG_CACHE_DIR moves it.`);
}

export function makePrivateFolder(folder: string): void {
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
  } catch (error) {
    throw cacheFailure(folder, error);
  }
}

export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

/** On Windows a file that another process reads cannot go yet; a later sweep gets it. */
export function tryRemove(path: string): void {
  try {
    rmSync(path, { recursive: true, force: true });
  } catch {
    return;
  }
}

export function ageOf(path: string): number {
  return Date.now() - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? Date.now());
}

/** Work files start with the id of the process that made them. */
export function ownerIsGone(name: string): boolean {
  try {
    return !process.kill(Number.parseInt(name, 10), 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'EPERM';
  }
}

/** Removes what other versions left, once none of them has used it for `maxAge`. */
export function removeOldStores(root: string, maxAge: number): void {
  for (const path of namesIn(root).flatMap((name) => (STORE_FOLDER.test(name) ? join(root, name) : []))) {
    if (path !== storeFolder(root) && ageOf(path) > maxAge) tryRemove(path);
  }
}

/** Returns the bytes freed. Scratch space in use stays. */
export function clearCache(root: string): number {
  let bytes = 0;
  for (const name of namesIn(root).filter((entry) => OWN_FOLDER.test(entry) && entry !== 'scratch')) {
    for (const file of readdirSync(join(root, name), { recursive: true, encoding: 'utf8' })) {
      const stats = statSync(join(root, name, file), { throwIfNoEntry: false });
      if (stats?.isFile()) bytes += stats.size;
    }
    try {
      rmSync(join(root, name), { recursive: true, force: true });
    } catch (error) {
      throw new Failure(`Cannot clear the cache in ${root}: ${causeOf(error)}.`);
    }
  }
  return bytes;
}
