import { type Stats, existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { resolve, sep } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { describeError } from '../../common/failure';
import type { LeftOut, Work } from '../../common/protocol/catalog';
import { isCacheEntry } from '../cache/ownFiles';
import { isSkippedFolder } from './fileNames';
import { expand, isPattern } from './patterns';
import { isWorthReading } from './quickLook';

/** Windows reads `"C:\my logs\"` as a path that holds a quote, and the rest of the line. */
const QUOTE_HINT = 'no such file or folder; it holds a ", so leave out the backslash before the closing quote';

/** A file on disk that may be a log. */
export interface Candidate {
  path: string;
  /** What the `file` column says: the path, unless the file is a copy of one that lives elsewhere. */
  name: string;
  /** Whether the user named this file directly, and so should be warned if it is not a log. */
  named: boolean;
  stats: Stats;
}

export interface Discovery {
  candidates: Candidate[];
  leftOut: LeftOut[];
  /** The folders that were searched whole. */
  folders: string[];
  /** Does the same search again. */
  repeat(): Promise<Discovery>;
}

/** Lists the files under the given files, folders and globs, each once, in order of path. */
export async function discover(paths: readonly string[], cacheRoot: string, work: Work): Promise<Discovery> {
  const byRealPath = new Map<string, Candidate>();
  const visited = new Set<string>();
  const leftOut: LeftOut[] = [];
  const folders: string[] = [];
  let nextPause = Date.now() + 10;

  /** `real` is the path with links resolved, when the caller knows it. */
  async function visit(path: string, real: string | undefined, named: boolean): Promise<void> {
    if (Date.now() > nextPause) {
      work.progress?.({ message: `Looking for logs: ${byRealPath.size} files` });
      await setImmediate();
      work.signal?.throwIfAborted();
      nextPause = Date.now() + 10;
    }
    try {
      const stats = statSync(path);
      if (!stats.isDirectory() && !stats.isFile()) {
        if (named) leftOut.push({ file: path, reason: 'it is not a regular file; save its content to one first' });
        return;
      }
      real ??= resolveRealPath(path);
      const key = foldPathCase(real);
      if (stats.isFile()) {
        if (named || !byRealPath.has(key)) byRealPath.set(key, { path, name: path, named, stats });
      } else if (!visited.has(key)) {
        visited.add(key);
        await visitFolder(path, real);
      }
    } catch (error) {
      work.signal?.throwIfAborted();
      leftOut.push({ file: path, reason: describeError(error) });
    }
  }

  async function visitFolder(path: string, real: string): Promise<void> {
    const child = (parent: string, name: string): string =>
      parent.endsWith(sep) ? parent + name : parent + sep + name;
    for (const entry of readdirSync(path, { withFileTypes: true })) {
      const { name } = entry;
      if (isSkippedFolder(name) || isCacheEntry(cacheRoot, path, entry)) continue;
      if (!entry.isDirectory() && !isWorthReading(child(path, name))) continue;
      await visit(child(path, name), entry.isSymbolicLink() ? undefined : child(real, name), false);
    }
  }

  for (const given of paths) {
    if (given.includes('"') && !existsSync(given)) {
      leftOut.push({ file: given, reason: QUOTE_HINT });
      continue;
    }
    const matches = isPattern(given) ? await expand(given, work.signal, leftOut) : undefined;
    if (matches?.length === 0) leftOut.push({ file: given, reason: 'no file matches this pattern' });
    for (const path of matches ?? [given]) await visit(resolve(path), undefined, !matches);
    if (!matches) folders.push(resolve(given));
  }
  const candidates = [...byRealPath.values()].sort((a, b) => (a.path < b.path ? -1 : 1));
  // Several patterns, or several parts of one, can come upon the same unreadable folder.
  const distinct = [...new Map(leftOut.map((item) => [item.file, item])).values()];
  return { candidates, leftOut: distinct, folders, repeat: () => discover(paths, cacheRoot, work) };
}

/** One name for a file however it was reached. The system's own call also settles the letter case on macOS. */
function resolveRealPath(path: string): string {
  return sep === '/' ? realpathSync.native(path) : realpathSync(path);
}

const foldPathCase = (real: string): string => (sep === '/' ? real : real.toLowerCase());
