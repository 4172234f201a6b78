import type { Typed, Value } from '../values';

/** What a function can ask of the query that calls it. */
export interface Caller {
  /** The computer's time zone. */
  zone: string;
  notice(text: string): void;
  /** The number of the entry among those that FROM names, from 1. */
  inputRow(): string;
  outputRow(): string;
  /** Numbers the distinct values in order of appearance. */
  sequenceSql(value: Value): string;
}

/** In `parameters`, square brackets mark an optional one, and `…` means any number of further ones. */
export type Definition = [parameters: string, summary: string, make: (args: Value[], caller: Caller) => Typed];

export type Definitions = Record<string, Definition>;
