import type { Entry } from './entry';
import type { Layout } from './layout';
import { splitByFormat } from './splitByFormat';
import { splitNcsa } from './ncsa';
import { findWrittenUnit } from './ncsaExtras';
import { type Problem, wrongFieldCount } from '../problem';
import { TOMCAT } from '../producers';
import * as split from './split';
import type { Values } from './values';

type Splitter = (values: Values, start: number, end: number) => unknown;

const separatedBy =
  (separator: number): Splitter =>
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

  const splitters: Splitter[] = [split.splitOnBlanks];
  if (saw & split.SAW_QUOTE) splitters.splice(quotesFirst ? 0 : 1, 0, split.splitQuoted);
  if (saw & split.SAW_TAB) splitters.splice(tabsFirst ? 0 : splitters.length, 0, byTabs);
  if (hasApostrophes) splitters.unshift(split.splitOnApostrophes);
  const line = values.bytes.subarray(start, end);
  if (line.includes(split.COMMA)) splitters.push(byCommas);
  if (line.includes(split.SEMICOLON)) splitters.push(bySemicolons);
  return splitBestWay(entry, layout, start, end, splitters, fieldsLine);
}

function readHeaderless(entry: Entry, layout: Layout, start: number, end: number): Problem | undefined {
  const { values } = entry;
  const { syntax, logFormat } = layout;
  if (syntax === 'native')
    return splitBestWay(entry, layout, start, end, [split.splitNative, byCommas, bySemicolons, byTabs]);
  const extraFields = logFormat ? undefined : splitNcsa(values, start, end, layout.isUnitSet);
  if (extraFields) {
    entry.extraFields = extraFields;
    return entry.check(layout, layout.isUnitSet ? undefined : findWrittenUnit(extraFields));
  }
  if (logFormat && splitByFormat(values, start, end, logFormat)) return entry.check(layout);
  values.clear();
  const message = logFormat
    ? 'The line does not match the configured log format'
    : 'The line is not in the NCSA format, which is: host ident user [time] "request" status bytes';
  return { severity: 'error', code: 'bad-line', message };
}

/** Uses the first way of splitting that fits. If none does, reports the problem of the one that came closest. */
function splitBestWay(
  entry: Entry,
  layout: Layout,
  start: number,
  end: number,
  splitters: Splitter[],
  fieldsLine?: number,
): Problem | undefined {
  const { values } = entry;
  const wanted = layout.fields.length;
  const attempt = (splitter: Splitter): void => {
    splitter(values, start, end);
    values.dropEmptyTail(wanted);
  };
  let closest = splitters[0];
  let distance = Infinity;
  for (const splitter of splitters) {
    attempt(splitter);
    if (values.count === wanted && !entry.check(layout)) return undefined;
    if (Math.abs(values.count - wanted) < distance) [closest, distance] = [splitter, Math.abs(values.count - wanted)];
  }
  attempt(closest);
  if (values.count === wanted) return entry.check(layout);
  if (fieldsLine !== undefined)
    return wrongFieldCount(values.count, `#Fields on line ${fieldsLine} names ${wanted}`, `#Fields names ${wanted}`);
  const name = layout.inferred ? `${layout.inferred} layout` : layout.producer.name;
  return wrongFieldCount(values.count, `the ${name} has ${wanted}`);
}
