import type { Source } from '../../../common/protocol/catalog';
import { FORWARDED_COLUMN } from '../forwarding';
import { NO_TIME_NOTICE } from '../options';
import type { Problem } from '../problem';
import type { Producer } from '../producers';
import { type JsonObject, asText, embeddedObject, wellFormedJson } from '../telemetry/json';
import { type RequestValues, parseWeight } from '../telemetry/requests';
import type { Cells } from './cells';
import { KINDS, ZONE_SUFFIX } from './names';
import type { RowKind } from './producer';
import { NOT_REQUESTS, OTHER_TABLE, recogniseType } from './producers';
import { mapRequest } from './request';

/** One row of one table. */
export interface TableRow {
  table: string;
  source: Source;
  producer: Pick<Producer, 'id' | 'name'>;
  /** UTC milliseconds; NaN when the record has no time. */
  timestamp: number;
  weight: number;
  request?: RequestValues;
  /** The record's own fields. */
  fields: JsonObject;
  warning?: Problem;
  notices?: string[];
}

export const TIME_ROLES = new Set<string | undefined>(['date', 'time', 'date_time']);
export const HOLDS_JSON = /^(properties|customDimensions|customMeasurements)$/i;
/** The keys of `context.location`, and the roles that fill them. */
export const LOCATION = { clientip: 'c_ip', country: 'country', province: 'province', city: 'city' };

/** Exports give some objects as text. */
export function fieldValue(name: string, value: unknown): unknown {
  return typeof value === 'string' && value[0] === '{' && HOLDS_JSON.test(name)
    ? (embeddedObject(value) ?? value)
    : value;
}

export const isIdentifier = (key: string): boolean => key.endsWith('id');

/** A CSV value is a number only if a double holds it exactly, and JSON would write that number the same way. */
export function typedText(text: string, key: string): string | number {
  const number = isIdentifier(key) ? NaN : Number(text);
  return Math.abs(number) <= Number.MAX_SAFE_INTEGER && String(number) === text ? number : text;
}

/** Uses the row's own type if it has one, and otherwise its heading. */
export function detectRowKind(cells: Cells): RowKind | undefined {
  const { kind, places, flaw } = cells.heading;
  for (const at of places.type ?? []) {
    const type = asText(cells.values[at]) ?? '';
    // Any program may call something of its own a request or a trace.
    const stated = kind?.producer.isAzure || /^[A-Z].*[A-Z]/.test(type) ? recogniseType(type) : undefined;
    if (stated) return stated;
  }
  if (!kind || flaw) return undefined;
  // `AzureDiagnostics` holds the firewall's and the health probe's records too, in the same columns.
  const isOther = kind.producer.hasOtherCategories && cells.other('category') !== undefined;
  return isOther ? { ...kind, table: OTHER_TABLE } : kind;
}

/** `record` is the JSON record that the cells came from, if any. */
export function mapRow(cells: Cells, kind: RowKind, record?: JsonObject): TableRow | Problem {
  const { heading } = cells;
  const { producer } = kind;
  const isTelemetry = producer.source === 'telemetry';
  const whySetAside = kind.table === OTHER_TABLE && !isTelemetry ? NOT_REQUESTS : producer.setAside?.(cells);
  const table = whySetAside ? OTHER_TABLE : kind.table;
  const timestamp = cells.timestamp(producer.isAzure);
  const fields = producer.isAzure ? (record ? { ...record } : typedFields(cells)) : {};
  if (whySetAside && !producer.isAzure) {
    fields.message = cells.innerLine();
    // What was assumed about a message says nothing about the requests beside it.
    cells.notices = undefined;
  }
  for (const name in fields) fields[name] = fieldValue(name, fields[name]);
  const dimensions = isTelemetry ? fields[heading.names[cells.at('dimensions')]] : undefined;
  const request = table === 'requests' ? mapRequest(cells, producer, dimensions) : undefined;
  if (cells.problem?.severity === 'error') return cells.problem;

  if (request && !producer.isAzure) Object.assign(request.columns, ownColumnValues(cells));
  if (isTelemetry) {
    // Queries on the location work alike for all exports.
    const first = (role: string): unknown => cells.values[heading.places[role]?.[0] ?? -1];
    fields.context ??= {
      location: {
        clientip: first(LOCATION.clientip),
        country: first(LOCATION.country),
        province: first(LOCATION.province),
        city: first(LOCATION.city),
      },
    };
  }
  const isRequest = producer.isRequest?.(cells) ?? true;
  const weight = isRequest ? parseWeight(producer.isAzure ? cells.number('weight', true) : 1) : 0;
  const { source } = producer;
  if (whySetAside) cells.notify(whySetAside);
  else if (heading.time < 0 && !record) cells.notify(NO_TIME_NOTICE);
  if (request && heading.notice) cells.notify(heading.notice);
  return {
    table,
    source,
    producer,
    timestamp,
    weight,
    request,
    fields,
    warning: cells.problem,
    notices: cells.notices,
  };
}

/** Gives CSV values the types that they have in the JSON export of the same table. */
function typedFields(cells: Cells): JsonObject {
  const { names, roles, keys } = cells.heading;
  const fields: JsonObject = Object.create(null) as JsonObject;
  const seen = new Set<string>();
  for (const [at, value] of cells.values.entries()) {
    if (value === undefined || TIME_ROLES.has(roles[at])) continue;
    let name = names[at].replace(ZONE_SUFFIX, '');
    // SQL names ignore case. Duplicate names share a column, unless both have a value.
    while (seen.has(name.toLowerCase())) name += '_2';
    seen.add(name.toLowerCase());
    if (roles[at] === 'time_taken') {
      const duration = cells.number('time_taken', false);
      fields[name] = Number.isFinite(duration) ? duration : value;
    } else fields[name] = typedText(value as string, keys[at]);
  }
  return fields;
}

/** The values that have no standard column, as text. A raw line is left out, because it only repeats the others. */
export function ownColumnValues(cells: Cells): Record<string, string | undefined> {
  const { roles, ownColumns, isGuessed, forwarding } = cells.heading;
  const columns: Record<string, string | undefined> = {};
  for (let at = 0; at < roles.length; at++) {
    const [role, value] = [roles[at], cells.values[at]];
    const isStandard = role && KINDS[role] && !isGuessed[at] && cells.at(role) === at;
    if (value == null || isStandard || role === 'line') continue;
    columns[ownColumns[at]] = typeof value === 'object' ? wellFormedJson(value) : asText(value)?.toWellFormed();
  }
  if (forwarding >= 0) columns[FORWARDED_COLUMN] = asText(cells.values[forwarding]);
  return columns;
}
