export const SQL_LANGUAGE = 'iislog-sql';

/** Asked by the server: the logs that queries in the editor are about. The result is a `Scope`. */
export const QUERY_SCOPE_REQUEST = 'iisLog/queryScope';

/** What the CodeLens above a statement runs, with the statement as its argument. */
export const RUN_QUERY_COMMAND = 'iisLog.runQuery';
