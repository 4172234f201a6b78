/** Recognises Log Parser queries among SQL and finds where they end, without parsing them. */

const PROMPT = String.raw`(?:(?:PS )?[a-z]:\\[^>\n]{0,200}>|[$>&@]|call\b|for %[^\n]{0,200}?\) do\b)[ \t]*`;
const PROGRAM = String.raw`["'][^"'\n]{0,260}logparser(?:\.exe)?["']|(?:[a-z]:\\[^"\n]{0,260}\\|[^\s"'(]{0,260}[\\/])?logparser(?:\.exe)?|%\w+%|\$\w+|iislog logparser`;

/** Matches a LogParser.exe command up to its arguments. The match is empty if only the arguments were pasted. */
export const COMMAND_START = new RegExp(
  String.raw`^(?:(?:${PROMPT}){0,2}(?:${PROGRAM})(?=(?:[ \t]+[%$]\w+%?){0,9}\s+(?:[-/–]\w|--%|["“^\x60]|file:)|["“])|(?=["“]\s*(?:select\s|/\*)|-[io]:[ \t]*\w))`,
  'i',
);

/** Matches a comment or `echo` line of a batch file or PowerShell script. */
export const SCRIPT_REMARK = /^(?:@?(?:rem|echo)\b|::|#(?!\d))[^\n]*/i;

const startsCommand = (text: string): boolean => COMMAND_START.test(text) || SCRIPT_REMARK.test(text);

export const COMMENT = String.raw`--[^\n]*|/\*[^]*?(?:\*/|$)`;
const PATH = String.raw`(?:'[^'\n]*'|"[^"\n]*"|<[^>\n]{0,200}>|[^\s,;()'"]+)`;
/** A path may contain `\'` or `/*`, so it is one token. Several paths may be separated by semicolons. */
const PATHS = String.raw`\b(?:from|into)\s+(?!--|/\*\s)${PATH}(?:(?:\s*,\s*|;[ \t]*(?=[^\s;]*[.\\<]))(?!--|/\*\s|logparser)${PATH})*`;
const tokensWith = (string: string): RegExp =>
  new RegExp(String.raw`(${COMMENT})|(${PATHS})|(${string})|"[^"\n]*"|\[[^\]\n]{0,200}\]|\w+(?:-\w+)*|\S`, 'gi');
/** A backslash escapes a quote in Log Parser only. */
const [SQL_TOKEN, LOG_PARSER_TOKEN] = [tokensWith("'[^']*'?"), tokensWith(String.raw`'(?:\\[^]|[^'\\])*'?`)];

const LOG_PARSER_SYNTAX =
  /^select\s+(distinct\s+)?top[\s(]+\d|\busing\s+[^\s(]|\binto\b|\bfrom to\b|\bwith\s+rollup\b|\([^()]*;/i;
const LOG_PARSER_NAME =
  /\b(?:(?:cs|sc|c|s)-[a-z]{2,}|cs\([\w-]+\)|time-taken|logfilename|logrow|timegenerated|eventid|(?:quantize|extract_[a-z]+|to_(?:localtime|lowercase|uppercase|string|int|real)|propcount|propsum|strcat|reversedns)\s*\()/i;
const LOG_PARSER_SOURCE =
  /^['"]?(?:[<[%${#]|(?<!['"])[^'"\s]*\\|\\?hk(?:lm|cu|cr|ey_)|(?:httperr|system|application|security)$)|(?:\.log(?:\.gz)?|\.evtx?|\*|\*\.\*|svc\d+\\?)['"]?(?:[,;]|$)/i;
const SQL_TABLE =
  /^"?(requests|sessions|problems|averagetime|exceptions|dependencies|traces|events|page_views|metrics|server_events|request_traces|trace_steps|sites|site_applications)"?(,|$)/i;

/** Returns the end of the Log Parser statement at `start`, or undefined if no such statement starts there. */
export function logParserEnd(text: string, start: number): number | undefined {
  const rest = text.slice(start);
  if (COMMAND_START.test(rest)) return start + commandLength(rest);
  if (!/^select\b/i.test(rest)) return undefined;
  const readsTable = scanSelect(rest, SQL_TOKEN).sources.some((source) => SQL_TABLE.test(source));
  const { code, sources, length } = scanSelect(rest, LOG_PARSER_TOKEN);
  const isOwn = readsTable
    ? /^select\s+(distinct\s+)?top\s+\d/i.test(code)
    : LOG_PARSER_SYNTAX.test(code) ||
      LOG_PARSER_NAME.test(code) ||
      sources.some((source) => LOG_PARSER_SOURCE.test(source));
  // While the user has yet to close a bracket, it must not swallow the semicolon that ends the statement.
  return isOwn && !code.endsWith(';') ? start + length : undefined;
}

/** Scans the SELECT that starts `text`. Returns its code without strings and paths, and the sources of each FROM. */
function scanSelect(text: string, tokens: RegExp): { code: string; sources: string[]; length: number } {
  const sources: string[] = [];
  let [code, end, depth, previous] = ['', 0, 0, '('];
  for (const { 0: token, 1: comment, 2: paths, 3: string, index } of text.matchAll(tokens)) {
    if (comment !== undefined) continue;
    // Log Parser needs no semicolons, so people often keep one query after another without them.
    const startsAnother = /^select$/i.test(token)
      ? !/^(\(|union|all|distinct|except|intersect|name)$/i.test(previous)
      : text.slice(end, index).includes('\n') && !/^[%$]/.test(token) && startsCommand(text.slice(index));
    if (startsAnother || (token === ';' && depth <= 0)) break;
    depth += token === '(' ? 1 : token === ')' ? -1 : 0;
    if (paths && /^from/i.test(paths)) sources.push(paths.slice(4).trim());
    code += (index > end ? ' ' : '') + (string ? "''" : paths ? paths.slice(0, 4) : token);
    [end, previous] = [index + token.length, token];
  }
  return { code, sources, length: end };
}

/** A command includes its quoted query, any continued lines, and following lines that hold more switches. */
function commandLength(text: string): number {
  const start = /^[^"“]*?\n\s*(?=["“]\s*select\s)/i.exec(text)?.[0] ?? '';
  const line =
    /^(?:["“”][^"“”]*["“”]?|[\^`][ \t]*\r?\n|\n(?=[ \t]*[-–][a-z])|[^\n"“”])*/i.exec(text.slice(start.length))?.[0] ??
    '';
  return (start + line).trimEnd().replace(/;$/, '').length;
}

export const isLogParser = (statement: string): boolean => logParserEnd(statement, 0) !== undefined;
