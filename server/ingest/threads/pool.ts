import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { Failure } from '../../../common/failure';
import type { Segment } from '../../cache/records';
import type { Job, JobResult } from '../job';
import type { Reader, ReaderSetup } from './reader';

/** The first batch of a load brings the setup. */
export type ToReader = { setup?: ReaderSetup; jobs: Job[] } | 'finish';
export type FromReader = { results: JobResult[] } | { segments: Record<string, Segment> } | { failure: string };

const KEEP_SPARE_MS = 30_000;

/** Starting a thread and warming up its code takes many times longer than reading an append. */
let spare: { worker: Worker; timer: NodeJS.Timeout } | undefined;

function takeWorker(script: URL): Worker {
  const worker = spare?.worker ?? new Worker(script);
  clearTimeout(spare?.timer);
  spare = undefined;
  worker.ref();
  return worker;
}

function keepAsSpare(worker: Worker): void {
  worker.unref();
  const retire = (): void => {
    spare = undefined;
    void worker.terminate();
  };
  spare = { worker, timer: setTimeout(retire, KEEP_SPARE_MS).unref() };
}

/** Reads on a thread of its own. With `keep`, that thread may serve the next load too. */
export function threadReader(script: URL, setup: ReaderSetup, keep: boolean, signal?: AbortSignal): Reader {
  const worker = takeWorker(script);
  let state: 'new' | 'reading' | 'finished' = 'new';
  const ask = async (request: ToReader): Promise<FromReader> => {
    worker.postMessage(request);
    const [reply] = (await once(worker, 'message', { signal })) as [FromReader];
    if ('failure' in reply) throw new Failure(reply.failure);
    return reply;
  };
  return {
    async read(jobs) {
      const request = { jobs, setup: state === 'new' ? setup : undefined };
      state = 'reading';
      return ((await ask(request)) as { results: JobResult[] }).results;
    },
    async finish() {
      const { segments } =
        state === 'new' ? { segments: {} } : ((await ask('finish')) as { segments: Record<string, Segment> });
      state = 'finished';
      return segments;
    },
    async stop() {
      if (keep && state === 'finished' && !spare) keepAsSpare(worker);
      else await worker.terminate();
    },
  };
}
