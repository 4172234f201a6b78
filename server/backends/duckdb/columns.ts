import * as duckdb from '@duckdb/node-api';
import type { Column, SchemaRow } from '../../../common/protocol/analysis';
import { fieldPath } from '../../formats/telemetry/shape';

const { DuckDBTypeId: Id } = duckdb;

export const describeColumns = (result: duckdb.DuckDBResult): Column[] =>
  result.deduplicatedColumnNames().map((name, index) => describeColumn(name, result.columnType(index)));

function describeColumn(name: string, type: duckdb.DuckDBType): Column {
  const text = type.alias ?? type.toString();
  if (/^(TIMESTAMP[\w ]*|DATE)$/.test(text)) return { name, type: text, kind: 'time' };
  return {
    name,
    type: text,
    kind: /^(U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER|FLOAT|DOUBLE|DECIMAL\(.*\))$/.test(text) ? 'number' : 'other',
  };
}

/** A column, then everything nested in it. `[]` in a path marks a list. */
export function schemaRows(table: string, column: string, type: duckdb.DuckDBType): SchemaRow[] {
  let [inner, lists] = [type, ''];
  while (inner.typeId === Id.LIST) [inner, lists] = [inner.valueType, `${lists}[]`];
  if (inner.typeId !== Id.STRUCT) return [{ table, column, type: (inner.alias ?? inner.toString()) + lists }];
  const { entryNames, entryTypes } = inner;
  return [
    { table, column, type: `STRUCT${lists}` },
    ...entryNames.flatMap((name, index) => schemaRows(table, fieldPath(column + lists, name), entryTypes[index])),
  ];
}
