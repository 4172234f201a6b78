import { Failure } from '../../common/failure';
import { type Magic, type Word, logsInForce, partsOf } from '../../common/notebook/magics';
import { CHARTS, type ChartChoice } from '../../common/protocol/notebook';
import { type Asked, type Input, QUESTIONS, input } from '../../common/protocol/questions';
import { splitStatements } from '../../common/statements';
import { type InputValue, askedOf, valueOf } from '../analysis/asking';

/** What a cell asks, and of which logs. */
export interface CodeCell {
  /** For a query, the name is `sql`. */
  asked: Asked;
  /** Of a query: the cell's text with its magics blanked out, so that places in it are the cell's. */
  sql?: string;
  logs: string[];
  chart: ChartChoice;
  /** What later cells call its result. */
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

const CELL_INPUTS = [
  input('output', 'text', 'a name under which later cells can query the result; also -o'),
  input('chart', 'choice', 'how to draw the result', { choices: CHARTS }),
];

export const inputsOf = (name: string): Input[] => [...(QUESTIONS.get(name)?.inputs ?? []), ...CELL_INPUTS];

export function inputNamed(inputs: Input[], flag: string): Input | undefined {
  return inputs.find((one) => one.kind !== 'word' && `--${one.flag}` === (flag === '-o' ? '--output' : flag));
}

const LIKE_A_CONDITION = /^[\w()+-]+(?:!?=|[<>]|!?~(?!\d))/;

function readWords({ name, words }: Magic): { given: Record<string, InputValue>; paths: string[] } {
  const inputs = inputsOf(name.text);
  const unnamed = inputs.filter(({ kind }) => kind === 'word');
  const given: Record<string, InputValue> = {};
  const paths: string[] = [];
  const take = (one: Input, text: string, word: Word): void => {
    try {
      if (one.name === 'output' && !/^[a-z_]\w*$/i.test(text)) throw new Failure('Give a name such as slow_pages.');
      const [earlier, value] = [given[one.name], valueOf(one, text)];
      given[one.name] = Array.isArray(earlier) && Array.isArray(value) ? [...earlier, ...value] : value;
    } catch (error) {
      throw new CellFailure(`--${one.flag}: ${(error as Error).message}`, word);
    }
  };

  for (const rest = [...words]; rest.length > 0;) {
    const word = rest.shift() as Word;
    const [, flag, attached] = /^(--?[a-z][\w-]*)(?:=([^]*))?$/i.exec(word.text) ?? [];
    if (flag) {
      const one = inputNamed(inputs, flag);
      const flags = inputs.flatMap((other) => (other.kind === 'word' ? [] : `--${other.flag}`));
      if (!one) throw new CellFailure(`%${name.text} has no ${flag}. It takes ${flags.join(', ')}.`, word);
      const value = attached !== undefined || one.kind === 'switch' ? { ...word, text: attached ?? '' } : rest.shift();
      if (!value) throw new CellFailure(`${flag} needs a value: ${one.description}.`, word);
      take(one, value.text, value);
    } else if (unnamed.length > 0) take(unnamed.shift() as Input, word.text, word);
    else if (name.text === 'sql') throw new CellFailure('Write the statement on the next line.', word);
    else if (word.text.startsWith('%')) throw new CellFailure('A cell holds one report, after any %logs.', word);
    else if (LIKE_A_CONDITION.test(word.text))
      throw new CellFailure('Give conditions as one value, like --filter "status=5xx method=POST".', word);
    else paths.push(word.text);
  }
  const lacking = inputs.find((one) => one.required && given[one.name] === undefined);
  if (!lacking) return { given, paths };
  const what = lacking.kind === 'word' ? `a ${lacking.name}` : `--${lacking.flag}`;
  throw new CellFailure(`%${name.text} needs ${what}: ${lacking.description}.`, name);
}

export const blanked = (text: string, end: number): string =>
  text.slice(0, end).replace(/[^\n]/g, ' ') + text.slice(end);

/** Reads the last of `cells`. Undefined if it holds nothing to run. */
export function parseCell(cells: string[]): CodeCell | undefined {
  const text = cells[cells.length - 1];
  const { logs, command, body } = partsOf(text);
  const unclosed = [...(logs?.words ?? []), ...(command?.words ?? [])].find((word) => word.unclosed);
  if (unclosed) throw new CellFailure('This quote is not closed.', unclosed);
  const name = command?.name.text ?? 'sql';
  if (command && name !== 'sql' && !QUESTIONS.has(name)) {
    const names = [...QUESTIONS.keys()].map((known) => `%${known}`).join(', ');
    const message = name === 'logs' ? 'Name all logs in one %logs.' : `There is no %${name}. Write SQL, or ${names}.`;
    throw new CellFailure(message, command.name);
  }
  const { given, paths } = command ? readWords(command) : { given: {}, paths: [] };
  const { output, chart = 'auto', ...values } = given as Record<string, InputValue>;
  const cell = {
    logs: paths.length > 0 ? paths : logsInForce(cells),
    chart: chart as ChartChoice,
    output: output as string | undefined,
  };
  if (command && name !== 'sql') {
    try {
      return { ...cell, asked: askedOf(name, values) };
    } catch (error) {
      throw new CellFailure((error as Error).message, command.name);
    }
  }
  const sql = blanked(text, body);
  if (splitStatements(sql).length > 0) return { ...cell, asked: askedOf('sql', {}), sql };
  if (output) throw new CellFailure('Write the statement on the next line.', (command as Magic).name);
  // Naming logs is answered with what they hold.
  return logs && { ...cell, asked: askedOf('summary', {}) };
}
