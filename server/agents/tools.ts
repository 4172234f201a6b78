import { Failure } from '../../common/failure';
import type { Work } from '../../common/protocol/catalog';
import {
  type Answer,
  type Asked,
  COMMANDS,
  type Command,
  type CommandOption,
  describeCommand,
  findReport,
  toOptions,
} from '../../common/protocol/questions';
import { count, optional, text } from '../../common/protocol/vocabulary';
import { createRowFilter } from '../../common/rowFilter';
import type { Analysis } from '../analysis/analysis';
import { type OptionValue, buildCall, parseOption } from '../analysis/commandOptions';
import { fetchResult } from '../analysis/commandResults';
import { type LinesPlace, linesAt } from './lines';
import { MAX_ROWS } from './reply';

export interface Tool extends Pick<Command, 'description' | 'options' | 'needs'> {
  /** Tells the agent how to get the rows that were cut. */
  advice: string;
  /** Columns that quote whole lines. Their values were already masked one by one as they were parsed. */
  premasked?: string[];
  run(analysis: Analysis, asked: Asked, work: Work): Promise<Answer>;
}

const DEFAULT_ROWS = 25;
/** Each aggregated row costs a search for an example request. */
const MAX_AGGREGATED_ROWS = 100;
const MAX_LINES = 50;

function chooseRowLimit(asked: Asked, options: CommandOption[]): number {
  if (asked.values.hits) return MAX_ROWS;
  if (asked.values.top === undefined && options.some(({ name }) => name === 'top')) return DEFAULT_ROWS;
  return createRowFilter(asked, {}) && findReport(asked) !== 'latency' ? MAX_AGGREGATED_ROWS : MAX_ROWS;
}

function buildAdvice(name: string, options: CommandOption[]): string {
  if (name === 'query') return 'Aggregate, select fewer columns, or fetch the next rows with ORDER BY and OFFSET.';
  const ways = {
    top: 'a larger top',
    offset: 'an offset',
    bucket: 'a longer bucket',
    filter: 'a narrower filter',
    table: 'one table',
  };
  const offered = Object.entries(ways).flatMap(([key, way]) => (options.some((one) => one.name === key) ? way : []));
  return `Ask ${offered.length > 0 ? `with ${offered.join(' or ')}, or ` : ''}by query.`;
}

/** Only agents have this tool, because a person can open the log itself. */
const LINES: Tool = {
  description:
    "return the original text at a row's file and line, with the names of its fields, or an event or trace as text.",
  options: toOptions({
    file: text('the log file, exactly as it appears in a row'),
    line: optional<number>({ kind: 'count', description: 'the first line, counted from 1' }),
    record: optional<number>({
      kind: 'count',
      description: "in place of line, for an event or a trace: the row's record",
    }),
    count: count(`how many lines, at most ${MAX_LINES}`, 1),
  }),
  needs: 'lines',
  advice: 'Ask again, starting at a later line.',
  premasked: ['text'],
  async run(analysis, { values }, work) {
    const { count = 1, ...place } = values as unknown as LinesPlace & { count?: number };
    if (count > MAX_LINES) throw new Failure(`count: Give at most ${MAX_LINES}.`);
    return linesAt(analysis, place, count, work);
  },
};

export const TOOLS = new Map<string, Tool>([
  ...[...COMMANDS].map(([name, command]): [string, Tool] => [
    name,
    {
      ...command,
      description: describeCommand(command),
      advice: buildAdvice(name, command.options),
      run: (analysis, asked, work) => fetchResult(analysis, asked, chooseRowLimit(asked, command.options), work),
    },
  ]),
  ['lines', LINES],
]);

export function buildInputSchema({ options }: Tool): Record<string, unknown> {
  const properties = options.map(({ flag, kind, description, choices, default: preset, minimum = 1 }) => {
    const type = kind === 'count' ? 'integer' : kind === 'switch' ? 'boolean' : 'string';
    return [flag, { type, description, enum: choices, default: preset, ...(kind === 'count' && { minimum }) }];
  });
  const required = options.flatMap(({ flag, required }) => (required ? flag : []));
  return { type: 'object', properties: Object.fromEntries(properties), required, additionalProperties: false };
}

/** `given` has already been validated against the tool's schema. */
export function parseToolCall(name: string, { options }: Tool, given: Record<string, unknown>): Asked {
  const values = options.flatMap((one): [string, OptionValue][] => {
    try {
      return given[one.flag] === undefined ? [] : [[one.name, parseOption(one, String(given[one.flag]))]];
    } catch (error) {
      throw new Failure(`${one.flag}: ${(error as Error).message}`);
    }
  });
  return buildCall(name, Object.fromEntries(values));
}
