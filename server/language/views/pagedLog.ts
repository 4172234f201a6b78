import type { Search } from '../../../common/protocol/editor';
import type { Format } from '../../formats/format';
import type { ParserState } from '../../formats/text/header';
import type { FoundLine } from '../../sources/logLines';

export interface LogFacts {
  format: Format;
  /** Holds the order of day and month. */
  state: ParserState;
  totalLines?: number;
}

/** A log that is never held in memory whole. Its lines count from 1. */
export interface PagedLog {
  /** Passes on the lines from `first` to `last` that exist. If the log ends before `last`, the total is known. */
  visit(first: number, last: number, found: (line: FoundLine) => void): Promise<LogFacts>;
  find(line: number, search: Search): Promise<number | null>;
}

export function pickDateOrder({ dayFirst, yearFirst, dateOrderAssumed }: ParserState): ParserState {
  return { dayFirst, yearFirst, dateOrderAssumed };
}

/** Returns the complete header that a line needs when it is the first line of a view. */
export function headerAbove(found: FoundLine): string[] {
  return found.format.newHeaders?.().before(found) ?? [];
}
