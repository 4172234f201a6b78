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
  if (typeof value === 'number' || typeof value === 'boolean') return String(value);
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

/** The records in one JSON text: itself, or the items of its `records` envelope or array. */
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
    value = JSON.parse(json);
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
  const records = dig(value, 'records') ?? value;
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
  const json = JSON.stringify(value);
  return json.includes('\\ud')
    ? json.replace(/\\(?:\\|(ud[89a-f]..))/g, (escape, lone) => (lone ? '\uFFFD' : escape))
    : json;
}
