import { type JsonObject, asText, dig, embeddedObject, isObject } from '../telemetry/json';
import { Cells, type FileLocale } from './cells';
import { parseHeading } from './heading';
import { PRODUCERS } from './producers';
import { detectRowKind } from './row';

const UNWRAPPERS = [...new Set(PRODUCERS.flatMap(({ unwrap }) => unwrap ?? []))];

/** Treats a record's keys as a heading, after unwrapping it if it is nested. */
export function recordToCells(record: JsonObject, locale: FileLocale): Cells {
  const cellsIn = (object: JsonObject): Cells => {
    // `az monitor log-analytics query` writes every value as text, also a missing one.
    const values = Object.values(object);
    const filled = 'TableName' in object ? values.map((value) => (value === 'None' ? null : value)) : values;
    return new Cells(parseHeading(Object.keys(object)), filled, locale);
  };
  const outer = cellsIn(record);
  // In telemetry, `properties` holds custom dimensions.
  if (detectRowKind(outer)?.producer.source === 'telemetry') return outer;
  for (const unwrap of UNWRAPPERS) {
    const inner = unwrap(record);
    if (inner) return cellsIn(inner);
  }
  return outer;
}

/** A result of the query API has `tables`, each with `columns` and with `rows` that hold values by position. */

const COLUMNS = /"columns"\s*:\s*(\[(?:"(?:[^"\\]|\\.){0,1000}"|[^\]"]){0,100000}\])/i;
const member = (object: unknown, name: string): unknown =>
  isObject(object) ? (object[name] ?? object[name[0].toUpperCase() + name.slice(1)]) : undefined;

function readColumnNames(columns: unknown): string[] | undefined {
  if (!Array.isArray(columns)) return undefined;
  const names = columns.map((column) => member(column, 'name') ?? member(column, 'columnName'));
  return names.every((name) => typeof name === 'string') ? names : undefined;
}

/** Finds the column names in the JSON text of a table that is not yet complete. */
export function columnsIn(text: string): string[] | undefined {
  try {
    return readColumnNames(JSON.parse(COLUMNS.exec(text)?.[1] ?? ''));
  } catch {
    return undefined;
  }
}

/** A row whose values are identified by position. */
export class PositionalRow {
  constructor(
    readonly names: string[],
    readonly values: unknown,
  ) {}

  /** Undefined unless there is a value for each name. */
  get record(): JsonObject | undefined {
    const { names, values } = this;
    if (!Array.isArray(values) || values.length !== names.length) return undefined;
    return Object.fromEntries(names.map((name, at) => [name, values[at]]));
  }
}

const MAX_REASON_LENGTH = 300;

/** The outer messages of an error only say that something went wrong. */
function innermostMessage(error: unknown): string | undefined {
  if (!isObject(error)) return undefined;
  const causes = [error.innererror, ...(Array.isArray(error.details) ? (error.details as unknown[]) : [])];
  return causes.map(innermostMessage).find(Boolean) ?? asText(error.message);
}

/** Azure answers with the rows it has and a `PartialError` when a query hits a limit. `json` is the answer, or that error. */
export function partialResultNotice(json: string): string | undefined {
  const value = json.includes('"PartialError"') ? embeddedObject(json) : undefined;
  const error = member(value, 'tables') ? member(value, 'error') : value;
  if (dig(error, 'code') !== 'PartialError') return undefined;
  const reason = innermostMessage(error)?.replace(/\s+/g, ' ').trim().slice(0, MAX_REASON_LENGTH).toWellFormed();
  const notice =
    'Azure marked this query result as partial, so rows may be missing. Export shorter periods, each to its own file.';
  return reason ? `${notice} Azure said: ${reason}` : notice;
}

/** Returns the rows of a query result or of one of its tables, or undefined for anything else. */
export function readQueryRows(value: unknown): PositionalRow[] | undefined {
  const tables = member(value, 'tables');
  if (Array.isArray(tables)) return tables.flatMap((table) => readQueryRows(table) ?? []);
  const [names, rows] = [readColumnNames(member(value, 'columns')), member(value, 'rows')];
  return names && Array.isArray(rows) ? rows.map((row) => new PositionalRow(names, row)) : undefined;
}
