import { quoted } from './parsing/sql';

/** Matches one token of Spark SQL. For a block comment it matches only the opening. */
export const TOKEN =
  /--(?:\\\n|[^\r\n])*|\/\*|\b[rR]'[^']*'|\b[rR]"[^"]*"|'(?:[^'\\]|\\[^])*'|"(?:[^"\\]|""|\\[^])*"|`(?:[^`]|``)*`|[\p{L}\p{N}_]+|\S/gu;

/** Decides by the first word only. */
export function isQuery(sql: string): boolean {
  return /^(\(|(select|with|from|values|table)\b)/i.test(sql.replace(/^(\s|--[^\n]*\n|\/\*[^]*?\*\/)*/, ''));
}

const TOKEN_OR_COMMENT = new RegExp(String.raw`/\*[^]*?\*/|${TOKEN.source}`, TOKEN.flags);

/** Makes double quotes name a column, as in DuckDB. Spark 3.3 has no setting for that and would read a string. */
export function withBackticks(sql: string): string {
  if (!sql.includes('"')) return sql;
  return sql.replace(TOKEN_OR_COMMENT, (token) =>
    /^"[^]+"$/.test(token) ? quoted(token.slice(1, -1).replaceAll('""', '"')) : token,
  );
}
