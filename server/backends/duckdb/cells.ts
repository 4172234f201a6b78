import * as duckdb from '@duckdb/node-api';
import type { Column, SchemaRow } from '../../../common/protocol/analysis';
import type { Cell } from '../../../common/protocol/reports';
import { isoTime } from '../../../common/time';
import { fieldPath } from '../../formats/telemetry/shape';

const { DuckDBTypeId: Id } = duckdb;
/** The limit of JavaScript's dates. */
const LAST_DATE_MS = 8.64e15;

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

export function convertRows(chunk: duckdb.DuckDBDataChunk): Cell[][] {
  const vectors = Array.from({ length: chunk.columnCount }, (_, index) => chunk.getColumnVector(index));
  const rows = new Array<Cell[]>(chunk.rowCount);
  for (let row = 0; row < rows.length; row++) rows[row] = vectors.map((vector) => toCell(vector.getItem(row)));
  return rows;
}

function toCell(value: duckdb.DuckDBValue): Cell {
  if (value === null || typeof value === 'string' || typeof value === 'boolean') return value;
  // JSON has no infinity, and a double cannot hold every 64-bit number; those stay text.
  if (typeof value === 'number') return Number.isFinite(value) ? value : String(value);
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (value instanceof duckdb.DuckDBTimestampValue || value instanceof duckdb.DuckDBTimestampTZValue) {
    return timeCell(value.micros / 1000n, value);
  }
  if (value instanceof duckdb.DuckDBTimestampMillisecondsValue) return timeCell(value.millis, value);
  if (value instanceof duckdb.DuckDBTimestampSecondsValue) return timeCell(value.seconds * 1000n, value);
  if (value instanceof duckdb.DuckDBTimestampNanosecondsValue) return timeCell(value.nanos / 1_000_000n, value);
  if (value instanceof duckdb.DuckDBDecimalValue) return value.toDouble();
  if (value instanceof duckdb.DuckDBListValue || value instanceof duckdb.DuckDBArrayValue)
    return value.items.map(toCell);
  if (value instanceof duckdb.DuckDBStructValue) {
    return Object.fromEntries(Object.entries(value.entries).map(([key, item]) => [key, toCell(item)]));
  }
  if (value instanceof duckdb.DuckDBMapValue) {
    return Object.fromEntries(value.entries.map((entry) => [String(entry.key), toCell(entry.value)]));
  }
  return value.toString();
}

function timeCell(milliseconds: bigint, value: { toString(): string }): string {
  const moment = Number(milliseconds);
  return Math.abs(moment) <= LAST_DATE_MS ? isoTime(moment) : value.toString();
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
