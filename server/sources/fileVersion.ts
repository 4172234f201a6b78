import { type Stats, statSync } from 'node:fs';
import { type FileVersion, formatFileStamp } from '../cache/records';
import { DiskFile, coveredLength } from './diskFile';

/** File times can be this coarse (FAT), so a change within it may leave them as they were. */
const CLOCK_TICK_MS = 2000;
/** Prefixes the stamp of a file that changed just before it was read, so that its content is compared again. */
const UNSETTLED = '~';

/** The stamp to keep for a file whose reading began at `started`. */
export function stampWhenRead(stats: Stats, started: number): string {
  const settled = Math.abs(started - Math.max(stats.mtimeMs, stats.ctimeMs)) > CLOCK_TICK_MS;
  return (settled ? '' : UNSETTLED) + formatFileStamp(stats);
}

/** Whether the file is unchanged or has only gained lines, so that what was learnt about `old` still holds. */
export function onlyGrew(old: FileVersion, stats: FoundStats, file: DiskFile): boolean {
  if (!mayHaveOnlyGrown(old, stats) || !startsAsBefore(old, file)) return false;
  // A file that changed without growing must have been rewritten.
  return hasStamp(old, stats) || stats.size !== old.size || file.writtenLength() > coveredLength(old.fingerprint);
}

/** The part of `onlyGrew` that opens no file. A log that ends in NULs can grow into them. */
export function mayHaveOnlyGrown(old: FileVersion, stats: FoundStats): boolean {
  const hasRoom = stats.size > old.size || coveredLength(old.fingerprint) < old.size;
  return hasStamp(old, stats) || (hasRoom && old.stamp.endsWith(` ${stats.ino}`));
}

/** The part of `onlyGrew` that reads the file. */
export const startsAsBefore = ({ fingerprint }: FileVersion, file: DiskFile): boolean => file.startsWith(fingerprint);

const hasStamp = ({ stamp }: FileVersion, stats: FoundStats): boolean =>
  stamp === formatFileStamp(stats) || stamp === UNSETTLED + formatFileStamp(stats);

/** What was known of a file before it was opened. Plain data, which can be sent to a thread. */
export type FoundStats = Pick<Stats, 'size' | 'mtimeMs' | 'ctimeMs' | 'ino'>;

export const pickStats = ({ size, mtimeMs, ctimeMs, ino }: Stats): FoundStats => ({ size, mtimeMs, ctimeMs, ino });

/**
 * Whether `path` no longer starts with the bytes that it had when it was found: the log was rotated, deleted, truncated
 * or rewritten. Appending does not count. `fingerprint` is of the bytes that were read, if there is one.
 */
export function wasReplaced(path: string, found: FoundStats, fingerprint: string): boolean {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats || stats.size < found.size) return true;
  if (formatFileStamp(stats) === formatFileStamp(found)) return false;
  // Some network drives give an untouched file a new inode.
  const isModified = stats.size !== found.size || stats.mtimeMs !== found.mtimeMs;
  if (stats.ino !== found.ino && isModified) return true;
  if (!fingerprint) return false;
  const file = new DiskFile(path, found.size);
  try {
    return !file.startsWith(fingerprint);
  } finally {
    file.close();
  }
}
