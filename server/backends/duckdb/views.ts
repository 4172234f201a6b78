import { isDeclaredTable, listTableColumns } from '../../../common/protocol/tables';
import { groupBy } from '../../../common/statistics';
import { PART_COLUMN } from '../../cache/records';
import { STANDARD_COLUMNS, TELEMETRY_COLUMNS } from '../../formats/fields';
import { FAILED_COLUMN, NO_STATUS_FIELD_COLUMN, SITE_COLUMN, SPLIT_URI_COLUMN, jsonColumn } from '../../formats/rows';
import { type Fields, nameFieldColumns, withLocation } from '../../formats/telemetry/fieldColumns';
import { type Shape, structFields } from '../../formats/telemetry/shape';
import { withoutRepeatsSql } from '../../ingest/copies/overlaps';
import type { LiveSegment, StoredTable } from '../../ingest/dataset';
import { DUCKDB_DIALECT } from '../../sql/dialect';
import { forwardedForSql } from '../../sql/forwarded';
import { type Labelled, labelColumns, withLabels } from '../../sql/labels';
import { meaningOfEntry, telemetryErrorSql } from '../../sql/meaning';
import { withoutSecrets } from '../../sql/secrets';
import { readParquetSql } from './parquetFiles';

const { text, name: quoted } = DUCKDB_DIALECT;

/** The segments behind one branch of a view all have the same columns. */
interface Branch {
  source: string;
  stored: string[];
  /** The stored column, or a NULL of its type where these segments lack it. */
  column(name: string, type: string): string;
}

export type ViewColumn = [name: string, sql: (branch: Branch) => string];

export const stored = (name: string, type = 'VARCHAR'): ViewColumn => [name, (branch) => branch.column(name, type)];
const LINE: ViewColumn = ['line', (branch) => `CAST(${branch.column('line', 'INTEGER')} AS BIGINT)`];
const WEIGHT: ViewColumn = ['weight', (branch) => (branch.stored.includes('weight') ? 'weight' : 'CAST(1 AS BIGINT)')];
const PLACE_AND_TIME = [stored('file'), LINE, stored('timestamp', 'TIMESTAMP')];
const SQL_TYPES = { integer: 'BIGINT', duration: 'DOUBLE', text: 'VARCHAR', address: 'VARCHAR' };

const URI: ViewColumn = [
  'cs_uri',
  (branch) => {
    const [whole, stem, query] = ['cs_uri', 'cs_uri_stem', 'cs_uri_query'].map((name) =>
      branch.column(name, 'VARCHAR'),
    );
    const joined = `CASE WHEN ${SPLIT_URI_COLUMN} = 1 THEN ${stem} || coalesce('?' || ${query}, '') END`;
    return branch.stored.includes(SPLIT_URI_COLUMN) ? `coalesce(${whole}, ${joined})` : whole;
  },
];

function branchMeaning(branch: Branch): ReturnType<typeof meaningOfEntry> {
  const logged = (name: string): string => branch.column(name, name === 'sc_status' ? 'BIGINT' : 'VARCHAR');
  const ofEntry = meaningOfEntry(logged, branch.stored, {
    siteFolder: logged(SITE_COLUMN),
    hasStatusField: `${logged(NO_STATUS_FIELD_COLUMN)} IS NULL`,
  });
  if (!branch.stored.includes(FAILED_COLUMN)) return ofEntry;
  return { ...ofEntry, is_error: telemetryErrorSql(`${FAILED_COLUMN} = 1`, logged('sc_status')), weight: 'weight' };
}

const REQUEST_COLUMNS: ViewColumn[] = [
  ...PLACE_AND_TIME,
  ['date', (branch) => `CAST(${branch.column('timestamp', 'TIMESTAMP')} AS DATE)`],
  ['time', (branch) => `CAST(${branch.column('timestamp', 'TIMESTAMP')} AS TIME)`],
  ...Object.entries(STANDARD_COLUMNS).map(([name, kind]) => stored(name, SQL_TYPES[kind])),
  ['is_error', (branch) => branchMeaning(branch).is_error],
  ['weight', (branch) => branchMeaning(branch).weight],
  ['source', (branch) => text(branch.source)],
  stored('producer'),
  ['site', (branch) => branchMeaning(branch).site],
  ['forwarded_for', (branch) => forwardedForSql(DUCKDB_DIALECT, branch.stored)],
  ...TELEMETRY_COLUMNS.map((name) => stored(name)),
];

