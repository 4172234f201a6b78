import { UNKNOWN_ZONE_NOTICE } from '../../common/protocol/catalog';
import type { TimeUnit } from '../../common/time';

/** Settings for what a log does not state. When a default is used, a notice names it. */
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
  return `Lines that are not UTF-8 are read as ${codePage}. If characters look wrong, set the code page.`;
}

export const UNIT_NAMES: Record<TimeUnit, string> = {
  s: 'seconds',
  ms: 'milliseconds',
  us: 'microseconds',
  ns: 'nanoseconds',
};

export const unitNotice = (unit: TimeUnit): string =>
  `The time-taken field is logged in ${UNIT_NAMES[unit]} and reported in milliseconds.`;

export const NO_TIME_NOTICE = 'The log has neither a date nor a time field.';

/** For times that are logged without a zone. */
export const zoneNotice = ({ localTimeZone }: ReadOptions): string =>
  localTimeZone ? `The log uses local time, which is converted from ${localTimeZone} to UTC.` : UNKNOWN_ZONE_NOTICE;
