import { LIMITS } from '../../../common/limits';
import type { TimeUnit } from '../../../common/time';
import { STANDARD_COLUMNS, customColumn } from '../fields';
import { KINDS, ZONE_SUFFIX, findRoles, normaliseName } from './names';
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
  /** By position: the unit of a duration whose name says it. */
  units: (TimeUnit | undefined)[];
  /** By position: the SQL column name for a value that has no standard column. */
  ownColumns: string[];
  /** The position of the date, with or without its time; -1 for none. */
  time: number;
  /** Whether times are local and carry no offset. */
  local: boolean;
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
  const places: Heading['places'] = {};
  const ranked = found.flatMap((role, at) => (role ? [{ ...role, at }] : [])).sort((a, b) => a.rank - b.rank);
  for (const { column, at } of ranked) (places[column] ??= []).push(at);
  const time = (places.date_time ?? places.date ?? places.time)?.[0] ?? -1;
  const zone = ZONE_SUFFIX.exec(names[time] ?? '')?.[1];
  const taken = new Set([...Object.keys(STANDARD_COLUMNS), 'date', 'time']);
  const heading: Heading = {
    names,
    keys,
    places,
    textColumns: Object.keys(places).filter((role) => KINDS[role] === 'text' || KINDS[role] === 'address'),
    integerColumns: Object.keys(places).filter((role) => KINDS[role] === 'integer'),
    roles: found.map((role) => role?.column),
    units: found.map((role) => role?.unit),
    ownColumns: keys.map((_, at) => customColumn(names[at], taken)),
    time,
    local: found[time]?.local === true || (zone !== undefined && zone.toUpperCase() !== 'UTC'),
    kind,
  };
  return { ...heading, flaw: findHeadingProblem(heading) };
}

function findHeadingProblem({ names, places, roles, kind, time }: Heading): Heading['flaw'] {
  // The list of requests has short column names, which no producer is known by.
  const hasPlace = names.includes('file') && names.includes('line');
  if (hasPlace && (kind || names.includes('resource'))) return 'own-report';
  if (!kind) return undefined;
  if (names.length > LIMITS.fields) return 'too-many';
  // The columns of metrics have such names too, and `AzureDiagnostics` has theirs among all others.
  const isTotal = (name: string, at: number): boolean =>
    (TOTAL.test(name) || (time < 0 && !roles[at] && MAY_BE_TOTAL.test(name))) && !/_[sd]$/.test(name);
  if (kind.table === 'requests' && names.some(isTotal)) return 'totals';
  const hasResource = places.cs_uri_stem ?? places.cs_uri ?? places.name;
  return time >= 0 || (hasResource && (places.sc_status ?? places.time_taken)) ? undefined : 'too-few';
}

/** Whether the names are those of `requests` itself, as in the saved result of a query. */
export function isQueryResult({ names, time }: Heading): boolean {
  return (time < 0 || names.includes('timestamp')) && names.some((name) => Object.hasOwn(STANDARD_COLUMNS, name));
}
