import type { Dialect } from './dialect';

/** Custom fields that carry the client's address through a proxy, in order of trust. */
const FORWARDING_HEADERS = [
  ...['x_forwarded_for', 'x_original_for', 'x_real_ip', 'true_client_ip', 'cf_connecting_ip', 'x_azure_clientip'],
  ...['x_client_ip', 'originalip', 'original_ip', 'xff', 'forwarded'],
];

export function forwardingColumns(columns: Iterable<string>): string[] {
  const present = new Set(columns);
  return FORWARDING_HEADERS.flatMap((header) => [header, `cs_${header}`]).filter((column) => present.has(column));
}

/** The `forwarded_for` column: the first address of the list, without port or brackets. */
export function forwardedForSql(dialect: Dialect, columns: Iterable<string>): string {
  const headers = forwardingColumns(columns).map((column) => dialect.name(column));
  if (headers.length === 0) return 'CAST(NULL AS STRING)';
  const first = dialect.replaceAll(`coalesce(${headers.join(', ')})`, '^[ +\\\\]*(?:[Ff]or=)?"?([^,; +"]*).*$', '$1');
  const withoutBrackets = dialect.replaceAll(first, '^\\[([^\\]]*)\\].*$', '$1');
  return `nullif(${dialect.replaceAll(withoutBrackets, '^([0-9.]+):[0-9]+$', '$1')}, '')`;
}
