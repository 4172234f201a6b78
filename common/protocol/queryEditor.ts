export const SQL_LANGUAGE = 'iislog-sql';
export const QUERY_FILE_ENDING = '.iislog.sql';

/** Asked by the server: the logs that queries in the editor are about. The result is a `Scope`. */
export const QUERY_SCOPE_REQUEST = 'iisLog/queryScope';

/** What the CodeLenses above a statement run. They name it by number, as its text may have changed since. */
export const RUN_QUERY_COMMAND = 'iisLog.runQuery';
export const CONVERT_QUERY_COMMAND = 'iisLog.convertQuery';
export interface StatementAddress {
  uri: string;
  index: number;
}
