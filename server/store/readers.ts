import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { Failure } from '../failure';
import type { ReadOptions } from '../formats/options';
import type { Work } from '../protocol/catalog';
import type { Job, JobResult } from './fileReader';
import type { Segment } from './records';

const MIB = 1024 * 1024;
/** Each takes about 100 MB. */
const MAX_THREADS = 6;
/** Below this, starting a thread takes longer than the reading. */
const BYTES_PER_THREAD = 16 * MIB;
const BATCH_BYTES = 2 * MIB;
/** Opening a file costs about as much as reading this many bytes. */
const BYTES_PER_FILE = 16 * 1024;

export interface ReaderSetup {
  folder: string;
  prefix: string;
  options: ReadOptions;
  bytesRead: BigInt64Array;
}
export type ToReader = Job[] | 'finish';
export type FromReader = { results: JobResult[] } | { segments: Record<string, Segment> } | { failure: string };

export interface Threading {
  /** The built `readerThread`. Without it, all reading happens on the calling thread. */
  script?: URL;
  /** Whether even small reads must stay off the calling thread. */
  always?: boolean;
}

interface Reader {
  read(jobs: Job[]): Promise<JobResult[]>;
  finish(): Promise<Record<string, Segment>>;
  stop(): Promise<void>;
}

export interface ReadOutcome {
  /** In the order of the jobs. */
  results: JobResult[];
  segments: Record<string, Segment>;
  bytesRead: number;
}

const resumeOffset = (job: Job): number => job.previous?.log.stretches.at(-1)?.end.offset ?? 0;
const newBytes = (job: Job): number => Math.max(0, job.size - (job.previous?.log.seekable ? resumeOffset(job) : 0));
/** Packed files grow about tenfold. */
const costOf = (job: Job): number => newBytes(job) * (/\.(gz|zip)$/i.test(job.path) ? 10 : 1) + BYTES_PER_FILE;

/** Reads the jobs on as many threads as pay off. */
export async function readJobs(
  jobs: Job[],
  setup: Omit<ReaderSetup, 'bytesRead'>,
  threading: Threading,
  work: Work,
): Promise<ReadOutcome> {
  const cost = jobs.reduce((sum, job) => sum + costOf(job), 0);
  const threads = threading.script
    ? Math.min(MAX_THREADS, availableParallelism(), Math.ceil(cost / BYTES_PER_THREAD))
    : 1;
  const script = threading.always || cost > BYTES_PER_THREAD ? threading.script : undefined;
  const bytesRead = new BigInt64Array(new SharedArrayBuffer(8));
  const pieces = jobs.map((job) => splitJob(job, threads > 1 ? cost / threads : Infinity));
  const batches = batchesOf(pieces.flat());

  const total = jobs.reduce((sum, job) => sum + newBytes(job), 0);
  const results = new Map<Job, JobResult>();
  let bytesDone = 0;
  const ticker = setInterval(() => {
    const done = Math.min(total, Math.max(bytesDone, Number(Atomics.load(bytesRead, 0))));
    work.progress?.({
      message: `Reading logs: ${Math.round(done / MIB)} of ${Math.round(total / MIB)} MB`,
      fraction: done / (total || 1),
    });
  }, 100);
  const readers: Reader[] = [];
  try {
    for (let index = 0; index < threads; index++) {
      const own = { ...setup, prefix: `${setup.prefix}-${index}`, bytesRead };
      readers.push(script ? threadReader(script, own, work.signal) : await inlineReader(own, work.signal));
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
      results: pieces.map((parts) => joinResults(parts.flatMap((part) => results.get(part) ?? []))),
      segments: Object.assign({}, ...segments) as Record<string, Segment>,
      bytesRead: Number(bytesRead[0]),
    };
  } finally {
    clearInterval(ticker);
    await Promise.all(readers.map((reader) => reader.stop()));
  }
}

/** A later piece has to skim all lines before it, so only a file that would leave threads idle is split. */
function splitJob(job: Job, share: number): Job[] {
  const bytes = newBytes(job);
  const count = bytes > share * 0.6 && bytes > 2 * BYTES_PER_THREAD ? Math.ceil((bytes / share) * 0.95 + 0.3) : 1;
  const pieces = Math.min(count, MAX_THREADS, availableParallelism());
  if (pieces <= 1) return [job];
  const cut = (index: number): number => Math.floor(job.size - bytes + (bytes * index) / pieces);
  return Array.from({ length: pieces }, (_, index) => ({
    ...job,
    range: { from: index === 0 ? 0 : cut(index), to: cut(index + 1) },
  }));
}

/** Neighbours stay together, which keeps rows of one time together; the largest batches start first. */
function batchesOf(jobs: Job[]): Job[][] {
  const batches: { jobs: Job[]; cost: number }[] = [];
  for (const job of jobs) {
    const cost = job.range ? job.range.to - Math.max(job.range.from, resumeOffset(job)) : costOf(job);
    const last = batches.at(-1);
    if (last && last.cost + cost <= BATCH_BYTES) {
      last.jobs.push(job);
      last.cost += cost;
    } else batches.push({ jobs: [job], cost });
  }
  const sizeClass = (cost: number): number => Math.floor(cost / BYTES_PER_THREAD);
  return batches.sort((a, b) => sizeClass(b.cost) - sizeClass(a.cost)).map((batch) => batch.jobs);
}

function joinResults([first, ...rest]: JobResult[]): JobResult {
  if (!first.logs[0]?.seekable) return first;
  const failed = rest.find((result) => result.logs.length === 0);
  if (failed?.leftOut.length) return failed;
  if (failed)
    return {
      ...failed,
      transient: true,
      leftOut: [{ file: first.logs[0].name, reason: 'it changed while it was read' }],
    };
  for (const result of rest) first.logs[0].stretches.push(...result.logs[0].stretches);
  return first;
}

function threadReader(script: URL, setup: ReaderSetup, signal?: AbortSignal): Reader {
  const worker = new Worker(script, { workerData: setup });
  const ask = async (request: ToReader): Promise<FromReader> => {
    worker.postMessage(request);
    const [reply] = (await once(worker, 'message', { signal })) as [FromReader];
    if ('failure' in reply) throw new Failure(reply.failure);
    return reply;
  };
  return {
    read: async (jobs) => ((await ask(jobs)) as { results: JobResult[] }).results,
    finish: async () => ((await ask('finish')) as { segments: Record<string, Segment> }).segments,
    stop: async () => void (await worker.terminate()),
  };
}

async function inlineReader(
  { folder, prefix, options, bytesRead }: ReaderSetup,
  signal?: AbortSignal,
): Promise<Reader> {
  // Loaded on demand: a run that finds everything in the cache needs no parser.
  const [{ FileReader }, { SegmentSet }] = await Promise.all([import('./fileReader'), import('./segmentSet')]);
  const segments = new SegmentSet(folder, prefix);
  const reader = new FileReader(segments, options, (count) => (bytesRead[0] += BigInt(count)), signal);
  return {
    async read(jobs) {
      const results: JobResult[] = [];
      for (const job of jobs) results.push(await reader.read(job));
      return results;
    },
    finish: () => Promise.resolve(segments.finish()),
    stop: () => Promise.resolve(segments.abandon()),
  };
}
