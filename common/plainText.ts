/** Control characters and bidirectional overrides. Either could make a terminal show or do something unexpected. */
const UNSAFE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

export const unicodeEscape = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** Replaces characters that are unsafe to print with JSON escapes such as `\u001b`. */
export function printable(text: string): string {
  return text.replace(UNSAFE, unicodeEscape);
}

/** Keeps the first `length` characters, and adds an ellipsis if any were dropped. */
export function truncate(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length).toWellFormed()}…` : text;
}

/** Like `truncate`, but the ellipsis counts towards `width`. */
export const truncateToWidth = (text: string, width: number): string =>
  text.length > width ? truncate(text, width - 1) : text;

/** Encodes text as UTF-8 in base64. It also runs in a browser, which has no `Buffer`. */
export const toBase64 = (text: string): string =>
  btoa(Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte)).join(''));
