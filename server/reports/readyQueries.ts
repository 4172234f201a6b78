import { HAS_LATENCY, LATENCY } from '../sql/meaning';
import type { ReportContext } from './context';
import { labelSql } from './fields';
import { fromRequests } from './where';

/** Common queries, written for the loaded logs. If sources overlap, each query reads only one of them. */
export function readyQueries(context: ReportContext): { title: string; sql: string }[] {
  const everything = { conditions: [] };
  const from = (...where: string[]): string => fromRequests(context, everything, ...where);
  const hour = "date_trunc('hour', timestamp) AS hour";
  const hits = 'sum(weight) AS hits';
  const queries: Record<string, string> = {
    'Hits per hour': `SELECT ${hour}, ${hits}\n${from()}\nGROUP BY 1\nORDER BY 1`,
    'Errors per hour': `SELECT ${hour},
  sum(CASE WHEN sc_status BETWEEN 400 AND 499 THEN weight ELSE 0 END) AS client_errors,
  sum(CASE WHEN sc_status >= 500 THEN weight ELSE 0 END) AS server_errors\n${from()}\nGROUP BY 1\nORDER BY 1`,
    'Mean time by minute of the hour': 'SELECT * FROM AverageTime',
    'Status and sub-status': `SELECT sc_status, sc_substatus, ${hits}\n${from()}\nGROUP BY 1, 2\nORDER BY hits DESC`,
    'Top resources': `SELECT cs_uri_stem, ${hits}\n${from()}\nGROUP BY 1\nORDER BY hits DESC\nLIMIT 50`,
    'Top clients': `SELECT c_ip, ${hits}, count(DISTINCT cs_uri_stem) AS resources\n${from()}\nGROUP BY 1\nORDER BY hits DESC\nLIMIT 50`,
    'Bandwidth per hour': `SELECT ${hour}, round(sum(sc_bytes * weight) / 1048576, 2) AS sent_mb,
  round(sum(cs_bytes * weight) / 1048576, 2) AS received_mb\n${from('sc_bytes IS NOT NULL')}\nGROUP BY 1\nORDER BY 1`,
    'Bandwidth by resource': `SELECT cs_uri_stem, sum(sc_bytes * weight) AS bytes_sent\n${from('sc_bytes IS NOT NULL')}\nGROUP BY 1\nORDER BY bytes_sent DESC\nLIMIT 50`,
    'Broken links by referer': `SELECT cs_referer, cs_uri_stem, ${hits}\n${from('sc_status = 404', 'cs_referer IS NOT NULL')}\nGROUP BY 1, 2\nORDER BY hits DESC`,
    'Win32 errors': `SELECT sc_win32_status, sc_status, ${hits}\n${from('sc_win32_status <> 0')}\nGROUP BY 1, 2\nORDER BY hits DESC`,
    'Failed logons': `SELECT c_ip, cs_username, sum(weight) AS attempts, min(timestamp) AS first, max(timestamp) AS last
${from('sc_status = 401', 'sc_substatus = 1', `NOT ${labelSql(context, 'handshake')}`)}\nGROUP BY 1, 2\nORDER BY attempts DESC`,
    Bots: `SELECT cs_user_agent, ${hits}, count(DISTINCT c_ip) AS addresses\n${from(labelSql(context, 'bot'))}\nGROUP BY 1\nORDER BY hits DESC`,
    'Slowest requests': `SELECT timestamp, cs_uri_stem, time_taken, sc_status, c_ip, file, line\n${from(HAS_LATENCY)}\nORDER BY time_taken DESC\nLIMIT 100`,
    'Load by server': `SELECT coalesce(s_ip, s_computername) AS server, ${hits},
  round(sum(${LATENCY} * weight) / sum(CASE WHEN ${LATENCY} IS NOT NULL THEN weight END), 1) AS mean_ms\n${from()}\nGROUP BY 1\nORDER BY hits DESC`,
    'Signed-in users': `SELECT cs_username, ${hits}, max(timestamp) AS last_seen\n${from('cs_username IS NOT NULL')}\nGROUP BY 1\nORDER BY hits DESC`,
    'Longest sessions': 'SELECT *\nFROM sessions\nORDER BY duration_s DESC\nLIMIT 50',
  };
  if (context.catalog.logged.telemetry) {
    const telemetry = { source: 'telemetry' as const, conditions: [] };
    queries['Requests by city'] =
      `SELECT context.location.city, ${hits}\n${fromRequests(context, telemetry, 'context.location.city IS NOT NULL')}\nGROUP BY 1\nORDER BY hits DESC`;
  }
  return Object.entries(queries).map(([title, sql]) => ({ title, sql }));
}
