import { Failure } from '../../common/failure';
import { type Magic, type Word, isQueryMagic, logsInForce, splitCell } from '../../common/notebook/magics';
import { CHARTS, type ChartChoice } from '../../common/protocol/notebook';
import { type Asked, COMMANDS, type Command, type CommandOption, toOptions } from '../../common/protocol/questions';
import { choice, optional, text } from '../../common/protocol/vocabulary';
import { splitStatements } from '../../common/statements';
import { type OptionValue, buildCall, parseOption } from '../analysis/commandOptions';

/** A parsed cell: its command, and the logs that it reads. */
export interface CodeCell {
  /** For a query, the name is `sql`. */
  asked: Asked;
  /** For a query, the cell's text with its magics blanked out, so that offsets in it match the cell. */
  sql?: string;
  logs: string[];
  chart: ChartChoice;
  /** The name under which later cells can query its result. */
  output?: string;
}

export class CellFailure extends Failure {
  constructor(
    message: string,
    readonly word: Word,
  ) {
    super(message);
  }
}

/** The options that every magic has in addition to its command's. */
const CELL_OPTIONS = toOptions({
  output: optional(text('a name under which later cells can query the result; also -o')),
  chart: optional(choice('how to draw the result', CHARTS, 'auto')),
});

export const findCommand = (magic: string): Command | undefined => COMMANDS.get(isQueryMagic(magic) ? 'query' : magic);

export function listOptions(magic: string): CommandOption[] {
  const options = findCommand(magic)?.options ?? [];
  return [...options.filter(({ name }) => name !== 'sql'), ...CELL_OPTIONS];
}

export function findOption(options: CommandOption[], flag: string): CommandOption | undefined {
  return options.find((one) => one.kind !== 'word' && `--${one.flag}` === (flag === '-o' ? '--output' : flag));
}

const LIKE_A_CONDITION = /^[\w()+-]+(?:!?=|[<>]|!?~(?!\d))/;

function readWords({ name, words }: Magic): { given: Record<string, OptionValue>; paths: string[] } {
  const options = listOptions(name.text);
  const unnamed = options.filter(({ kind }) => kind === 'word');
  const given: Record<string, OptionValue> = {};
  const paths: string[] = [];
  const take = (one: CommandOption, text: string, word: Word): void => {
    try {
      if (one.name === 'output' && !/^[a-z_]\w*$/i.test(text)) throw new Failure('Give a name such as slow_pages.');
      given[one.name] = parseOption(one, text, given[one.name]);
    } catch (error) {
      throw new CellFailure(`--${one.flag}: ${(error as Error).message}`, word);
    }
  };

  for (const rest = [...words]; rest.length > 0;) {
    const word = rest.shift() as Word;
    const [, flag, attached] = /^(--?[a-z][\w-]*)(?:=([^]*))?$/i.exec(word.text) ?? [];
    if (flag) {
      const one = findOption(options, flag);
      const flags = options.flatMap((other) => (other.kind === 'word' ? [] : `--${other.flag}`));
      if (!one) throw new CellFailure(`%${name.text} has no ${flag}. It takes ${flags.join(', ')}.`, word);
      const value = attached !== undefined || one.kind === 'switch' ? { ...word, text: attached ?? '' } : rest.shift();
      if (!value) throw new CellFailure(`${flag} needs a value: ${one.description}.`, word);
      take(one, value.text, value);
    } else if (unnamed.length > 0) take(unnamed.shift() as CommandOption, word.text, word);
    else if (isQueryMagic(name.text)) throw new CellFailure('Write the statement on the next line.', word);
    else if (word.text.startsWith('%'))
      throw new CellFailure('A cell can contain only one report, which must come after any %logs line.', word);
    else if (LIKE_A_CONDITION.test(word.text))
      throw new CellFailure('Give conditions as one value, like --filter "status=5xx method=POST".', word);
    else paths.push(word.text);
  }
  const lacking = options.find((one) => one.required && given[one.name] === undefined);
  if (!lacking) return { given, paths };
  const what = lacking.kind === 'word' ? `a ${lacking.name}` : `--${lacking.flag}`;
  throw new CellFailure(`%${name.text} needs ${what}: ${lacking.description}.`, name);
}

export const blanked = (text: string, end: number): string =>
  text.slice(0, end).replace(/[^\n]/g, ' ') + text.slice(end);

/** Reads the last of `cells`. Undefined if it holds nothing to run. */
export function parseCell(cells: string[]): CodeCell | undefined {
  const text = cells[cells.length - 1];
  const { logs, command, body } = splitCell(text);
  const unclosed = [...(logs?.words ?? []), ...(command?.words ?? [])].find((word) => word.unclosed);
  if (unclosed) throw new CellFailure('This quote is not closed.', unclosed);
  const name = command?.name.text ?? 'sql';
  if (command && !findCommand(name)) {
    const names = [...COMMANDS.keys()].map((known) => `%${known}`).join(', ');
    const message = name === 'logs' ? 'Name all logs in one %logs.' : `There is no %${name}. Write SQL, or ${names}.`;
    throw new CellFailure(message, command.name);
  }
  const { given, paths } = command ? readWords(command) : { given: {}, paths: [] };
  const { output, chart = 'auto', ...values } = given as Record<string, OptionValue>;
  const cell = {
    logs: paths.length > 0 ? paths : logsInForce(cells),
    chart: chart as ChartChoice,
    output: output as string | undefined,
  };
  if (command && !isQueryMagic(name)) {
    try {
      return { ...cell, asked: buildCall(name, values) };
    } catch (error) {
      throw new CellFailure((error as Error).message, command.name);
    }
  }
  const sql = blanked(text, body);
  if (splitStatements(sql).length > 0) return { ...cell, asked: buildCall('sql', values), sql };
  if (output) throw new CellFailure('Write the statement on the next line.', (command as Magic).name);
  // A cell with only %logs shows the summary of those logs.
  return logs && { ...cell, asked: buildCall('summary', {}) };
}
