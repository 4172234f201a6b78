import { type Stats, statSync } from 'node:fs';
import { defaultCacheRoot, storeFolder } from '../../cache/cacheFolder';
import { readIndex } from '../../cache/cacheIndex';
import { type Position, stampOf } from '../../cache/records';
import type { ReadOptions } from '../../formats/options';
import { DiskFile } from '../../sources/diskFile';

/** How far a jump into a part that was passed before has to read. */
const STEP_BYTES = 4 * 1024 * 1024;
const MOST_FILES = 50;

/** What a file was like when something was learnt about it. */
interface Version {
  /** The read options, as JSON. */
  key: string;
  size: number;
  stamp: string;
  fingerprint: string;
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

  /** Reading has reached `offset`; `position` is called if that place is worth keeping. */
  passed(offset: number, position: () => Position): void {
    if (offset >= (this.positions.at(-1)?.offset ?? 0) + STEP_BYTES) this.positions.push(position());
  }
}

/** Keeps what paging learns, and takes over what an analysis left in the cache, while a file only grows. */
export class SeekIndexes {
  private readonly known = new Map<string, SeekIndex>();

  of(name: string, path: string, options: ReadOptions): SeekIndex {
    const stats = statSync(path);
    const file = new DiskFile(path, stats.size);
    try {
      const key = JSON.stringify(options);
      const holds = (version: Version): boolean => version.key === key && isStartOf(version, file, stats);
      let index = this.known.get(name);
      if (index?.version.stamp !== stampOf(stats) || index.version.key !== key) {
        const version = { key, size: stats.size, stamp: stampOf(stats), fingerprint: file.fingerprint(stats.size) };
        index = new SeekIndex(version, index && holds(index.version) ? [...index.positions] : []);
      }
      if (index.totalLines === undefined && stats.size > STEP_BYTES) adoptAnalysis(index, name, path, holds);
      this.known.delete(name);
      this.known.set(name, index);
      if (this.known.size > MOST_FILES) this.known.delete(this.known.keys().next().value as string);
      return index;
    } finally {
      file.close();
    }
  }
}

/** Whether the file is unchanged or was appended to. */
function isStartOf(old: Version, file: DiskFile, stats: Stats): boolean {
  const grew = stats.size > old.size && old.stamp.endsWith(` ${stats.ino}`);
  return (grew || old.stamp.endsWith(stampOf(stats))) && file.fingerprint(old.size) === old.fingerprint;
}

function adoptAnalysis(index: SeekIndex, name: string, path: string, holds: (version: Version) => boolean): void {
  const record = readIndex(storeFolder(defaultCacheRoot())).files.get(path);
  const log = record?.logs.find((candidate) => candidate.name === name);
  if (!record || !log || !holds(record)) return;
  if (record.size === index.version.size) index.totalLines = log.stretches.at(-1)?.end.line;
  if (!log.seekable) return;
  const reached = index.positions.at(-1)?.offset ?? 0;
  const further = log.stretches.filter(({ open, end }) => !open && end.offset > reached);
  index.positions = [...index.positions, ...further.map(({ end }) => end)];
}
