/** The reasons why a file is left out. All backends use the same words. */
export const REASONS = {
  empty: 'it is empty',
  noLog: 'it is not a web log: it has no #Fields line, and its lines fit no known layout',
  noRequests: 'it is not a request log: it has no URI, method or status field',
  changed: 'it changed while it was read',
  export: 'it is an export of lines from other logs; name it alone to report on it',
};

/** For a log that is counted although it has the mark of an export. */
export const beginsAsExport = (file: string): string =>
  `${file} begins with exported lines, but has other lines after them. It is read as a log, so lines that are also in other logs here are counted twice.`;
