import { RESERVED_COLUMNS, snakeCase } from './fields';

/** The headers in which a proxy passes on the client's address, in snake case. The most trusted comes first. */
const FORWARDING_HEADERS = [
  ...['x_forwarded_for', 'x_original_for', 'x_real_ip', 'true_client_ip', 'cf_connecting_ip', 'x_azure_clientip'],
  ...['x_client_ip', 'originalip', 'original_ip', 'xff', 'forwarded', 'forwarded_for', 'real_ip'],
];

/** The first group is the first address in such a header. SQL uses this pattern too. */
export const FIRST_FORWARDED_ADDRESS = /^[ +\\]*(?:[Ff]or=)?"?([^,; +"]*)/;

/** Picks the custom columns that hold a forwarding header, the most trusted first. */
export function forwardingColumns(columns: Iterable<string>): string[] {
  const present = new Set(columns);
  const candidates = FORWARDING_HEADERS.flatMap((header) => [header, `cs_${header}`]);
  return candidates.filter((column) => present.has(column) && !RESERVED_COLUMNS.has(column));
}

/** Returns the position of the most trusted forwarding header, or -1. A name may have a prefix such as `http_`. */
export function findForwardingHeader(names: readonly string[]): number {
  const keys = names.map((name) => `_${snakeCase(name)}`);
  for (const header of keys.length > 0 ? FORWARDING_HEADERS : []) {
    const at = keys.findIndex((key) => key.endsWith(header) && key.at(-header.length - 1) === '_');
    if (at >= 0) return at;
  }
  return -1;
}
