import type { FileProperties } from '../format';
import { CONTINUOUS_EXPORT } from './continuousExport';

const FLAT_TYPE = /"(Type|category)"\s*:\s*"App[A-Z]\w+"/;
const FLAT_TIME = /"(time|TimeGenerated)"\s*:\s*"/;
/** A saved `SELECT * FROM requests` has the fields of telemetry too, after these two. */
const OWN_RESULT = /^\[\r?\n\{"file":"[^\n]*?","line":\d/;

/** Looks for the marks of an Application Insights or Azure export, so that other JSON is left alone. */
export function detectTelemetry(head: Buffer): FileProperties | undefined {
  const start = head.toString('utf8', 0, 4096).trimStart();
  if (!/^[{[]/.test(start) && (start.startsWith('#') || !/^\{"/m.test(start))) return undefined;
  const text = head.toString('utf8').trimStart();
  if (OWN_RESULT.test(text)) return undefined;
  if (!CONTINUOUS_EXPORT.recognise(text) && !(FLAT_TYPE.test(text) && FLAT_TIME.test(text))) return undefined;
  // An envelope or array that is still open at the end of the first line goes on below.
  const spansLines =
    /^(\[|\{\s*("records"\s*:\s*\[?)?[ \t]*\r?\n)/.test(text) || /^\{\s*"records"\s*:[^\n]*,\r?\n/.test(text);
  return { source: 'telemetry', state: {}, spansLines };
}
