import { COMMENT, SCRIPT_REMARK, logParserEnd } from './logParserText';

export interface Statement {
  /** The text from the first token to the last, without the semicolon. */
  sql: string;
  offset: number;
}

const QUOTED =
  String.raw`\b[eE]'(?:\\[^]|''|[^'\\])*'?|'[^']*'?|"[^"]*"?|` + '`[^`]*`?' + String.raw`|\$(\w*)\$[^]*?(?:\$\2\$|$)`;
const TOKEN = new RegExp(`(${COMMENT})|${QUOTED}|\\w+|\\S`, 'g');

/**
 * Splits a query file at semicolons, and after each Log Parser query or command line. This is a convenience and not a
 * safeguard: the backend checks each statement itself.
 */
export function splitStatements(text: string): Statement[] {
  const statements: Statement[] = [];
  let [start, end] = [-1, -1];
  const close = (): void => {
    if (start >= 0) statements.push({ sql: text.slice(start, end), offset: start });
    start = -1;
  };
  const tokens = new RegExp(TOKEN);
  for (let match; (match = tokens.exec(text));) {
    const remark = start < 0 && SCRIPT_REMARK.exec(text.slice(match.index));
    if (remark) tokens.lastIndex = match.index + remark[0].length;
    else if (match[0] === ';') close();
    else if (match[1] === undefined) {
      const ownEnd = start < 0 ? logParserEnd(text, match.index) : undefined;
      [start, end] = [start < 0 ? match.index : start, ownEnd ?? tokens.lastIndex];
      tokens.lastIndex = end;
      if (ownEnd !== undefined) close();
    }
  }
  close();
  return statements;
}

/**
 * Returns the statement that a cursor at `offset` belongs to. A statement owns the comments and the indentation before
 * it, the rest of the line on which it ends, and the blank lines right after that.
 */
export function statementAt(text: string, offset: number): Statement | undefined {
  const statements = splitStatements(text);
  const index = statements.findLastIndex((statement) => statement.offset <= offset);
  const [previous, next] = [statements[index], statements[index + 1]];
  if (!previous || !next) return previous ?? next;
  const lineEnd = (from: number): number => (text.includes('\n', from) ? text.indexOf('\n', from) : text.length);
  const lastToken = previous.offset + previous.sql.length;
  const semicolon = /^\s*;/.exec(codeOnly(text.slice(lastToken, next.offset)))?.[0] ?? '';
  const end = lineEnd(lastToken + semicolon.length);
  return offset <= end || text.slice(end, lineEnd(offset)).trim() === '' ? previous : next;
}

/** Replaces comments and string literals with spaces, so that offsets stay the same. */
export function codeOnly(sql: string): string {
  return sql.replace(TOKEN, (token, comment?: string) =>
    comment !== undefined || /^[eE]?'/.test(token) ? ' '.repeat(token.length) : token,
  );
}

/** Lists the words, quoted texts and signs of a query, without its comments. */
export function listTokens(sql: string): { text: string; offset: number }[] {
  return [...sql.matchAll(TOKEN)].flatMap(({ 0: text, 1: comment, index }) => (comment ? [] : { text, offset: index }));
}

/** Whether a cursor at `offset` is inside a comment or a string literal. */
export function isInProse(text: string, offset: number): boolean {
  return codeOnly(`${text.slice(0, offset)}x`).endsWith(' ');
}
