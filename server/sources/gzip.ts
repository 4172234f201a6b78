import { createGunzip } from 'node:zlib';

/** Unpacks every member of a gzip file. zlib takes a NUL after a member for the end, so it is started again after those. */
export async function* gunzipMembers(packed: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const input = packed[Symbol.asyncIterator]();
  const nextChunk = async (): Promise<Buffer | undefined> => (await input.next()).value as Buffer | undefined;
  try {
    for (let chunk = await nextChunk(); chunk;) {
      const start = chunk.findIndex((byte) => byte !== 0);
      chunk = start < 0 ? await nextChunk() : yield* gunzipUntilPadding(chunk.subarray(start), nextChunk);
    }
  } finally {
    await input.return?.();
  }
}

/** Returns the part of the last chunk that zlib did not take, or undefined at the end of the input. */
async function* gunzipUntilPadding(
  first: Buffer,
  nextChunk: () => Promise<Buffer | undefined>,
): AsyncGenerator<Buffer, Buffer | undefined> {
  const gunzip = createGunzip({ chunkSize: 256 * 1024 });
  let chunk: Buffer | undefined = first;
  let written = 0;
  async function feed(): Promise<void> {
    for (; chunk; chunk = await nextChunk()) {
      written += chunk.length;
      await new Promise((resolve) => gunzip.write(chunk, resolve));
      if (gunzip.destroyed || gunzip.bytesWritten < written) return;
    }
    gunzip.end();
  }
  feed().catch((error: Error) => gunzip.destroy(error));
  yield* gunzip;
  return chunk?.subarray(chunk.length - (written - gunzip.bytesWritten));
}
