import { Failure } from '../../common/failure';
import { LIMITS } from '../../common/limits';
import type { Profile } from './rows';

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
