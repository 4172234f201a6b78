export const SQL_LANGUAGE = 'iislog-sql';
export const QUERY_FILE_ENDING = '.iislog.sql';

/** Sent by the server to find out which logs the editor's queries run on. The result is a `Scope`. */
export const QUERY_SCOPE_REQUEST = 'iisLog/queryScope';

/** The commands of the CodeLenses above a statement. They pass its index, because its text may have changed since. */
export const RUN_QUERY_COMMAND = 'iisLog.runQuery';
export const CONVERT_QUERY_COMMAND = 'iisLog.convertQuery';
export interface StatementAddress {
  uri: string;
  index: number;
}
