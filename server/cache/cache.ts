import { statSync } from 'node:fs';
import { join } from 'node:path';
import { sum } from '../../common/statistics';
import { DAY_MS } from '../../common/time';
import { findSegmentName, measureAggregates } from './aggregateFiles';
import {
  TOUCH_AFTER_MS,
  UNUSED_FOR_MS,
  fileAgeMs,
  isShared,
  namesIn,
  ownerIsGone,
  removeOldStores,
  storeFolder,
  tryRemove,
} from './cacheFolder';
import { type CacheIndex, INDEX_FILE, readIndex, listSegments, writeIndex } from './cacheIndex';
import { checksumOfFile, isSinceRestart } from './checksum';
import { type FileRecord, type Segment, formatFileStamp } from './records';
import { SAVED_FILES } from './savedFiles';

/** A process that has just loaded has this long to query its segments, even if another process replaces them. */
const GRACE_MS = 60_000;

/** One load's view of the cache. It takes no lock: segments never change, and the index is replaced whole. */
export class Cache {
  readonly folder: string;
  private readonly index: CacheIndex;
  private readonly soundness = new Map<string, boolean>();
  /** A value of undefined means that the record is to be removed. */
  private readonly changedFiles = new Map<string, FileRecord | undefined>();
  private readonly changedSegments = new Map<string, Segment>();

  constructor(private readonly root: string) {
    this.folder = storeFolder(root);
    this.index = readIndex(this.folder);
  }

  paths(): Iterable<string> {
    return this.index.files.keys();
  }

  segment(name: string): Segment {
    return (this.changedSegments.get(name) ?? this.index.segments.get(name)) as Segment;
  }

  /** The record of a file, unless a segment it needs is gone or damaged. */
  async record(path: string): Promise<FileRecord | undefined> {
    const record = this.index.files.get(path);
    if (!record) return undefined;
    for (const name of listSegments(record)) {
      if (!this.soundness.has(name)) this.soundness.set(name, await this.isSound(name));
      if (!this.soundness.get(name)) return undefined;
    }
    if (Date.now() - record.used > TOUCH_AFTER_MS) this.set(path, { ...record, used: Date.now() });
    return record;
  }

  set(path: string, record: FileRecord | undefined): void {
    if (record || this.index.files.has(path)) this.changedFiles.set(path, record);
  }

  addSegments(segments: Record<string, Segment>): void {
    for (const [name, segment] of Object.entries(segments)) this.changedSegments.set(name, segment);
  }

  /** Merges this load's changes into the index as it is now, and brings the cache under its cap. */
  save(maxBytes: number, inUse: ReadonlySet<string>): void {
    const aggregates = measureAggregates(this.folder);
    const measure = (name: string, { segments }: CacheIndex): number =>
      (segments.get(name)?.bytes ?? NaN) + (aggregates.get(name) ?? 0);
    const bytes = sum([...this.index.segments.keys()], (name) => measure(name, this.index));
    const isLeftOver = (name: string): boolean =>
      name.endsWith('.parquet') && !this.index.segments.has(name) && ownerIsGone(name);
    const hasChanges = this.changedFiles.size > 0 || this.changedSegments.size > 0;
    if (!hasChanges && bytes <= maxBytes && ![...aggregates.keys()].some(isLeftOver)) return;
    const latest = readIndex(this.folder);
    for (const [name, segment] of [...this.index.segments, ...this.changedSegments]) {
      if (!latest.segments.has(name) || this.changedSegments.has(name)) latest.segments.set(name, segment);
    }
    for (const [path, record] of this.changedFiles) {
      if (record) latest.files.set(path, record);
      else latest.files.delete(path);
    }
    evict(latest, (name) => measure(name, latest), maxBytes, inUse);
    writeIndex(this.folder, latest);
    const hasOtherReaders = isShared(this.root);
    for (const name of namesIn(this.folder)) {
      if (name === INDEX_FILE || name === SAVED_FILES || latest.segments.has(findSegmentName(name))) continue;
      // Anything else may be what another process is writing or has just begun to query.
      const path = join(this.folder, name);
      if (hasOtherReaders && fileAgeMs(path) < GRACE_MS) continue;
      if (this.index.segments.has(findSegmentName(name)) || ownerIsGone(name) || fileAgeMs(path) > DAY_MS)
        tryRemove(path);
    }
    removeOldStores(this.root, UNUSED_FOR_MS);
  }

  /** Hashes a segment again only when it was touched, or after a restart. */
  private async isSound(name: string): Promise<boolean> {
    const segment = this.index.segments.get(name);
    if (!segment) return false;
    const path = join(this.folder, name);
    try {
      const stamp = formatFileStamp(statSync(path));
      if (stamp === segment.stamp && isSinceRestart(segment.verified)) return true;
      if ((await checksumOfFile(path)) !== segment.checksum) return false;
      this.changedSegments.set(name, { ...segment, stamp, verified: Date.now() });
      return true;
    } catch {
      return false;
    }
  }
}

/** Keeps the files in use, then the most recently used ones that fit, and only the segments that those need. */
function evict(
  index: CacheIndex,
  measure: (segment: string) => number,
  maxBytes: number,
  inUse: ReadonlySet<string>,
): void {
  const rank = ([path, record]: [string, FileRecord]): number =>
    inUse.has(path) ? Number.MAX_SAFE_INTEGER : record.used;
  const kept = new Map<string, Segment>();
  let bytes = 0;
  for (const [path, record] of [...index.files].sort((a, b) => rank(b) - rank(a))) {
    const added = listSegments(record).filter((name) => !kept.has(name));
    const addedBytes = sum(added, measure);
    const fits = inUse.has(path) || (bytes + addedBytes <= maxBytes && Date.now() - record.used < UNUSED_FOR_MS);
    if (!fits || Number.isNaN(addedBytes)) index.files.delete(path);
    else {
      bytes += addedBytes;
      for (const name of added) kept.set(name, index.segments.get(name) as Segment);
    }
  }
  index.segments = kept;
}
