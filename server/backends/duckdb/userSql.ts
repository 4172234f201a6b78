import { QueryFailure } from '../backend';

/** The limit on all memory of the process that runs users' SQL. */
export const QUERY_MEMORY_GB = 1;

/** The limit on the rows that the server fetches from that process at a time, and on those that the grid holds. */
const MAX_ROWS_MB = 32;

const MARK = "\n/* a user's statement */";

/** The mark stays with a statement when it is paged, counted or exported, so that no caller can forget the limits. */
export const asUserSql = (sql: string): string => sql + MARK;
export const holdsUserSql = (sql: string): boolean => sql.includes(MARK);

export function checkSizeOfRows(jsonLength: number): void {
  if (jsonLength > MAX_ROWS_MB * 2 ** 20)
    throw new QueryFailure(`The rows are too large: over ${MAX_ROWS_MB} MB at a time. Select fewer or shorter values.`);
}
