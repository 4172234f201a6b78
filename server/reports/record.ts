import type { SchemaRow } from '../../common/protocol/analysis';
import type { Cell, ReportArguments, ReportResult } from '../../common/protocol/reports';
import { RESERVED_COLUMNS, STANDARD_COLUMNS } from '../formats/fields';
import { LABELS } from '../sql/labels';
import { type ReportContext, wholeTable } from './context';
import { selectEntry } from './entry';
import { labelSql } from './fields';

export interface TelemetryContext extends ReportContext {
  /** Defines the tables of telemetry and the records' own columns, which other reports do not need, and lists them. */
  schema(): Promise<SchemaRow[]>;
}

/** Restores a value to its form in the record: without the fields that only other records have, and with JSON text unpacked. */
export function asRecorded(value: Cell): Cell {
  if (Array.isArray(value)) return value.map(asRecorded);
  if (typeof value === 'string') return /^[[{"]/.test(value) ? unpacked(value) : value;
  if (value === null || typeof value !== 'object') return value;
  const fields = Object.entries(value).map(([name, inner]) => [name, asRecorded(inner)] as const);
  const present = fields.filter(([, inner]) => inner !== null);
  return present.length > 0 ? Object.fromEntries(present) : null;
}

/** A field whose type varies between records is kept as JSON text. */
function unpacked(text: string): Cell {
  try {
    return JSON.parse(text) as Cell;
  } catch {
    return text;
  }
}

export async function record(
  context: TelemetryContext,
  { entry }: ReportArguments<'record'>,
): Promise<ReportResult<'record'>> {
  await context.schema();
  const labels = LABELS.map((label) => labelSql(context, label));
  const ours = new Set([...RESERVED_COLUMNS, ...Object.keys(STANDARD_COLUMNS), 'date', 'time', ...labels]);
  const { row, sql } = await selectEntry<Record<string, Cell>>(context, entry, '*');
  const own = Object.keys(row).filter((name) => !ours.has(name));
  // In other exports `context` is synthesised, only so that queries on the location work.
  if (row.producer === 'continuous-export') own.push('context');
  const recordedName = (name: string): string =>
    name.startsWith('x_') && ours.has(name.slice(2).toLowerCase()) ? name.slice(2) : name;
  const fields = own
    .map((name) => ({ name: recordedName(name), value: asRecorded(row[name]) }))
    .filter(({ value }) => value !== null);
  return wholeTable(fields, sql);
}
