/** The words in which `declarations.ts` is written. */

/** One input of a report. `Value` is what the report gets, after the default. */
export interface Parameter<Value = unknown> {
  /** On the command line a `word` is an argument, a `structure` cannot be given, and the others are flags. */
  kind: 'word' | 'count' | 'length' | 'choice' | 'structure';
  description: string;
  choices?: readonly string[];
  default?: Value;
  /** Its flag, where that is not its name. */
  flag?: string;
}

type Optional<Value> = Parameter<Value> & { optional: true };

export const word = (description: string): Parameter<string> => ({ kind: 'word', description });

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

/** What only a program can give, such as a page or a period. */
export function structure<Value>(description: string): Parameter<Value> {
  return { kind: 'structure', description };
}

/** One that may be left out, and then has no value. */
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

export interface Declaration {
  description: string;
  /** Whether it is a command of the command line, under its own name. */
  command?: true;
  parameters: Record<string, Parameter>;
  /** What is printed and saved of a row, in order. */
  columns: Record<string, ReportColumn>;
  /** What a row has besides, for a view to draw or to lead on with. */
  details?: Record<string, ReportColumn>;
  /** What the result has beside its rows. */
  about?: Record<string, ReportColumn>;
}

export type ValuesOf<Columns> = {
  [Key in keyof Columns]: Columns[Key] extends ReportColumn<infer Value> ? Value : never;
};

type ValueOf<One> = One extends Optional<infer Value> ? Value : One extends Parameter<infer Value> ? Value : never;
type OptionalKeys<All> = { [Key in keyof All]: All[Key] extends { optional: true } ? Key : never }[keyof All];

/** As a report gets them. */
export type ArgumentsOf<All> = { [Key in keyof All]: ValueOf<All[Key]> };
/** As a caller gives them. */
export type GivenOf<All> = Omit<ArgumentsOf<All>, OptionalKeys<All>> & Partial<ArgumentsOf<All>>;
