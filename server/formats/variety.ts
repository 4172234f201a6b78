import { Failure } from '../../common/failure';
import { LIMITS } from '../../common/limits';
import { counted } from '../../common/units';
import { RESERVED_COLUMNS, STANDARD_COLUMNS } from './fields';
import { forwardingColumns } from './forwarding';
import { quoted } from './problem';
import type { Profile } from './rows';
import { type Shape, countNestedKeys } from './telemetry/shape';

export function checkFieldCount(count: number): void {
  if (count > LIMITS.columnsPerFile) throw new Failure(`it has more than ${LIMITS.columnsPerFile} different fields`);
}

export function checkTableCount(count: number): void {
  if (count > LIMITS.tablesPerFile) throw new Failure(`it has more than ${LIMITS.tablesPerFile} types of record`);
}

/** Each chunk is checked while it is read, to limit memory. This checks all chunks of a log together. */
export function checkVariety(profiles: Profile[]): void {
  const tables = new Map<string, Set<string>>();
  for (const { source, table, fields } of profiles.flatMap((profile) => profile.tables)) {
    const key = `${source} ${table}`;
    const all = new Set([...(tables.get(key) ?? []), ...fields]);
    checkFieldCount(all.size);
    checkTableCount(tables.set(key, all).size);
  }
}

/** Gives the fields with the most nested keys the type JSON, until the rest are within the limit. Returns notices. */
export function limitNestedKeys(shapes: Map<string, Shape>): string[] {
  const sizes = [...shapes].map(([field, shape]) => ({ field, keys: countNestedKeys(shape) }));
  let total = 0;
  const untyped = sizes.sort((a, b) => a.keys - b.keys).filter(({ keys }) => (total += keys) > LIMITS.nestedKeys);
  for (const { field } of untyped) shapes.set(field, 'json');
  if (untyped.length === 0) return [];
  return [
    `The records have more than ${LIMITS.nestedKeys} different nested keys, so the fields with the most, such as ${quoted(untyped[untyped.length - 1].field)}, have the type JSON in SQL. No value is lost.`,
  ];
}

type Tables = Map<string, { columns: Set<string>; shapes: Map<string, Shape> }>;

/** Takes the tables, columns and types beyond the limits of a whole load out of `tables`, and returns warnings. */
export function limitVariety(tables: Tables): string[] {
  // Only the tables for unknown types of Application Insights take their names from the records.
  const lostTables = removeExcess(tables, LIMITS.tablesPerLoad, (name) => !name.startsWith('app_'));
  const lostFields = [...tables.values()].flatMap(({ columns, shapes }) => {
    const needed = new Set([
      ...Object.keys(STANDARD_COLUMNS),
      'cs_uri',
      ...RESERVED_COLUMNS,
      ...forwardingColumns(columns),
    ]);
    return [columns, shapes].flatMap((names) => removeExcess(names, LIMITS.columnsPerLoad, (name) => needed.has(name)));
  });
  const describe = (lost: string[], limit: number, noun: string): string[] =>
    lost
      .slice(0, 1)
      .map(
        (first) =>
          `The logs together have more than ${limit} different ${noun}s, so SQL and filters lack ${counted(lost.length, noun)}, such as ${quoted(first)}. All requests are still counted. To query those, open fewer logs at a time.`,
      );
  return [
    ...describe(lostTables, LIMITS.tablesPerLoad, 'table'),
    ...describe(lostFields, LIMITS.columnsPerLoad, 'field'),
    ...[...tables.values()].flatMap(({ shapes }) => limitNestedKeys(shapes)),
  ];
}

/** Keeps the first names, and those that are needed. Returns the others. */
function removeExcess(
  names: Set<string> | Map<string, unknown>,
  limit: number,
  isNeeded: (name: string) => boolean,
): string[] {
  const excess = [...names.keys()].slice(limit).filter((name) => !isNeeded(name));
  for (const name of excess) names.delete(name);
  return excess;
}
