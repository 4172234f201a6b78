import type { Dialect } from './dialect';
import { CLIENT, HANDSHAKE, POSSIBLE_HANDSHAKE, isNamedMonitorSql } from './meaning';

/** True-or-false columns of `requests` that depend on all the logs, and so are computed on first use. */
export const LABELS = ['handshake', 'bot', 'monitor', 'scanner'] as const;
export type Label = (typeof LABELS)[number];

/** For each computed label, the agents (`bot`) or the clients that have it. For `handshake`, see `handshakeSql`. */
export type Labelled = Partial<Record<Label, string[]>>;

/** Identifies one request among the possible handshakes. No address starts like it. */
export const requestKeySql = (dialect: Dialect): string =>
  `concat('@', ${dialect.epochMs('timestamp')}, ' ', line, ' ', ${CLIENT})`;

/**
 * Every handshake. To keep `answered` short, it lists the clients that signed in after most of their possible
 * handshakes, and the key of each request that is an exception to its client's rule. If it is empty, one row decides.
 */
export function handshakeSql(dialect: Dialect, answered: string[]): string {
  if (answered.length === 0) return HANDSHAKE;
  const among = (sql: string, areKeys: boolean): string => {
    const values = answered.filter((value) => value.startsWith('@') === areKeys);
    return values.length > 0 ? `coalesce(${dialect.isOneOf(sql, values)}, false)` : 'false';
  };
  return `(CASE WHEN ${POSSIBLE_HANDSHAKE} THEN ${among(CLIENT, false)} <> ${among(requestKeySql(dialect), true)} ELSE ${HANDSHAKE} END)`;
}

/** If the logs have a field of the same name, that keeps the name and the label gets a prefix. */
export function labelColumn(label: Label, loggedColumns: readonly string[]): string {
  return loggedColumns.includes(label) ? `is_${label}` : label;
}

export const labelColumns = (loggedColumns: readonly string[]): string[] =>
  LABELS.map((label) => labelColumn(label, loggedColumns));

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
    handshake: handshakeSql(dialect, labelled.handshake ?? []),
    bot: among('cs_user_agent', 'bot'),
    monitor: `(${isNamedMonitorSql(dialect)} OR ${among(CLIENT, 'monitor')})`,
    scanner: among(CLIENT, 'scanner'),
  };
  const list = Object.entries(columns).map(([label, sql]) => `${sql} AS ${labelColumn(label as Label, loggedColumns)}`);
  return `SELECT *, ${list.join(', ')} FROM (\n${requests}\n) AS logged`;
}
