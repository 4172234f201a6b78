import { STANDARD_COLUMNS, TELEMETRY_COLUMNS } from '../../formats/fields';
import { type FieldColumns, type Fields, nameFieldColumns, withLocation } from '../../formats/telemetry/fieldColumns';
import { SPARK_DIALECT } from '../../sql/dialect';
import { forwardedForSql } from '../../sql/forwarded';
import { type Labelled, labelColumns, withLabels } from '../../sql/labels';
import { meaningOfEntry, telemetryErrorSql } from '../../sql/meaning';
import type { Batch } from './batch';
import type { ClusterDataset } from './dataset';
import { asType } from './parsing/json';
import { quoted, inlineTableSql, text } from './parsing/sql';
import { REQUEST_COLUMNS } from './parsing/telemetryRequests';
import { storedName } from './parsing/w3c';
import { sparkType } from './types';

/** The type of each column of a view, in order. */
type Types = Map<string, string>;
/** One branch of a view's UNION: the SQL of its columns, and its FROM clause. */
type Branch = [columns: Record<string, string>, from: string];

const SQL_TYPES = { integer: 'BIGINT', duration: 'DOUBLE', text: 'STRING', address: 'STRING' };
const texts = (names: readonly string[]): [string, string][] => names.map((name) => [name, 'STRING']);
const asStored = (names: Iterable<string>): Record<string, string> =>
  Object.fromEntries([...names].map((name) => [name, name]));

const PLACE: [string, string][] = [
  ['file', 'STRING'],
  ['line', 'BIGINT'],
];
const REQUEST_TYPES: Types = new Map([
  ...PLACE,
  ['timestamp', 'TIMESTAMP'],
  ['date', 'DATE'],
  ['time', 'STRING'],
  ...Object.entries(STANDARD_COLUMNS).map(([name, kind]): [string, string] => [name, SQL_TYPES[kind]]),
  ['is_error', 'BOOLEAN'],
  ['weight', 'BIGINT'],
  ...texts(['source', 'producer', 'site', 'forwarded_for', ...TELEMETRY_COLUMNS]),
]);
const TELEMETRY_TYPES: Types = new Map([...PLACE, ['timestamp', 'TIMESTAMP'], ['weight', 'BIGINT']]);
const OF_ANY_REQUEST = {
  ...asStored(['file', 'line', 'timestamp', 'producer']),
  date: 'CAST(timestamp AS DATE)',
  // Spark has no type for a time of day.
  time: 'substr(CAST(timestamp AS STRING), 12)',
};

/** Builds a FROM clause for the rows of a batch's table, without the logs that were replaced or left out. */
function fromBatchSql({ owners }: ClusterDataset, batch: Batch, table: string, condition: string): string {
  const gone = [...batch.logs.keys()].filter((name) => owners.get(name) !== batch);
  return `FROM ${table} WHERE ${condition}${gone.length > 0 ? ` AND file NOT IN (${gone.map(text).join(', ')})` : ''}`;
}

/** Builds a FROM clause for the telemetry of each batch. */
export function telemetryRows(dataset: ClusterDataset, condition: string): string[] {
  return dataset.batches.flatMap((batch) =>
    batch.telemetry ? fromBatchSql(dataset, batch, batch.telemetry.table, condition) : [],
  );
}

const customColumns = ({ catalog }: ClusterDataset): string[] =>
  (catalog.logged.logs ?? []).filter((name) => !REQUEST_TYPES.has(name)).sort();

