import { DUCKDB_DIALECT } from '../sql/dialect';
import { untypedSortKey } from './comparisons';
import { Entries } from './entries';
import { Evaluator, type EvaluationContext } from './evaluator';
import { type InputFormat, listFields } from './fields';
import { formatHeading } from './heading';
import { LogParserFailure, type Node, type Query } from './syntax/tree';
import { type Type, type Value, bare, textSql } from './values';

export interface Select {
  sql: string;
  columns: { name: string; type: Type; untyped?: boolean }[];
}

/** What a FROM clause resolves to. */
export interface Input {
  format: InputFormat;
  /** Tests that pick its rows from `requests`. */
  conditions: string[];
}

export type SelectContext = Pick<EvaluationContext, 'zone' | 'logged' | 'notice' | 'uses' | 'spend'> & {
  resolveInput(query: Query): Input;
  /** Whether to return local times as text, for callers that display every timestamp as UTC. */
  localTimesAsText: boolean;
};

interface Column {
  name: string;
  value: Value;
}

const MAX_COLUMNS = 1000;

const quoted = (name: string): string => DUCKDB_DIALECT.name(name.replaceAll('\0', '').toWellFormed() || '_');

export function translateSelect(query: Query, context: SelectContext): Select {
  const { format, conditions } = context.resolveInput(query);
  const fields = listFields(format, context.logged);
  const entries = new Entries(conditions);
  /** Columns that depend only on the GROUP BY keys, although DuckDB cannot know that. */
  const impliedKeys = new Set<string>();
  let rowOrder = query.groupBy.length > 0 ? '' : 'ORDER BY file, line';
  const evaluator = new Evaluator(query, {
    ...context,
    fields,
    // A standard field takes precedence over an alias even if this log lacks the field.
    namedFields: format === 'W3C' ? [...fields, ...listFields('IISW3C', context.logged)] : fields,
    subquery: (inner) => translateSelect(inner, { ...context, localTimesAsText: false }),
    inputRow: () => entries.rowNumber(),
    outputRow: () => `row_number() OVER (${rowOrder})`,
    sequenceSql: (value) => {
      const column = entries.sequenceSql(requireRowValue(value, 'HASHSEQ').sql);
      if (!value.ungrouped) impliedKeys.add(column);
      return column;
    },
  });

  const items = query.items.flatMap(({ node, alias }) =>
    node.kind === 'star'
      ? fields.map(({ name }) => ({ node: { kind: 'name', text: name, at: node.at } as Node, alias: undefined }))
      : { node, alias },
  );
  if (items.length > MAX_COLUMNS)
    throw new LogParserFailure(`A result has at most ${MAX_COLUMNS} columns.`, items[MAX_COLUMNS].node.at);
  /** A key may also be a column's number, or its alias in quotes. */
  const resolveKey = (node: Node): Value => {
    if (node.kind === 'number' && !items[Number(node.text) - 1])
      throw new LogParserFailure(`The result has no column ${node.text}.`, node.at);
    if (node.kind === 'number') return evaluator.value(items[Number(node.text) - 1].node);
    return evaluator.value(
      (node.kind === 'string' && items.find(({ alias }) => alias?.text === node.text)?.node) || node,
    );
  };

  const tests = (query.where?.kind === 'and' ? query.where.tests : query.where ? [query.where] : []).map(
    (test) => requireRowValue(evaluator.test(test), 'WHERE').sql,
  );
  const keyValues = query.groupBy.map((node) => requireRowValue(resolveKey(node), 'GROUP BY'));
  const keys = [...new Set(keyValues.map(keySql))];
  evaluator.groupBy(keys);
  /** After `AVG(time-taken) AS time-taken`, ORDER BY must mean the alias, because the field is not grouped. */
  const resolveSortKey = (node: Node): Value => {
    const value = resolveKey(node);
    const name = node.kind === 'name' && keys.length > 0 && value.ungrouped ? node.text.toLowerCase() : undefined;
    const item = items.find(({ alias }) => name && alias?.text.toLowerCase() === name);
    return item ? evaluator.value(item.node) : value;
  };
  const having = query.having && evaluator.test(query.having);
  const sorts = query.orderBy
    .map(({ node, descending }) => ({ value: resolveSortKey(node), descending }))
    .filter(({ value }) => value.constant === undefined && value.type !== 'null')
    .map(({ value, descending }) => ({ value: sortable(value), descending }));
  const sortedBy = sorts.filter(({ value }) => !value.windowed).map((sort) => sort.value.sql + directionSql(sort));
  const naturalOrder =
    keys.length > 0 ? keys.map((key) => key + directionSql({ descending: false })) : ['file', 'line'];
  rowOrder = `ORDER BY ${[...sortedBy, ...naturalOrder].join(', ')}`;
  const columns = items.map(({ node, alias }): Column => {
    const name = alias?.text ?? formatHeading(node, (text) => evaluator.ownField(text)?.name ?? text);
    return { name, value: evaluator.value(node) };
  });

  const shown = [...columns, ...sorts].map(({ value }) => value).concat(having ?? []);
  const isGrouped = keys.length > 0 || shown.some(({ aggregate }) => aggregate);
  const stray = isGrouped && shown.find(({ ungrouped }) => ungrouped)?.ungrouped;
  if (stray)
    throw new LogParserFailure(`${stray.text} must be in GROUP BY, or inside an aggregate such as MAX.`, stray.at);
  if (having && !isGrouped)
    throw new LogParserFailure('HAVING needs GROUP BY. To filter entries, use WHERE.', having.at);

  // Break ties, and sort a result without ORDER BY, so that the order is the same on every run.
  const rest = query.distinct
    ? columns.filter(({ value }) => value.constant === undefined).map(({ value }) => value.sql)
    : keys;
  const order = new Map<string, string>();
  for (const sort of sorts) if (!order.has(sort.value.sql)) order.set(sort.value.sql, directionSql(sort));
  for (const sql of rest) if (!order.has(sql)) order.set(sql, directionSql({ descending: false }));
  if (!isGrouped && !query.distinct) for (const sql of ['file', 'line']) if (!order.has(sql)) order.set(sql, '');

  const isText = ({ type, local }: Value): boolean =>
    type === 'timestamp' && local === true && context.localTimesAsText;
  const list = columns.map(
    ({ name, value }) => `${bare(isText(value) ? textSql(value) : value.sql)} AS ${quoted(name)}`,
  );
  const grouping = keys.map(bare).join(', ');
  const groups = [
    query.rollup ? `ROLLUP (${grouping})` : grouping,
    ...[...impliedKeys].filter((key) => !keys.includes(key)),
  ];
  // Log Parser computes shares before HAVING. In SQL, windows are computed after HAVING but before QUALIFY.
  const hasShare = shown.some(({ windowed, aggregate }) => windowed && aggregate);
  const lines = [
    `SELECT${query.distinct ? ' DISTINCT' : ''}\n  ${list.join(',\n  ')}`,
    ...entries.clauses(tests),
    keys.length > 0 && `GROUP BY ${groups.join(', ')}`,
    having && `${hasShare ? 'QUALIFY' : 'HAVING'} ${bare(having.sql)}`,
    order.size > 0 && `ORDER BY ${[...order].map(([sql, direction]) => sortKey(sql, columns) + direction).join(', ')}`,
    query.top && `LIMIT ${query.top}`,
  ];
  return {
    sql: lines.filter(Boolean).join('\n'),
    columns: columns.map(({ name, value }) => ({
      name,
      type: isText(value) ? 'string' : value.type,
      untyped: value.untyped,
    })),
  };
}

