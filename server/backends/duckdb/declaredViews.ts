import { TABLES, type TableDeclaration, type TableName, listTableColumns } from '../../../common/protocol/tables';
import type { StoredTable } from '../../ingest/dataset';
import { DUCKDB_DIALECT } from '../../sql/dialect';
import { type ViewColumn, buildViewSql, stored } from './views';

/** The views of the declared tables. Most show their rows as stored, and some combine what several files say. */

type Stored = Map<string, StoredTable>;

const { name: quoted } = DUCKDB_DIALECT;

/** The stored rows, with their hidden columns. */
function storedRows(tables: Stored, table: TableName): string {
  const columns = Object.entries(listTableColumns(table)).map(([name, { type }]): ViewColumn => [
    name,
    // A file without lines stores 0.
    (branch) =>
      `CAST(${name === 'line' ? `nullif(${branch.column(name, type)}, 0)` : branch.column(name, type)} AS ${type})`,
  ]);
  const { hidden = [] }: TableDeclaration = TABLES[table];
  return `(${buildViewSql(tables.get(table), [...columns, ...hidden.map((name) => stored(name))])})`;
}

/** The declared columns, with other SQL for some of them. */
function selectColumns(table: TableName, replaced: Record<string, string> = {}): string {
  const columns = Object.keys(listTableColumns(table)).map(
    (name) => `${replaced[name] ?? quoted(name)} AS ${quoted(name)}`,
  );
  return `SELECT ${columns.join(', ')}`;
}

/** The value that all rows agree on, or NULL. */
const agreed = (column: string, window = ''): string =>
  `CASE WHEN min(lower(${column}))${window} = max(lower(${column}))${window} THEN min(${column})${window} END`;

/** IIS keeps earlier configurations in numbered folders. The current one wins, and then the latest of those. */
const CONFIGURATION_AGE = String.raw`-coalesce(TRY_CAST(regexp_extract(file, '(?i)CFGHISTORY_(\d+)', 1) AS BIGINT), 1e12)`;

const currentRows = (tables: Stored, table: TableName): string =>
  `(SELECT * FROM ${storedRows(tables, table)} QUALIFY rank() OVER (PARTITION BY site ORDER BY ${CONFIGURATION_AGE}) = 1)`;

/** One row for each key. The configurations of two servers may disagree, and the value is then unknown. */
function configurationView(tables: Stored, table: TableName, key: string[]): string {
  const partition = `PARTITION BY ${key.join(', ')}`;
  const others = Object.keys(TABLES[table].columns).filter((name) => !key.includes(name));
  const replaced = Object.fromEntries(others.map((name) => [name, agreed(name, ` OVER (${partition})`)]));
  return `${selectColumns(table, replaced)} FROM ${currentRows(tables, table)}
QUALIFY row_number() OVER (${partition} ORDER BY file, record) = 1`;
}

/** The site and pool behind each name by which an event can refer to an application. See `ownerKey`. */
function ownersSql(tables: Stored): string {
  const requests = tables.get('requests');
  const segments = requests?.segments.filter(({ columns }) => columns.includes('s_queuename')) ?? [];
  const ofHttpErr = buildViewSql(requests && { ...requests, segments, masked: false }, [
    ['site', (branch) => `'W3SVC' || ${branch.column('s_siteid', 'VARCHAR')}`],
    ['app_pool', (branch) => branch.column('s_queuename', 'VARCHAR')],
  ]);
  return `SELECT lower(key) AS key, ${agreed('site')} AS owner_site, ${agreed('app_pool')} AS owner_pool
FROM (
  SELECT unnest(['pool:' || app.app_pool, 'app:' || site || path, 'app:' || name || path,
    'folder:' || rtrim(physical_path, '\\')]) AS key, site, app.app_pool
  FROM ${currentRows(tables, 'site_applications')} AS app JOIN ${currentRows(tables, 'sites')} USING (site)
  UNION ALL
  SELECT unnest(['pool:' || app_pool, 'app:' || site || '/']), site, app_pool
  FROM (SELECT DISTINCT * FROM (${ofHttpErr}))
  WHERE app_pool IS NOT NULL AND site IS NOT NULL AND site NOT IN (SELECT site FROM ${storedRows(tables, 'sites')})
) GROUP BY 1`;
}

/** An event that several files hold counts once. One that a single file holds twice happened twice. */
function withoutRepeats(events: string): string {
  return `(SELECT * FROM ${events} ANTI JOIN (
  SELECT file, record FROM (
    SELECT file, record, _identity, row_number() OVER (PARTITION BY _identity, file ORDER BY record) AS occurrence
    FROM ${events}
  ) QUALIFY row_number() OVER (PARTITION BY _identity, occurrence ORDER BY file) > 1
) USING (file, record))`;
}

function eventsView(tables: Stored, countCopies: boolean): string {
  const events = storedRows(tables, 'server_events');
  const parts = tables.get('server_events')?.segments.flatMap(({ live }) => live) ?? [];
  const from = parts.length > 1 && !countCopies ? withoutRepeats(events) : events;
  const replaced = { site: 'coalesce(site, owner_site)', app_pool: 'coalesce(app_pool, owner_pool)' };
  return `${selectColumns('server_events', replaced)} FROM ${from} LEFT JOIN (${ownersSql(tables)}) ON key = lower(_owner)`;
}

const COMBINED: { [Table in TableName]?: (tables: Stored, countCopies: boolean) => string } = {
  server_events: eventsView,
  sites: (tables) => configurationView(tables, 'sites', ['site']),
  site_applications: (tables) => configurationView(tables, 'site_applications', ['site', 'path']),
};

/** A table without rows has a view too, so that a query on it works whatever was loaded. */
export function declaredView(tables: Stored, table: TableName, countCopies = false): string {
  const combine = tables.has(table) ? COMBINED[table] : undefined;
  return combine?.(tables, countCopies) ?? `${selectColumns(table)} FROM ${storedRows(tables, table)}`;
}
