import { type DuckDBDataChunk, type DuckDBType, DuckDBTypeId as Id, DuckDBVector } from '@duckdb/node-api';
import bindings, { type Vector } from '@duckdb/node-bindings';
import type { Cell } from '../../../common/protocol/reports';
import { stringifyCell } from '../../../common/render/tables';
import { sum } from '../../../common/statistics';
import { isoTime } from '../../../common/time';
import type { ColumnarResult } from '../columnar';
import { floatCell, toCell } from './values';

/**
 * Reads DuckDB's vectors in the layout of its C API. The library's own readers lose the members of a struct without
 * names and a byte order mark at the start of a text, and they make several BigInts for each cell.
 */

type Reader = (row: number) => Cell;

/** A text of up to this many bytes is stored in place of its address. */
const INLINE_BYTES = 12;

/** `isLocal` says for each column whether its times are a wall clock's, and so get no `Z`. */
export function convertRows(chunk: DuckDBDataChunk, types: DuckDBType[], isLocal: boolean[]): Cell[][] {
  const rows = new Array<Cell[]>(chunk.rowCount);
  for (let row = 0; row < rows.length; row++) rows[row] = new Array<Cell>(types.length);
  for (const [column, type] of types.entries()) {
    const read = newReader(bindings.data_chunk_get_vector(chunk.chunk, column), type, rows.length, isLocal[column]);
    for (let row = 0; row < rows.length; row++) rows[row][column] = read(row);
  }
  return rows;
}

/** Reads the chunks of a whole result where they lie. */
export function readColumnar(chunks: DuckDBDataChunk[], types: DuckDBType[]): ColumnarResult {
  const sizes = chunks.map((chunk) => chunk.rowCount);
  const vectorOf = (index: number, column: number): Vector =>
    bindings.data_chunk_get_vector(chunks[index].chunk, column);
  return {
    numbers(column) {
      const bytes = Buffer.allocUnsafeSlow(8 * sum(sizes, (size) => size));
      for (let index = 0, at = 0; index < chunks.length; at += sizes[index++] * 8)
        bytes.set(bindings.vector_get_data(vectorOf(index, column), sizes[index] * 8), at);
      return new Float64Array(bytes.buffer);
    },
    cell(row, column) {
      let index = 0;
      while (row >= sizes[index]) row -= sizes[index++];
      return newReader(vectorOf(index, column), types[column], sizes[index], false)(row);
    },
  };
}

function newReader(vector: Vector, type: DuckDBType, count: number, isLocal: boolean): Reader {
  if (count === 0) return () => null;
  const valid = bindings.vector_get_validity(vector, Math.ceil(count / 64) * 8) as Uint8Array | null;
  let read = nestedReader(vector, type, count, isLocal) ?? scalarReader(vector, type, count);
  if (isLocal && /^TIMESTAMP(_\w+)?$/.test(type.toString())) read = withoutZone(read);
  return valid ? (row) => ((valid[row >> 3] >> (row & 7)) & 1 ? read(row) : null) : read;
}

const withoutZone =
  (read: Reader): Reader =>
  (row) =>
    (read(row) as string).replace(/Z$/, '');

function vectorBytes(vector: Vector, length: number): DataView {
  const bytes = bindings.vector_get_data(vector, length);
  return new DataView(bytes.buffer, bytes.byteOffset, length);
}

/** The result is rounded if it is not a safe integer. */
const readInt64 = (view: DataView, at: number): number =>
  view.getInt32(at + 4, true) * 2 ** 32 + view.getUint32(at, true);

