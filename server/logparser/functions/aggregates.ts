import { untypedSortKey } from '../comparisons';
import { type Typed, type Value, asNumber, bare, integer, real } from '../values';

export interface Aggregation {
  /** Empty for `COUNT(*)`. */
  args: Value[];
  /** `DISTINCT `, or nothing. */
  distinct: string;
  /** The window of groups that a share is relative to. */
  whole: string;
}

export type Aggregate = [parameters: string, summary: string, make: (aggregation: Aggregation) => Typed];

/** With several arguments, a row counts if any of them is not NULL. */
function count({ args, distinct }: Aggregation): string {
  if (args.length <= 1) return `count(${distinct}${bare(args[0]?.sql ?? '*')})`;
  const present = args.map(({ sql }) => `${sql} IS NOT NULL`).join(' OR ');
  return `count(${distinct}CASE WHEN ${present} THEN row(${args.map(({ sql }) => sql).join(', ')}) END)`;
}

function sum({ args: [value], distinct }: Aggregation): Typed {
  const { sql, type } = asNumber(value);
  return { sql: `sum(${distinct}${bare(sql)})`, type };
}

function average(aggregation: Aggregation): Typed {
  const { args, distinct } = aggregation;
  const { sql, type } = asNumber(args[0]);
  return type === 'real'
    ? real(`avg(${distinct}${bare(sql)})`)
    : integer(`(${sum(aggregation).sql} // ${count(aggregation)})`);
}

const extreme =
  (name: string) =>
  ({ args: [{ sql, type, untyped }] }: Aggregation): Typed => ({
    sql: untyped ? `arg_${name}(${bare(sql)}, ${untypedSortKey(sql)})` : `${name}(${bare(sql)})`,
    type,
    untyped,
  });

const share = (part: string, whole: string): Typed => ({
  ...real(`CASE WHEN ${part} = 0 THEN 0 ELSE ${part} / nullif(sum(${part}) OVER (${whole}), 0) END`),
  windowed: true,
});

export const AGGREGATES: ReadonlyMap<string, Aggregate> = new Map<string, Aggregate>([
  ['COUNT', ['value, …', 'The number of rows, or of values that are not NULL.', (of) => integer(count(of))]],
  ['SUM', ['number', 'The sum.', sum]],
  ['AVG', ['number', 'The mean. The mean of integers is an integer.', average]],
  ['MIN', ['value', 'The lowest value.', extreme('min')]],
  ['MAX', ['value', 'The highest value.', extreme('max')]],
  ['PROPCOUNT', ['value, …', "The group's share of the rows, from 0 to 1.", (of) => share(count(of), of.whole)]],
  ['PROPSUM', ['number', "The group's share of the sum, from 0 to 1.", (of) => share(sum(of).sql, of.whole)]],
  [
    'GROUPING',
    ['key', '1 where WITH ROLLUP has left the key out, else 0.', ({ args }) => integer(`grouping(${args[0].sql})`)],
  ],
]);