const NO_TABLE: StoredTable = { segments: [], columns: new Set(), shapes: new Map() };

export function requestsView(table = NO_TABLE, labelled: Labelled = {}): string {
  const standard = new Set(REQUEST_COLUMNS.map(([name]) => name));
  const custom = [...table.columns].filter((name) => !standard.has(name)).sort();
  const columns = withTelemetryFields(
    [...REQUEST_COLUMNS, ...custom.map((name) => (name === 'cs_uri' ? URI : stored(name)))],
    withLocation(table.shapes),
    labelColumns(custom),
  );
  return withLabels(DUCKDB_DIALECT, buildViewSql(table, columns), custom, labelled);
}

export function problemsView(table = NO_TABLE): string {
  return buildViewSql(table, [stored('file'), LINE, stored('severity'), stored('code'), stored('message')]);
}

export function telemetryView(table: StoredTable): string {
  return buildViewSql(table, withTelemetryFields([...PLACE_AND_TIME, WEIGHT], table.shapes));
}

function withTelemetryFields(columns: ViewColumn[], fields: Fields, reserved: string[] = []): ViewColumn[] {
  const names = [...columns.map(([name]) => name), ...reserved];
  const typed = [...nameFieldColumns(fields, names)].map(([name, { keys, shape }]): ViewColumn => {
    const column = jsonColumn(keys[0]);
    const structure = text(JSON.stringify(toJsonStructure(shape)));
    return [
      name,
      (branch) => `json_transform(${branch.stored.includes(column) ? quoted(column) : "'null'"}, ${structure})`,
    ];
  });
  return [...columns, ...typed];
}

const SCALAR_TYPES = {
  null: 'VARCHAR',
  boolean: 'BOOLEAN',
  integer: 'BIGINT',
  double: 'DOUBLE',
  string: 'VARCHAR',
  json: 'JSON',
};

/** A shape as `json_transform` wants it. */
function toJsonStructure(shape: Shape): unknown {
  if (typeof shape === 'string') return SCALAR_TYPES[shape];
  if ('items' in shape) return [toJsonStructure(shape.items)];
  const fields = structFields(shape.fields).map(([key, inner]) => [key, toJsonStructure(inner)]);
  return fields.length > 0 ? Object.fromEntries(fields) : 'JSON';
}

export function buildViewSql(table: StoredTable = NO_TABLE, columns: ViewColumn[]): string {
  const groups = groupBy(table.segments, (segment) =>
    segment.live.length === segment.parts && !segment.repeated
      ? `${segment.source} ${segment.columns.join()}`
      : segment.path,
  );
  const select = (source: string, names: string[]): string => {
    const column = (name: string, type: string): string =>
      names.includes(name) ? quoted(name) : `CAST(NULL AS ${type})`;
    return `SELECT ${columns.map(([name, sql]) => `${sql({ source, stored: names, column })} AS ${quoted(name)}`).join(', ')}`;
  };
  const branches = [...groups.values()].map((segments) => {
    const [first] = segments;
    const files = withoutRepeatsSql(readSegmentsSql(segments), first.repeated);
    const isHarmless = (column: string): boolean => segments.every(({ harmless }) => harmless?.includes(column));
    const from = table.masked ? withoutSecrets(files, maskableColumns(first), isHarmless) : files;
    return `${select(first.source, first.columns)} FROM ${from}${first.live.length === first.parts ? '' : ` WHERE ${liveParts(first.live)}`}`;
  });
  return branches.join('\nUNION ALL\n') || `${select('logs', [])} WHERE false`;
}

export const readSegmentsSql = (segments: LiveSegment[]): string => readParquetSql(segments.map(({ path }) => path));

/** A declared table says which of its columns hold text. */
export function maskableColumns({ table, columns }: LiveSegment): string[] {
  return isDeclaredTable(table) ? columns.filter((name) => listTableColumns(table)[name]?.type === 'VARCHAR') : columns;
}

function liveParts(parts: number[]): string {
  const starts = parts.filter((part, index) => parts[index - 1] !== part - 1);
  const ends = parts.filter((part, index) => parts[index + 1] !== part + 1);
  if (starts.length > 8) return `${PART_COLUMN} IN (${parts.join(', ')})`;
  return starts.map((start, index) => `${PART_COLUMN} BETWEEN ${start} AND ${ends[index]}`).join(' OR ');
}
