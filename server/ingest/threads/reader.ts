import type { Segment } from '../../cache/records';
import { SegmentSet } from '../../cache/segmentSet';
import type { ReadOptions } from '../../formats/options';
import { FileJobs } from '../fileJobs';
import type { Job, JobResult } from '../job';

export interface ReaderSetup {
  folder: string;
  /** The start of the names of its segments. */
  prefix: string;
  options: ReadOptions;
  /** Shared by all readers of a load. */
  bytesRead: BigInt64Array;
}

/** Takes part in one load: it reads batches of jobs, and then gives the segments that hold their rows. */
export interface Reader {
  read(jobs: Job[]): Promise<JobResult[]>;
  finish(): Promise<Record<string, Segment>>;
  /** Called last, also after a failure. */
  stop(): Promise<void>;
}

/** Reads on the calling thread. */
export function localReader({ folder, prefix, options, bytesRead }: ReaderSetup, signal?: AbortSignal): Reader {
  const segments = new SegmentSet(folder, prefix);
  const reader = new FileJobs(segments, options, (count) => Atomics.add(bytesRead, 0, BigInt(count)), signal);
  return {
    async read(jobs) {
      const results: JobResult[] = [];
      for (const job of jobs) results.push(await reader.read(job));
      return results;
    },
    finish: async () => segments.finish(),
    stop: async () => segments.abandon(),
  };
}
