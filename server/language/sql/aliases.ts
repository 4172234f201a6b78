import { listTokens, statementAt } from '../../../common/statements';

/** Finds the names that a query makes up, from its tokens alone, because a query that is being typed does not parse. */

/** What a word is, judged by the tokens before it. */
export type Role =
  /** A new name after AS or WITH. */
  | 'alias'
  | 'named query'
  /** It follows a column or a table, so it is either a keyword or an alias without AS. */
  | 'alias or keyword'
  | 'type'
  | 'table'
  | 'expression';

const words = (text: string): Set<string> => new Set(text.split(' '));

const CLAUSES = words('with select from join where on using group having qualify window order limit');
/** An expression or a name must follow these, so the next word is no alias. */
const KEYWORDS = new Set([
  ...CLAUSES,
  ...words('as by all distinct top recursive and or not is in like ilike glob between similar to escape collate'),
  ...words('case when then else interval at zone over filter exclude replace union except intersect'),
  ...words('left right full inner outer cross natural semi anti asof lateral'),
]);

const isName = (token: string): boolean => /^(?:[a-z_]\w*|"[^"]+")$/i.test(token);

/** Gives the role of each token, and then that of a word which would follow the last. */
function findRoles(tokens: string[]): Role[] {
  /** For each open bracket, the clause that the tokens in it have reached. */
  const clauses = [''];
  const roles: Role[] = ['expression'];
  for (const [index, token] of tokens.entries()) {
    const before = tokens[index - 1] ?? '';
    if (token === '(') clauses.push(/^(try_)?cast$/.test(before) ? 'cast' : '');
    else if (token === ')' && clauses.length > 1) clauses.pop();
    // The FROM of `extract(hour FROM …)` or `IS DISTINCT FROM` starts no clause.
    else if (CLAUSES.has(token) && (token !== 'from' || startsFromClause(clauses, before)))
      clauses[clauses.length - 1] = token;
    roles.push(roleAfter(token, before, clauses[clauses.length - 1]));
  }
  return roles;
}

const startsFromClause = (clauses: string[], before: string): boolean =>
  before !== 'distinct' && (clauses.length === 1 || clauses.at(-1) !== '' || before === '(');

function roleAfter(token: string, before: string, clause: string): Role {
  if (token === ':' && before === ':') return 'type';
  if (token === 'as') return clause === 'cast' ? 'type' : 'alias';
  if (clause === 'with' && ['with', 'recursive', ','].includes(token)) return 'named query';
  const isInFrom = clause === 'from' || clause === 'join';
  if (isInFrom && ['from', 'join', ','].includes(token)) return 'table';
  const endsValue =
    token === '*' ? ['select', ',', '.'].includes(before) : /[\w"')\]]$/.test(token) && !KEYWORDS.has(token);
  return endsValue && (isInFrom || clause === 'select') ? 'alias or keyword' : 'expression';
}

export interface CursorContext {
  /** The part of the word before the cursor. */
  typed: string;
  role: Role;
  /** The names that the statement gives to columns and tables, and to the queries in its WITH. */
  aliases: string[];
  namedQueries: string[];
}

export function describeCursor(text: string, offset: number): CursorContext {
  const typed = /\w*$/.exec(text.slice(Math.max(0, offset - 200), offset))?.[0] ?? '';
  const start = offset - typed.length;
  const statement = statementAt(text, offset);
  const isOver = !statement || listTokens(text.slice(statement.offset + statement.sql.length, start)).length > 0;
  const tokens = isOver
    ? []
    : listTokens(statement.sql).map((token) => ({ ...token, offset: token.offset + statement.offset }));
  const roles = findRoles(tokens.map((token) => token.text.toLowerCase()));
  const namesWith = (...wanted: Role[]): string[] => {
    const names = tokens.filter(
      ({ text: name, offset: at }, index) =>
        at !== start &&
        wanted.includes(roles[index]) &&
        isName(name) &&
        !/^(end|null)$/i.test(name) &&
        !KEYWORDS.has(name.toLowerCase()),
    );
    return [...new Set(names.map((token) => token.text))];
  };
  return {
    typed,
    role: roles[tokens.filter((token) => token.offset < start).length],
    aliases: namesWith('alias', 'alias or keyword'),
    namedQueries: namesWith('named query'),
  };
}
