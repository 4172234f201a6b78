import { ExpressionParser } from './expressions';
import { Scanner } from './scanner';
import { type Item, LogParserFailure, type Query, type Word } from './tree';

/** This is far longer than any handwritten query, and leaves room for a script's long list of files. */
const MAX_LENGTH = 500_000;

const ELSEWHERE: Record<string, string | undefined> = {
  LIMIT: 'Log Parser has no LIMIT. Write SELECT TOP 10.',
  JOIN: 'Log Parser has no JOIN.',
  UNION: 'Log Parser has no UNION.',
};

export function parseQuery(text: string, doublesPercent = false): Query {
  if (text.length > MAX_LENGTH) throw new LogParserFailure('The query is too long.', { offset: 0, length: 1 });
  try {
    return readWhole(new Scanner(text, { doublesPercent }));
  } catch (error) {
    // Log Parser rejects '\' too, but its meaning is clear, so try again with it allowed.
    if (!/'\\'\s*[,)]/.test(text)) throw error;
    return readWhole(new Scanner(text, { doublesPercent, loneBackslash: true }));
  }
}

function readWhole(scanner: Scanner): Query {
  const query = readSelect(scanner);
  while (scanner.take(';'));
  if (!scanner.done) throw unexpected(scanner, 'the end of the query');
  return query;
}

function unexpected(scanner: Scanner, what: string): LogParserFailure {
  const advice = ELSEWHERE[scanner.peek()];
  return advice ? new LogParserFailure(advice, scanner.next()) : scanner.expected(what);
}

function readSelect(scanner: Scanner): Query {
  const subqueries: Query[] = [];
  const parser = new ExpressionParser(scanner, () => subqueries[subqueries.push(readSelect(scanner)) - 1]);
  const readItem = (): Item => {
    const node = parser.valueOrStar();
    const alias = scanner.take('AS') ? readAlias(scanner) : undefined;
    if (alias) parser.aliases.add(alias.text.toUpperCase());
    return { node, alias };
  };

  scanner.expect('SELECT');
  let distinct = scanner.take('DISTINCT');
  const top = scanner.take('TOP') ? readCount(scanner) : undefined;
  distinct ||= scanner.take('DISTINCT');
  scanner.take('ALL');
  const items = parser.list(readItem);
  const { names } = parser;
  const query: Query = {
    top,
    distinct,
    items,
    using: [],
    from: [],
    groupBy: [],
    rollup: false,
    orderBy: [],
    names,
    subqueries,
  };

  const clauses = new Map<string, () => unknown>([
    ['USING', () => (query.using = parser.list(readItem))],
    ['INTO', () => (query.into = readPath(scanner, 'where to write'))],
    ['TO', () => (query.into = readPath(scanner, 'where to write'))],
    ['FROM', () => (query.from = readSources(scanner))],
    ['WHERE', () => (query.where = parser.test())],
    ['GROUP', () => Object.assign(query, readGrouping(scanner, parser))],
    ['HAVING', () => (query.having = parser.test())],
    ['ORDER', () => (query.orderBy = readOrder(scanner, parser))],
  ]);
  for (let keyword, read; (read = clauses.get((keyword = scanner.peek())));) {
    scanner.expect(keyword);
    clauses.delete(keyword);
    read();
  }
  if (query.from.length === 0) throw unexpected(scanner, 'a comma, AS or FROM');
  return query;
}

function readCount(scanner: Scanner): string {
  const bracketed = scanner.take('(');
  const count = scanner.peek();
  if (!/^\d{1,15}$/.test(count)) throw scanner.expected('the number of rows');
  scanner.expect(count);
  if (bracketed) scanner.expect(')');
  return count;
}

function readAlias(scanner: Scanner): Word {
  const quoted = scanner.quotedName() ?? scanner.string();
  if (quoted?.text === '') throw new LogParserFailure('An alias cannot be empty.', quoted.at);
  if (quoted) return quoted;
  const word = ['USING', 'INTO', 'FROM'].includes(scanner.peek()) ? undefined : scanner.word();
  if (!word) throw scanner.expected('an alias');
  return { ...word, text: word.text + scanner.brackets() };
}

function readPath(scanner: Scanner, what: string): Word {
  const path = scanner.sees(/(where|from|group|order)\s|\(\s*select\s/iy) ? undefined : scanner.path();
  if (!path) throw scanner.expected(what);
  return path;
}

function readSources(scanner: Scanner): Word[] {
  const sources = [readPath(scanner, 'the logs to read')];
  while (scanner.take(',') || (scanner.take(';') && !scanner.done)) sources.push(readPath(scanner, 'the logs to read'));
  return sources;
}

function readGrouping(scanner: Scanner, parser: ExpressionParser): Pick<Query, 'groupBy' | 'rollup'> {
  scanner.expect('BY');
  const groupBy = parser.list(() => parser.value());
  const rollup = scanner.take('WITH');
  if (rollup) scanner.expect('ROLLUP');
  return { groupBy, rollup };
}

/** A final ASC or DESC applies to all keys. Log Parser allows no earlier one, so a list with one is read as SQL. */
function readOrder(scanner: Scanner, parser: ExpressionParser): Query['orderBy'] {
  scanner.expect('BY');
  const keys = parser.list(() => ({
    node: parser.value(),
    direction: ['ASC', 'DESC'].find((word) => scanner.take(word)),
  }));
  const shared = keys.slice(0, -1).every(({ direction }) => !direction) ? keys.at(-1)?.direction : undefined;
  return keys.map(({ node, direction = shared }) => ({ node, descending: direction === 'DESC' }));
}
