import { toFlagName } from '../typedValues';
import { QUERY_DIALECTS, type ResultSet } from './analysis';
import { SOURCES } from './catalog';
import { REPORTS } from './declarations';
import type { Filter } from './filter';
import type { Cell, ReportName } from './reports';
import {
  type Declaration,
  NUMBER,
  type Needs,
  type Parameter,
  TEXT,
  choice,
  count,
  optional,
  text,
  time,
  word,
} from './vocabulary';

/** The table of commands. The command line, notebook magics and agents' tools are all built from it. */

export interface CommandOption extends Parameter {
  /** The key of its value in a call. */
  name: string;
  /** How it is spelled after `--`, and as an argument of an agent's tool. */
  flag: string;
  required: boolean;
}

export interface Command extends Pick<Declaration, 'description' | 'help' | 'columns' | 'isChart'> {
  options: CommandOption[];
  needs: Needs;
  /** The report that it runs, if it always runs the same one. */
  report?: ReportName;
}

/** One call of a command, with its values parsed and checked. Notebooks store it. */
export interface Asked {
  name: string;
  filter: Filter;
  values: Record<string, string | number | boolean>;
}

export interface Answer extends ResultSet {
  /** The number of rows before any limit. It is absent when there are more rows and they were not counted. */
  total?: number;
  notices: string[];
  /** The values that the report returns beside its rows. */
  about: Record<string, Cell>;
}

/** What a user types for a report's `page` parameter. */
const PAGE_PARAMETERS: Record<string, Parameter> = {
  top: optional(count('the largest number of rows to return', 1)),
  offset: { ...optional(count('the number of rows to skip; use it with top', 0)), minimum: 0 },
};

/** What a user types for a report's `filter` parameter. */
const FILTER_PARAMETERS: Record<string, Parameter> = {
  filter: optional({
    kind: 'conditions',
    description: 'conditions such as "status=5xx resource~/api static=false", or text~word to search every field',
  }),
  from: optional(time('only requests at or after this time, such as 2024-03-01T14:10 (UTC by default)')),
  to: optional(time('only requests before this time')),
  since: optional({ kind: 'length', description: 'only the requests of the last 30m, 24h, 7d or the like' }),
  source: optional(
    choice('which kind of log to report on, if several kinds are loaded', [...Object.keys(SOURCES), 'all'], 'all'),
  ),
};

/** The parameters that a user can type. */
export function toOptions(parameters: Record<string, Parameter>): CommandOption[] {
  return Object.entries(parameters)
    .filter(([, { kind }]) => kind !== 'structure')
    .map(([name, parameter]) => ({
      ...parameter,
      name,
      flag: parameter.flag ?? toFlagName(name),
      required: !parameter.optional,
    }));
}

export const FILTER_OPTIONS = toOptions(FILTER_PARAMETERS);

function toCommand(declaration: Declaration, report?: ReportName): Command {
  const { description, help, columns, isChart, parameters, commandParameters } = declaration;
  const options = [
    ...toOptions({ ...parameters, ...(parameters.page && PAGE_PARAMETERS), ...commandParameters }),
    ...(parameters.filter ? FILTER_OPTIONS : []),
  ];
  const needs = declaration.needs ?? (parameters.filter ? 'requests' : 'tables');
  return { description, help, columns, isChart, options, needs, report };
}

/** The commands that are not simply one report. */
const OTHER_COMMANDS: Record<string, Declaration> = {
  compare: {
    description: 'compare the requests before and after a point in time',
    parameters: REPORTS.slower.parameters,
    commandParameters: {
      at: time('the time of the change'),
      show: choice(
        'whether to list the resources that got slower or the errors that are new',
        ['slower', 'errors'],
        'slower',
      ),
    },
    // They are those of the report that `show` selects.
    columns: {},
  },
  files: {
    description: 'list the files that were read or left out, with their line counts',
    needs: 'lines',
    parameters: {},
    columns: {
      file: TEXT,
      producer: TEXT,
      time_taken_unit: TEXT,
      lines: NUMBER,
      directives: NUMBER,
      blanks: NUMBER,
      entries: NUMBER,
      malformed: NUMBER,
      left_out: TEXT,
    },
  },
  query: {
    description: 'run one SELECT over the logs',
    help:
      'The table requests has a row for each entry, with timestamp, cs_method, cs_uri_stem, sc_status, time_taken (ms), ' +
      'c_ip, is_error, file and line. The schema command lists all tables. Select file and line to cite a row.',
    parameters: {
      sql: word('the statement'),
      dialect: choice(
        "the language of the query; auto uses Log Parser's dialect if the query is not valid SQL",
        QUERY_DIALECTS,
        'auto',
      ),
    },
    columns: {},
  },
  schema: {
    description: 'list the tables and columns that queries can use',
    parameters: { table: optional(text('only this table')) },
    columns: { table: TEXT, column: TEXT, type: TEXT },
  },
};

export const COMMANDS: ReadonlyMap<string, Command> = new Map([
  ...(Object.entries(REPORTS) as [ReportName, Declaration][]).flatMap(([report, declaration]): [string, Command][] =>
    declaration.command ? [[declaration.command, toCommand(declaration, report)]] : [],
  ),
  ...Object.entries(OTHER_COMMANDS).map(([name, declaration]): [string, Command] => [name, toCommand(declaration)]),
]);

/** For a name that is known to be a command's. */
export const getCommand = (name: string): Command => COMMANDS.get(name) as Command;

export function findReport({ name, values }: Asked): ReportName | undefined {
  if (name === 'compare') return values.show === 'errors' ? 'newErrors' : 'slower';
  return COMMANDS.get(name)?.report;
}

/** The full help of a command, for `--help`, a hover and a tool's description. */
export function describeCommand({ description, help, columns }: Command): string {
  const names = Object.keys(columns);
  return [`${description}.`, help, names.length > 0 && `Columns: ${names.join(', ')}.`].filter(Boolean).join(' ');
}
