import type { Dialect } from './dialect';
import { CLIENT, HANDSHAKE } from './meaning';

/** True-or-false columns of `requests` that depend on all the logs, and so are computed on first use. */
export const LABELS = ['bot', 'monitor', 'scanner'] as const;
export type Label = (typeof LABELS)[number];

/** For each computed label, the agents (`bot`) or the clients that have it. */
export type Labelled = Partial<Record<Label, string[]>>;

const MONITOR_AGENT =
  '(?i)monitor|health.?(check|probe)|kube-probe|uptime|pingdom|always.?on|availability.?test|appinsights|check_http|nagios|icinga|zabbix|prtg|statuscake|site24x7|synthetic|blackbox.exporter|load.balancer|traffic.manager';

/** If the logs have a field of the same name, that keeps the name and the label gets a prefix. */
export function labelColumn(label: Label | 'handshake', loggedColumns: readonly string[]): string {
  return loggedColumns.includes(label) ? `is_${label}` : label;
}

/** `requests` with its labels. A label that has not been computed yet is NULL. */
export function withLabels(
  dialect: Dialect,
  requests: string,
  loggedColumns: readonly string[],
  labelled: Labelled,
): string {
  const among = (sql: string, label: Label): string => {
    const values = labelled[label];
    if (!values) return 'CAST(NULL AS BOOLEAN)';
    return values.length > 0 ? `coalesce(${dialect.isOneOf(sql, values)}, false)` : 'false';
  };
  const columns = {
    handshake: HANDSHAKE,
    bot: among('cs_user_agent', 'bot'),
    monitor: `(coalesce(${dialect.matches('cs_user_agent', MONITOR_AGENT)}, false) OR ${among(CLIENT, 'monitor')})`,
    scanner: among(CLIENT, 'scanner'),
  };
  const list = Object.entries(columns).map(([label, sql]) => `${sql} AS ${labelColumn(label as Label, loggedColumns)}`);
  return `SELECT *, ${list.join(', ')} FROM (\n${requests}\n) AS logged`;
}
