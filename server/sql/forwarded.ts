import { FIRST_FORWARDED_ADDRESS, forwardingColumns } from '../formats/forwarding';
import type { Dialect } from './dialect';

/** The `forwarded_for` column: the first address of the list, without port or brackets. */
export function forwardedForSql(dialect: Dialect, columns: Iterable<string>): string {
  const headers = forwardingColumns(columns).map((column) => dialect.name(column));
  if (headers.length === 0) return 'CAST(NULL AS STRING)';
  const first = dialect.replaceAll(`coalesce(${headers.join(', ')})`, `${FIRST_FORWARDED_ADDRESS.source}.*$`, '$1');
  const withoutBrackets = dialect.replaceAll(first, '^\\[([^\\]]*)\\].*$', '$1');
  return `nullif(${dialect.replaceAll(withoutBrackets, '^([0-9.]+):[0-9]+$', '$1')}, '')`;
}
