import type { ChartChoice } from '../protocol/notebook';

/** Splits a cell's magics (the lines that start with `%`) into words. It never throws: `server/notebook/cell.ts` validates them. */

export interface Word {
  /** Without its quotes. */
  text: string;
  start: number;
  end: number;
  unclosed?: true;
}

export interface Magic {
  /** Without the `%`. */
  name: Word;
  words: Word[];
  /** The offset at which its last line ends. */
  end: number;
}

export interface CellParts {
  logs?: Magic;
  /** A command, or `sql`. */
  command?: Magic;
  /** Where the SQL begins. */
  body: number;
}

/** Quoting works as in a shell, except that a backslash is literal, because of Windows paths. `--` alone starts a comment. */
const WORD = /\n|--(?=\s|$)[^\n]*|(?:[^\s"']+|"[^"]*"?|'[^']*'?)+/g;
const QUOTED = /"([^"]*)("?)|'([^']*)('?)/g;

function wordsFrom(text: string, from: number, toEndOfLine: boolean): Pick<Magic, 'words' | 'end'> {
  const words: Word[] = [];
  for (const { 0: typed, index } of text.slice(from).matchAll(WORD)) {
    const start = from + index;
    if (typed === '\n' && toEndOfLine) return { words, end: start };
    if (/^(\n|--(\s|$))/.test(typed)) continue;
    const unclosed = [...typed.matchAll(QUOTED)].some((quoted) => !quoted[2] && !quoted[4]) || undefined;
    words.push({ text: typed.replace(QUOTED, '$1$3'), start, end: start + typed.length, unclosed });
  }
  return { words, end: text.length };
}

/** A query's statement is the body of its cell. `%%sql` is the notebook's alias for the `query` command. */
export const isQueryMagic = (name: string): boolean => name === 'sql' || name === 'query';

function magicAt(text: string, from: number): Magic | undefined {
  const [head, name] = /^(?:\s|--[^\n]*\n)*%%?([\w-]*)/.exec(text.slice(from)) ?? [];
  if (head === undefined) return undefined;
  const end = from + head.length;
  const word = { text: name, start: end - name.length, end };
  const hasStatementOnLine = isQueryMagic(name) && /^[ \t]+[^\s-]/.test(text.slice(end));
  if (hasStatementOnLine) return { name: word, words: [], end };
  return { name: word, ...wordsFrom(text, end, name === 'logs' || isQueryMagic(name)) };
}

export function splitCell(text: string): CellParts {
  const first = magicAt(text, 0);
  const logs = first?.name.text === 'logs' ? first : undefined;
  const command = logs ? magicAt(text, logs.end) : first;
  return { logs, command, body: (command ?? logs)?.end ?? 0 };
}

/** The paths of the nearest `%logs` in or above the last of `cells`. */
export function logsInForce(cells: string[]): string[] {
  const nearest = cells.map((text) => splitCell(text).logs).findLast(Boolean);
  return nearest?.words.map(({ text }) => text) ?? [];
}

/** Quotes text where needed, so that it is read back as one word. */
export function typedWord(text: string): string {
  if (/^[^\s"']+$/.test(text) && text !== '--') return text;
  if (!text.includes('"')) return `"${text}"`;
  return `'${text.replaceAll("'", `'"'"'`)}'`;
}

/** Writes the choice of chart into the cell's text, which is where it is stored. */
export function withChart(text: string, chart: ChartChoice): string {
  const { command, logs, body } = splitCell(text);
  const flag = chart === 'auto' ? '' : ` --chart ${chart}`;
  if (!command) {
    if (!flag) return text;
    return logs ? `${text.slice(0, body)}\n%%sql${flag}${text.slice(body)}` : `%%sql${flag}\n${text}`;
  }
  const words = [command.name, ...command.words];
  const at = words.findIndex((word) => /^--chart(=|$)/.test(word.text));
  if (at < 0) {
    const { end } = words[words.length - 1];
    const hasStatementOnLine = /^[ \t]+[^\s-]/.test(text.slice(end));
    return (
      text.slice(0, end) + flag + (flag && hasStatementOnLine ? `\n${text.slice(end).trimStart()}` : text.slice(end))
    );
  }
  const last = words[at].text.includes('=') ? words[at] : (words[at + 1] ?? words[at]);
  return text.slice(0, words[at - 1].end) + flag + text.slice(last.end);
}
