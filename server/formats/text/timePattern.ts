import { DateTime } from 'luxon';
import { parseDateTime } from '../../../common/time';

/** The pattern of a time in a log format: strftime's for Apache, or Java's for Tomcat. */
export interface TimePattern {
  /** Whether the times carry no zone. */
  isLocal: boolean;
  /** Returns milliseconds, or NaN. A time without a zone is read as UTC. */
  parse(text: string): number;
}

const SHORTHANDS: Record<string, string> = { '%F': '%Y-%m-%d', '%D': '%m/%d/%y', '%T': '%H:%M:%S', '%R': '%H:%M' };
/** Luxon's token for each of strftime's. */
const TOKENS: Record<string, string | undefined> = {
  ...{ '%Y': 'yyyy', '%y': 'yy', '%m': 'MM', '%b': 'MMM', '%h': 'MMM', '%B': 'MMMM', '%d': 'dd', '%e': 'd' },
  ...{ '%a': 'EEE', '%A': 'EEEE', '%H': 'HH', '%I': 'hh', '%p': 'a', '%M': 'mm', '%S': 'ss', '%z': 'ZZZ' },
  ...{ msec_frac: 'u', usec_frac: 'u' },
};

export const hasDate = (pattern: string): boolean => /%[dFDe]|dd/.test(pattern);

export function compileTimePattern(pattern: string): TimePattern {
  const stated = pattern.replace(/(begin|end):/g, '').replace(/%[FDTR]/g, (shorthand) => SHORTHANDS[shorthand]);
  const format = stated.includes('%')
    ? stated.replace(/%.|[mu]sec_frac|[a-z]/gi, (token) => TOKENS[token] ?? `'${token}'`)
    : stated;
  const dayFirst = /d.*M/.test(format);
  return {
    isLocal: !/[zZX]|UTC|GMT/.test(stated),
    parse(text) {
      const time = DateTime.fromFormat(text, format, { zone: 'utc', locale: 'en-US' });
      // Luxon lacks some tokens, such as the name of a zone.
      return time.isValid ? time.toMillis() : parseDateTime(text, dayFirst);
    },
  };
}
