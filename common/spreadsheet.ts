import { printable } from './plainText';

/** Makes text safe for a spreadsheet. Text that would run as a formula gets a leading apostrophe. */
export function inertCell(text: string): string {
  return printable(/^\s*[=+\-@\uff1d\uff0b\uff0d\uff20]/.test(text) ? `'${text}` : text);
}

/** A semicolon counts too. Where it is the list separator, log text could otherwise start a cell of its own. */
export const needsCsvQuotes = (text: string): boolean => /[",;]/.test(text);

export const quoteCsv = (text: string): string => `"${text.replaceAll('"', '""')}"`;

/** Formats rows for pasting into a spreadsheet. A leading quote is escaped: it could hide a formula or join cells. */
export function tabSeparated(rows: (string | number | boolean | null)[][]): string {
  const cell = (value: (typeof rows)[0][0]): string =>
    typeof value === 'string' ? inertCell(value).replace(/^(?=\s*")/, "'") : String(value ?? '');
  return rows.map((row) => row.map(cell).join('\t')).join('\n');
}
