import type { Stats } from 'node:fs';
import { type FileVersion, stampOf } from '../cache/records';
import type { DiskFile } from './diskFile';

/** File times can be this coarse (FAT), so a change within it may leave them as they were. */
const CLOCK_TICK_MS = 2000;
/** In front of the stamp of a file that changed just before it was read: its content is compared once more. */
const UNSETTLED = '~';

/** The stamp to keep for a file whose reading began at `started`. */
export function stampWhenRead(stats: Stats, started: number): string {
  const settled = Math.abs(started - Math.max(stats.mtimeMs, stats.ctimeMs)) > CLOCK_TICK_MS;
  return (settled ? '' : UNSETTLED) + stampOf(stats);
}

/** Whether the file is unchanged or was appended to, so that what was learnt about `old` still holds. */
export function onlyGrew(old: FileVersion, stats: Stats, file: DiskFile): boolean {
  return mayHaveOnlyGrown(old, stats) && startsAsBefore(old, file);
}

/** The half of `onlyGrew` that opens no file. One that changed without growing was rewritten, perhaps between samples. */
export function mayHaveOnlyGrown({ size, stamp }: FileVersion, stats: Stats): boolean {
  if (stamp === stampOf(stats) || stamp === UNSETTLED + stampOf(stats)) return true;
  return stats.size > size && stamp.endsWith(` ${stats.ino}`);
}

/** The half of `onlyGrew` that reads. */
export function startsAsBefore({ size, fingerprint }: FileVersion, file: DiskFile): boolean {
  return size <= file.size && file.fingerprint(size) === fingerprint;
}
