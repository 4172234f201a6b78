/** Why a file is left out, worded alike by every backend. */
export const REASONS = {
  empty: 'it is empty',
  noLog: 'it is no web log: it has no #Fields line, and its lines fit no known layout',
  noRequests: 'it is no request log: it has no URI, method or status field',
  changed: 'it changed while it was read',
  export: 'it is an export of lines from other logs; name it alone to report on it',
};

/** For a log that is counted although it has the mark of an export. */
export const beginsAsExport = (file: string): string =>
  `${file} begins with exported lines and goes on with others. It is read as a log, so lines that other logs here hold too are counted twice.`;
