export interface Statement {
  /** From its first token to its last, without the semicolon. */
  sql: string;
  offset: number;
}

const COMMENT = String.raw`--[^\n]*|/\*[^]*?(?:\*/|$)`;
const QUOTED =
  String.raw`\b[eE]'(?:\\[^]|''|[^'\\])*'?|'[^']*'?|"[^"]*"?|` + '`[^`]*`?' + String.raw`|\$(\w*)\$[^]*?(?:\$\2\$|$)`;
const TOKEN = new RegExp(`(${COMMENT})|${QUOTED}|\\w+|\\S`, 'g');

/** Cuts a query file at its semicolons. Only for the user's convenience: the backend checks each piece itself. */
export function splitStatements(text: string): Statement[] {
  const statements: Statement[] = [];
  let [start, end] = [-1, -1];
  const close = (): void => {
    if (start >= 0) statements.push({ sql: text.slice(start, end), offset: start });
    start = -1;
  };
  for (const match of text.matchAll(TOKEN)) {
    if (match[0] === ';') close();
    else if (match[1] === undefined) [start, end] = [start < 0 ? match.index : start, match.index + match[0].length];
  }
  close();
  return statements;
}

/** `sql` with comments and string literals blanked out, at the same length. */
export function codeOnly(sql: string): string {
  return sql.replace(TOKEN, (token, comment?: string) =>
    comment !== undefined || /^[eE]?'/.test(token) ? ' '.repeat(token.length) : token,
  );
}
