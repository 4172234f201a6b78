import { LIMITS } from '../../common/limits';
import { parseDate, parseTime } from '../../common/time';
import { isAddressText } from '../formats/text/numbers';

/** `fits` says whether a value could be this field, given the field name of the value before it. */
type Rule = [name: string, fits: (value: string, previous: string | undefined) => boolean];

const isNumber = (value: string): boolean => /^\d{1,15}$/.test(value);

/** The first unused rule that fits names a value. The rules rely on the order in which IIS writes fields. */
const RULES: Rule[] = [
  ['date', (value) => !Number.isNaN(parseDate(value, false))],
  ['time', (value) => !Number.isNaN(parseTime(value))],
  ['s-sitename', (value) => /^(W3SVC|FTPSVC)\d+$/i.test(value)],
  ['cs-method', (value) => /^(GET|POST|HEAD|PUT|DELETE|PATCH|OPTIONS|PROPFIND|CONNECT|TRACE)$/.test(value)],
  ['cs-uri-stem', (value) => value.startsWith('/')],
  ['cs-uri-query', (value, previous) => previous === 'cs-uri-stem' && (value === '-' || value.includes('='))],
  ['s-port', (value) => /^(80|443|8080|8443)$/.test(value)],
  ['cs-username', (value, previous) => previous === 's-port' && !isAddressText(value) && !isNumber(value)],
  ['cs-version', (value) => value.startsWith('HTTP/')],
  ['cs(Referer)', (value) => /^https?:\/\//.test(value)],
  ['cs(User-Agent)', (value) => /^[a-z][\w.-]*\/\d/i.test(value)],
  ['sc-status', (value) => /^[1-5]\d\d$/.test(value)],
];

/** The fields that IIS writes after the status, by their number. Two numbers would be ambiguous. */
const AFTER_STATUS: Record<number, string[] | undefined> = {
  3: ['sc-substatus', 'sc-win32-status', 'time-taken'],
  5: ['sc-substatus', 'sc-win32-status', 'sc-bytes', 'cs-bytes', 'time-taken'],
};

/** Guesses field names from a line's values. An unrecognised value is named `x-field-N`, for the user to rename. */
export function guessFields(line: string): string[] {
  const values = line.trim().split(/[ \t]+/, LIMITS.fields);
  const names: (string | undefined)[] = [];
  for (const value of values) {
    // After the status, 80 or 443 is a size or a duration.
    const isOpen = (name: string): boolean =>
      !names.includes(name) && !(name === 's-port' && names.includes('sc-status'));
    names.push(RULES.find(([name, fits]) => isOpen(name) && fits(value, names.at(-1)))?.[0]);
  }
  const addresses = values
    .flatMap((value, index) => (!names[index] && isAddressText(value) ? [index] : []))
    .slice(0, 2);
  addresses.forEach((index, order) => (names[index] = order === addresses.length - 1 ? 'c-ip' : 's-ip'));

  const next = names.indexOf('sc-status') + 1;
  const numbers = values.slice(next);
  const closing = next > 0 && numbers.every(isNumber) ? AFTER_STATUS[numbers.length] : undefined;
  if (closing && Number(numbers[0]) < 1000) names.splice(next, closing.length, ...closing);
  return names.map((name, index) => name ?? `x-field-${index + 1}`);
}
