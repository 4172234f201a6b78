import { printable } from './plainText';

/** Text for a spreadsheet's cell. One that would run as a formula gets an apostrophe, which makes it text. */
export function inertCell(text: string): string {
  return printable(/^\s*[=+\-@\uff1d\uff0b\uff0d\uff20]/.test(text) ? `'${text}` : text);
}

/** A semicolon counts too. Where it is the list separator, log text could otherwise start a cell of its own. */
export const needsCsvQuotes = (text: string): boolean => /[",;]/.test(text);

export const quoteCsv = (text: string): string => `"${text.replaceAll('"', '""')}"`;

/** Rows as a spreadsheet takes them from the clipboard. An opening quote would hide a formula, or swallow cells. */
export function tabSeparated(rows: (string | number | boolean | null)[][]): string {
  const cell = (value: (typeof rows)[0][0]): string =>
    typeof value === 'string' ? inertCell(value).replace(/^(?=\s*")/, "'") : String(value ?? '');
  return rows.map((row) => row.map(cell).join('\t')).join('\n');
}
