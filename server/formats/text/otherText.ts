import type { Problem } from '../problem';

/** Text in a log that is neither an entry nor a malformed one. */

const strayText = (message: string): Problem => ({ severity: 'warning', code: 'stray-text', message });

export const TEXT_ABOVE = strayText('Text above the header is not part of the log');
export const HALF_LINE = strayText(
  'The line begins with a half-written line and NUL padding, so only the text after the padding is read',
);
export const CONSOLE_OUTPUT = strayText('The line is other output of the container, not a request');

/** Docker puts the time before all output of a container. */
export const CONTAINER_PREFIX = /^\d{4}-\d\d-\d\dT[\d:]{8}\.\d{3,9}Z( |$)/;

/** Whether a line has the time that Docker puts before all output of a container, and no request after it. */
export function isConsoleOutput(bytes: Buffer, start: number, end: number): boolean {
  const text = bytes.toString('latin1', start, Math.min(end, start + 2048));
  return CONTAINER_PREFIX.test(text) && !/\b[A-Z]{3,7} (\/|https?:)|\[\d+\/\w+\/\d/.test(text);
}

/** Distinguishes a malformed entry from a title or a prompt, which has no time and no path among several values. */
export function looksLikeData(bytes: Buffer, start: number, end: number): boolean {
  const text = bytes.toString('latin1', start, Math.min(end, start + 2048));
  return /^"?\d/.test(text) ? /\d:\d\d|[\s,]\//.test(text) : /[\s,"]\/\S*.*[\s,][1-5]\d\d\b/.test(text);
}
