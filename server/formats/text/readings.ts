import type { Entry } from './entry';
import type { Layout } from './layout';
import { splitByFormat } from './logFormat';
import { splitNcsa } from './ncsa';
import type { Problem } from '../problem';
import { TOMCAT } from '../producers';
import * as split from './split';
import type { Values } from './values';

type Reading = (values: Values, start: number, end: number) => unknown;

const separatedBy =
  (separator: number): Reading =>
  (values, start, end) =>
    split.splitOnSeparator(values, start, end, separator);
const byTabs = separatedBy(split.TAB);
const byCommas = separatedBy(split.COMMA);
const bySemicolons = separatedBy(split.SEMICOLON);

const BOTH_BLANKS = split.SAW_TAB | split.SAW_SPACE;

/** Splits and checks a line under `layout`, leaving the result in `entry`. Returns why it does not fit, if so. */
export function readEntry(
  entry: Entry,
  layout: Layout,
  start: number,
  end: number,
  fieldsLine?: number,
): Problem | undefined {
  const { values } = entry;
  if (layout.syntax !== 'w3c') return readHeaderless(entry, layout, start, end);

  const saw = split.splitOnBlanks(values, start, end);
  // Up to version 7, Tomcat puts strings between apostrophes.
  const hasApostrophes = layout.producer.id === TOMCAT.id && split.opensApostrophe(values);
  const quotesFirst = layout.producer.quotes && (saw & split.SAW_QUOTE) !== 0;
  const tabsFirst = (saw & BOTH_BLANKS) === BOTH_BLANKS;
  if (values.count === layout.fields.length && !quotesFirst && !tabsFirst && !hasApostrophes && !entry.check(layout))
    return undefined;

  const readings: Reading[] = [split.splitOnBlanks];
  if (saw & split.SAW_QUOTE) readings.splice(quotesFirst ? 0 : 1, 0, split.splitQuoted);
  if (saw & split.SAW_TAB) readings.splice(tabsFirst ? 0 : readings.length, 0, byTabs);
  if (hasApostrophes) readings.unshift(split.splitOnApostrophes);
  const line = values.bytes.subarray(start, end);
  if (line.includes(split.COMMA)) readings.push(byCommas);
  if (line.includes(split.SEMICOLON)) readings.push(bySemicolons);
  return bestReading(entry, layout, start, end, readings, fieldsLine);
}

function readHeaderless(entry: Entry, layout: Layout, start: number, end: number): Problem | undefined {
  const { values } = entry;
  const { syntax, logFormat } = layout;
  if (syntax === 'native')
    return bestReading(entry, layout, start, end, [split.splitNative, byCommas, bySemicolons, byTabs]);
  const findings = logFormat ? undefined : splitNcsa(values, start, end);
  if (findings) entry.extraFields = findings;
  if (findings?.includes('milliseconds')) return entry.check(layout, 'ms');
  if (findings || (logFormat && splitByFormat(values, start, end, logFormat))) return entry.check(layout);
  values.clear();
  const message = logFormat
    ? 'The line does not fit the log format that is set'
    : 'Not an NCSA line: host ident user [time] "request" status bytes';
  return { severity: 'error', code: 'bad-line', message };
}

/** Takes the first reading that fits; when none does, the complaint is about the one that came closest. */
function bestReading(
  entry: Entry,
  layout: Layout,
  start: number,
  end: number,
  readings: Reading[],
  fieldsLine?: number,
): Problem | undefined {
  const { values } = entry;
  const wanted = layout.fields.length;
  const attempt = (reading: Reading): void => {
    reading(values, start, end);
    // A separator at the end of the line opens no further value.
    const isEmpty = (index: number): boolean => values.starts[index] === values.ends[index];
    while (values.count > wanted && values.count <= values.starts.length && isEmpty(values.count - 1)) values.count--;
  };
  let closest = readings[0];
  let distance = Infinity;
  for (const reading of readings) {
    attempt(reading);
    if (values.count === wanted && !entry.check(layout)) return undefined;
    if (Math.abs(values.count - wanted) < distance) [closest, distance] = [reading, Math.abs(values.count - wanted)];
  }
  attempt(closest);
  if (values.count === wanted) return entry.check(layout);
  const against = (authority: string): string =>
    `${values.count} ${values.count === 1 ? 'value' : 'values'}, but ${authority} ${wanted}`;
  const problem = { severity: 'error', code: 'field-count' } as const;
  if (fieldsLine !== undefined)
    return {
      ...problem,
      message: against(`#Fields on line ${fieldsLine} names`),
      unnumbered: against('#Fields names'),
    };
  return {
    ...problem,
    message: against(`the ${layout.inferred ? `${layout.inferred} layout` : layout.producer.name} has`),
  };
}