/** The commonest types have a fast path. */
function scalarReader(vector: Vector, type: DuckDBType, count: number): Reader {
  let values: DuckDBVector | undefined;
  const slow: Reader = (row) => toCell((values ??= DuckDBVector.create(vector, count, type)).getItem(row));
  switch (type.typeId) {
    case Id.VARCHAR:
      return textReader(vectorBytes(vector, count * 16));
    case Id.INTEGER: {
      const view = vectorBytes(vector, count * 4);
      return (row) => view.getInt32(row * 4, true);
    }
    case Id.FLOAT: {
      const view = vectorBytes(vector, count * 4);
      return (row) => floatCell(view.getFloat32(row * 4, true));
    }
    case Id.DOUBLE: {
      const view = vectorBytes(vector, count * 8);
      return (row) => toCell(view.getFloat64(row * 8, true));
    }
    case Id.BIGINT: {
      const view = vectorBytes(vector, count * 8);
      return (row) => {
        const number = readInt64(view, row * 8);
        return Number.isSafeInteger(number) ? number : slow(row);
      };
    }
    case Id.TIMESTAMP: {
      const view = vectorBytes(vector, count * 8);
      return (row) => {
        const micros = readInt64(view, row * 8);
        return Number.isSafeInteger(micros) && micros % 1000 === 0 ? isoTime(micros / 1000) : slow(row);
      };
    }
    default:
      return slow;
  }
}

function textReader(view: DataView): Reader {
  const memory = view.buffer as ArrayBuffer;
  const inline = Buffer.from(memory, view.byteOffset, view.byteLength);
  return (row) => {
    const [at, length] = [row * 16, view.getUint32(row * 16, true)];
    if (length <= INLINE_BYTES) return inline.toString('utf8', at + 4, at + 4 + length);
    const bytes = bindings.get_data_from_pointer(memory, view.byteOffset + at + 8, length);
    return Buffer.from(bytes.buffer, bytes.byteOffset, length).toString();
  };
}

function nestedReader(vector: Vector, type: DuckDBType, count: number, isLocal: boolean): Reader | undefined {
  const member = (parent: Vector, index: number, memberType: DuckDBType, size = count): Reader =>
    newReader(bindings.struct_vector_get_child(parent, index), memberType, size, isLocal);
  switch (type.typeId) {
    case Id.STRUCT: {
      const members = type.entryTypes.map((entryType, index) => member(vector, index, entryType));
      if (type.entryNames.every((name) => name === '')) return (row) => members.map((read) => read(row));
      return (row) => Object.fromEntries(members.map((read, index) => [type.entryNames[index], read(row)]));
    }
    case Id.UNION: {
      const tags = vectorBytes(bindings.struct_vector_get_child(vector, 0), count);
      const members = type.memberTypes.map((memberType, index) => member(vector, index + 1, memberType));
      return (row) => members[tags.getUint8(row)](row);
    }
    case Id.ARRAY: {
      const { length, valueType } = type;
      const item = newReader(bindings.array_vector_get_child(vector), valueType, count * length, isLocal);
      return (row) => Array.from({ length }, (_, index) => item(row * length + index));
    }
    case Id.LIST:
      return listReader(vector, count, (items, size) => newReader(items, type.valueType, size, isLocal));
    case Id.MAP: {
      const entries = listReader(vector, count, (pairs, size) => {
        const key = keyReader(bindings.struct_vector_get_child(pairs, 0), type.keyType, size);
        const value = member(pairs, 1, type.valueType, size);
        return (at) => [key(at), value(at)];
      });
      return (row) => Object.fromEntries(entries(row) as [string, Cell][]);
    }
    default:
      return undefined;
  }
}

function listReader(vector: Vector, count: number, newItemReader: (items: Vector, size: number) => Reader): Reader {
  const spans = vectorBytes(vector, count * 16);
  const item = newItemReader(bindings.list_vector_get_child(vector), bindings.list_vector_get_size(vector));
  return (row) => {
    const start = readInt64(spans, row * 16);
    return Array.from({ length: readInt64(spans, row * 16 + 8) }, (_, index) => item(start + index));
  };
}

/** A time or a decimal is written as in SQL when it is the key of a map. */
function keyReader(vector: Vector, type: DuckDBType, count: number): Reader {
  if (count > 0 && [Id.TIMESTAMP, Id.TIMESTAMP_TZ, Id.DECIMAL].includes(type.typeId)) {
    const keys = DuckDBVector.create(vector, count, type);
    return (row) => String(keys.getItem(row));
  }
  const read = newReader(vector, type, count, false);
  return (row) => stringifyCell(read(row));
}
