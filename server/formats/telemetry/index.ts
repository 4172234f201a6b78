import { LIMITS } from '../../../common/limits';
import type { Format } from '../format';
import { LineParser } from '../text/parser';
import { detectTelemetry } from './detect';
import { readTelemetry } from './records';
import { TelemetryRows } from './rows';

/** The JSON records that Application Insights and Azure's diagnostic settings export. */
export const TELEMETRY: Format = {
  name: 'telemetry records',
  detect: detectTelemetry,
  lineBytes: LIMITS.jsonBytes,
  newRows: (start, sink) => new TelemetryRows(start, sink),
  language: 'jsonl',
  exportsAs: 'json',
  // A line that holds several records would bring the others along, and part of a record is no JSON.
  whyNotAlone(bytes) {
    const rows = readTelemetry(bytes.toString().trim(), new LineParser().locale);
    return rows.length === 1 && 'table' in rows[0]
      ? undefined
      : 'is part of a records envelope, an array or a query result';
  },
};
