import { counted } from '../../common/units';
import { unifyTypes, comparison, joinedTests, negated, rowComparison, sortKeys } from './comparisons';
import { LogParserFailure, type Node, type Quantified, type Query, type Span } from './syntax/tree';
import { type Value, literal, textSql } from './values';

export interface Operands {
  value(node: Node): Value;
  subquery(query: Query): { sql: string; columns: Pick<Value, 'type' | 'untyped'>[] };
  /** Counts generated SQL against a limit, and throws when it is exceeded. */
  spend(sql: string, at: Span): string;
}

/** Translates a condition of WHERE or HAVING. */
export function testSql(node: Node, operands: Operands): string {
  const { value } = operands;
  switch (node.kind) {
    case 'and':
    case 'or':
      return joinedTests(
        node.tests.map((test) => testSql(test, operands)),
        node.kind === 'and' ? 'AND' : 'OR',
      );
    case 'not':
      return negated(testSql(node.test, operands));
    case 'compare':
      return comparison(value(node.left), node.operator, value(node.right));
    case 'between': {
      const left = value(node.left);
      return joinedTests([comparison(left, '>=', value(node.low)), comparison(left, '<=', value(node.high))], 'AND');
    }
    case 'like': {
      const left = textSql(value(node.left));
      if (node.mask.kind !== 'string') return `${left} ILIKE ${textSql(value(node.mask))}`;
      return `${left} ILIKE ${literal(node.mask.mask)}${node.mask.mask.includes('\\') ? " ESCAPE '\\'" : ''}`;
    }
    case 'quantified':
      return quantifiedSql(node, operands);
    default:
      value(node);
      throw new LogParserFailure('Expected a comparison after this, such as = 1, LIKE or IS NULL.', node.at);
  }
}

function quantifiedSql(node: Quantified & { at: Span }, operands: Operands): string {
  const { operator, all, rows, at } = node;
  const left = node.left.map(operands.value);
  const checkWidth = (width: number, where: Span): void => {
    if (width !== left.length)
      throw new LogParserFailure(`Each row of the list needs ${counted(left.length, 'value')}, not ${width}.`, where);
  };
  if (!Array.isArray(rows)) {
    const { sql, columns } = operands.subquery(rows);
    checkWidth(columns.length, at);
    const names = columns.map((_, index) => `c${index + 1}`);
    const [own, listed] = sortKeys(
      left,
      columns.map(({ type, untyped }, index) => ({ sql: names[index], type, untyped, at })),
    );
    return `${own} ${operator} ${all ? 'ALL' : 'ANY'} (SELECT ${listed} FROM (\n${sql}\n) AS list(${names.join(', ')}))`;
  }
  for (const row of rows) checkWidth(row.length, row[0].at);
  const values = rows.map((row) => row.map(operands.value));
  if (operator === '=' && !all && left.length === 1 && values.every(([{ constant }]) => constant !== undefined)) {
    const [subject, ...members] = unifyTypes([...left, ...values.flat()], 'operand').sqls;
    return `${subject} IN (${members.join(', ')})`;
  }
  const tests = values.map((row) => operands.spend(rowComparison(left, operator, row), at));
  return joinedTests(tests, all ? 'AND' : 'OR');
}
