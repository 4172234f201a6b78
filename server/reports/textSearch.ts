import type { Filter } from '../../common/protocol/filter';
import { type ReportContext, chosenSources } from './context';
import { columnsOf } from './fields';

/** The ways in which logs write a space. */
const SPACES = [' ', '+', '%20'];

/** Whether any logged text contains `word`, or any logged number is it. NULL stands for no. */
export function anyFieldHas(context: Pick<ReportContext, 'dialect' | 'catalog'>, filter: Filter, word: string): string {
  const spellings = [...new Set(SPACES.map((space) => word.replaceAll(' ', space)))];
  const tests = columnsOf(context, chosenSources(context.catalog, filter)).flatMap(({ column, sql, type }) => {
    if (type === 'text') return spellings.map((spelling) => containsSql(context, sql, spelling));
    return type === 'number' && column !== 'weight' && /^\d{1,18}$/.test(word) ? `${sql} = ${word}` : [];
  });
  return `(${tests.join(' OR ') || 'false'})`;
}

/** Whatever the letter case. */
export const containsSql = ({ dialect }: Pick<ReportContext, 'dialect'>, sql: string, part: string): string =>
  `contains(lower(${sql}), lower(${dialect.text(part)}))`;
