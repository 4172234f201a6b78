import type { TimeUnit } from '../../../common/time';
import { parseUnit } from '../durations';
import type { Word } from './ncsaExtras';

/** Guesses which of the extra values of an NCSA line is the request's duration. */

export interface Duration {
  /** The number alone. */
  word: Word;
  /** How it was recognised. A unit is written after the number, or in its name. */
  by: TimeUnit | 'namedTime' | 'decimalTime' | 'wholeTime';
}

/** The first group is a unit, as in `duration_ms`. Names of the first kind are preferred. */
const NAMES = [
  /^(?:rt|req(?:uest)?[_-]?time)(?:[_-]?([mun]?s|m?sec))?$/,
  /^(?:(?:(?:resp(?:onse)?|total)[_-]?)?time|time[_-]?taken|duration|elapsed|latency|took)(?:[_-]?([mun]?s|m?sec))?$/,
];
/** A pair inside a quoted or bracketed list. One in a URL or a cookie follows `?`, `&` or `;` instead. */
const INNER_PAIR = /(?:^|[[{(,|]|(?<!;) )(?:\\?")?([a-z_][\w-]*)(?:\\?")?(?:=|: ?)(?:\\?")?(\d[^,;|"\\\]})]*)/gi;
const NUMBER_AND_WORD = /^(\d{1,12}(?:\.\d+)?)(?:( ?)([^ \d.,;|\]})][^ ,;|\]})]*))?(?=$|[ ,;|\]})])/;

export const isDecimal = ({ text }: Word): boolean => /^\d{1,6}\.\d+$/.test(text);
const isWhole = ({ text }: Word): boolean => /^\d{1,12}$/.test(text);

/** A whole number gives the kind `wholeTime`. It is a duration only if the user says in which unit. */
export function findDuration(words: Word[]): Duration | undefined {
  const named = words.flatMap((word, at) => [withUnitAfter(word, words[at + 1]), ...listInnerPairs(word)]);
  for (const pattern of NAMES) {
    for (const word of named) {
      const name = pattern.exec(word.name ?? '');
      if (!name) continue;
      const number = readNumber(word);
      // The duration has a place in the line, so no other number is taken for it.
      if (!number && word.text === '-') return undefined;
      if (!number) continue;
      const unit = number.unit ?? parseUnit(name[1] ?? '');
      if (unit || isDecimal(number.word)) return { word: number.word, by: unit ?? 'namedTime' };
      if (isWhole(number.word)) return { word: number.word, by: 'wholeTime' };
    }
  }
  const unnamed = named.filter(({ name }) => !name);
  const withUnit = unnamed.map(readNumber).findLast((number) => number?.unit);
  if (withUnit?.unit) return { word: withUnit.word, by: withUnit.unit };

  // nginx writes three decimals. The largest is the request's time, because it includes the upstream times.
  const [largest] = unnamed.filter(({ text }) => /^\d{1,6}\.\d{3}$/.test(text)).sort((a, b) => +b.text - +a.text);
  const last = unnamed.at(-1);
  if (largest) return { word: largest, by: 'decimalTime' };
  // The example format for compression in nginx's manual ends in a quoted ratio.
  if (last && isDecimal(last) && !last.isQuoted) return { word: last, by: 'decimalTime' };
  return last && isWhole(last) ? { word: last, by: 'wholeTime' } : undefined;
}

/** Joins `260.403 ms` into one word. */
function withUnitAfter(word: Word, next: Word | undefined): Word {
  const isUnit = next && !next.name && next.start === word.end + 1 && parseUnit(next.text);
  return isUnit ? { ...word, text: `${word.text} ${next.text}`, end: next.end } : word;
}

function listInnerPairs({ text, start }: Word): Word[] {
  const pairs: Word[] = [];
  if (!/[=:]/.test(text)) return pairs;
  INNER_PAIR.lastIndex = 0;
  for (let match = INNER_PAIR.exec(text); match; match = INNER_PAIR.exec(text)) {
    const [whole, name, value] = match;
    const from = match.index + whole.length - value.length;
    pairs.push({ name: name.toLowerCase(), text: value, start: start + from, end: start + from + value.length });
    // The value may run on over the next pair.
    INNER_PAIR.lastIndex = from;
  }
  return pairs;
}

function readNumber(word: Word): { word: Word; unit?: TimeUnit } | undefined {
  const [, text, space, suffix] = NUMBER_AND_WORD.exec(word.text) ?? [];
  const unit = suffix ? parseUnit(suffix) : undefined;
  if (!text || (suffix && !space && !unit)) return undefined;
  return { word: { ...word, text, end: word.start + text.length }, unit };
}
