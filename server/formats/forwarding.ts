import { type Field, RESERVED_COLUMNS, STANDARD_COLUMNS, snakeCase } from './fields';

/** The headers in which a proxy passes on the client's address, in snake case. The most trusted comes first. */
const FORWARDING_HEADERS = [
  ...['x_forwarded_for', 'x_original_for', 'x_real_ip', 'true_client_ip', 'cf_connecting_ip', 'x_azure_clientip'],
  ...['x_client_ip', 'originalip', 'original_ip', 'xff', 'forwarded', 'forwarded_for', 'real_ip'],
];
const FORWARDING_COLUMNS = FORWARDING_HEADERS.flatMap((header) => [header, `cs_${header}`]).filter(
  (column) => !RESERVED_COLUMNS.has(column),
);

/** The first group is the first address in such a header. SQL uses this pattern too. */
export const FIRST_FORWARDED_ADDRESS = /^[ +\\]*(?:[Ff]or=)?"?([^,; +"]*)/;

/** Picks the custom columns that hold a forwarding header, the most trusted first. */
export function forwardingColumns(columns: Iterable<string>): string[] {
  const present = new Set(columns);
  return FORWARDING_COLUMNS.filter((column) => present.has(column));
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

/** The column that gives `forwarded_for` where a field of the site's own naming holds the client. */
export const FORWARDED_COLUMN = 'x_forwarded_for';

const NAMES_CLIENT =
  /(client|real|orig(inal|inating)?|remote|visitor|user|caller|source|connecting|forwarded)_?(ip|(ip_?)?addr(ess)?)$|forwarded_?for$/;
const NAMES_SERVER = /^(s|r|sc|sr|rs)_|server|upstream|backend|local|dest|dst|host|proxy|edge|origin(?!a)|version/;

/** The custom fields that may hold the client's address. There are none if a known forwarding header is logged. */
export function listClientCandidates(fields: readonly Field[]): Field[] {
  if (forwardingColumns(fields.map(({ column }) => column)).length > 0) return [];
  return fields.filter(
    ({ column, kind }) => kind === 'text' && !Object.hasOwn(STANDARD_COLUMNS, column) && !NAMES_SERVER.test(column),
  );
}

export const isNamedLikeClient = ({ column }: Field): boolean => NAMES_CLIENT.test(column);
