import type { SchemaRow } from '../../../common/protocol/analysis';
import { type Shape, fieldPath, structFields } from '../../formats/telemetry/shape';
import { quoted } from './parsing/sql';

const SCALAR_TYPES = {
  null: 'STRING',
  boolean: 'BOOLEAN',
  integer: 'BIGINT',
  double: 'DOUBLE',
  string: 'STRING',
  json: 'STRING',
};

export function sparkType(shape: Shape): string {
  if (typeof shape === 'string') return SCALAR_TYPES[shape];
  if ('items' in shape) return `ARRAY<${sparkType(shape.items)}>`;
  const fields = structFields(shape.fields).map(([key, inner]) => `${quoted(key)}: ${sparkType(inner)}`);
  return fields.length > 0 ? `STRUCT<${fields.join(', ')}>` : 'STRING';
}

/** Lists a column and its nested fields, with the type names that all backends use. `[]` in a path marks a list. */
export function listSchemaRows(table: string, column: string, shape: Shape, lists = ''): SchemaRow[] {
  if (typeof shape === 'object' && 'items' in shape) return listSchemaRows(table, column, shape.items, `${lists}[]`);
  const nested = (typeof shape === 'object' ? structFields(shape.fields) : []).flatMap(([name, inner]) =>
    listSchemaRows(table, fieldPath(column + lists, name), inner),
  );
  const type = nested.length > 0 ? 'STRUCT' : sparkType(shape).replace('STRING', 'VARCHAR');
  return [{ table, column, type: type + lists }, ...nested];
}
