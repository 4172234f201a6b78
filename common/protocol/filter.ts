import type { Source } from './catalog';

export const OPERATORS = ['!=', '>=', '<=', '!~', '=', '>', '<', '~'] as const;
export type Operator = (typeof OPERATORS)[number];

export interface Condition {
  /** One of `FILTER_FIELDS`, a `PairField`, or a column of `requests` by its own or its W3C name. */
  field: string;
  operator: Operator;
  /** Null is an absent value. */
  value: string | null;
  /** Set by a drill-down, so that its condition narrows the earlier ones and is never ORed with them. */
  step?: number;
}

/** Conditions with `=` that have the same field and `step` are ORed. All others are ANDed. */
export interface Filter {
  /** ISO 8601, inclusive. */
  from?: string;
  /** ISO 8601, exclusive. */
  to?: string;
  /** By default the first of `SOURCES` that has requests. */
  source?: Source | 'all';
  conditions: Condition[];
}

export type FilterPeriod = Pick<Filter, 'from' | 'to'>;

/** Short names to filter by, with what they stand for. */
export const FILTER_FIELDS = {
  status: 'Status, such as 404 or 5xx',
  substatus: 'Sub-status',
  resource: 'Resource, as logged',
  route: 'Route, such as /orders/{id}',
  method: 'Method',
  client: 'Client address, or a subnet such as 203.0.113.0/24',
  agent: 'User agent',
  user: 'User name or id',
  site: 'Site folder or name',
  server: 'Server address or name',
  forwarded: 'Forwarded address, or the client address if there is none',
  'client+agent': 'Client address and user agent',
  session: 'Telemetry session, or the client address if there is none',
  browser: "Browser, or a bot's name",
  os: 'Operating system',
  'referrer-host': 'Host of the referring page',
  country: 'Country of the forwarded or client address',
  minute: 'Minute of the hour, 0 to 59',
  error: 'Errors: true or false',
  static: 'Static files: true or false',
  bot: 'Bots: true or false',
  handshake: '401s that only ask to sign in: true or false',
  monitor: 'Monitors and health probes: true or false',
  scanner: 'Clients that try many missing or forbidden resources: true or false',
  'held-open': 'WebSockets, event streams and long polls: true or false',
  kudu: "Requests to App Service's management site: true or false",
  failure: 'The kind of error: server, missing, refused, unasked, probe or handshake',
  text: 'Any logged field, with ~ or !~',
} as const;
export type FilterField = keyof typeof FILTER_FIELDS;

/** The columns that hold pairs of a name and a value. `query.DeviceId` and `cookie.theme` are fields for one such value. */
export const PAIR_COLUMNS = { query: 'cs_uri_query', cookie: 'cs_cookie' } as const;

export interface PairField {
  kind: keyof typeof PAIR_COLUMNS;
  name: string;
}

export function parsePairField(field: string): PairField | undefined {
  const [, kind, name] = /^(query|cookie)\.(.+)$/i.exec(field) ?? [];
  return name ? { kind: kind.toLowerCase() as PairField['kind'], name } : undefined;
}

/** Searches every logged field. `text` does the same, unless a log has a field with that name. */
export const ALL_TEXT = '*';

/** The columns of `requests` that have a short name. */
const SHORT_NAMES = new Map<string, FilterField>([
  ['sc_status', 'status'],
  ['sc_substatus', 'substatus'],
  ['cs_uri_stem', 'resource'],
  ['cs_method', 'method'],
  ['c_ip', 'client'],
  ['cs_user_agent', 'agent'],
  ['country', 'country'],
]);

/** The filter field for a logged column. If the column is spelled like a short name, a trailing `_` selects the column. */
export function fieldOfColumn(column: string): string {
  return SHORT_NAMES.get(column) ?? (Object.hasOwn(FILTER_FIELDS, column) ? `${column}_` : column);
}

/** The values of the field `failure`. */
export const FAILURE_KINDS = ['server', 'missing', 'refused', 'unasked', 'probe', 'handshake'] as const;
export type FailureKind = (typeof FAILURE_KINDS)[number];

/** The ways to identify a client, each with the filter field that holds its value. */
export const SESSION_KEYS = {
  ip: 'client',
  'ip+agent': 'client+agent',
  user: 'user',
  forwarded: 'forwarded',
  session: 'session',
} as const satisfies Record<string, FilterField>;
export type SessionKey = keyof typeof SESSION_KEYS;

export function equals(field: string, value: string | number | boolean | null): Condition {
  return { field, operator: '=', value: value === null ? null : String(value) };
}

export const isSameCondition = (a: Condition, b: Condition): boolean =>
  a.field === b.field && a.operator === b.operator && a.value === b.value;

export const isFiltered = ({ conditions, from, to }: Filter): boolean =>
  conditions.length > 0 || from !== undefined || to !== undefined;

/** Narrows `filter` to the rows that also meet `conditions`. */
export function narrowed(filter: Filter, conditions: Condition[], period?: FilterPeriod): Filter {
  const areAlternatives = (a: Condition, b: Condition): boolean =>
    a === b || (a.operator === '=' && b.operator === '=' && a.field === b.field && a.step === b.step);
  // Once one of several alternatives is chosen, the others are redundant.
  const chosen = filter.conditions.filter((old) => conditions.some((added) => isSameCondition(old, added)));
  const isImplied = (old: Condition): boolean =>
    conditions.every((added) => added.field !== old.field || chosen.some((one) => isSameCondition(one, added))) &&
    chosen.some((one) => areAlternatives(old, one));
  const kept = filter.conditions.filter((old) => !isImplied(old));
  const step = Math.max(-1, ...kept.map((old) => (old.operator === '=' ? (old.step ?? 0) : -1))) + 1;
  const pick = (choose: (...times: number[]) => number, ...times: (string | undefined)[]): string | undefined => {
    const given = times.flatMap((time) => (time ? Date.parse(time) : []));
    return given.length > 0 ? new Date(choose(...given)).toISOString() : undefined;
  };
  return {
    source: filter.source,
    from: pick(Math.max, filter.from, period?.from),
    to: pick(Math.min, filter.to, period?.to),
    conditions: [...kept, ...conditions.map((added) => (step > 0 ? { ...added, step } : added))],
  };
}

/** Adds a condition that the user typed. An `=` condition is ORed with the last `=` condition on the same field. */
export function extended(filter: Filter, condition: Condition): Filter {
  const step = filter.conditions.findLast(({ field, operator }) => field === condition.field && operator === '=')?.step;
  return { ...filter, conditions: [...filter.conditions, step ? { ...condition, step } : condition] };
}

/** Narrows `filter` to the requests of one session. */
export function sessionFilter(
  filter: Filter,
  key: SessionKey,
  { client, start, end }: { client: string; start: string | null; end: string | null },
): Filter {
  const sameClient = equals(SESSION_KEYS[key], client);
  if (start === null || end === null) return narrowed(filter, [sameClient, equals('timestamp', null)]);
  return narrowed(filter, [sameClient], { from: start, to: new Date(Date.parse(end) + 1).toISOString() });
}
