import { COMMAND_START, isLogParser } from '../../../common/logParserText';
import { splitStatements } from '../../../common/statements';
import { LogParserFailure, type Word } from './tree';

/** Maps each switch's lower-case name to its value. A switch without a value is `ON`. */
export type Switches = Map<string, Word>;

/** Also accepts a dash, because blogs turn hyphens into dashes. */
function parseSwitch({ text, at }: Word): [name: string, value: Word] | undefined {
  const match = /^[-/–]([a-z]\w*|\?)(?::([^]*))?$/i.exec(text);
  return match ? [match[1].toLowerCase(), { text: match[2] ?? 'ON', at }] : undefined;
}

const QUERY_START = /^\s*(select\b|file:|\/\*)/i;

/**
 * Takes the switches out of a call's arguments. PowerShell passes `-i:W3C` on as `-i:` and `W3C`, so a switch that ends
 * in its colon takes the next argument, unless that is the query or another switch.
 */
export function splitSwitches(args: Word[]): { switches: Switches; words: Word[] } {
  const switches: Switches = new Map();
  const words: Word[] = [];
  let waiting: string | undefined;
  for (const word of args) {
    const found = parseSwitch(word);
    if (found) switches.set(...found);
    else if (waiting && !QUERY_START.test(word.text)) switches.set(waiting, word);
    else words.push(word);
    waiting = found?.[1].text === '' ? found[0] : undefined;
  }
  return { switches, words };
}

export interface Pasted {
  /** The query, padded with spaces so that its offsets are those of the original text. */
  query: string;
  switches: Switches;
  doublesPercent: boolean;
}

const ARGUMENT = /(?:["“”](?:\\"(?!\s|$)|[^"“”])*["“”]?|[^\s"“”])+/g;

/** Parses a LogParser.exe command line. Any other text is taken as the query itself, possibly in quotes. */
export function readPasted(text: string): Pasted {
  const [first = { sql: '', offset: 0 }, ...later] = splitStatements(text);
  const start = first.offset;
  const program = COMMAND_START.exec(first.sql)?.[0];
  if (program === undefined)
    return { query: ' '.repeat(start) + text.slice(start), switches: new Map(), doublesPercent: false };

  const another = later.find(({ sql }) => isLogParser(sql));
  if (another) throw new LogParserFailure('Give one query at a time.', { offset: another.offset, length: 1 });

  const from = start + program.length;
  // Cmd and PowerShell continue a line with these.
  const line = ' '.repeat(from) + first.sql.slice(program.length).replace(/[\^`](?=[ \t]*\r?\n)/g, ' ');
  const args: Word[] = [];
  for (const { 0: argument, index: offset } of line.matchAll(ARGUMENT)) {
    if (/^\d?[>|]/.test(argument)) break;
    args.push({ text: argument.replace(/["“”]/g, ''), at: { offset, length: argument.length } });
  }
  const { switches, words } = splitSwitches(args);
  let query: string | undefined;
  for (const { text: unquoted, at } of words) {
    const argument = line.slice(at.offset, at.offset + at.length);
    if (/^file:/i.test(unquoted))
      throw new LogParserFailure(
        'A pasted command cannot read its query from a file. Paste the query itself, or run: iislog logparser file:…',
        at,
      );
    if (/^["“”]/.test(argument))
      query ??=
        ' '.repeat(at.offset + 1) +
        argument
          .slice(1)
          .replace(/["“”];?$/, '')
          .replaceAll('\\"', ' "');
  }
  if (query === undefined)
    throw new LogParserFailure('Expected a query in double quotes after this.', {
      offset: start,
      length: program.length,
    });
  return {
    query,
    switches,
    doublesPercent:
      query.includes('%%') &&
      !query
        .replaceAll('%%', '')
        .replace(/%(\w+%|~?\w*\d)/g, '')
        .includes('%'),
  };
}
