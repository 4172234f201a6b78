import { TABLES, isDeclaredTable, listTableColumns } from '../../../common/protocol/tables';

const NOTES: Record<string, string> = {
  requests: 'One row for each entry of every log and each request in telemetry.',
  sessions: "One row for each session: a client's requests, split where they pause for longer than the gap.",
  averagetime: 'Mean time taken by minute of the hour.',
  problems: 'Malformed lines and warnings.',
  file: 'The log that the row comes from. With `line` in a result, a click on the row opens it.',
  line: 'The line in `file`, counted from 1.',
  timestamp: 'The time of the request, in UTC.',
  time_taken:
    'Always in milliseconds, whatever unit the log uses. For status 101, it is how long the connection stayed open.',
  is_error:
    'Status 400 or above, or none in HTTPERR or W3CLogger; in Application Insights, no success or status 500 or above.',
  weight: 'How many requests the row stands for. More than 1 in sampled telemetry, and 0 for a closed connection.',
  handshake: 'A 401 that only asks the client to sign in.',
  bot: 'The agent is on the list of bots.',
  monitor: 'The client polls a few resources at regular intervals, or its user agent is that of a monitor.',
  scanner: 'The client tries many resources, and nearly all of them are missing or forbidden.',
  source:
    '`logs`, `telemetry`, `app-service`, `app-gateway`, `front-door`, `exchange` or `api-management`. They may record the same traffic.',
  producer: 'The program that wrote the log.',
  site: 'The `W3SVC` folder of the log, or else `s_sitename`. In HTTPERR, the folder of `s_siteid`.',
  forwarded_for: 'The first address in X-Forwarded-For or a similar field, without port or brackets.',
  cs_uri_stem: 'The path requested, as logged.',
  cs_uri_query: 'The query string, without `?`.',
  c_ip: "The client's address. Behind a proxy it is the proxy's; telemetry masks it.",
  context: 'The nested context of telemetry, such as `context.location.city`.',
};

/** Describes a table or column in Markdown, if its name is not self-explanatory. `table` is a column's table. */
export function findNote(name: string, table = ''): string | undefined {
  const key = name.toLowerCase();
  if (isDeclaredTable(table)) return listTableColumns(table)[key]?.description;
  if (!table && isDeclaredTable(key)) return TABLES[key].description;
  return Object.hasOwn(NOTES, key) ? NOTES[key] : undefined;
}
