import { closeSync, openSync, readSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { crc32 } from '../formats/crc32';
import { LF } from '../formats/lines';

export const READ_BYTES = 512 * 1024;
const HASH_WHOLE_BYTES = 4 * 1024 * 1024;
const SAMPLES = 64;
const SAMPLE_BYTES = 16 * 1024;
const NULS = Buffer.alloc(SAMPLE_BYTES);

/** How many of a file's first bytes a fingerprint covers. */
export const coveredLength = (fingerprint: string): number => Number.parseInt(fingerprint, 10);

/** The first `size` bytes of a file, opened for reading only. Node shares it on Windows, so IIS can go on writing. */
export class DiskFile {
  private readonly descriptor: number;
  private whole: Buffer | undefined;

  constructor(
    readonly path: string,
    readonly size: number,
    private written?: number,
  ) {
    this.descriptor = openSync(path, 'r');
  }

  /** Keeps a file that fits in `buffer`, so that detecting, hashing and parsing it take one read instead of three. */
  holdIfSmall(buffer: Buffer): void {
    if (this.size <= buffer.length) this.whole = this.read(0, this.size, buffer);
  }

  read(start: number, length: number, buffer?: Buffer): Buffer {
    length = Math.max(0, Math.min(length, this.size - start));
    if (this.whole) return this.whole.subarray(start, start + length);
    buffer ??= Buffer.allocUnsafe(length);
    let filled = 0;
    for (let count = 1; filled < length && count > 0; filled += count) {
      count = readSync(this.descriptor, buffer, filled, length - filled, start + filled);
    }
    return buffer.subarray(0, filled).fill(0, Math.min(filled, Math.max(0, (this.written ?? this.size) - start)));
  }

  /**
   * The size without the NULs at the end. Some servers extend a log with NULs and then fill them in, so from the first
   * call on, the rest is read as NULs: a line that is half-written now must not look like one with a hole in it.
   */
  writtenLength(): number {
    for (let end = this.size; this.written === undefined; end -= NULS.length) {
      const start = Math.max(0, end - NULS.length);
      const tail = this.read(start, end - start);
      if (start === 0 || !tail.equals(NULS.subarray(0, tail.length)))
        this.written = start + tail.findLastIndex((byte) => byte !== 0) + 1;
    }
    return this.written;
  }

  /** Each chunk is overwritten by the next. */
  async *chunks(start = 0, end = this.size): AsyncGenerator<Buffer> {
    const length = Math.max(0, Math.min(READ_BYTES, end - start));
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

  /** `length`, and a checksum of that many first bytes: all of a few megabytes, else samples from start to end. */
  fingerprint(length = this.writtenLength()): string {
    if (length <= HASH_WHOLE_BYTES) return `${length} ${crc32(this.read(0, length))}`;
    let checksum = 0;
    for (let sample = 0; sample <= SAMPLES; sample++)
      checksum = crc32(this.read(Math.floor(((length - SAMPLE_BYTES) * sample) / SAMPLES), SAMPLE_BYTES), checksum);
    return `${length} ${checksum}`;
  }

  /** Whether the file starts with the bytes of which `fingerprint` was taken. */
  startsWith(fingerprint: string): boolean {
    const length = coveredLength(fingerprint);
    return length <= this.size && this.fingerprint(length) === fingerprint;
  }

  close(): void {
    closeSync(this.descriptor);
  }
}
