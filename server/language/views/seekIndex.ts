import { statSync } from 'node:fs';
import { LRUCache } from 'lru-cache';
import { defaultCacheRoot, storeFolder } from '../../cache/cacheFolder';
import { readIndex } from '../../cache/cacheIndex';
import { type FileVersion, type Position, formatFileStamp } from '../../cache/records';
import type { ReadOptions } from '../../formats/options';
import { DiskFile } from '../../sources/diskFile';
import { onlyGrew } from '../../sources/fileVersion';

/** The distance between seek positions, which is the most that a jump into a visited part has to read. */
const STEP_BYTES = 4 * 1024 * 1024;
/** This is more than a user keeps open. An evicted index is simply built again. */
const MAX_FILES = 50;

interface Version extends FileVersion {
  /** The read options, as JSON. */
  key: string;
}

/** The places in one log from which reading can start. */
export class SeekIndex {
  totalLines: number | undefined;

  constructor(
    readonly version: Version,
    public positions: Position[] = [],
  ) {}

  /** The last position above a line. */
  before(line: number): Position | undefined {
    return this.positions.findLast((position) => position.line < line);
  }

  /** Records that reading has reached `offset`. It calls `position` only if that place is worth keeping. */
  passed(offset: number, position: () => Position): void {
    if (offset >= (this.positions.at(-1)?.offset ?? 0) + STEP_BYTES) this.positions.push(position());
  }
}

/** Keeps seek positions from paging and from the analysis cache. They stay valid as long as a file only grows. */
export class SeekIndexes {
  private readonly known = new LRUCache<string, SeekIndex>({ max: MAX_FILES });

  forFile(name: string, path: string, options: ReadOptions): SeekIndex {
    const stats = statSync(path);
    const file = new DiskFile(path, stats.size);
    try {
      const key = JSON.stringify(options);
      const holds = (version: Version): boolean => version.key === key && onlyGrew(version, stats, file);
      let index = this.known.get(name);
      if (index?.version.stamp !== formatFileStamp(stats) || index.version.key !== key) {
        const version = {
          key,
          size: stats.size,
          stamp: formatFileStamp(stats),
          fingerprint: file.fingerprint(),
        };
        index = new SeekIndex(version, index && holds(index.version) ? [...index.positions] : []);
      }
      if (index.totalLines === undefined && stats.size > STEP_BYTES) adoptAnalysis(index, name, path, holds);
      this.known.set(name, index);
      return index;
    } finally {
      file.close();
    }
  }
}

function adoptAnalysis(index: SeekIndex, name: string, path: string, holds: (version: Version) => boolean): void {
  const record = readIndex(storeFolder(defaultCacheRoot())).files.get(path);
  const log = record?.logs.find((candidate) => candidate.name === name);
  if (!record || !log || !holds(record)) return;
  if (record.size === index.version.size && record.fingerprint === index.version.fingerprint)
    index.totalLines = log.chunks.at(-1)?.end.line;
  if (!log.seekable) return;
  const reached = index.positions.at(-1)?.offset ?? 0;
  const further = log.chunks.filter(({ open, end }) => !open && end.offset > reached);
  index.positions = [...index.positions, ...further.map(({ end }) => end)];
}
