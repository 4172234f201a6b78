import { LIMITS } from '../../../common/limits';
import type { TimeUnit } from '../../../common/time';
import { STANDARD_COLUMNS, customColumn } from '../fields';
import { findForwardingHeader, forwardingColumns } from '../forwarding';
import { KINDS, type Role, ZONE_SUFFIX, findRoles, guessMissingRoles, normaliseName } from './names';
import { unitInName } from './plainNames';
import type { RowKind } from './producer';
import { recogniseHeading } from './producers';

/** The meaning of a table's column names, which are a CSV heading row or the keys of a JSON record. */
export interface Heading {
  names: readonly string[];
  keys: readonly string[];
  /** For each role in `names.ts`, the positions that may hold it, the best first. */
  places: Record<string, number[] | undefined>;
  /** The columns of `requests` among those roles. */
  textColumns: string[];
  integerColumns: string[];
  /** By position: the role, if it has one. */
  roles: (string | undefined)[];
  /** By position: whether its role is a guess. Such a value also keeps its own column, and never spoils a row. */
  isGuessed: boolean[];
  /** Names those guesses. */
  notice?: string;
  /** By position: the unit of a duration whose name says it. */
  units: (TimeUnit | undefined)[];
  /** By position: the SQL column name for a value that has no standard column. */
  ownColumns: string[];
  /** The position of a proxy's header whose own column the views would not know as one; -1 for none. */
  forwarding: number;
  /** The position of the date, with or without its time; -1 for none. */
  time: number;
  /** What the heading says about times that carry no offset. */
  zone: 'utc' | 'local' | undefined;
  kind: RowKind | undefined;
  /** Why the table cannot be read as a log, although it has the columns of one. */
  flaw?: 'own-report' | 'totals' | 'too-few' | 'too-many';
}

const TOTAL = /^(count|hits|total|requests|(count|dcount|countif|sum|avg|min|max|percentiles?)[_(].*|avg.*)$/i;
/** These names indicate totals only if the rows have no time column. */
const MAY_BE_TOTAL = /^(n|cnt|occurrences|(total|average|max|min|num).*|.*((?<!ac)count|hits|requests))$/i;

const MAX_KNOWN_HEADINGS = 256;
const knownHeadings = new Map<string, Heading>();

export function parseHeading(names: readonly string[]): Heading {
  const key = names.join('\0');
  if (key.length > LIMITS.sniffBytes) return readHeading(names);
  let heading = knownHeadings.get(key);
  if (heading?.names.length !== names.length) {
    if (knownHeadings.size >= MAX_KNOWN_HEADINGS) knownHeadings.clear();
    knownHeadings.set(key, (heading = readHeading(names)));
  }
  return heading;
}

function readHeading(names: readonly string[]): Heading {
  const keys = names.slice(0, LIMITS.fields).map(normaliseName);
  const kind = recogniseHeading(names, new Set(keys));
  const known = findRoles(kind?.producer);
  const found = keys.map((key) => known.get(key));
  const isOfServer = kind?.producer.source === 'logs' && !kind.producer.wrapsLines;
  if (isOfServer) guessMissingRoles(found, keys);
  const places: Heading['places'] = {};
  const ranked = found.flatMap((role, at) => (role ? [{ ...role, at }] : [])).sort((a, b) => a.rank - b.rank);
  for (const { column, at } of ranked) (places[column] ??= []).push(at);
  const time = (places.date_time ?? places.date ?? places.time)?.[0] ?? -1;
  const taken = new Set([...Object.keys(STANDARD_COLUMNS), 'date', 'time']);
  const ownColumns = keys.map((_, at) => customColumn(names[at], taken));
  const heading: Heading = {
    names,
    keys,
    places,
    textColumns: Object.keys(places).filter((role) => KINDS[role] === 'text' || KINDS[role] === 'address'),
    integerColumns: Object.keys(places).filter((role) => KINDS[role] === 'integer'),
    roles: found.map((role) => role?.column),
    isGuessed: found.map((role) => role?.isGuessed === true),
    notice: describeGuesses(names, found),
    units: found.map((role, at) => role?.unit ?? (isOfServer ? unitInName(names[at]) : undefined)),
    ownColumns,
    forwarding: isOfServer && forwardingColumns(ownColumns).length === 0 ? findForwardingHeader(ownColumns) : -1,
    time,
    zone: found[time]?.local ? 'local' : findZone(names[time] ?? '', keys),
    kind,
  };
  return { ...heading, flaw: findHeadingProblem(heading) };
}

function findZone(timeName: string, keys: readonly string[]): Heading['zone'] {
  const suffix = ZONE_SUFFIX.exec(timeName)?.[1];
  if (suffix !== undefined) return suffix.toUpperCase() === 'UTC' ? 'utc' : 'local';
  if (/local/i.test(timeName)) return 'local';
  // The fields `date` and `time` of a W3C log are in UTC by definition.
  const isW3c = ['date', 'time', 'csuristem'].every((key) => keys.includes(key));
  return isW3c || /utc/i.test(timeName) ? 'utc' : undefined;
}

function describeGuesses(names: readonly string[], roles: (Role | undefined)[]): string | undefined {
  const describe = (column: string): string =>
    ({ date_time: 'the time', date: 'the date', time: 'the time', request_line: 'the request line' })[column] ?? column;
  const guesses = roles.flatMap((role, at) => (role?.isGuessed ? `${names[at]} as ${describe(role.column)}` : []));
  if (guesses.length === 0) return undefined;
  return `Some columns are read as their names suggest: ${guesses.join(', ')}. If that is wrong, give the columns their W3C names.`;
}

function findHeadingProblem({ names, keys, places, roles, isGuessed, kind, time }: Heading): Heading['flaw'] {
  // The list of requests has short column names, which no producer is known by.
  const hasPlace = names.includes('file') && names.includes('line');
  const isKnown = kind && !kind.producer.needsProof;
  if (hasPlace && (isKnown || names.includes('resource'))) return 'own-report';
  if (!kind) return undefined;
  if (names.length > LIMITS.fields) return 'too-many';
  if (kind.producer.wrapsLines) return undefined;
  const mayBeSum = (at: number): boolean => !roles[at] || isGuessed[at] || keys[at] === 'totaltime';
  // The columns of metrics have such names too, and `AzureDiagnostics` has theirs among all others.
  const isTotal = (name: string, at: number): boolean =>
    (TOTAL.test(name) || (time < 0 && mayBeSum(at) && MAY_BE_TOTAL.test(name))) && !/_[sd]$/.test(name);
  if (kind.table === 'requests' && names.some(isTotal)) return 'totals';
  const hasResource = places.cs_uri_stem ?? places.cs_uri ?? places.request_line ?? places.name;
  return time >= 0 || (hasResource && (places.sc_status ?? places.time_taken)) ? undefined : 'too-few';
}

/** Whether the names are those of `requests` itself, as in the saved result of a query. */
export function isQueryResult({ names, time }: Heading): boolean {
  return (time < 0 || names.includes('timestamp')) && names.some((name) => Object.hasOwn(STANDARD_COLUMNS, name));
}
