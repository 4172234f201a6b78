import { LIMITS } from '../../common/limits';
import type { ReadOptions } from './options';
import { quoted } from './problem';
import { splitHeading } from './tables/delimited';
import { sampleOfJson } from './tables/detect';
import type { Heading } from './tables/heading';
import { nameUnsupportedLog } from './unsupportedLogs';

export const OWN_REPORT =
  'it is a report that IIS Log saved, not a log; open the logs that are named in its file column';

const FLAWS: Record<NonNullable<Heading['flaw']>, string> = {
  'own-report': OWN_REPORT,
  totals: 'its rows are totals, not single requests; export the rows without summarize or GROUP BY',
  'too-few': 'it has no time column, and too few other columns to recognise requests; export it again with the time',
  'too-many': `it has more than ${LIMITS.fields} columns; export it again with fewer columns`,
};
const RENAME = 'name its columns as IIS does, such as date, time, cs-uri-stem, sc-status and time-taken';

const REQUEST = /\b(GET|POST|HEAD|PUT|DELETE|PATCH|OPTIONS)\b\W{1,4}([\w.-]{1,80}\W{1,4}){0,2}(\/|https?:)/;
/** A status under the name that one of the exports gives it. */
const STATUS_IN_JSON = /"(resultCode|sc.?status|httpStatus(Code)?)"\s*:\s*"?[1-5]\d\d\b/i;
const TARGET_IN_JSON = /"(url|(cs.?)?uri.?stem|requestUri)"\s*:/i;
const CLOCK = /\d:\d\d:\d\d|\b1\d{9}\b/;
const SAMPLE_LINES = 20;

/** The headings that Event Viewer, Get-WinEvent and Get-EventLog write, and the start of wevtutil's text. */
const SAVED_EVENTS =
  /^\W*((Level|Keywords)[,;\t]Date and Time[,;\t]Source|Event\[\d+\]:?\s+Log Name:|#TYPE System\.Diagnostics\.Event)|^.*\b(ProviderName\b.*\bTimeCreated|TimeCreated\b.*\bProviderName|EntryType\b.*\bTimeGenerated)\b/;
/** Event Viewer translates its headings, but not the sources and ids in the rows below them. */
const TRANSLATED_EVENTS =
  /^[^\n]{20,120}\n[^,\t\n]{3,30}[,\t][^,\t\n]{6,20}\d:\d\d:\d\d[^,\t\n]{0,6}[,\t](Microsoft-Windows-[\w -]+|Service Control Manager|\.NET Runtime|ASP\.NET [\d.]+|IIS [\w -]+|WAS|Application Error)[,\t]\d{1,5}[,\t]/;
const SAVE_EVENTS_AGAIN =
  'events that are saved as CSV or text have local times and translated words; in Event Viewer choose Save All Events As and the type .evtx, or run: wevtutil epl Application Application.evtx';

/** If a file of no known format looks like requests or events, says why it is not read and what to do. */
export function whyUnread(head: Buffer, options: ReadOptions): string | undefined {
  const text = head.toString();
  if ([SAVED_EVENTS, TRANSLATED_EVENTS].some((mark) => mark.test(text.slice(0, 1024)))) return SAVE_EVENTS_AGAIN;
  const unsupported = nameUnsupportedLog(head);
  if (unsupported) return `it is ${unsupported}, which IIS Log does not read`;
  const lines = text.split('\n', SAMPLE_LINES);
  const filled = lines.map((line) => line.trim().slice(0, 16_384)).filter((line) => line !== '' && line[0] !== '#');
  if (filled.length === 0) return undefined;
  const records = sampleOfJson(head, options).cells;
  const row = splitHeading(filled[0]);
  const isTable = records.length > 0 || (row.separator !== ' ' && !/^\W*\d/.test(filled[0]) && !CLOCK.test(filled[0]));
  const heading = records[0]?.heading ?? row.heading;
  if (isTable && heading.flaw) return FLAWS[heading.flaw];

  const timed = filled.filter((line) => CLOCK.test(line));
  const isUnderW3cNames = /cs.?uri|sc.?status/i.test(filled[0]) && timed.length > 0;
  const hasRequests = timed.filter((line) => isUnderW3cNames || REQUEST.test(line)).length * 2 >= filled.length;
  if (/^\s*\{/.test(text) && !hasRequests && [STATUS_IN_JSON, TARGET_IN_JSON, CLOCK].every((mark) => mark.test(text)))
    return 'it seems to hold requests inside other JSON; save them as an array of flat records, or as CSV';
  const hasInsightsColumns = ['timestamp', 'name', 'duration'].every((key) => heading.keys.includes(key));
  if (isTable && hasInsightsColumns && /[",;\t](GET|POST) \S/.test(text))
    return 'it looks like requests of Application Insights, but has too few columns to be sure; export it again with resultCode';
  if (isTable && (hasRequests || namesRequests(heading))) {
    const orFormat = records.length > 0 ? ", or set the log format to nginx's log_format" : '';
    return `it looks like requests, but its columns ${quoted(heading.names.join(', '))} do not match any known export; ${RENAME}${orFormat}`;
  }
  if (/"columns"\s*:\s*\[/.test(text) && /"tables"\s*:/.test(text) && /"resultCode"|UriStem"|"requestUri/i.test(text))
    return 'it looks like the answer to a query, but its columns cannot be read; save it again as plain JSON';
  if (!hasRequests) return undefined;
  if (isUnderW3cNames)
    return 'its columns are those of IIS, but they are not separated by commas, semicolons or tabs; save it as CSV';
  return options.logFormat
    ? 'it looks like requests, but its lines fit neither the log format that is set nor a known layout; compare that format with the one the server has'
    : "it looks like requests, but its lines fit no known layout; put a #Fields line above them, or set the log format (--log-format) to the names of their W3C fields or to the server's log_format or LogFormat";
}

function namesRequests({ keys }: Heading): boolean {
  const has = (pattern: RegExp): boolean => keys.some((key) => pattern.test(key));
  return has(/time|date|^ts$/) && has(/ur[il]|path|request$/) && has(/(status|code)$/) && has(/method|agent|ip$|addr/);
}
