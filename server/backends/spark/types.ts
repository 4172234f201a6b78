import { LIMITS } from '../../../common/limits';
import type { SchemaRow } from '../../../common/protocol/analysis';
import type { Shape } from '../../formats/telemetry/shape';
import { quoted } from './parsing/sql';

/** The shape of the JSON values that `schema_of_variant_agg` has summed up, such as `OBJECT<ids: ARRAY<BIGINT>>`. */
export function parseShape(schema: string): Shape {
  const tokens = schema.match(/`(?:[^`]|``)*`|[<>]|[^\s<>,:`(]+(?:\([\d, ]*\))?/g) ?? [];
  let at = 0;
  const read = (): Shape => {
    const type = tokens[at++];
    if (tokens[at] !== '<') return scalarShape(type);
    at++;
    const shape: Shape = type === 'ARRAY' ? { items: read() } : { fields: new Map() };
    while ('fields' in shape && at < tokens.length && tokens[at] !== '>')
      shape.fields.set(tokens[at++].replace(/^`|`$/g, '').replaceAll('``', '`'), read());
    at++;
    return shape;
  };
  return read();
}

function scalarShape(type: string): Shape {
  if (/^(BIGINT|DECIMAL\((\d|1[0-5]),0\))$/.test(type)) return 'integer';
  if (/^(DOUBLE|DECIMAL)/.test(type)) return 'double';
  return type === 'BOOLEAN' ? 'boolean' : type === 'VOID' ? 'null' : 'string';
}

const SCALAR_TYPES = {
  null: 'STRING',
  boolean: 'BOOLEAN',
  integer: 'BIGINT',
  double: 'DOUBLE',
  string: 'STRING',
  json: 'STRING',
};

/** An object whose keys cannot name the fields of a struct stays JSON text. */
export function typeOfShape(shape: Shape): string {
  if (typeof shape === 'string') return SCALAR_TYPES[shape];
  if ('items' in shape) return `ARRAY<${typeOfShape(shape.items)}>`;
  const keys = [...shape.fields.keys()].sort();
  const usable = new Set(keys.filter((key) => /^\P{Cc}+$/u.test(key)).map((key) => key.toLowerCase()));
  if (keys.length === 0 || keys.length > LIMITS.structFields || usable.size < keys.length) return 'STRING';
  return `STRUCT<${keys.map((key) => `${quoted(key)}: ${typeOfShape(shape.fields.get(key) ?? 'null')}`).join(', ')}>`;
}

/** A type in the output of `DESCRIBE … AS JSON`. */
interface DescribedType {
  name: string;
  element_type?: DescribedType;
  fields?: DescribedField[];
}

export interface DescribedField {
  name: string;
  type: DescribedType;
}

/** The names that the schema has on every backend. */
const TYPE_NAMES: Record<string, string> = { string: 'VARCHAR', int: 'INTEGER', timestamp_ltz: 'TIMESTAMP' };

/** A column, then everything nested in it. `[]` in a path marks a list. */
export function schemaRowsOf(table: string, column: string, type: DescribedType, lists = ''): SchemaRow[] {
  if (type.element_type) return schemaRowsOf(table, column, type.element_type, `${lists}[]`);
  const nested = (type.fields ?? []).flatMap(({ name, type: inner }) =>
    schemaRowsOf(table, `${column}${lists}.${/^\w+$/.test(name) ? name : `"${name.replaceAll('"', '""')}"`}`, inner),
  );
  return [{ table, column, type: (TYPE_NAMES[type.name] ?? type.name.toUpperCase()) + lists }, ...nested];
}
