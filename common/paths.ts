import { isAbsolute, relative, sep } from 'node:path';

/** Whether `path` is `root` or lies below it. It compares the names only, and does not touch the disk. */
export function isWithin(root: string, path: string): boolean {
  const way = relative(root, path);
  return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}
