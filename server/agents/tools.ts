import { Failure } from '../../common/failure';
import type { Work } from '../../common/protocol/catalog';
import { type Answer, type Asked, type Input, QUESTIONS, input, reportOf } from '../../common/protocol/questions';
import type { Place } from '../../common/protocol/reports';
import { rowFilterOf } from '../../common/rowFilter';
import type { Analysis } from '../analysis/analysis';
import { answerTo, answerToQuery } from '../analysis/answers';
import { type InputValue, askedOf, valueOf } from '../analysis/asking';
import { linesAt } from './lines';
import { MOST_ROWS } from './reply';

export interface Tool {
  description: string;
  inputs: Input[];
  /** How to get at rows that were cut. */
  advice: string;
  /** Columns that quote whole lines. Their values were masked one by one as they were parsed. */
  premasked?: string[];
  answer(analysis: Analysis, asked: Asked, work: Work): Promise<Answer>;
}

const USUAL_ROWS = 25;
/** Each row that sums up requests costs a search for its example. */
const MOST_SUMS = 100;
const MOST_LINES = 50;

function limitOf(asked: Asked, inputs: Input[]): number {
  const most = rowFilterOf(asked, {}) && reportOf(asked) !== 'latency' ? MOST_SUMS : MOST_ROWS;
  if (asked.values.hits) return MOST_ROWS;
  return asked.values.top === undefined && inputs.some(({ name }) => name === 'top') ? USUAL_ROWS : most;
}

function adviceFor(inputs: Input[]): string {
  const ways = { top: 'a larger top', bucket: 'a longer bucket', filter: 'a narrower filter', table: 'one table' };
  const offered = Object.entries(ways).flatMap(([name, way]) => (inputs.some((one) => one.name === name) ? way : []));
  return `Ask ${offered.length > 0 ? `with ${offered.join(' or ')}, or ` : ''}by query.`;
}

export const TOOLS = new Map<string, Tool>([
  ...[...QUESTIONS]
    .filter(([, { drawnOnly }]) => !drawnOnly)
    .map(([name, { description, inputs }]): [string, Tool] => [
      name,
      {
        description: `Web logs: ${description}.`,
        inputs,
        advice: adviceFor(inputs),
        answer: (analysis, asked, work) => answerTo(analysis, asked, limitOf(asked, inputs), work),
      },
    ]),
  [
    'query',
    {
      description:
        'Web logs: run one SELECT. The table requests has a row for each entry, with timestamp, cs_method, cs_uri_stem, ' +
        'sc_status, time_taken (ms), c_ip, is_error, file and line; schema lists all. Select file and line to cite a row.',
      inputs: [input('sql', 'text', 'the statement', { required: true })],
      advice: 'Aggregate, select fewer columns, or go on with ORDER BY and OFFSET.',
      answer: (analysis, { values }, work) => answerToQuery(analysis, String(values.sql), MOST_ROWS, work),
    },
  ],
  [
    'lines',
    {
      description: "Web logs: give the original text at a row's file and line, with the names of its fields.",
      inputs: [
        input('file', 'text', 'the log, exactly as a row names it', { required: true }),
        input('line', 'count', 'the first line, counted from 1', { required: true }),
        input('count', 'count', `how many lines, at most ${MOST_LINES}`, { default: 1 }),
      ],
      advice: 'Go on from a later line.',
      premasked: ['text'],
      async answer(analysis, { values }, work) {
        const { count = 1, ...place } = values as unknown as Place & { count?: number };
        if (count > MOST_LINES) throw new Failure(`count: Give at most ${MOST_LINES}.`);
        return linesAt(analysis, place, count, work);
      },
    },
  ],
]);

export function inputSchemaOf({ inputs }: Tool): Record<string, unknown> {
  const properties = inputs.map(({ flag, kind, description, choices, default: preset }) => {
    const type = kind === 'count' ? 'integer' : kind === 'switch' ? 'boolean' : 'string';
    return [flag, { type, description, enum: choices, default: preset, ...(kind === 'count' && { minimum: 1 }) }];
  });
  const required = inputs.flatMap(({ flag, required }) => (required ? flag : []));
  return { type: 'object', properties: Object.fromEntries(properties), required, additionalProperties: false };
}

/** `given` has passed the tool's schema. */
export function askedByAgent(name: string, { inputs }: Tool, given: Record<string, unknown>): Asked {
  const values = inputs.flatMap((one): [string, InputValue][] => {
    try {
      return given[one.flag] === undefined ? [] : [[one.name, valueOf(one, String(given[one.flag]))]];
    } catch (error) {
      throw new Failure(`${one.flag}: ${(error as Error).message}`);
    }
  });
  return askedOf(name, Object.fromEntries(values));
}
