import { parseDate, parseTime } from '../../../common/time';
import { isAddressText } from './numbers';

/**
 * Names the values of W3C lines that have lost their header. A site chooses which fields IIS logs, but not their order,
 * so the columns of some lines are aligned with that order by the form of their values.
 */

/** The values that the lines have at one position. */
type Column = string[];

interface Slot {
  name: string;
  fits?: (value: string) => boolean;
  isRequired?: boolean;
  /** Whether a new site logs it. This decides where the values do not. */
  isDefault?: boolean;
  /** Whether the client sends it, so that it may be absent or have any form. */
  isFreeText?: boolean;
}

const matches = (pattern: RegExp) => (value: string) => pattern.test(value);
const isName = (value: string): boolean => !isAddressText(value) && !value.startsWith('/');
const isDate = (value: string): boolean => [true, false].some((dayFirst) => parseDate(value, dayFirst) > 0);

const SLOTS: readonly Slot[] = [
  { name: 'date', fits: isDate, isRequired: true },
  { name: 'time', fits: (value) => parseTime(value) >= 0, isRequired: true },
  { name: 's-sitename', fits: isName },
  { name: 's-computername', fits: isName },
  { name: 's-ip', fits: isAddressText, isDefault: true },
  { name: 'cs-method', fits: matches(/^[A-Z_-]+$/), isRequired: true },
  { name: 'cs-uri-stem', fits: matches(/^[/*]/), isRequired: true },
  { name: 'cs-uri-query', isDefault: true, isFreeText: true },
  { name: 's-port', fits: matches(/^\d{1,5}$/), isDefault: true },
  { name: 'cs-username', isDefault: true, isFreeText: true },
  { name: 'c-ip', fits: isAddressText, isRequired: true },
  { name: 'cs-version', fits: matches(/^HTTP\/[\d.]+$/) },
  { name: 'cs(User-Agent)', fits: matches(/^(?!HTTP\/\d|\w+:\/\/)[^=]*[/+(]/), isDefault: true, isFreeText: true },
  { name: 'cs(Cookie)', fits: matches(/^[^/=(]+=/), isFreeText: true },
  { name: 'cs(Referer)', fits: matches(/^([\w-]+:\/)?\//), isDefault: true, isFreeText: true },
  { name: 'cs-host', fits: matches(/^(?!\d+$|-)[\w.:[\]-]+$/) },
  { name: 'sc-status', fits: matches(/^[1-5]\d\d$/), isRequired: true },
];

/** The numbers after the status, by how many they are. Any other count could be several choices of fields. */
const AFTER_STATUS: Record<number, string[] | undefined> = {
  0: [],
  2: ['sc-substatus', 'sc-win32-status'],
  3: ['sc-substatus', 'sc-win32-status', 'time-taken'],
  5: ['sc-substatus', 'sc-win32-status', 'sc-bytes', 'cs-bytes', 'time-taken'],
};
/** No error, or one of the ways in which a connection ends while a response is sent. */
const WIN32_OF_SUCCESS = /^(0|22|64|121|995|1229|1236)$/;

/** The custom fields that Microsoft recommends for finding weak TLS, with their hexadecimal codes. */
const TLS_FIELDS: readonly [name: string, codes: RegExp][] = [
  ['crypt-protocol', /^(4|10|40|100|400|1000)$/],
  ['crypt-cipher', /^(660[1-3ef]|661[01]|680[12])$/],
  ['crypt-hash', /^(0|800[34c-e])$/],
  ['crypt-keyexchange', /^(0|a400|aa0[25]|ae06)$/],
];

/** A few damaged lines must not hide what a column holds. */
const MIN_SHARE = 0.6;
/** No site is expected to add more custom fields than this. */
const MAX_CUSTOM_FIELDS = 12;

const present = (column: Column): Column => column.filter((value) => value !== '-' && value !== '');
const share = (column: Column, fits: (value: string) => boolean): number => column.filter(fits).length / column.length;

/** `rows` have the same number of values. Returns undefined if they fit no choice of fields, or more than one. */
export function inferFields(rows: string[][]): string[] | undefined {
  const columns = rows[0].map((_, at) => rows.map((row) => row[at]));
  if (columns.length > SLOTS.length + 5 + MAX_CUSTOM_FIELDS) return undefined;
  const leading = alignColumns(columns);
  if (!leading) return undefined;
  const rest = columns.slice(leading.length);
  const tls = findTlsFields(rest);
  const firstCustom = rest.findIndex((column, at) => at === tls || share(column, matches(/^\d+$/)) < MIN_SHARE);
  const numbers = AFTER_STATUS[firstCustom < 0 ? rest.length : firstCustom];
  if (!numbers || (numbers.length > 0 && !areStatusDetails(columns[leading.length - 1], rest))) return undefined;

  const names = [...leading, ...numbers];
  // A lone name before the server's address is the site's only in its usual form, or among the defaults of IIS 6.
  const isSite = /^W3SVC\d+$/i.test(rows[0][2]) || !numbers.includes('time-taken');
  if (names[2] === 's-sitename' && names[3] === 's-ip' && !isSite) names[2] = 's-computername';
  for (let at = numbers.length; at < rest.length; at++) {
    const values = present(rest[at]);
    const [tlsName, codes] = (tls >= 0 && TLS_FIELDS[at - tls]) || [];
    const holdsAddresses = share(values, (value) => isAddressText(value.split(',', 1)[0])) >= MIN_SHARE;
    if (tlsName && values.every((value) => codes?.test(value))) names.push(tlsName);
    else if (holdsAddresses && !names.includes('X-Forwarded-For')) names.push('X-Forwarded-For');
    else names.push(`x-field-${names.length + 1}`);
  }
  return names;
}

/** How well a column suits a field, or -Infinity if it cannot be that field. */
function score(column: Column, { fits, isFreeText, isDefault }: Slot): number {
  const values = present(column);
  const bonus = isDefault ? 0.5 : 0;
  if (!isFreeText) return fits && share(column, fits) >= MIN_SHARE ? 1 + bonus : -Infinity;
  if (!fits || values.length === 0) return bonus;
  // A number here means that the status lies further left.
  return share(values, matches(/^\d+$/)) >= MIN_SHARE ? -Infinity : 4 * share(values, fits) - 2 + bonus;
}

/** Finds the best names for the columns up to the status. */
function alignColumns(columns: Column[]): string[] | undefined {
  // The best names so far, by how many columns they cover.
  let best: ({ names: string[]; score: number } | undefined)[] = [{ names: [], score: 0 }];
  for (const slot of SLOTS) {
    const next = slot.isRequired ? [] : [...best];
    for (const [at, before] of best.entries()) {
      if (!before || at >= columns.length) continue;
      const total = before.score + score(columns[at], slot);
      if (total > (next[at + 1]?.score ?? -Infinity))
        next[at + 1] = { names: [...before.names, slot.name], score: total };
    }
    best = next;
  }
  return best.find((aligned) => aligned !== undefined)?.names;
}

/** Returns the position of the TLS protocol if the cipher follows it, or -1. Both often look like decimal numbers. */
function findTlsFields(columns: Column[]): number {
  const holds = (column: Column | undefined, codes: RegExp): boolean =>
    share(present(column ?? []), matches(codes)) === 1;
  const [[, protocols], [, ciphers]] = TLS_FIELDS;
  return columns.findIndex((column, at) => holds(column, protocols) && holds(columns[at + 1], ciphers));
}

/** Whether the first two columns are the substatus and the Win32 status, rather than sizes or a duration. */
function areStatusDetails(statuses: Column, [substatuses, win32]: Column[]): boolean {
  const successes = statuses.flatMap((status, row) => (Number(status) < 400 ? row : []));
  const usual = successes.filter((row) => substatuses[row] === '0' && WIN32_OF_SUCCESS.test(win32[row]));
  return share(substatuses, matches(/^\d{1,3}$/)) >= MIN_SHARE && usual.length >= successes.length * MIN_SHARE;
}
