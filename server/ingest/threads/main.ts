import { parentPort } from 'node:worker_threads';
import { Failure } from '../../../common/failure';
import { optimizeLater } from './optimizer';
import type { FromReader, ToReader } from './pool';
import { type Reader, localReader } from './reader';

let reader: Reader;

async function answer(request: ToReader): Promise<FromReader> {
  if (request === 'finish') return { segments: await reader.finish() };
  if (request.setup) {
    optimizeLater();
    reader = localReader(request.setup);
  }
  return { results: await reader.read(request.jobs) };
}

parentPort?.on('message', (request: ToReader) => {
  void answer(request)
    .catch((error: unknown): FromReader => {
      if (error instanceof Failure) return { failure: error.message };
      throw error;
    })
    .then((reply) => parentPort?.postMessage(reply));
});
