import { NONE, NULL } from '../shared';
import { Column } from './column';
import { kindAt } from './kinds';
import { fieldEnd, isAbsent, fieldStart } from './values';

/**
 * The plan for all records that have the same type values. `formats/fastPath/recordPlans.ts` fills it in this
 * order.
 */
@unmanaged
export class Plan {
  /** A field, its kind and its `Literal` for each that may name the type. */
  types: usize;
  seen: usize;
  leaves: i32;
  time: i32;
  fields: i32;
  /** For each field: its column, 0 while it has none, or `NONE` if it is not kept. */
  fieldColumns: usize;
  /** For each field: the root of the templates of JSON within it, or 0. */
  embedded: usize;
  context: Column;
  /** A field and the `Literal` of its key for each part of the location. */
  location: usize;
  /** Lists of fields, of which the first with a value counts. See `pick`. */
  choices: usize;
  /** The rest is 0 unless the records are requests. */
  requestColumns: usize;
  texts: i32;
  numbers: i32;
  hasDimensions: i32;
}

export function wordAt(list: usize, index: i32): i32 {
  return load<i32>(list + (index << 2));
}

let choices: usize = 0;

export function startPicking(plan: Plan): void {
  choices = plan.choices;
}

/** Returns the first field of the next list that has a value, or `NONE`. */
export function pick(): i32 {
  let picked = NONE;
  for (let field = load<i32>(choices); field != NONE; field = load<i32>((choices += 4)))
    if (picked == NONE && hasValue(field)) picked = field;
  choices += 4;
  return picked;
}

export function hasValue(field: i32): bool {
  return kindAt(field) > NULL && !isAbsent(fieldStart(field), fieldEnd(field));
}
