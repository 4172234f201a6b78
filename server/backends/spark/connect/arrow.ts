import { DataType, RecordBatchReader, type Vector, makeVector } from 'apache-arrow';
import type { Column, ResultSet } from '../../../../common/protocol/analysis';
import type { Cell } from '../../../../common/protocol/reports';
import { isoTime } from '../../../../common/time';
import { distinctNames } from '../transport';

/** Spark Connect sends each batch as a separate Arrow stream. */
export function* decodeArrow(data: Uint8Array): Generator<ResultSet> {
  const reader = RecordBatchReader.from(data).open();
  const { fields } = reader.schema;
  const names = distinctNames(fields);
  const columns = fields.map((field, index) => toColumn(names[index], field.type as DataType));
  for (const batch of reader) {
    const cells = batch.data.children.map((child) => toCells(makeVector(child)));
    yield { columns, rows: Array.from({ length: batch.numRows }, (_, row) => cells.map((column) => column[row])) };
  }
}

function toColumn(name: string, type: DataType): Column {
  if (DataType.isTimestamp(type)) return { name, type: 'TIMESTAMP', kind: 'time' };
  if (DataType.isDate(type)) return { name, type: 'DATE', kind: 'time' };
  if (DataType.isInt(type)) return { name, type: type.bitWidth === 64 ? 'BIGINT' : 'INTEGER', kind: 'number' };
  if (DataType.isFloat(type)) return { name, type: 'DOUBLE', kind: 'number' };
  if (DataType.isDecimal(type)) return { name, type: `DECIMAL(${type.precision},${type.scale})`, kind: 'number' };
  const text = DataType.isUtf8(type) ? 'VARCHAR' : DataType.isBool(type) ? 'BOOLEAN' : String(type).toUpperCase();
  return { name, type: text.replace(/<.*/s, ''), kind: 'other' };
}

function toCells(vector: Vector): Cell[] {
  const { type } = vector as Vector<DataType>;
  const each = <Value>(convert: (value: Value, row: number) => Cell): Cell[] =>
    Array.from(vector as Iterable<Value | null>, (value, row) => (value === null ? null : convert(value, row)));
  if (DataType.isStruct(type)) {
    const members = type.children.map((_, index) => toCells(vector.getChildAt(index) as Vector));
    return each((_, row) => Object.fromEntries(type.children.map(({ name }, index) => [name, members[index][row]])));
  }
  if (DataType.isList(type) || DataType.isMap(type)) {
    const [{ children, valueOffsets }] = vector.data;
    const items = toCells(makeVector(children[0]));
    return each((_, row) => {
      const own = items.slice(Number(valueOffsets[row]), Number(valueOffsets[row + 1]));
      return DataType.isList(type)
        ? own
        : Object.fromEntries((own as { key: string; value: Cell }[]).map(({ key, value }) => [key, value]));
    });
  }
  if (DataType.isTimestamp(type)) return each((time: number) => isoTime(Math.floor(time)));
  if (DataType.isDate(type)) return each((time: number) => new Date(time).toISOString().replace(/T.*/, ''));
  if (DataType.isDecimal(type)) return each((digits: object) => Number(`${String(digits)}e-${type.scale}`));
  if (DataType.isDuration(type)) return each((microseconds: bigint) => `${Number(microseconds) / 1e6} seconds`);
  if (DataType.isInterval(type)) return each(([years, months]: Int32Array) => `${years * 12 + months} months`);
  if (DataType.isBinary(type)) return each((bytes: Uint8Array) => Buffer.from(bytes).toString('hex'));
  return each(scalarCell);
}

/** Returns text for infinity, which JSON lacks, and for a 64-bit number that a double cannot hold. */
function scalarCell(value: string | number | bigint | boolean): Cell {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  return typeof value === 'number' && !Number.isFinite(value) ? String(value) : value;
}
