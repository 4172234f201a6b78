/** The types and builders that reports and commands are declared with. */

/** One input of a report. `Value` is the type that the report receives, after the default is applied. */
export interface Parameter<Value = unknown> {
  /** In a command, a `word` is a positional argument, a `structure` cannot be given, and the others are flags. */
  kind: 'word' | 'text' | 'count' | 'length' | 'time' | 'choice' | 'switch' | 'conditions' | 'structure';
  description: string;
  choices?: readonly string[];
  default?: Value;
  optional?: true;
  /** A `count` starts at 1 unless this is set. */
  minimum?: 0;
  /** Its flag, if that differs from its name. */
  flag?: string;
}

type Optional<Value> = Parameter<Value> & { optional: true };

export const word = (description: string): Parameter<string> => ({ kind: 'word', description });
export const text = (description: string): Parameter<string> => ({ kind: 'text', description });
export const time = (description: string): Parameter<string> => ({ kind: 'time', description });
export const toggle = (description: string): Optional<boolean | undefined> => optional({ kind: 'switch', description });

export function count(description: string, preset: number): Optional<number> {
  return { kind: 'count', description, default: preset, optional: true };
}

export function choice<const Value extends string>(
  description: string,
  choices: readonly Value[],
  preset: NoInfer<Value>,
): Optional<Value> {
  return { kind: 'choice', description, choices, default: preset, optional: true };
}

/** A parameter that only code can pass, such as a page or a period. */
export function structure<Value>(description: string): Parameter<Value> {
  return { kind: 'structure', description };
}

/** Makes a parameter optional, with no default. */
export function optional<Value>(parameter: Parameter<Value>): Optional<Value | undefined> {
  return { ...parameter, default: undefined, optional: true };
}

/** One value of a report's rows. `Value` exists for the compiler only. */
export interface ReportColumn<Value = unknown> {
  kind: 'text' | 'number' | 'time' | 'boolean' | 'structure';
  value?: Value;
}

export const TEXT: ReportColumn<string> = { kind: 'text' };
export const NUMBER: ReportColumn<number> = { kind: 'number' };
/** ISO 8601 in UTC. */
export const TIME: ReportColumn<string> = { kind: 'time' };
export const BOOLEAN: ReportColumn<boolean> = { kind: 'boolean' };

export const orNull = <Value>(column: ReportColumn<Value>): ReportColumn<Value | null> => column;
export const typed = <Value>(kind: ReportColumn['kind']): ReportColumn<Value> => ({ kind });

/** What a command needs to find: request logs, any log that has a table, or any log at all. */
export type Needs = 'requests' | 'tables' | 'lines';

export interface Declaration {
  /** One line, in lower case and without a full stop. */
  description: string;
  /** Further sentences for the command's help. */
  help?: string;
  /** Its name on the command line, in notebooks and as an agent's tool. Without one, only the panel uses the report. */
  command?: string;
  /** The default is `requests` if there is a `filter` parameter, and `tables` otherwise. */
  needs?: Needs;
  /** A notebook draws it as a chart by default, and so keeps more of its rows. */
  isChart?: true;
  /** In a command, `filter` becomes `--filter`, `--from`, `--to` and `--source`, and `page` becomes `--top` and `--offset`. */
  parameters: Record<string, Parameter>;
  /** Options that the command runner handles, and that the report does not receive. */
  commandParameters?: Record<string, Parameter>;
  /** The values of a row that are printed and saved, in order. */
  columns: Record<string, ReportColumn>;
  /** Further values of a row, which views use for drawing and for links. The command line does not print them. */
  details?: Record<string, ReportColumn>;
  /** The values that the result has beside its rows. */
  about?: Record<string, ReportColumn>;
}

export type ValuesOf<Columns> = {
  [Key in keyof Columns]: Columns[Key] extends ReportColumn<infer Value> ? Value : never;
};

type ValueOf<One> = One extends Optional<infer Value> ? Value : One extends Parameter<infer Value> ? Value : never;
type OptionalKeys<All> = { [Key in keyof All]: All[Key] extends { optional: true } ? Key : never }[keyof All];

/** The parameters as a report receives them, with defaults applied. */
export type ArgumentsOf<All> = { [Key in keyof All]: ValueOf<All[Key]> };
/** The parameters as a caller passes them. */
export type GivenOf<All> = Omit<ArgumentsOf<All>, OptionalKeys<All>> & Partial<ArgumentsOf<All>>;
