import { writeFileSync } from 'node:fs';
import { Failure, describeError } from '../../common/failure';

/**
 * When standard output is a file, Node ignores how much of each write the disk took, so a disk that fills up during the
 * last write cuts the output without an error. After this call, each write is whole or fails.
 */
export function detectShortWrites(): void {
  const { stdout } = process;
  // Node's own verdict, because `fstat` fails on a Windows handle that was opened only for writing.
  if ((stdout as { _type?: string })._type !== 'fs') return;
  stdout._write = (chunk: Buffer, _encoding, done): void => {
    try {
      writeFileSync(stdout.fd, chunk);
    } catch (error) {
      return done(new Failure(`Cannot write the output, so it is incomplete: ${describeError(error)}.`));
    }
    done();
  };
}
