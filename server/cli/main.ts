import { CommanderError } from 'commander';
import { Failure, describeError } from '../../common/failure';
import { detectShortWrites } from '../output/standardOutput';
import { buildProgram } from './program';
import { dropRemarks, warn } from './terminal';

const WRONG_CALL = 2;

/** Runs the command that the process was started with. The build and the quick tests call it many times. */
export async function main(): Promise<void> {
  let hasFailed = false;
  /** Reports only the first failure, because a failed write arrives both as an event and as an exception. */
  const fail = (error: unknown): void => {
    if (hasFailed) return;
    if (error instanceof CommanderError && error.exitCode === 0) return;
    hasFailed = true;
    // Commander has already printed its own errors.
    if (!(error instanceof CommanderError))
      warn(error instanceof Failure ? error.message : `Failed: ${describeError(error)}`);
    process.exitCode = WRONG_CALL;
  };

  detectShortWrites();
  // The reader of a pipe may exit early, as `head` does. That is not a failure.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => error.code === 'EPIPE' || fail(error));
  process.stderr.on('error', () => undefined);

  try {
    if (process.argv.length <= 2)
      throw new Failure('Name a command, such as "iislog summary". "iislog --help" lists them.');
    const args = process.argv.slice(2);
    // Commander would mistake Log Parser's switches for ours, such as -View:ON for -V.
    if (args[0] === 'logparser') args.splice(1, 0, '--');
    await buildProgram().parseAsync(args, { from: 'user' });
  } catch (error) {
    fail(error);
  } finally {
    dropRemarks();
  }
}
