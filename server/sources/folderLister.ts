import { type Dirent, readdirSync, realpathSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { FileSystemAdapter } from 'tinyglobby';
import { describeError } from '../../common/failure';
import type { LeftOut } from '../../common/protocol/catalog';

type Entry = Pick<Dirent, 'name' | 'isFile' | 'isDirectory'> & { isSymbolicLink(): boolean };

/**
 * Lists folders for one run of the pattern matcher. By itself, that would take an unreadable folder for an empty one,
 * and would match neither a link to a folder nor a link that cannot be followed.
 */
export function folderLister(leftOut: LeftOut[]): FileSystemAdapter {
  const listed = new Set<string>();
  const list = (folder: string): Entry[] => {
    try {
      // Links may form a loop.
      const real = realpathSync(folder);
      if (listed.has(real)) return [];
      listed.add(real);
      return readdirSync(folder, { withFileTypes: true }).map((entry) =>
        entry.isSymbolicLink() ? followLink(folder, entry.name) : entry,
      );
    } catch (error) {
      const isAbsent = ['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? '');
      if (!isAbsent) leftOut.push({ file: resolve(folder), reason: describeError(error) });
      return [];
    }
  };
  // The matcher calls only this one of `readdir`'s forms. The delay gives cancellation its turn.
  const readdir = (folder: string, _: unknown, done: (error: null, entries: Entry[]) => void): void =>
    void setImmediate(() => done(null, list(folder)));
  return { readdir: readdir as unknown as FileSystemAdapter['readdir'] };
}

function followLink(folder: string, name: string): Entry {
  let isFile = false;
  try {
    isFile = statSync(join(folder, name)).isFile();
  } catch {
    // As a folder, it can match any part of a pattern, and the attempt to read it then names the cause.
  }
  return { name, isFile: () => isFile, isDirectory: () => !isFile, isSymbolicLink: () => false };
}
