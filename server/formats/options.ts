import { UNKNOWN_ZONE_NOTICE } from '../../common/protocol/catalog';
import type { TimeUnit } from '../../common/time';

/** What a log does not say about itself. Every option has a default that is named in a notice when it is used. */
export interface ReadOptions {
  /** Overrides the producer's unit of `time-taken`. */
  timeTakenUnit?: TimeUnit;
  /** The zone of times logged without an offset in local time. */
  localTimeZone?: string;
  dateOrder?: 'mdy' | 'dmy';
  /** The encoding of lines that are not UTF-8. */
  codePage?: string;
  /** The text of nginx's `log_format` or Apache's `LogFormat`. */
  logFormat?: string;
}

export const DEFAULT_CODE_PAGE = 'windows-1252';

export function codePageNotice({ codePage = DEFAULT_CODE_PAGE }: ReadOptions): string {
  return `Lines that are not UTF-8 are read as ${codePage}. Set the code page if that is wrong.`;
}

export const UNIT_NAMES: Record<TimeUnit, string> = {
  s: 'seconds',
  ms: 'milliseconds',
  us: 'microseconds',
  ns: 'nanoseconds',
};

export const unitNotice = (unit: TimeUnit): string =>
  `time-taken is logged in ${UNIT_NAMES[unit]} and reported in milliseconds.`;

export const NO_TIME_NOTICE = 'Neither date nor time is logged.';

/** For times that are logged without a zone. */
export const zoneNotice = ({ localTimeZone }: ReadOptions): string =>
  localTimeZone ? `Logged in local time, converted from ${localTimeZone} to UTC.` : UNKNOWN_ZONE_NOTICE;