function requireRowValue(value: Value, place: string): Value {
  const { aggregate, windowed, at } = value;
  if (aggregate)
    throw new LogParserFailure(`${aggregate.text} is an aggregate, which is not allowed in ${place}.`, aggregate.at);
  if (windowed) throw new LogParserFailure(`${place} cannot contain OUT_ROW_NUMBER.`, at);
  return value;
}

/** Wraps a constant, because DuckDB would read a bare number as a column's position. */
const keySql = ({ sql, constant, type }: Value): string =>
  constant !== undefined || type === 'null' ? `coalesce(${sql})` : sql;

const sortable = (value: Value): Value => (value.untyped ? { ...value, sql: untypedSortKey(value.sql) } : value);

/** NULL is the lowest value in Log Parser, but DuckDB puts it last in both directions. */
const directionSql = ({ descending }: { descending: boolean }): string => (descending ? ' DESC' : ' NULLS FIRST');

/** Sorts by the result column's name if there is one. In ORDER BY, such a name hides a column of `requests`. */
function sortKey(sql: string, columns: Column[]): string {
  const named = (name: string): number =>
    columns.filter((column) => quoted(column.name.toLowerCase()) === quoted(name.toLowerCase())).length;
  const index = columns.findIndex(({ value }) => value.sql === sql);
  if (index >= 0) return named(columns[index].name) === 1 ? quoted(columns[index].name) : String(index + 1);
  return /^"?\w+"?$/.test(sql) && named(sql.replaceAll('"', '')) > 0 ? `requests.${sql}` : bare(sql);
}
