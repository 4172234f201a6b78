import { createHash } from 'node:crypto';
import { closeSync, openSync, readSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { LF } from '../formats/lines';

const CHUNK_BYTES = 512 * 1024;
const HASH_WHOLE_BYTES = 4 * 1024 * 1024;
const SAMPLES = 64;
const SAMPLE_BYTES = 16 * 1024;

/** The first `size` bytes of a file, opened for reading only. Node shares it on Windows, so IIS can go on writing. */
export class DiskFile {
  private readonly descriptor: number;
  private whole: Buffer | undefined;

  constructor(
    readonly path: string,
    readonly size: number,
  ) {
    this.descriptor = openSync(path, 'r');
  }

  /** Keeps a small file in memory, so that detecting, hashing and parsing it take one read instead of three. */
  holdIfSmall(): void {
    if (this.size <= CHUNK_BYTES) this.whole = this.read(0, this.size);
  }

  read(start: number, length: number, buffer?: Buffer): Buffer {
    length = Math.max(0, Math.min(length, this.size - start));
    if (this.whole) return this.whole.subarray(start, start + length);
    buffer ??= Buffer.allocUnsafe(length);
    let filled = 0;
    for (let count = 1; filled < length && count > 0; filled += count) {
      count = readSync(this.descriptor, buffer, filled, length - filled, start + filled);
    }
    return buffer.subarray(0, filled);
  }

  /** Each chunk is overwritten by the next. */
  async *chunks(start = 0, end = this.size): AsyncGenerator<Buffer> {
    const length = Math.max(0, Math.min(CHUNK_BYTES, end - start));
    const buffer = this.whole ? undefined : Buffer.allocUnsafe(length);
    while (start < end) {
      const chunk = this.read(start, Math.min(length, end - start), buffer);
      if (chunk.length === 0) return;
      start += chunk.length;
      yield chunk;
      // The reads are synchronous for speed, so messages and cancellation get their turn here.
      if (start < end) await setImmediate();
    }
  }

  /** The start of the first line that begins after `offset`. */
  async nextLineStart(offset: number): Promise<number> {
    for await (const chunk of this.chunks(offset)) {
      const feed = chunk.indexOf(LF);
      if (feed >= 0) return offset + feed + 1;
      offset += chunk.length;
    }
    return this.size;
  }

  /** A hash of the first `length` bytes: all of a few megabytes, else samples from start to end. */
  fingerprint(length: number): string {
    const hash = createHash('sha1');
    if (length <= HASH_WHOLE_BYTES) hash.update(this.read(0, length));
    else {
      for (let sample = 0; sample <= SAMPLES; sample++) {
        hash.update(this.read(Math.floor(((length - SAMPLE_BYTES) * sample) / SAMPLES), SAMPLE_BYTES));
      }
    }
    return hash.digest('base64');
  }

  close(): void {
    closeSync(this.descriptor);
  }
}
