import { InvalidArgumentError, Option } from 'commander';
import type { CommandOption } from '../../common/protocol/questions';
import { type OptionValue, parseOption } from '../analysis/commandOptions';

export const choiceFlag = (flags: string, description: string, choices: readonly string[], preset?: unknown): Option =>
  new Option(flags, description).choices(choices).default(preset);

/** Commander's flag for a declared option. Its value is stored under the option's name. */
export function toFlag(option: CommandOption): Option {
  const { name, flag, kind, description, choices, required } = option;
  const result = new Option(kind === 'switch' ? `--${flag}` : `--${flag} <${kind}>`, description)
    .default(option.default)
    .makeOptionMandatory(required);
  result.attributeName = () => name;
  if (kind === 'switch') return result;
  if (choices) return result.choices(choices);
  return result.argParser((text, earlier?: OptionValue) => {
    try {
      return parseOption(option, text, earlier);
    } catch (error) {
      // Commander names the flag in the message only for its own type of error.
      const advice = kind === 'conditions' ? ' To search all text, write text~word.' : '';
      throw new InvalidArgumentError((error as Error).message + advice);
    }
  });
}
