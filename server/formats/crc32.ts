import zlib from 'node:zlib';
import library from 'crc-32';

/** Node's own is several times faster, but the Node in VS Code 1.90 lacks it. */
const native = zlib.crc32 as typeof zlib.crc32 | undefined;

/** `before` is the checksum of the bytes before these. */
export function crc32(bytes: Uint8Array, before = 0): number {
  // For some empty buffers, Node's returns 0 whatever came before.
  return native && bytes.length > 0 ? native(bytes, before) : library.buf(bytes, before) >>> 0;
}
