import type { Database } from './database';

/**
 * `AT TIME ZONE` gives a wall clock's time the same type as the UTC times of the logs. To learn which columns come from
 * it, the statement is bound once more with a stand-in that returns a zoned time. DuckDB carries that type through
 * functions, subqueries and unions.
 */

const ZONE_CALL = String.raw`(?:\bAT\s+TIME\s+ZONE|\btimezone\s*\()\s*`;
const TO_UTC = new RegExp(`(${ZONE_CALL})'(?:Etc/)?(?:UTC|GMT)'`, 'gi');
const CAST_BACK = /(\bAT\s+TIME\s+ZONE\s*'[^']*'\s*(?:\)\s*::|\)?\s*AS\s)\s*)(?:TIMESTAMP|DATETIME)\b/gi;

const STAND_IN = `CREATE TEMP MACRO timezone
  (moment) AS system.main.timezone(moment),
  (to_utc BOOLEAN, moment) AS system.main.timezone('UTC', moment),
  (zone, moment) AS CAST(system.main.timezone(zone, moment) AS TIMESTAMPTZ)`;

const countZoned = (type: string): number => type.split('TIMESTAMP WITH TIME ZONE').length;

/** Tells from a column's position, name and type whether it holds local times. */
export type LocalTimeTest = (index: number, name: string, type: string) => boolean;

export async function findLocalTimes(
  database: Database,
  sql: string,
  signal: AbortSignal,
): Promise<LocalTimeTest | undefined> {
  if (!new RegExp(ZONE_CALL, 'i').test(sql)) return undefined;
  try {
    const marked = sql.replace(TO_UTC, '$1 true').replace(CAST_BACK, '$1TIMESTAMPTZ');
    const types = await database.prepare(marked, signal, STAND_IN);
    return (index, _, type) => countZoned(types[index]) > countZoned(type);
  } catch {
    // A few functions take no zoned time. A time without its `Z` misleads less than one with a false `Z`.
    return (_, name, type) => type === 'TIMESTAMP' && name !== 'timestamp';
  }
}