/** `fields` is optional, because reports do not need it and finding it takes a pass over the telemetry. */
export function requestsView(dataset: ClusterDataset, labelled: Labelled = {}, fields: Fields = new Map()): string {
  const custom = customColumns(dataset);
  const types = new Map([...REQUEST_TYPES, ...texts(custom)]);
  const ofTelemetry = {
    ...OF_ANY_REQUEST,
    ...asStored([...Object.keys(REQUEST_COLUMNS), 'weight', 'source']),
    is_error: telemetryErrorSql('is_error', 'sc_status'),
    site: 's_sitename',
    ...addFields(types, fieldColumns(dataset, 'requests', fields)),
  };
  const ofText = dataset.batches.flatMap((batch): Branch[] => {
    if (!batch.text) return [];
    const { table, columns } = batch.text;
    const renamed = columns.map((name) => `${quoted(storedName(name))} AS ${quoted(name)}`);
    const from = `FROM (SELECT file, line, timestamp, producer, folder AS _folder, has_status AS _has_status, ${renamed.join(', ')} ${fromBatchSql(dataset, batch, table, 'is_entry AND is_request')})`;
    const own = {
      ...Object.fromEntries(columns.map((name) => [name, quoted(name)])),
      ...OF_ANY_REQUEST,
      ...meaningOfEntry(quoted, columns, { siteFolder: '_folder', hasStatusField: '_has_status' }),
      source: "'logs'",
      forwarded_for: forwardedForSql(SPARK_DIALECT, columns),
    };
    return [[own, from]];
  });
  const branches = [
    ...ofText,
    ...telemetryRows(dataset, "table_name = 'requests'").map((from): Branch => [ofTelemetry, from]),
  ];
  return withLabels(SPARK_DIALECT, unionSql(types, branches), custom, labelled);
}

export function problemsView(dataset: ClusterDataset): string {
  const types = new Map([...PLACE, ...texts(['severity', 'code', 'message'])]);
  const settled = [...dataset.owners].flatMap(
    ([file, batch]) => batch.logs.get(file)?.outline.problems.map((problem) => ({ file, ...problem })) ?? [],
  );
  const found = dataset.batches.flatMap((batch) =>
    [batch.text, batch.telemetry].flatMap((rows) =>
      rows ? fromBatchSql(dataset, batch, rows.table, 'code IS NOT NULL') : [],
    ),
  );
  const sources = [...found, `FROM (${inlineTableSql(settled, Object.fromEntries(types))})`];
  return unionSql(
    types,
    sources.map((from) => [asStored(types.keys()), from]),
  );
}

export function telemetryView(dataset: ClusterDataset, table: string, fields: Fields): string {
  const types = new Map(TELEMETRY_TYPES);
  const columns = { ...asStored(types.keys()), ...addFields(types, fieldColumns(dataset, table, fields)) };
  return unionSql(
    types,
    telemetryRows(dataset, `table_name = ${text(table)}`).map((from) => [columns, from]),
  );
}

export function fieldColumns(dataset: ClusterDataset, table: string, fields: Fields): FieldColumns {
  if (table !== 'requests') return nameFieldColumns(fields, TELEMETRY_TYPES.keys());
  const custom = customColumns(dataset);
  return nameFieldColumns(withLocation(fields), [...REQUEST_TYPES.keys(), ...custom, ...labelColumns(custom)]);
}

/** Adds the columns to `types`, and returns their SQL. */
function addFields(types: Types, columns: FieldColumns): Record<string, string> {
  const sql = [...columns].map(([name, { keys, shape }]) => {
    const type = sparkType(shape);
    types.set(name, type);
    return [name, asType(`coalesce(${keys.map((key) => `try_element_at(members, ${text(key)})`).join(', ')})`, type)];
  });
  return Object.fromEntries(sql) as Record<string, string>;
}

function unionSql(types: Types, branches: Branch[]): string {
  const select = ([columns, from]: Branch): string => {
    const list = [...types].map(
      ([name, type]) => `${Object.hasOwn(columns, name) ? columns[name] : `CAST(NULL AS ${type})`} AS ${quoted(name)}`,
    );
    return `SELECT ${list.join(', ')} ${from}`;
  };
  return branches.map(select).join('\nUNION ALL\n') || select([{}, 'WHERE false']);
}
