import { truncate } from '../../common/plainText';

export type LineKind = 'directive' | 'blank' | 'entry' | 'malformed';

export type ProblemCode =
  | 'field-count'
  | 'bad-date'
  | 'bad-time'
  | 'bad-number'
  | 'bad-line'
  | 'no-fields'
  | 'line-too-long'
  | 'bad-json'
  | 'not-telemetry'
  | 'bad-fields'
  | 'stray-text'
  | 'odd-address'
  | 'odd-value';

/** An error makes its line malformed; a warning leaves it in the figures. */
export interface Problem {
  severity: 'error' | 'warning';
  code: ProblemCode;
  message: string;
  /** `message` without the number of another line, for a view whose numbers are not the log's. */
  unnumbered?: string;
  /** The position of the invalid value, if the problem concerns one value. */
  field?: number;
}

export const LINE_TOO_LONG: Problem = {
  severity: 'error',
  code: 'line-too-long',
  message: 'The line is longer than the limit of 1 MiB',
};

/** `expected` completes the sentence, as in "#Fields names 5". `unnumbered` does so without a line number. */
export function wrongFieldCount(count: number, expected: string, unnumbered?: string): Problem {
  const describe = (ending: string): string =>
    `The line has ${count} ${count === 1 ? 'value' : 'values'}, but ${ending}`;
  const problem: Problem = { severity: 'error', code: 'field-count', message: describe(expected) };
  return unnumbered ? { ...problem, unnumbered: describe(unnumbered) } : problem;
}

/** Ends the message about a date that would be valid with day and month swapped. */
export const dateOrderHint = (dayFirst: boolean): string =>
  ` with the ${dayFirst ? 'day' : 'month'} first. Set the date order to ${dayFirst ? 'mdy' : 'dmy'}`;

/** Quotes a value for a message, and shortens a long one. */
export function quoted(value: string): string {
  return `"${truncate(value, 60)}"`;
}
