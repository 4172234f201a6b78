import { availableParallelism } from 'node:os';
import type { Work } from '../../../common/protocol/catalog';
import { sum } from '../../../common/statistics';
import type { Segment } from '../../cache/records';
import { DiskFile } from '../../sources/diskFile';
import { type Job, type JobResult, replacedResult } from '../job';
import { threadReader } from './pool';
import type { Reader, ReaderSetup } from './reader';

const MIB = 1024 * 1024;
/** Each thread takes about 100 MB. */
const MAX_THREADS = 6;
/** Below this, starting a thread takes longer than the reading. */
const BYTES_PER_THREAD = 16 * MIB;
/** Small files go to a thread together: enough to outweigh the message, and little enough to end evenly. */
const BATCH_BYTES = 2 * MIB;
/** Opening a file costs about as much as reading this many bytes. */
const BYTES_PER_FILE = 16 * 1024;
/** Packed logs grow about tenfold. */
const UNPACKED_RATIO = 10;
/** A later piece skims all lines before it, so a split pays only for a file that is most of one thread's share. */
const SPLIT_FROM_SHARE = 0.6;
/** A file is split only if both halves are large enough for a thread. */
const SPLIT_FROM_BYTES = 2 * BYTES_PER_THREAD;
/** Added before rounding up, so that a file of nearly one share is cut in two and no thread ends long after the rest. */
const SPARE_PIECE = 0.3;
/** Just under one, so that a file of many shares gets no spare piece: each further one skims more. */
const PIECES_PER_SHARE = 0.95;
/** Often enough for a progress bar to move smoothly. */
const PROGRESS_EVERY_MS = 100;

export interface Threading {
  /** The built `threads/main.ts`. Without it, all reading happens on the calling thread. */
  script?: URL;
  /** For a server: even small reads stay off the calling thread, and one thread waits for the next load. */
  always?: boolean;
}

export interface ReadOutcome {
  /** In the order of the jobs. */
  results: JobResult[];
  segments: Record<string, Segment>;
  bytesRead: number;
}

const resumeOffset = (job: Job): number => job.previous?.log.chunks.at(-1)?.end.offset ?? 0;
const newBytes = (job: Job): number =>
  Math.max(0, (job.written ?? job.size) - (job.previous?.log.seekable ? resumeOffset(job) : 0));
const estimateCost = (job: Job): number =>
  newBytes(job) * (/\.(gz|zip)$/i.test(job.path) ? UNPACKED_RATIO : 1) + BYTES_PER_FILE;

/** Reads the jobs on as many threads as pay off. */
export async function readJobs(
  jobs: Job[],
  setup: Omit<ReaderSetup, 'bytesRead'>,
  threading: Threading,
  work: Work,
): Promise<ReadOutcome> {
  jobs = jobs.map((job) => (job.size > BYTES_PER_THREAD ? withWrittenLength(job) : job));
  const cost = sum(jobs, estimateCost);
  const threads = threading.script
    ? Math.min(MAX_THREADS, availableParallelism(), Math.ceil(cost / BYTES_PER_THREAD))
    : 1;
  const script = threading.always || cost > BYTES_PER_THREAD ? threading.script : undefined;
  const bytesRead = new BigInt64Array(new SharedArrayBuffer(8));
  const pieces = jobs.map((job) => splitJob(job, threads > 1 ? cost / threads : Infinity));
  const batches = groupIntoBatches(pieces.flat());

  const total = sum(jobs, newBytes);
  const results = new Map<Job, JobResult>();
  let bytesDone = 0;
  const ticker = setInterval(() => {
    const done = Math.min(total, Math.max(bytesDone, Number(Atomics.load(bytesRead, 0))));
    work.progress?.({
      message: `Reading logs: ${Math.round(done / MIB)} of ${Math.round(total / MIB)} MB`,
      fraction: done / (total || 1),
    });
  }, PROGRESS_EVERY_MS);
  const readers: Reader[] = [];
  try {
    for (let index = 0; index < threads; index++) {
      const own = { ...setup, prefix: `${setup.prefix}-${index}`, bytesRead };
      if (script) readers.push(threadReader(script, own, threading.always === true, work.signal));
      // Loaded on demand: a run that finds everything in the cache needs no parser.
      else readers.push((await import('./reader')).localReader(own, work.signal));
    }
    const segments = await Promise.all(
      readers.map(async (reader) => {
        for (let batch = batches.shift(); batch; batch = batches.shift()) {
          for (const [index, result] of (await reader.read(batch)).entries()) {
            results.set(batch[index], result);
            if (!batch[index].range) bytesDone += newBytes(batch[index]);
          }
        }
        return reader.finish();
      }),
    );
    return {
      results: pieces.map((parts) =>
        joinResults(
          parts[0],
          parts.flatMap((part) => results.get(part) ?? []),
        ),
      ),
      segments: Object.assign({}, ...segments) as Record<string, Segment>,
      bytesRead: Number(bytesRead[0]),
    };
  } finally {
    clearInterval(ticker);
    await Promise.all(readers.map((reader) => reader.stop()));
  }
}

function withWrittenLength(job: Job): Job {
  let file: DiskFile | undefined;
  try {
    file = new DiskFile(job.path, job.size);
    return { ...job, written: file.writtenLength() };
  } catch {
    // The reader reports why the file cannot be read.
    return job;
  } finally {
    file?.close();
  }
}

/** Splits a file that would leave threads idle. `share` is what one thread has to read. */
function splitJob(job: Job, share: number): Job[] {
  const bytes = newBytes(job);
  const isWorthIt = bytes > share * SPLIT_FROM_SHARE && bytes > SPLIT_FROM_BYTES;
  if (!isWorthIt) return [job];
  const count = Math.ceil((bytes / share) * PIECES_PER_SHARE + SPARE_PIECE);
  const pieces = Math.min(count, MAX_THREADS, availableParallelism());
  if (pieces <= 1) return [job];
  const cut = (index: number): number => Math.floor((job.written ?? job.size) - bytes + (bytes * index) / pieces);
  return Array.from({ length: pieces }, (_, index) => ({
    ...job,
    range: { from: index === 0 ? 0 : cut(index), to: index === pieces - 1 ? job.size : cut(index + 1) },
  }));
}

/** Neighbours stay together, which keeps rows of one time together; the largest batches start first. */
function groupIntoBatches(jobs: Job[]): Job[][] {
  const batches: { jobs: Job[]; cost: number }[] = [];
  for (const job of jobs) {
    const cost = job.range ? job.range.to - Math.max(job.range.from, resumeOffset(job)) : estimateCost(job);
    const last = batches.at(-1);
    if (last && last.cost + cost <= BATCH_BYTES) {
      last.jobs.push(job);
      last.cost += cost;
    } else batches.push({ jobs: [job], cost });
  }
  const sizeClass = (cost: number): number => Math.floor(cost / BYTES_PER_THREAD);
  return batches.sort((a, b) => sizeClass(b.cost) - sizeClass(a.cost)).map((batch) => batch.jobs);
}

function joinResults(job: Job, [first, ...rest]: JobResult[]): JobResult {
  if (!first.isPiece || first.logs.length === 0) return first;
  const failed = rest.find((result) => result.logs.length === 0);
  if (failed?.leftOut.length) return failed;
  // Each piece opens the file by itself.
  if (failed || rest.some(({ fingerprint }) => fingerprint !== first.fingerprint)) return replacedResult(job);
  for (const result of rest) first.logs[0].chunks.push(...result.logs[0].chunks);
  return first;
}
