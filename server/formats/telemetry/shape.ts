import { LIMITS } from '../../../common/limits';

/** The type of every value seen at one place in the records. `json` stands for values that share no type. */
export type Shape = Scalar | { items: Shape } | { fields: Map<string, Shape> };
type Scalar = 'null' | 'boolean' | 'integer' | 'double' | 'string' | 'json';

/** `shape` widened to hold `value` too. It may be changed in place. */
export function widen(shape: Shape, value: unknown): Shape {
  if (value === null || value === undefined || shape === 'json') return shape;
  if (typeof value === 'number') return mergeShapes(shape, Number.isSafeInteger(value) ? 'integer' : 'double');
  if (typeof value === 'bigint') return mergeShapes(shape, 'integer');
  if (typeof value !== 'object') return mergeShapes(shape, typeof value === 'boolean' ? 'boolean' : 'string');
  if (shape === 'null') shape = Array.isArray(value) ? { items: 'null' } : { fields: new Map() };
  if (typeof shape === 'string') return 'json';
  if ('items' in shape) {
    if (!Array.isArray(value)) return 'json';
    for (const item of value) shape.items = widen(shape.items, item);
    return shape;
  }
  if (Array.isArray(value)) return 'json';
  for (const key in value) {
    shape.fields.set(key, widen(shape.fields.get(key) ?? 'null', (value as Record<string, unknown>)[key]));
    if (shape.fields.size > LIMITS.structFields) return 'json';
  }
  return shape;
}

/** The narrowest shape that holds both, whatever their order. */
export function mergeShapes(a: Shape, b: Shape): Shape {
  if (a === b || b === 'null') return a;
  if (a === 'null') return b;
  if (typeof a === 'string' || typeof b === 'string') {
    if (typeof a !== typeof b || a === 'json' || b === 'json') return 'json';
    return [a, b].every((scalar) => scalar === 'integer' || scalar === 'double') ? 'double' : 'string';
  }
  if ('items' in a && 'items' in b) return { items: mergeShapes(a.items, b.items) };
  if ('items' in a || 'items' in b) return 'json';
  const fields = new Map(a.fields);
  for (const [key, shape] of b.fields) fields.set(key, mergeShapes(fields.get(key) ?? 'null', shape));
  return fields.size > LIMITS.structFields ? 'json' : { fields };
}

export function countNestedKeys(shape: Shape): number {
  if (typeof shape === 'string') return 0;
  if ('items' in shape) return countNestedKeys(shape.items);
  return [...shape.fields.values()].reduce((count, inner) => count + 1 + countNestedKeys(inner), 0);
}

/** Sorted by name. An object whose keys cannot be the field names of a struct has none, and stays JSON. */
export function structFields(fields: Map<string, Shape>): [string, Shape][] {
  const keys = [...fields.keys()].sort();
  const isName = (key: string): boolean => /^\P{Cc}+$/u.test(key) && key.isWellFormed() && key !== '__proto__';
  const usable = new Set(keys.filter(isName).map((key) => key.toLowerCase()));
  return usable.size < keys.length ? [] : keys.map((key) => [key, fields.get(key) ?? 'null']);
}

/** The path to a field of a struct, as a query writes it. */
export const fieldPath = (struct: string, name: string): string =>
  `${struct}.${/^\w+$/.test(name) ? name : `"${name.replaceAll('"', '""')}"`}`;

/** A shape as plain JSON, with its keys in order so that equal shapes give equal text. */
export type StoredShape = Scalar | { items: StoredShape } | { fields: [string, StoredShape][] };

export function storeShape(shape: Shape): StoredShape {
  if (typeof shape === 'string') return shape;
  if ('items' in shape) return { items: storeShape(shape.items) };
  return { fields: [...shape.fields.keys()].sort().map((key) => [key, storeShape(shape.fields.get(key) ?? 'null')]) };
}

export function restoreShape(stored: StoredShape): Shape {
  if (typeof stored === 'string') return stored;
  if ('items' in stored) return { items: restoreShape(stored.items) };
  return { fields: new Map(stored.fields.map(([key, shape]) => [key, restoreShape(shape)])) };
}
