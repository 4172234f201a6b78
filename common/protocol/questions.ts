import { flagOf } from '../typedValues';
import type { ResultSet } from './analysis';
import { SOURCES } from './catalog';
import { REPORTS } from './declarations';
import type { Filter } from './filter';
import type { Cell, ReportName } from './reports';
import { type Declaration, type Parameter, count, optional } from './vocabulary';

/** What a notebook's cell and an agent can ask by name. Names and flags are the command line's. */

export interface Input extends Omit<Parameter, 'kind'> {
  /** A `word` stands before the flags, without a name. */
  kind: Exclude<Parameter['kind'], 'structure'> | 'text' | 'time' | 'conditions' | 'switch';
  /** What its value goes by. */
  name: string;
  flag: string;
  required: boolean;
}

export interface Question {
  description: string;
  inputs: Input[];
  /** The report that answers it, where one does so alone. */
  report?: ReportName;
  /** Its rows only make sense as a chart. */
  drawnOnly?: true;
}

/** One question, with its values checked. */
export interface Asked {
  name: string;
  filter: Filter;
  values: Record<string, string | number | boolean>;
}

export interface Answer extends ResultSet {
  /** Of all rows. Absent when there are more than these, and they were not counted. */
  total?: number;
  notices: string[];
  /** What the report has beside its rows. */
  about: Record<string, Cell>;
}

export function input(name: string, kind: Input['kind'], description: string, more?: Partial<Input>): Input {
  return { name, flag: name, kind, description, required: false, ...more };
}

const FILTER_INPUTS = [
  input('filter', 'conditions', 'conditions such as "status=5xx resource~/api static=false", or text~word'),
  input('from', 'time', 'only requests from this time on, such as 2024-03-01T14:10 (UTC)'),
  input('to', 'time', 'only requests before this time'),
  input('source', 'choice', 'which records to report on, where there are several kinds', {
    choices: [...Object.keys(SOURCES), 'all'],
  }),
];

const TOP = optional(count('how many rows', 1));

function questionOf(report: ReportName, ...further: Input[]): Question {
  const { description, parameters }: Declaration = REPORTS[report];
  const own = Object.entries<Parameter>({ ...parameters, ...(parameters.page && { top: TOP }) }).flatMap(
    ([name, { kind, ...parameter }]): Input[] =>
      kind === 'structure'
        ? []
        : [{ ...parameter, kind, name, flag: flagOf(name, parameter), required: !('optional' in parameter) }],
  );
  return { description, report, inputs: [...own, ...further, ...(parameters.filter ? FILTER_INPUTS : [])] };
}

const COMMANDS = (Object.keys(REPORTS) as ReportName[]).filter((name) => 'command' in REPORTS[name]);

export const QUESTIONS: ReadonlyMap<string, Question> = new Map(
  Object.entries<Question>({
    ...Object.fromEntries(COMMANDS.map((name) => [name, questionOf(name)])),
    sessions: questionOf('sessions', input('hits', 'switch', 'give each request of these sessions a row')),
    compare: {
      description: 'compare the requests before a time with those from it on',
      inputs: questionOf(
        'slower',
        input('at', 'time', 'the time of the change', { required: true }),
        input('show', 'choice', 'resources that got slower, or errors that are new', {
          choices: ['slower', 'errors'],
          default: 'slower',
        }),
      ).inputs,
    },
    requests: questionOf('requests'),
    locations: questionOf('locations'),
    totals: questionOf('totals'),
    traffic: { ...questionOf('traffic'), drawnOnly: true },
    histogram: { ...questionOf('histogram'), drawnOnly: true },
    'heat-map': { ...questionOf('heatMap'), drawnOnly: true },
    check: questionOf('problems'),
    files: { description: 'list the files read and left out, with their line counts', inputs: [] },
    schema: {
      description: 'list the tables and columns that queries can use',
      inputs: [input('table', 'text', 'only this table')],
    },
  }),
);

export function reportOf({ name, values }: Asked): ReportName | undefined {
  if (name === 'compare') return values.show === 'errors' ? 'newErrors' : 'slower';
  return QUESTIONS.get(name)?.report;
}
