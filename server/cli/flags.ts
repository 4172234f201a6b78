import { InvalidArgumentError, Option } from 'commander';
import type { CommandOption } from '../../common/protocol/questions';
import { type OptionValue, parseOption } from '../analysis/commandOptions';

export const choiceFlag = (flags: string, description: string, choices: readonly string[], preset?: unknown): Option =>
  new Option(flags, description).choices(choices).default(preset);

/** Commander names the flag in a message only for its own type of error. */
export function toParser<Value>(parse: (text: string, earlier?: Value) => Value, advice = ''): typeof parse {
  return (text, earlier) => {
    try {
      return parse(text, earlier);
    } catch (error) {
      throw new InvalidArgumentError((error as Error).message + advice);
    }
  };
}

/** Commander's flag for a declared option. Its value is stored under the option's name. */
export function toFlag(option: CommandOption): Option {
  const { name, flag, kind, description, choices, required } = option;
  const result = new Option(kind === 'switch' ? `--${flag}` : `--${flag} <${kind}>`, description)
    .default(option.default)
    .makeOptionMandatory(required);
  result.attributeName = () => name;
  if (kind === 'switch') return result;
  if (choices) return result.choices(choices);
  const advice = kind === 'conditions' ? ' To search all text, write text~word.' : '';
  return result.argParser(toParser((text, earlier?: OptionValue) => parseOption(option, text, earlier), advice));
}

/** The flags that say how logs are reached and read. */
export const createReadingFlags = (): Option[] => [
  choiceFlag('--time-taken-unit <unit>', 'the unit of time-taken in the logs', ['auto', 's', 'ms', 'us']),
  new Option('--local-time-zone <zone>', 'the time zone of logs written in local time, such as Europe/Berlin'),
  choiceFlag('--date-order <order>', 'how to read a date such as 03/04/24', ['auto', 'mdy', 'dmy']),
  new Option('--code-page <name>', 'the encoding of lines that are not UTF-8 (default: windows-1252)'),
  new Option('--log-format <text>', "the text of nginx's log_format or Apache's LogFormat, or the names of W3C fields"),
  new Option('--count-copies', 'count a log even if it is a copy of another'),
  new Option(
    '--spark <url>',
    'run on the Spark cluster at sc://host:15002 or at a Livy address; the cluster must be able to read the paths',
  ),
  new Option('--entra', "sign in to Azure with Microsoft Entra, using az login or Azure's other default credentials"),
];
