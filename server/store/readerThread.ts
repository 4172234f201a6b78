import { parentPort, workerData } from 'node:worker_threads';
import { Failure } from '../failure';
import { FileReader, type JobResult } from './fileReader';
import type { FromReader, ReaderSetup, ToReader } from './readers';
import { SegmentSet } from './segmentSet';

const { folder, prefix, options, bytesRead } = workerData as ReaderSetup;
const segments = new SegmentSet(folder, prefix);
const reader = new FileReader(segments, options, (count) => Atomics.add(bytesRead, 0, BigInt(count)));

async function answer(request: ToReader): Promise<FromReader> {
  if (request === 'finish') return { segments: segments.finish() };
  const results: JobResult[] = [];
  for (const job of request) results.push(await reader.read(job));
  return { results };
}

parentPort?.on('message', (request: ToReader) => {
  void answer(request)
    .catch((error: unknown): FromReader => {
      if (error instanceof Failure) return { failure: error.message };
      throw error;
    })
    .then((reply) => parentPort?.postMessage(reply));
});
