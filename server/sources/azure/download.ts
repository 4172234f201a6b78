import { type Stats, createReadStream, statSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { RestError } from '@azure/storage-blob';
import { Failure } from '../../../common/failure';
import { cacheFailure, tryRemove } from '../../cache/cacheFolder';
import { draftPath, readCopy, stampOfCopy, writeReceipt } from '../../cache/downloads';
import { renamePatiently } from '../../cache/rename';
import { reduceConfiguration } from '../../formats/server/configuration';
import { DiskFile } from '../diskFile';
import { isNamedLikeConfiguration } from '../fileNames';
import { withStallTimeout } from './container';
import { type ListedBlob, bareEtag } from './listing';

/** This much is fetched again before appending, to verify that the blob continues our copy. */
const OVERLAP_BYTES = 4096;
const ATTEMPTS = 3;

export interface Transfer {
  cacheRoot: string;
  signal: AbortSignal;
  onBytes(count: number): void;
}

/** Returns how many bytes of the local copy are probably still valid, judging only by the listing. */
export function bytesKept(blob: ListedBlob, copy: ReturnType<typeof readCopy>): number {
  const isSameLog = blob.appendedSince !== undefined && copy?.receipt.appendedSince === blob.appendedSince;
  return isSameLog && !isNamedLikeConfiguration(blob.name) && copy.stats.size < blob.size ? copy.stats.size : 0;
}

/** Brings the copy at `path` up to date. The copy is changed only after all the missing bytes have arrived. */
export async function download(blob: ListedBlob, path: string, transfer: Transfer): Promise<Stats> {
  let kept = bytesKept(blob, readCopy(path));
  for (let attempt = 1; ; attempt++) {
    const draft = draftPath(transfer.cacheRoot);
    try {
      const offset = Math.max(0, kept - OVERLAP_BYTES);
      const etag = await fetchInto(draft, blob, offset, transfer);
      const stats = await onDisk(path, async () => {
        if (kept > 0) return continues(draft, path, offset, kept) ? append(draft, path, offset) : undefined;
        const stamp = stampOfCopy(statSync(draft));
        renamePatiently(draft, path);
        // Another process may have put its own download there since.
        return [statSync(path)].find((now) => stampOfCopy(now) === stamp);
      });
      if (!stats) {
        if (attempt > ATTEMPTS) throw new Failure(`The copy of ${blob.name} keeps changing. Please try again.`);
        kept = 0;
        continue;
      }
      await onDisk(path, () =>
        writeReceipt(path, { etag, appendedSince: blob.appendedSince, stamp: stampOfCopy(stats) }),
      );
      return stats;
    } catch (error) {
      // The library has already retried the request. Retry here only if the body broke off or the blob changed.
      const { statusCode } = error as RestError;
      const canRetry = error instanceof BrokenOff || statusCode === 416;
      if (!canRetry || attempt >= ATTEMPTS || transfer.signal.aborted) throw error;
      if (statusCode === 416) kept = 0;
    } finally {
      tryRemove(draft);
    }
  }
}

class BrokenOff extends Error {
  readonly code = 'ECONNRESET';
}

async function onDisk<T>(path: string, change: () => T | Promise<T>): Promise<T> {
  try {
    return await change();
  } catch (error) {
    throw cacheFailure(dirname(path), error);
  }
}

/** Returns the ETag of what was fetched, which may be newer than the listing. */
function fetchInto(
  draft: string,
  { container, name }: ListedBlob,
  offset: number,
  { signal, onBytes }: Transfer,
): Promise<string> {
  return withStallTimeout(signal, async (abortSignal, alive) => {
    const file = await onDisk(draft, () => open(draft, 'wx', 0o600));
    try {
      const response = await container.client
        .getBlobClient(name)
        .download(offset, undefined, { abortSignal, maxRetryRequests: 5 });
      const body = (response.readableStreamBody as NodeJS.ReadableStream)[Symbol.asyncIterator]();
      let size = 0;
      // A configuration is held in memory, so that its passwords never reach the disk.
      const held: Buffer[] | undefined = isNamedLikeConfiguration(name) ? [] : undefined;
      try {
        const next = (): Promise<IteratorResult<unknown>> =>
          body.next().catch(() => ({ done: true, value: undefined }));
        for (let part = await next(); !part.done; part = await next()) {
          const chunk = part.value as Buffer;
          alive();
          if (held) held.push(chunk);
          else await onDisk(draft, () => file.writeFile(chunk));
          size += chunk.length;
          onBytes(chunk.length);
        }
      } finally {
        await body.return?.();
      }
      if (size !== response.contentLength) throw new BrokenOff();
      if (held) await onDisk(draft, () => file.writeFile(reduceConfiguration(Buffer.concat(held))));
      await onDisk(draft, () => file.datasync());
      return bareEtag(response.etag);
    } finally {
      await file.close();
    }
  });
}

function continues(draft: string, path: string, offset: number, kept: number): boolean {
  const read = (from: string, start: number): Buffer => {
    const file = new DiskFile(from, Infinity);
    try {
      return file.read(start, kept - offset);
    } finally {
      file.close();
    }
  };
  return statSync(path, { throwIfNoEntry: false })?.size === kept && read(draft, 0).equals(read(path, offset));
}

/** Appends in place, so that the cache sees a grown file, and by position, so that two processes can do it at once. */
async function append(draft: string, path: string, offset: number): Promise<Stats> {
  const file = await open(path, 'r+');
  try {
    for await (const chunk of createReadStream(draft) as AsyncIterable<Buffer>) {
      for (let done = 0; done < chunk.length;)
        done += (await file.write(chunk, done, chunk.length - done, offset + done)).bytesWritten;
      offset += chunk.length;
    }
    await file.datasync();
    return await file.stat();
  } finally {
    await file.close();
  }
}
