import { type Input, type Select, translateSelect } from './select';
import { LogParserFailure, type Query, type Span, withSubqueries } from './syntax/tree';

export interface Translation extends Select {
  notices: string[];
}

export interface Target {
  /** The columns of `requests` that the logs fill. */
  logged: readonly string[];
  inputOf(query: Query, notice: (text: string) => void): Input;
  localTimesAsText: boolean;
  /** Defaults to the computer's time zone. */
  zone?: string;
}

/**
 * These limits are needed because a chain of aliases that each use the previous one twice doubles the SQL each time.
 */
const MAX_CHARACTERS = 10_000_000;
const MAX_EXPRESSIONS = 100_000;

/** Translates a query to DuckDB SQL over `requests`. The SQL never names a file, even if the query does. */
export function translate(query: Query, target: Target): Translation {
  const notices = new Set<string>();
  const absent = new Set<string>();
  const logged = new Set(target.logged);
  // Only fields that the query names are reported as missing, not those that `*` adds.
  const named = new Set(withSubqueries(query).flatMap(({ names }) => [...names]));
  const notice = (text: string): void => void notices.add(text);
  let [characters, expressions] = [0, 0];
  const spend = (sql: string, at: Span): string => {
    if ((characters += sql.length) > MAX_CHARACTERS || ++expressions > MAX_EXPRESSIONS)
      throw new LogParserFailure('The query is too complex: its aliases and functions expand to too much SQL.', at);
    return sql;
  };
  const select = translateSelect(query, {
    zone: target.zone ?? Intl.DateTimeFormat().resolvedOptions().timeZone ?? 'UTC',
    localTimesAsText: target.localTimesAsText,
    logged,
    notice,
    spend,
    resolveInput: (inner) => target.inputOf(inner, notice),
    uses: ({ name, column }) => {
      if (column && !logged.has(column) && named.has(name.toLowerCase())) absent.add(name);
    },
  });
  if (absent.size > 0) notice(`Not in these logs, and therefore NULL: ${[...absent].join(', ')}.`);
  return { ...select, notices: [...notices] };
}
