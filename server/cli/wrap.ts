import { printable } from '../../common/plainText';

/** Measures, cuts and wraps text by the columns that it takes in a terminal. */

const WIDE =
  /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe30-\ufe6f\uff00-\uff60\uffe0-\uffe6\u{20000}-\u{3fffd}\p{Emoji_Presentation}]/u;

const measureCharacter = (character: string): number => (/\p{Mn}/u.test(character) ? 0 : WIDE.test(character) ? 2 : 1);

export const measure = (text: string): number =>
  /^[ -~]*$/.test(text) ? text.length : [...text].reduce((width, one) => width + measureCharacter(one), 0);

/** As many of the characters as fit, from the first. */
function takeFitting(characters: Iterable<string>, width: number): string[] {
  const taken: string[] = [];
  for (const character of characters) {
    if ((width -= measureCharacter(character)) < 0) break;
    taken.push(character);
  }
  return taken;
}

/** Cuts out the middle, because paths differ at both ends. */
export function shorten(text: string, width: number): string {
  if (measure(text) <= width) return text;
  const start = takeFitting(text, Math.floor((width - 1) / 2)).join('');
  const end = takeFitting([...text].reverse(), width - 1 - measure(start));
  return `${start}…${end.reverse().join('')}`;
}

/** Cuts a word into pieces of at most `width` columns. */
export function splitToWidth(word: string, width: number): string[] {
  const pieces: string[] = [];
  for (let rest = word; rest !== ''; rest = rest.slice(pieces[pieces.length - 1].length))
    pieces.push(takeFitting(rest, Math.max(2, width)).join(''));
  return pieces;
}

/** Breaks text at spaces. The first line starts with `lead`, and the others are indented as far. */
export function wrap(text: string, lead: string, width: number): string[] {
  const room = Math.max(10, width - lead.length);
  const lines: string[] = [];
  for (const word of printable(text).match(/\S+/g) ?? []) {
    const last = lines.at(-1);
    if (last !== undefined && measure(last) + 1 + measure(word) <= room) lines[lines.length - 1] += ` ${word}`;
    else lines.push(...splitToWidth(word, room));
  }
  return lines.map((line, index) => (index === 0 ? lead : ' '.repeat(lead.length)) + line);
}
