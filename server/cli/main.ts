import { CommanderError } from 'commander';
import { Failure, causeOf } from '../../common/failure';
import { buildProgram } from './program';
import { tell } from './terminal';

const WRONG_CALL = 2;

try {
  if (process.argv.length <= 2)
    throw new Failure('Name a command, such as "iislog summary". "iislog --help" lists them.');
  const args = process.argv.slice(2);
  // Log Parser's switches would pass for ours: -View:ON for -V.
  if (args[0] === 'logparser') args.splice(1, 0, '--');
  await buildProgram().parseAsync(args, { from: 'user' });
} catch (error) {
  // Commander has said what is wrong, or has printed the help that was asked for.
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : WRONG_CALL;
  else {
    tell(error instanceof Failure ? error.message : `Failed: ${causeOf(error)}`);
    process.exitCode = WRONG_CALL;
  }
}
