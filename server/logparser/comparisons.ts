import type { Operator } from './syntax/tree';
import { asTime, timestampSql } from './timestamps';
import {
  SQL_TYPES,
  type Type,
  type Typed,
  type Value,
  asNumber,
  bare,
  isNumber,
  isTime,
  numberIn,
  textSql,
} from './values';

interface Unified extends Pick<Typed, 'type' | 'untyped'> {
  sqls: string[];
}

/** Converts values to one type. Among operands, text takes the type of the others; among results, text wins. */
export function unifyTypes(values: Value[], as: 'operand' | 'result'): Unified {
  const present = values.filter(({ type }) => type !== 'null');
  const each = (type: Type, write: (value: Value) => string): Unified => ({
    type,
    sqls: values.map((value) => (value.type === 'null' ? value.sql : write(value))),
  });
  if (present.length === 0) return each('null', textSql);
  const texts = present.filter(({ type }) => type === 'string');
  if (as === 'result' ? texts.length > 0 : texts.length === present.length)
    return { ...each('string', textSql), untyped: texts.some(({ untyped }) => untyped) };
  if (present.some(isTime)) {
    const types = new Set(present.map((value) => asTime(value).type));
    // A computed time may have rolled over into the previous or next day.
    const isPlain = as === 'result' || present.every(({ moment, constant }) => !moment || constant !== undefined);
    return types.size === 1 && isPlain
      ? each([...types][0], (value) => asTime(value).sql)
      : each('timestamp', timestampSql);
  }
  const type = present.every((value) => asNumber(value).type === 'integer') ? 'integer' : 'real';
  return each(type, (value) => (isNumber(value) ? value : asNumber(value)).sql);
}

const MIRRORED = { '>': '<', '>=': '<=' } as const;
const isPresent = ({ constant }: Typed): boolean => constant !== undefined;

/**
 * In Log Parser, NULL is the lowest value, so a comparison is never unknown. Our SQL may still give NULL instead of
 * false, which `negated` allows for.
 */
export function comparison(left: Value, operator: Operator, right: Value): string {
  const {
    sqls: [a, b],
    untyped,
  } = unifyTypes([left, right], 'operand');
  if (operator === '=' || operator === '<>') {
    const not = operator === '<>';
    if (right.type === 'null') return `${a} IS ${not ? 'NOT ' : ''}NULL`;
    if (!not && (isPresent(left) || isPresent(right))) return `${a} = ${b}`;
    return `${a} IS ${not ? '' : 'NOT '}DISTINCT FROM ${b}`;
  }
  const direct = `${a} ${operator} ${b}`;
  const plain = untyped ? `coalesce(${numberIn(a)} ${operator} ${numberIn(b)}, ${direct})` : direct;
  const isMirrored = operator === '>' || operator === '>=';
  const [low, high] = isMirrored ? [right, left] : [left, right];
  if (isPresent(low)) return plain;
  if (isPresent(high)) return `coalesce(${plain}, true)`;
  const [lowSql, highSql] = isMirrored ? [b, a] : [a, b];
  const isStrict = (isMirrored ? MIRRORED[operator] : operator) === '<';
  return `coalesce(${plain}, ${isStrict ? `${highSql} IS NOT NULL` : `${lowSql} IS NULL`})`;
}

export const negated = (test: string): string => `(${bare(test)}) IS NOT TRUE`;

export const joinedTests = (tests: string[], word: 'AND' | 'OR'): string =>
  tests.length === 1 ? tests[0] : `(${tests.join(` ${word} `)})`;

/** Rows are ordered by the first value in which they differ. */
export function rowComparison(left: Value[], operator: Operator, right: Value[]): string {
  if (left.length === 1) return comparison(left[0], operator, right[0]);
  if (operator === '=' || operator === '<>') {
    const tests = left.map((value, index) => comparison(value, operator, right[index]));
    return joinedTests(tests, operator === '=' ? 'AND' : 'OR');
  }
  const [own, other] = sortKeys(left, right);
  return `${own} ${operator} ${other}`;
}

/**
 * Builds one sort key for each of two rows, ordered as Log Parser orders the rows. A STRUCT would be simpler, but
 * DuckDB 1.5 can compare one wrongly with the rows of a subquery.
 */
export function sortKeys(left: Value[], right: Value[]): string[] {
  const pairs = left.map((value, index) => unifyTypes([value, right[index]], 'operand'));
  return [0, 1].map((side) => {
    const parts = pairs.map(({ type, sqls, untyped }) => {
      const sql = `CAST(${bare(sqls[side])} AS ${SQL_TYPES[type]})`;
      return `${untyped ? untypedSortKey(sql) : sql}, 'ASC NULLS FIRST'`;
    });
    return `create_sort_key(${parts.join(', ')})`;
  });
}

/** Builds a sort key for a custom field: numbers come first, by value, and then all other text. NULL stays NULL. */
export const untypedSortKey = (sql: string): string =>
  `CASE WHEN ${sql} IS NOT NULL THEN create_sort_key(${numberIn(sql)}, 'ASC NULLS LAST', ${sql}, 'ASC NULLS LAST') END`;
