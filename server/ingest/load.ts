import { join, sep } from 'node:path';
import { describeError } from '../../common/failure';
import type { Work } from '../../common/protocol/catalog';
import { Cache } from '../cache/cache';
import { makePrivateFolder, namesIn, tryRemove } from '../cache/cacheFolder';
import { listChunks } from '../cache/cacheIndex';
import { newOwnerName } from '../cache/ownFiles';
import { type FileContent, type FileRecord, type Chunk, formatFileStamp } from '../cache/records';
import type { ReadOptions } from '../formats/options';
import type { Profile } from '../formats/rows';
import { checkVariety } from '../formats/variety';
import type { Candidate, Discovery } from '../sources/discover';
import { mayHaveOnlyGrown, pickStats, stampWhenRead } from '../sources/fileVersion';
import { leaveOutCopies } from './copies';
import { leaveOutExcerpts } from './copies/excerpts';
import { type Dataset, buildDataset } from './dataset';
import type { Job } from './job';
import { selectLogs } from './selection';
import { type Threading, readJobs } from './threads/schedule';

export interface StoreSettings {
  read: ReadOptions;
  cacheRoot: string;
  maxCacheBytes: number;
  threading: Threading;
  countCopies?: boolean;
  /** Whether the views hide cookies and secret-looking values. */
  maskSecrets?: boolean;
}

/** A load that reads less than one full chunk leaves segments that are worth merging. */
const SMALL_LOAD_BYTES = 16 * 1024 * 1024;
/** Roughly the size of such a load's segments. It detects a small load of archives, whose bytes are not counted. */
const SMALL_SEGMENT_BYTES = 2 * 1024 * 1024;
/** More small loads than this would slow queries down, so their lines are then read again into one segment. */
const MAX_SMALL_LOADS = 16;
/** A file that is replaced during each of this many attempts is left out. */
const MAX_ATTEMPTS = 3;

/**
 * Brings the cache up to date with the files found, reading only what it lacks. If a log is rotated meanwhile, the
 * search is done again too, because the log's lines are now under another name.
 */
export async function loadDataset(found: Discovery, settings: StoreSettings, work: Work): Promise<Dataset> {
  for (let attempt = 1; ; attempt++) {
    const { dataset, isOutdated } = await loadOnce(found, settings, work);
    if (!isOutdated || attempt === MAX_ATTEMPTS) return dataset;
    found = await found.repeat();
  }
}

async function loadOnce(
  found: Discovery,
  settings: StoreSettings,
  work: Work,
): Promise<{ dataset: Dataset; isOutdated: boolean }> {
  const cache = new Cache(settings.cacheRoot);
  const options = JSON.stringify(settings.read);
  const cacheKey = (file: Candidate): string => (file.name === file.path ? options : options + file.name);
  const records = new Map<Candidate, FileRecord>();
  for (const file of found.candidates) {
    const record = await cache.record(file.path);
    if (record?.key === cacheKey(file)) records.set(file, record);
  }

  const changed = new Set(found.candidates.filter((file) => records.get(file)?.stamp !== formatFileStamp(file.stats)));
  const smallLoads = new Set([...records.values()].flatMap(smallTail).map((chunk) => chunk.smallLoad));
  const merging = changed.size > 0 && smallLoads.size > MAX_SMALL_LOADS;
  const stale = [...found.candidates].filter(
    (file) => changed.has(file) || (merging && smallTail(records.get(file)).length > 0),
  );

  let bytesRead = 0;
  let isOutdated = false;
  if (stale.length > 0) {
    makePrivateFolder(cache.folder);
    const started = Date.now();
    const prefix = newOwnerName();
    const jobs = stale.map((file) => jobFor(file, records.get(file), merging));
    const outcome = await readJobs(
      jobs,
      { folder: cache.folder, prefix, options: settings.read },
      settings.threading,
      work,
    ).catch((error: unknown) => {
      for (const name of namesIn(cache.folder)) if (name.startsWith(prefix)) tryRemove(join(cache.folder, name));
      throw error;
    });
    cache.addSegments(outcome.segments);
    const sizes = Object.values(outcome.segments).reduce((sum, segment) => sum + segment.bytes, 0);
    const isSmall = outcome.bytesRead < SMALL_LOAD_BYTES && sizes < SMALL_SEGMENT_BYTES;
    bytesRead = outcome.bytesRead;
    for (const [index, result] of outcome.results.entries()) {
      if (result.replaced) isOutdated = true;
      const file = stale[index];
      const { stats } = file;
      const stamp = result.transient ? '' : stampWhenRead(stats, started);
      const { fingerprint, logs, leftOut } = withinLimits(result);
      const record = { fingerprint, logs, leftOut, key: cacheKey(file), size: stats.size, stamp, used: started };
      for (const chunk of isSmall ? listChunks(record) : []) {
        if (chunk.parts[0]?.[0].startsWith(prefix)) chunk.smallLoad = prefix;
      }
      records.set(file, record);
      cache.set(file.path, record);
    }
  }

  const inUse = new Set(found.candidates.map((file) => file.path));
  const searched = found.folders.map((folder) => (folder.endsWith(sep) ? folder : folder + sep));
  for (const path of cache.paths()) {
    if (!inUse.has(path) && searched.some((folder) => path.startsWith(folder))) cache.set(path, undefined);
  }
  const selection = await selectLogs(found, records, settings.cacheRoot);
  if (!settings.countCopies) {
    // Exports go first, because a short log can be the beginning of one, and would be taken for its copy.
    await leaveOutExcerpts(selection, records, cache, settings.read, work);
    bytesRead += await leaveOutCopies(selection, records, cache, settings.read, work);
  }
  const dataset = buildDataset(selection, records, cache, bytesRead);
  try {
    cache.save(settings.maxCacheBytes, inUse);
  } catch (error) {
    dataset.catalog.warnings.push(
      `The cache could not be saved (${describeError(error)}), so these logs will be read again.`,
    );
  }
  return { dataset, isOutdated };
}

/** Leaves out the logs whose chunks together have too many fields or tables. */
function withinLimits({ logs, leftOut, fingerprint }: FileContent): FileContent {
  const content: FileContent = { fingerprint, logs: [], leftOut: [...leftOut] };
  for (const log of logs) {
    try {
      const profiles = new Set(log.chunks.map((chunk) => chunk.profile));
      // One profile was checked while its chunk was read.
      if (profiles.size > 1) checkVariety([...profiles].map((profile) => JSON.parse(profile) as Profile));
      content.logs.push(log);
    } catch (error) {
      content.leftOut.push({ file: log.name, reason: describeError(error) });
    }
  }
  return content;
}

/** The chunks at the end of a file that small loads read. */
function smallTail(record: FileRecord | undefined): Chunk[] {
  const chunks = record ? listChunks(record) : [];
  return chunks.slice(chunks.findLastIndex((chunk) => !chunk.smallLoad && chunk.parts.length > 0) + 1);
}

function jobFor(file: Candidate, record: FileRecord | undefined, merging: boolean): Job {
  const { path, name, stats } = file;
  const job = { path, name, ...pickStats(stats) };
  if (record?.logs.length !== 1 || !mayHaveOnlyGrown(record, stats)) return job;
  const { size, stamp, fingerprint } = record;
  const [log] = record.logs;
  const chunks = log.chunks.slice(0, log.chunks.length - (merging ? smallTail(record).length : 0));
  return { ...job, previous: { size, stamp, fingerprint, log: { ...log, chunks } } };
}
