import { type Stats, chmodSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { MINUTE_MS } from '../../common/time';
import { crc32 } from '../formats/crc32';
import { cacheFailure, fileAgeMs, namesIn, tryRemove } from './cacheFolder';
import { isSinceRestart } from './checksum';
import { formatFileStamp } from './records';
import { renamePatiently } from './rename';

/** Filters, labels and masks each make another version of an aggregate. A segment keeps the newest few. */
const MAX_VERSIONS = 3;
/** Another process may still be reading a younger file. */
const MIN_AGE_MS = 10 * MINUTE_MS;

/** Identifies the result of one query on one segment. */
export interface AggregateId {
  /** The segment's path. */
  segment: string;
  name: string;
  /** A hash of all that decides its rows. */
  key: string;
}

/** The name of the segment that a file in the cache belongs to. A segment belongs to itself. */
export const findSegmentName = (file: string): string => file.replace(/\..*/, '.parquet');

/** The bytes of the aggregates and results of each segment in a folder, by its name. */
export function measureAggregates(folder: string): Map<string, number> {
  const bytes = new Map<string, number>();
  for (const file of namesIn(folder)) {
    const segment = findSegmentName(file);
    const size = segment === file ? 0 : (statSync(join(folder, file), { throwIfNoEntry: false })?.size ?? 0);
    bytes.set(segment, (bytes.get(segment) ?? 0) + size);
  }
  return bytes;
}

const toHex = (number: number): string => (number >>> 0).toString(16).padStart(8, '0');

/** What shows that a file was not touched, and survives renaming it. */
const stampOf = ({ size, mtimeMs }: Stats): string => toHex(size) + toHex(mtimeMs);
const checksumOf = (path: string): string => toHex(crc32(readFileSync(path)));

const prefixOfVersions = ({ segment, name }: AggregateId): string => `${basename(segment, '.parquet')}.${name}-`;

/** Aggregates are stored beside their segment, as `SEGMENT.NAME-KEY-{STAMP}{CHECKSUM}.parquet`, and go when it goes. */
export class AggregateFiles {
  /** The stamps of the files that are known to be sound. */
  private readonly sound = new Map<string, string>();
  private readonly written = new Set<string>();

  /** The path of each stored aggregate. It is undefined for one that is missing or damaged. */
  find(ids: AggregateId[]): (string | undefined)[] {
    const folder = dirname(ids[0].segment);
    const stored = new Map(
      namesIn(folder, `.${ids[0].name}-`).map((file) => [file.slice(0, file.lastIndexOf('-')), join(folder, file)]),
    );
    return ids
      .map((id) => stored.get(prefixOfVersions(id) + id.key))
      .map((path) => (path && this.isSound(path) ? path : undefined));
  }

  /** Moves a finished draft into the cache, and returns its path there. */
  add(id: AggregateId, draft: string): string {
    const folder = dirname(id.segment);
    try {
      const path = join(
        folder,
        `${prefixOfVersions(id)}${id.key}-${stampOf(statSync(draft))}${checksumOf(draft)}.parquet`,
      );
      this.makeRoom(folder, id);
      chmodSync(draft, 0o600);
      renamePatiently(draft, path);
      this.sound.set(path, formatFileStamp(statSync(path)));
      this.written.add(path);
      return path;
    } catch (error) {
      throw cacheFailure(folder, error);
    }
  }

  /** Whether a file is still as it was when it was found or added. */
  isUnchanged(path: string): boolean {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats !== undefined && formatFileStamp(stats) === this.sound.get(path);
  }

  private isSound(path: string): boolean {
    if (this.isUnchanged(path)) return true;
    try {
      const stats = statSync(path);
      const isAsWritten = basename(path).includes(`-${stampOf(stats)}`) && isSinceRestart(stats.mtimeMs);
      if (!isAsWritten && !path.endsWith(`${checksumOf(path)}.parquet`)) throw new Error('damaged');
      this.sound.set(path, formatFileStamp(stats));
      return true;
    } catch {
      tryRemove(path);
      return false;
    }
  }

  private makeRoom(folder: string, id: AggregateId): void {
    const versions = namesIn(folder, prefixOfVersions(id))
      .filter((file) => file.startsWith(prefixOfVersions(id)))
      .map((file) => ({ path: join(folder, file), ageMs: fileAgeMs(join(folder, file)) }))
      .sort((a, b) => a.ageMs - b.ageMs);
    for (const { path, ageMs } of versions.slice(MAX_VERSIONS - 1)) {
      if (!this.written.delete(path) && ageMs < MIN_AGE_MS) continue;
      this.sound.delete(path);
      tryRemove(path);
    }
  }
}
