import type { TimeUnit } from '../../common/time';

export type FieldKind = 'date' | 'time' | 'datetime' | 'integer' | 'duration' | 'address' | 'uri' | 'text';

export interface Field {
  /** As written in `#Fields`. */
  name: string;
  /** Its column in the `requests` table. */
  column: string;
  kind: FieldKind;
  /** Set when the name itself says the unit of a duration. */
  unit?: TimeUnit;
  local?: boolean;
}

/** The logged columns that `requests` always has, in the order IIS writes them. */
export const STANDARD_COLUMNS = {
  s_sitename: 'text',
  s_computername: 'text',
  s_ip: 'text',
  cs_method: 'text',
  cs_uri_stem: 'text',
  cs_uri_query: 'text',
  s_port: 'integer',
  cs_username: 'text',
  c_ip: 'address',
  c_port: 'integer',
  cs_version: 'text',
  cs_user_agent: 'text',
  cs_cookie: 'text',
  cs_referer: 'text',
  cs_host: 'text',
  sc_status: 'integer',
  sc_substatus: 'integer',
  sc_win32_status: 'integer',
  sc_bytes: 'integer',
  cs_bytes: 'integer',
  time_taken: 'duration',
  s_reason: 'text',
} as const satisfies Record<string, FieldKind>;

/** Columns that telemetry fills and logs do not. */
export const TELEMETRY_COLUMNS = ['country', 'city', 'session_id', 'user_id', 'operation_id'] as const;

/** A custom field with one of these names gets `x_` in front. */
export const RESERVED_COLUMNS: ReadonlySet<string> = new Set([
  ...['file', 'line', 'timestamp', 'is_error', 'weight', 'source', 'producer', 'site', 'forwarded_for', 'context'],
  ...TELEMETRY_COLUMNS,
]);

type Meaning = Omit<Field, 'name'>;

const duration = (unit: TimeUnit): Meaning => ({ column: 'time_taken', kind: 'duration', unit });
const standard = (column: keyof typeof STANDARD_COLUMNS): Meaning => ({ column, kind: STANDARD_COLUMNS[column] });

/** By snake-case name. Where two fields of a header want one column, the one listed first gets it. */
export const W3C_MEANINGS: ReadonlyMap<string, Meaning> = new Map<string, Meaning>([
  ['date', { column: 'date', kind: 'date' }],
  ['time', { column: 'time', kind: 'time' }],
  ['date_time', { column: 'date_time', kind: 'datetime' }],
  ['datetime', { column: 'date_time', kind: 'datetime' }],
  ['date_local', { column: 'date', kind: 'date', local: true }],
  ['time_local', { column: 'time', kind: 'time', local: true }],
  ['time_taken_ns', duration('ns')],
  ['time_taken_us', duration('us')],
  ['time_taken_ms', duration('ms')],
  ['timetakenms', duration('ms')],
  ['time_taken_fracsec', duration('s')],
  ...Object.entries(STANDARD_COLUMNS).map(([column, kind]): [string, Meaning] => [column, { column, kind }]),
  ['cs_uri', { column: 'cs_uri', kind: 'uri' }],
  ['timetaken', standard('time_taken')],
  ['cs_referrer', standard('cs_referer')],
  ['cs_useragent', standard('cs_user_agent')],
  ['cs_protocol_version', standard('cs_version')],
  ['c_auth_id', standard('cs_username')],
  ['bytes', standard('sc_bytes')],
  ['sc_sub_status', standard('sc_substatus')],
  ['win32status', standard('sc_win32_status')],
]);
const PRIORITY = [...W3C_MEANINGS.keys()];

/** `cs(User-Agent)` becomes `cs_user_agent`. */
export function snakeCase(name: string): string {
  return name
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, '_')
    .replace(/^_|_$/g, '');
}

/** Returns the column for a field name, assuming that no other field in its header competes for it. */
export function toColumnName(name: string): string {
  return W3C_MEANINGS.get(snakeCase(name))?.column ?? snakeCase(name);
}

export const isW3cName = (name: string): boolean =>
  W3C_MEANINGS.has(snakeCase(name)) || /^(c|s|r|x|cs|sc|sr|rs)[-(]/i.test(name);

/** The names in a `#Fields` directive, whichever way they are separated. Between tabs, a name may hold spaces. */
export function fieldNames(text: string): string[] {
  const split = (names: string): string[] => names.split(/[\s,;"]+/).filter((name) => name !== '');
  if (!text.includes('\t')) return split(text);
  return text.split('\t').flatMap((cell) => {
    const words = split(cell);
    const isSeveral =
      words.length < 2 || words.every(isW3cName) || words.slice(1).some((word) => /^\w\w?[-(]/.test(word));
    return isSeveral
      ? words
      : cell
          .replace(/^[\s"]+/, '')
          .replace(/"$/, '')
          .trimEnd();
  });
}

/** Names the column of a custom field, or of a field whose standard column is taken, and adds it to `taken`. */
export function customColumn(name: string, taken: Set<string>): string {
  const key = snakeCase(name).slice(0, 128) || 'field';
  const base = RESERVED_COLUMNS.has(key) ? `x_${key}` : key;
  let column = base;
  for (let copy = 2; taken.has(column); copy++) column = `${base}_${copy}`;
  taken.add(column);
  return column;
}

/** Gives every name a column of its own, so that a repeated or aliased field loses no value. */
export function resolveFields(names: readonly string[]): Field[] {
  const keys = names.map(snakeCase);
  const fields = new Array<Field | undefined>(names.length).fill(undefined);
  const taken = new Set<string>();
  for (const key of PRIORITY) {
    const index = keys.indexOf(key);
    const meaning = W3C_MEANINGS.get(key);
    if (index < 0 || !meaning || taken.has(meaning.column)) continue;
    taken.add(meaning.column);
    fields[index] = { name: names[index], ...meaning };
  }
  return fields.map(
    (field, index) => field ?? { name: names[index], column: customColumn(names[index], taken), kind: 'text' },
  );
}
