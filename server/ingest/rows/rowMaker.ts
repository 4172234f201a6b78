import { Failure } from '../../../common/failure';
import { LIMITS } from '../../../common/limits';
import type { LineCounts } from '../../../common/protocol/catalog';
import type { Profile } from '../../cache/records';
import type { ParserState } from '../../formats/text/header';

/** Turns the lines of one log, as UTF-8 in blocks of whole lines, into rows. */
export interface RowMaker {
  /** How many lines it has passed. */
  readonly line: number;
  /** Passes lines without making rows. */
  skip(bytes: Buffer): void;
  /** `open` marks a last line without a line feed. */
  read(bytes: Buffer, open: boolean): void;
  /** Called after the last block of the log. */
  finish(): void;
  /** Returns what was read since the last call. */
  endStretch(): { counts: LineCounts; profile: Profile; state: ParserState };
}

export const HALF_WRITTEN = '. The line has no end yet, so it may be half-written';

export function checkColumnCount(count: number): void {
  if (count > LIMITS.columnsPerFile) throw new Failure(`it has more than ${LIMITS.columnsPerFile} different fields`);
}
