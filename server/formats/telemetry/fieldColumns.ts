import { groupBy } from '../../../common/statistics';
import { type Shape, mergeShapes, widen } from './shape';

/** The top-level fields of a table's records. */
export type Fields = Map<string, Shape>;

/** The columns that hold those fields, by name. `keys` are the spellings of the field in the records. */
export type FieldColumns = Map<string, { keys: string[]; shape: Shape }>;

const MINIMAL_CONTEXT = widen('null', { location: { city: '', clientip: '', country: '', province: '' } });

/** Requests always have the fields of a location, so that a query on them is valid whatever was loaded. */
export const withLocation = (fields: Fields): Fields =>
  new Map(fields).set('context', mergeShapes(MINIMAL_CONTEXT, fields.get('context') ?? 'null'));

/** SQL names ignore case, so fields that differ only in it share a column. */
export function nameFieldColumns(fields: Fields, otherColumns: Iterable<string>): FieldColumns {
  const taken = new Set(otherColumns);
  const columns: FieldColumns = new Map();
  for (const keys of groupBy([...fields.keys()].sort(), (field) => field.toLowerCase()).values()) {
    let name = keys[0].replace(/\p{Cc}/gu, '_') || '_';
    while (taken.has(name.toLowerCase())) name = `x_${name}`;
    taken.add(name.toLowerCase());
    columns.set(name, { keys, shape: keys.map((key) => fields.get(key) ?? 'null').reduce(mergeShapes) });
  }
  return columns;
}
