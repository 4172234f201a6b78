import type { Format } from '../format';
import { TELEMETRY } from '../telemetry';
import { TelemetryRows } from '../telemetry/rows';
import { TEXT } from '../text';
import { LineParser } from '../text/parser';
import { wholeRows } from './delimited';
import { detectDelimited, detectJsonTable } from './detect';

/** CSV, TSV and similar files. They are read by `LineParser`, so the editor supports them too. */
export const DELIMITED: Format = {
  ...TEXT,
  name: 'tables with a heading row',
  detect: detectDelimited,
  regroup: wholeRows,
  exportsAs: 'csv',
  // A spreadsheet would take a remark for the heading.
  remark: undefined,
};

/** The same tables as JSON lines, as an array, or as a query result. */
export const JSON_TABLE: Format = {
  ...TELEMETRY,
  name: 'tables in JSON',
  detect: detectJsonTable,
  newRows: (start, sink) => new TelemetryRows(start, sink, new LineParser(start.options, start.state).locale),
};
