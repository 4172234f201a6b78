import type { Typed, Value } from '../values';

/** What a function may ask of the query that it stands in. */
export interface Caller {
  /** The computer's time zone. */
  zone: string;
  notice(text: string): void;
  /** The number of the entry among those that FROM names, from 1. */
  inputRow(): string;
  outputRow(): string;
  /** Numbers the distinct values in order of appearance. */
  sequenceOf(value: Value): string;
}

/** In `parameters`, brackets mark those that may be left out, and `…` any number more. */
export type Definition = [parameters: string, summary: string, make: (args: Value[], caller: Caller) => Typed];

export type Definitions = Record<string, Definition>;
