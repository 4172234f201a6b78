import { join } from 'node:path';
import { readCheckedJson, writeCheckedJson } from './checkedJson';
import type { FileRecord, Segment, Chunk } from './records';

export const INDEX_FILE = 'index';

export interface CacheIndex {
  /** By path. */
  files: Map<string, FileRecord>;
  /** By file name. */
  segments: Map<string, Segment>;
}

interface StoredIndex {
  files: [string, FileRecord][];
  segments: [string, Segment][];
  /** A stored chunk has a number in this list in place of its profile. */
  profiles: string[];
}

export function listChunks(record: FileRecord): readonly Chunk[] {
  return record.logs.length === 1 ? record.logs[0].chunks : record.logs.flatMap((log) => log.chunks);
}

export function listSegments(record: FileRecord): string[] {
  const segments = new Set<string>();
  for (const chunk of listChunks(record)) for (const part of chunk.parts) segments.add(part[0]);
  return [...segments];
}

/** A missing or damaged index is an empty one. */
export function readIndex(folder: string): CacheIndex {
  const stored = readCheckedJson<StoredIndex>(join(folder, INDEX_FILE));
  const { files = [], segments = [], profiles = [] } = stored ?? {};
  for (const [, record] of files) {
    for (const log of record.logs) for (const chunk of log.chunks) chunk.profile = profiles[Number(chunk.profile)];
  }
  return { files: new Map(files), segments: new Map(segments) };
}

/** Replaces the index in one step. If two processes write at once, one of them only loses its new entries. */
export function writeIndex(folder: string, index: CacheIndex): void {
  const profiles = new Map<string, number>();
  const numbered = (chunk: Chunk): Chunk => {
    if (!profiles.has(chunk.profile)) profiles.set(chunk.profile, profiles.size);
    return { ...chunk, profile: String(profiles.get(chunk.profile)) };
  };
  const files = [...index.files].map(([path, record]): [string, FileRecord] => [
    path,
    { ...record, logs: record.logs.map((log) => ({ ...log, chunks: log.chunks.map(numbered) })) },
  ]);
  const stored: StoredIndex = { files, segments: [...index.segments], profiles: [...profiles.keys()] };
  writeCheckedJson(join(folder, INDEX_FILE), stored);
}
