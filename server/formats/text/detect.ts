import type { Traits } from '../format';
import { lineEnd } from '../lines';
import type { ReadOptions } from '../options';
import { readExportMark } from './exportMark';
import type { ParserState } from './header';
import { LogParser } from './parser';

/** Looks for a header, or for lines of a known layout. `tail` helps to tell the order of day and month. */
export function detectText(head: Buffer, options: ReadOptions, tail?: Buffer): Traits | undefined {
  const state = dateOrderOf(head, tail, options);
  const parser = new LogParser(options, state);
  let [entries, others] = [0, 0];
  let isLog = false;
  for (let start = 0, line = 1; start < head.length && !isLog; line++) {
    const end = lineEnd(head, start);
    const kind = parser.parse(head, start, end, line);
    if (kind === 'entry') entries++;
    else if (kind === 'malformed' || parser.problem?.code === 'stray-text') others++;
    else if (kind === 'directive') {
      const { fieldsLine, software = '' } = parser.snapshot();
      isLog =
        fieldsLine !== undefined ||
        parser.problem?.code === 'bad-fields' ||
        /^Microsoft (Internet|HTTP)/i.test(software);
    }
    isLog ||= entries >= 5;
    start = end + 1;
  }
  if (!isLog && (entries === 0 || others > entries + 3)) return undefined;
  return {
    source: 'logs',
    state,
    spansLines: false,
    exportMark: readExportMark(head),
  };
}

/** A year-last date followed by a time, near the start of a line: a URL further on must not count. */
const YEAR_LAST_DATE =
  /^(?:[^\s,;]{1,64}[ \t,;]+){0,3}?"?(\d{1,2})([/.-])(\d{1,2})\2(?:\d{4}|\d\d)[ \t,;"]+\d{1,2}:\d\d/gm;

function dateOrderOf(head: Buffer, tail: Buffer | undefined, options: ReadOptions): ParserState {
  if (options.dateOrder) return { dayFirst: options.dateOrder === 'dmy' };
  if (head.toString('latin1', 0, 4096).search(YEAR_LAST_DATE) < 0) return {};
  const sample = `${head.toString('latin1')}\n${tail?.toString('latin1') ?? ''}`;
  let [dayFirst, monthFirst, dotted, ambiguous] = [0, 0, false, false];
  for (const [, first, separator, second] of sample.matchAll(YEAR_LAST_DATE)) {
    if (Number(first) > 12) dayFirst++;
    if (Number(second) > 12) monthFirst++;
    dotted ||= separator === '.';
    ambiguous ||= Number(first) !== Number(second);
  }
  if (dayFirst !== monthFirst) return { dayFirst: dayFirst > monthFirst };
  return { dayFirst: dotted, dateOrderAssumed: ambiguous };
}

/** What to tell the user when `state` rests on a guess about day and month. */
export function dateOrderNotice(state: ParserState): string | undefined {
  if (!state.dateOrderAssumed) return undefined;
  const order = state.dayFirst ? 'day/month/year' : 'month/day/year';
  return `The order of day and month is ambiguous: dates are read as ${order}. Set the date order if that is wrong.`;
}
