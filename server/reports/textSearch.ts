import type { Condition, Filter } from '../../common/protocol/filter';
import { type ReportContext, chosenSources } from './context';
import { listLoggedColumns, isAllText } from './fields';

/** The ways in which logs write a space. */
const SPACES = [' ', '+', '%20'];

export interface SearchContext extends Pick<ReportContext, 'dialect' | 'catalog'> {
  /** The tests for the filter's search words that no row passes, and that can therefore be left out. */
  futile?: ReadonlySet<string>;
}

/** The word that a condition searches all text for, or undefined for any other condition. */
export function findSearchWord(context: SearchContext, { field, operator, value }: Condition): string | undefined {
  return isAllText(context, field) && (operator === '~' || operator === '!~') ? (value ?? undefined) : undefined;
}

function testsFor(context: SearchContext, filter: Filter, word: string): string[] {
  const spellings = [...new Set(SPACES.map((space) => word.replaceAll(' ', space)))];
  return listLoggedColumns(context, chosenSources(context.catalog, filter)).flatMap(({ column, sql, type }) => {
    if (type === 'text') return spellings.map((spelling) => containsSql(context, sql, spelling));
    return type === 'number' && column !== 'weight' && /^\d{1,18}$/.test(word) ? `${sql} = ${word}` : [];
  });
}

/** Whether any logged text contains `word`, or any logged number equals it. NULL means no. */
export function anyFieldHas(context: SearchContext, filter: Filter, word: string): string {
  const tests = testsFor(context, filter, word).filter((test) => !context.futile?.has(test));
  return `(${tests.join(' OR ') || 'false'})`;
}

/** A word usually occurs in few columns. Testing each column separately costs half as much as testing all together, and is cached. */
export async function futileTests(context: ReportContext, filter: Filter = { conditions: [] }): Promise<Set<string>> {
  const words = filter.conditions.flatMap((condition) => findSearchWord(context, condition) ?? []);
  const tests = words.flatMap((word) => testsFor(context, filter, word));
  const found = await Promise.all(
    tests.map((test) => context.remembered(`SELECT 1 AS found FROM requests WHERE ${test} LIMIT 1`)),
  );
  return new Set(tests.filter((_, at) => found[at].length === 0));
}

/** Ignores letter case. */
export const containsSql = ({ dialect }: Pick<ReportContext, 'dialect'>, sql: string, part: string): string =>
  `contains(lower(${sql}), lower(${dialect.text(part)}))`;
