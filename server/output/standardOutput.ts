import { writeFile, writeFileSync } from 'node:fs';
import { Failure, describeError } from '../../common/failure';

/** A write of this size is left to another thread, so that the next part can be formatted meanwhile. */
const LARGE_WRITE_BYTES = 64 * 1024;

/**
 * When standard output is a file, Node ignores how much of each write the disk took, so a disk that fills up during the
 * last write cuts the output without an error. After this call, each write is whole or fails.
 */
export function detectShortWrites(): void {
  const { stdout } = process;
  // Node's own verdict, because `fstat` fails on a Windows handle that was opened only for writing.
  if ((stdout as { _type?: string })._type !== 'fs') return;
  stdout._write = (chunk: Buffer, _encoding, done): void => {
    const finish = (error?: unknown): void =>
      done(error ? new Failure(`Cannot write the output, so it is incomplete: ${describeError(error)}.`) : undefined);
    if (chunk.length >= LARGE_WRITE_BYTES) return writeFile(stdout.fd, chunk, finish);
    try {
      writeFileSync(stdout.fd, chunk);
    } catch (error) {
      return finish(error);
    }
    finish();
  };
}
