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
  /** The position of the value at fault, when it is one value. */
  field?: number;
}

/** A value as a message quotes it. */
export function quoted(value: string): string {
  return `"${value.length > 60 ? `${value.slice(0, 60).toWellFormed()}…` : value}"`;
}
