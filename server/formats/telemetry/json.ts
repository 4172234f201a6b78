import { randomUUID } from 'node:crypto';
import { LIMITS } from '../../../common/limits';
import type { Problem } from '../problem';

export type JsonObject = Record<string, unknown>;

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The value at a path of keys, or undefined where the path ends early. */
export function dig(value: unknown, ...path: string[]): unknown {
  for (const key of path) value = isObject(value) ? value[key] : undefined;
  return value;
}

export function asText(value: unknown): string | undefined {
  if (typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean') return String(value);
  return typeof value === 'string' && value !== '' && value !== '-' ? value : undefined;
}

/** Exports write the same field sometimes as a number and sometimes as a string. */
export function asNumber(value: unknown): number | undefined {
  const number = typeof value === 'string' && value.trim() !== '' ? Number(value) : value;
  return typeof number === 'number' && Math.abs(number) <= Number.MAX_SAFE_INTEGER ? number : undefined;
}

export function asInteger(value: unknown): number | undefined {
  const number = asNumber(value);
  return Number.isInteger(number) ? number : undefined;
}

const MAY_HOLD_LONG_NUMBER = /(?:^|[:,[])\s*-?\d{16}/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;
/** Marks the digits of a long number while they pass through `JSON` as a string. No log can know it. */
const DIGITS_MARK = randomUUID();
const MARKED_DIGITS = new RegExp(`"${DIGITS_MARK}(-?\\d+)"`, 'g');
/** Nearly the largest BIGINT. Spark's port draws the line here too. */
const MAX_INTEGER = 9n * 10n ** 18n;

/** As `JSON.parse`, but a whole number that a double would round becomes a `bigint`, or text if SQL cannot hold it. */
export function parseJson(json: string): unknown {
  const rounded: unknown = JSON.parse(json);
  if (!MAY_HOLD_LONG_NUMBER.test(json)) return rounded;
  const marked = json.replace(STRING_OR_NUMBER, (token) =>
    /^-?\d{16,}$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${DIGITS_MARK}${token}"` : token,
  );
  return JSON.parse(marked, (_, value: unknown) => {
    if (typeof value !== 'string' || !value.startsWith(DIGITS_MARK)) return value;
    const digits = value.slice(DIGITS_MARK.length);
    return Math.abs(Number(digits)) < 1e19 && BigInt(digits.replace('-', '')) < MAX_INTEGER ? BigInt(digits) : digits;
  });
}

function stringify(value: unknown): string {
  if (typeof value === 'bigint') return String(value);
  try {
    return JSON.stringify(value);
  } catch {
    // It holds a `bigint`, which is too rare to look for in every value.
    const marked = JSON.stringify(value, (_, item: unknown) => (typeof item === 'bigint' ? DIGITS_MARK + item : item));
    return marked.replace(MARKED_DIGITS, '$1');
  }
}

/** The records in one JSON text: itself, or the items of its array, `records` envelope or Elasticsearch `hits`. */
export function parseRecords(json: string): unknown[] | Problem {
  if (isTooDeep(json)) {
    return {
      severity: 'error',
      code: 'bad-json',
      message: `The JSON is nested deeper than the limit of ${LIMITS.jsonDepth} levels`,
    };
  }
  let value: unknown;
  try {
    value = parseJson(json);
  } catch (error) {
    // Version 1 of Application Gateway writes a missing number as a bare dash.
    const mended = json.includes('"ApplicationGatewayAccessLog"') ? json.replace(/":-(?=[,}])/g, '":null') : json;
    if (mended !== json) return parseRecords(mended);
    return {
      severity: 'error',
      code: 'bad-json',
      message: `The JSON is not valid: ${(error as Error).message.toWellFormed()}`,
    };
  }
  const records = dig(value, 'records') ?? dig(value, 'hits', 'hits') ?? value;
  return Array.isArray(records) ? records : [value];
}

/** The object that a text holds as JSON, if it does. */
export function embeddedObject(json: string): JsonObject | undefined {
  const parsed = json.startsWith('{') ? parseRecords(json) : undefined;
  return Array.isArray(parsed) && parsed.length === 1 && isObject(parsed[0]) ? parsed[0] : undefined;
}

/** This is checked on the text, because parsing millions of brackets would use the memory that the limit protects. */
function isTooDeep(json: string): boolean {
  if (countUpToLimit(json, '{') + countUpToLimit(json, '[') <= LIMITS.jsonDepth) return false;
  let depth = 0;
  for (let at = 0; at < json.length; at++) {
    const code = json.charCodeAt(at);
    if (code === 0x22) {
      for (at++; at < json.length && json.charCodeAt(at) !== 0x22; at++) if (json.charCodeAt(at) === 0x5c) at++;
    } else if (code === 0x5b || code === 0x7b) {
      if (++depth > LIMITS.jsonDepth) return true;
    } else if (code === 0x5d || code === 0x7d) depth--;
  }
  return false;
}

function countUpToLimit(text: string, char: string): number {
  let count = 0;
  for (let at = text.indexOf(char); at >= 0 && count <= LIMITS.jsonDepth; at = text.indexOf(char, at + 1)) count++;
  return count;
}

/** DuckDB rejects half a surrogate pair, which a message cut short by an SDK can end in. */
export function wellFormedJson(value: unknown): string {
  const json = stringify(value);
  return json.includes('\\ud')
    ? json.replace(/\\(?:\\|(ud[89a-f]..))/g, (escape, lone) => (lone ? '\uFFFD' : escape))
    : json;
}
