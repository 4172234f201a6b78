import { printable } from '../../../common/plainText';
import { measure, splitToWidth } from '../wrap';

/** Writes a command that can be pasted into a shell. Its words may come from a log, so none may be read as code. */

const PLAIN_IN_SH = /^[\w@%+=:,./-]+$/;
const PLAIN_ON_WINDOWS = /^[\w+=:./\\-]+$/;
/** Even in double quotes, cmd or PowerShell would act on these, or on a `%` that could start the name of a variable. */
const UNSAFE_ON_WINDOWS = /["$`^&|\u201c-\u201e]|!(?![=~])|%(?![\da-f]{2})|\\$/i;

function quoteForSh(word: string): string {
  return PLAIN_IN_SH.test(word) ? word : `'${word.replaceAll("'", String.raw`'\''`)}'`;
}

/** Each group is a flag with its value, or a single word. */
function formatForSh(groups: string[][], lead: string, width: number): string[] {
  const room = width - ' \\'.length;
  const indent = ' '.repeat(lead.length + 2);
  const lines = [lead + groups[0].join(' ')];
  for (const group of groups.slice(1)) {
    const text = group.map(quoteForSh).join(' ');
    if (measure(`${lines[lines.length - 1]} ${text}`) <= room) {
      lines[lines.length - 1] += ` ${text}`;
      continue;
    }
    lines[lines.length - 1] += ' \\';
    if (measure(indent + text) <= room) lines.push(indent + text);
    else {
      // A word can go on after a backslash, but only if the next line is not indented.
      // Quoting makes four characters of a quote.
      const word = group[group.length - 1];
      const pieces = splitToWidth(word, (room - 4) >> (word.includes("'") ? 2 : 0)).map(quoteForSh);
      if (group.length > 1) lines.push(`${indent}${group[0]} \\`);
      lines.push(...pieces.map((piece, at) => (at === 0 ? '  ' : '') + piece + (at < pieces.length - 1 ? '\\' : '')));
    }
  }
  return lines;
}

/** Returns undefined if some word cannot be quoted safely. */
export function formatCommand(
  groups: string[][],
  lead: string,
  width: number,
  isWindows: boolean,
): string[] | undefined {
  const words = groups.flat();
  if (words.some((word) => printable(word) !== word || (isWindows && UNSAFE_ON_WINDOWS.test(word)))) return undefined;
  if (!isWindows) return formatForSh(groups, lead, width);
  // PowerShell drops the quotes of a word without spaces before it starts a batch file, where `>` would then redirect.
  const quote = (word: string): string =>
    PLAIN_ON_WINDOWS.test(word) ? word : `"${word}${/^\S*[<>]\S*$/.test(word) ? ' ' : ''}"`;
  // cmd and PowerShell continue a line in different ways, so the console is left to wrap it.
  return [lead + words.map(quote).join(' ')];
}
