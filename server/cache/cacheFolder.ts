import { type Dirent, mkdirSync, readFileSync, readdirSync, rmSync, rmdirSync, statSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import envPaths from 'env-paths';
import { Failure, describeError } from '../../common/failure';
import { sum } from '../../common/statistics';
import { DAY_MS } from '../../common/time';
import { isOwn, newOwnerName } from './ownFiles';
import { CACHE_VERSION } from './records';

export const DEFAULT_CACHE_MB = 4096;
export const UNUSED_FOR_MS = 30 * DAY_MS;
export const TOUCH_AFTER_MS = 600_000;

export function defaultCacheRoot(): string {
  return resolve(process.env.IISLOG_CACHE_DIR || envPaths('iislog', { suffix: '' }).cache);
}

export function storeFolder(root: string): string {
  return join(root, `store-v${CACHE_VERSION}`);
}

const scratchFolder = (root: string): string => join(root, 'scratch');

export class CacheFailure extends Failure {}

export function cacheFailure(folder: string, error: unknown): CacheFailure {
  return new CacheFailure(`Cannot write the cache in ${folder}: ${describeError(error)}. IISLOG_CACHE_DIR moves it.`);
}

export function makePrivateFolder(folder: string): void {
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
  } catch (error) {
    throw cacheFailure(folder, error);
  }
}

function listEntries(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

/** Only what the product made there, so that no sweep can reach a user's file. Each name contains `part`. */
export function namesIn(folder: string, part = ''): string[] {
  return listEntries(folder).flatMap((entry) => (entry.name.includes(part) && isOwn(folder, entry) ? entry.name : []));
}

/** The bytes of all segments and aggregates, which takes far less time than reading the index. */
export function measureStore(root: string): number {
  const measure = (name: string): number =>
    statSync(join(storeFolder(root), name), { throwIfNoEntry: false })?.size ?? 0;
  return sum(namesIn(storeFolder(root), '.parquet'), measure);
}

/** Removes a file, or what the product made in a folder, and the folder if that was all. Returns the bytes freed. */
function remove(path: string): number {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return (rmSync(path, { force: true }), stats?.size ?? 0);
  const bytes = namesIn(path).reduce((sum, name) => sum + remove(join(path, name)), 0);
  removeIfEmpty(path);
  return bytes;
}

function removeIfEmpty(folder: string): void {
  try {
    rmdirSync(folder);
  } catch {
    return;
  }
}

/** On Windows, a file cannot be deleted while another process reads it. A later sweep removes it. */
export function tryRemove(path: string): void {
  try {
    remove(path);
  } catch {
    return;
  }
}

export function fileAgeMs(path: string): number {
  return Date.now() - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? Date.now());
}

/** Work files start with the id of the process that made them. */
export function ownerIsGone(name: string): boolean {
  const pid = Number.parseInt(name, 10);
  try {
    process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'EPERM';
  }
  return isZombie(pid);
}

/** In a container without an init process, a process that outlived its parent keeps its id after it has ended. */
function isZombie(pid: number): boolean {
  try {
    return process.platform === 'linux' && /^State:\s+Z/m.test(readFileSync(`/proc/${pid}/status`, 'latin1'));
  } catch {
    return false;
  }
}

/** A new name for a database's folder, or for the file that says that a load is under way. */
export function scratchPath(root: string, kind: 'work' | 'load'): string {
  return join(scratchFolder(root), `${newOwnerName()}.${kind}`);
}

/** Removes what ended processes left, and what belongs to `killed`, the id of a process that is about to end. */
export function sweepScratch(root: string, killed?: number): void {
  for (const name of namesIn(scratchFolder(root))) {
    if (Number.parseInt(name, 10) === killed || ownerIsGone(name)) tryRemove(join(scratchFolder(root), name));
  }
}

/** Whether another process is loading or querying logs in this cache. */
export function isShared(root: string): boolean {
  return namesIn(scratchFolder(root)).some((name) => Number.parseInt(name, 10) !== process.pid && !ownerIsGone(name));
}

/** Until `load` ends, clearing the cache spares what it writes. */
export async function whileLoading<T>(root: string, load: () => Promise<T>): Promise<T> {
  const marker = scratchPath(root, 'load');
  makePrivateFolder(scratchFolder(root));
  try {
    writeFileSync(marker, '');
  } catch (error) {
    throw cacheFailure(root, error);
  }
  return load().finally(() => tryRemove(marker));
}

/** A marker that is a day old was left by a killed process, whose id has since been reused. */
function loadingProcesses(root: string): number[] {
  return namesIn(scratchFolder(root))
    .filter(
      (name) => name.endsWith('.load') && !ownerIsGone(name) && fileAgeMs(join(scratchFolder(root), name)) < DAY_MS,
    )
    .map((name) => Number.parseInt(name, 10));
}

export function versionedFolders(root: string, kind: 'store' | 'downloads'): string[] {
  return listEntries(root).flatMap(({ name }) => (new RegExp(`^${kind}-v\\d+$`).test(name) ? join(root, name) : []));
}

/** Removes what other versions left, once none of them has used it for `maxAge`. */
export function removeOldStores(root: string, maxAge: number): void {
  for (const path of versionedFolders(root, 'store')) {
    if (path !== storeFolder(root) && fileAgeMs(path) > maxAge) tryRemove(path);
  }
}

/** Returns the bytes freed. Scratch space in use stays, and so do the segments and downloads of a load under way. */
export function clearCache(root: string): number {
  sweepScratch(root);
  let bytes = 0;
  try {
    for (const folder of versionedFolders(root, 'store')) {
      // The files are listed before the loads, so that any load that wrote one of them is noticed.
      const names = namesIn(folder);
      const loading = loadingProcesses(root);
      for (const name of names) if (!loading.includes(Number.parseInt(name, 10))) bytes += remove(join(folder, name));
      if (loadingProcesses(root).length === 0) removeIfEmpty(folder);
    }
    for (const folder of versionedFolders(root, 'downloads')) {
      if (loadingProcesses(root).length === 0) bytes += remove(folder);
    }
  } catch (error) {
    throw new Failure(`Cannot clear the cache in ${root}: ${describeError(error)}.`);
  }
  return bytes;
}
