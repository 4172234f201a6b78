/** How exceptions in `server_events` are grouped. */

/** ASP.NET logs an exception for each request that it rejects as dangerous, or that asks for something missing. */
export const IS_REJECTION = String.raw`coalesce(regexp_matches(exception, '^(System\.Web\.)?Http(RequestValidation)?Exception$') AND event_id = 1309 AND frame IS NULL, false)`;

/** Text without the ids and numbers in which like events differ. */
export const withoutNumbers = (sql: string): string =>
  String.raw`regexp_replace(${sql}, '[0-9a-fA-F-]{32,}|\d+', '#', 'g')`;

/** Equal for exceptions of one type from one place in the code or, where the stack shows none, with one message. */
export const EXCEPTION_KEY = `exception || ' ' || CASE WHEN ${IS_REJECTION} THEN ''
    ELSE coalesce(${withoutNumbers('frame')}, CASE WHEN event_id = 1310 THEN lower(resource) END, ${withoutNumbers('left(exception_message, 100)')}, '') END`;

/** Selects these columns from the latest event of a group. */
export const selectLatest = (columns: string[]): string =>
  columns.map((column) => `arg_max_null(${column}, (timestamp, file, record)) AS ${column}`).join(', ');

/** The columns of a `Reason`. */
export const LATEST_REASON = selectLatest(['summary', 'exception', 'frame', 'file', 'record']);
