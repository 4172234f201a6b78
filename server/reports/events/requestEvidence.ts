import { hasTable } from '../../../common/protocol/catalog';
import { type ReportContext, loggedColumns } from '../context';
import { EXCEPTION_KEY, LATEST_REASON } from './exceptions';
import type { Reason } from './history';
import type { Owner, Owners } from './owners';

/** Finds the exceptions and traces of some requests. `from` is their `FROM requests WHERE …`. */

/** The clocks of the two logs agree, but each has only whole seconds. */
const TOLERANCE_MS = 1000;

export interface RequestException extends Reason {
  /** Equal for like exceptions. */
  key: string;
  count: number;
  timestamp: string;
}

export interface RequestTrace extends Owner {
  timestamp: string;
  record: number;
  module: string | null;
  notification: string | null;
  error_code: string | null;
  error_message: string | null;
  time_taken: number | null;
  slowest_ms: number | null;
  slowest_step: string | null;
}

type OfSite<Row> = Row & Owner & { logged_site: string | null };

/** IIS logs a space in a path as a plus sign. */
const pathSql = (column: string): string => `lower(replace(${column}, ' ', '+'))`;

/** A line has the time at which its request ended. */
const requestsSql = (from: string, columns: string): string =>
  `(SELECT site AS logged_site, epoch_ms(timestamp) + 2 * ${TOLERANCE_MS} - 1 AS end_ms,
    epoch_ms(timestamp) - coalesce(time_taken, 0) - ${TOLERANCE_MS} AS start_ms, ${columns} ${from})`;

const mayConcern = (owners: Owners, row: OfSite<object>): boolean => owners.concerns(row, row.logged_site) !== false;

/** The exceptions that were logged for the same path and client while one of the requests ran, the commonest first. */
export async function findRequestExceptions(
  context: ReportContext,
  owners: Owners,
  from: string,
): Promise<RequestException[]> {
  if (!hasTable(context.catalog, 'server_events')) return [];
  const path = pathSql('cs_uri_stem');
  const client = loggedColumns(context).includes('c_ip') ? "coalesce(' ' || client, '')" : "''";
  // Joining each event to just the next request that ends keeps this quick for a burst on one path.
  const rows = await context.rows<
    OfSite<RequestException>
  >(`SELECT ${EXCEPTION_KEY} AS key, site, app_pool, logged_site,
  count(*) AS count, max(timestamp) AS timestamp, ${LATEST_REASON}
FROM (SELECT *, ${pathSql('resource')} || ${client} AS target FROM server_events WHERE exception IS NOT NULL AND is_kudu IS NOT TRUE) AS thrown
ASOF JOIN ${requestsSql(from, `unnest(list_distinct([${path}, ${path} || ' ' || c_ip, ${path} || ' ' || forwarded_for])) AS target`)} AS hit
  ON thrown.target = hit.target AND epoch_ms(timestamp) <= end_ms
WHERE epoch_ms(timestamp) >= start_ms
GROUP BY 1, 2, 3, 4, thrown.file ORDER BY 6 DESC, 1`);
  const alike = new Map<string, RequestException>();
  for (const { key, count, timestamp, summary, exception, frame, file, record } of rows.filter((row) =>
    mayConcern(owners, row),
  )) {
    const latest = alike.get(key);
    if (latest) latest.count += count;
    else alike.set(key, { key, count, timestamp, summary, exception, frame, file, record });
  }
  return [...alike.values()].sort((a, b) => b.count - a.count);
}

/** The traces of the requests, the latest first. */
export async function findRequestTraces(context: ReportContext, owners: Owners, from: string): Promise<RequestTrace[]> {
  if (!hasTable(context.catalog, 'request_traces')) return [];
  const columns = `${pathSql('cs_uri_stem')} AS path, cs_method AS method, sc_status AS status, c_ip AS address,
    nullif(regexp_extract(cs_uri_query, '(?i)X-ARR-LOG-ID=([^&]+)', 1), '') AS logged_id`;
  const rows = await context.rows<
    OfSite<RequestTrace>
  >(`SELECT DISTINCT timestamp, module, notification, error_code, error_message, time_taken,
  slowest_ms, slowest_step, site, app_pool, file, record, logged_site
FROM request_traces JOIN ${requestsSql(from, columns)} AS hit ON path = ${pathSql('resource')} AND epoch_ms(timestamp) BETWEEN start_ms AND end_ms
WHERE coalesce(log_id = logged_id, coalesce(method = cs_method, true) AND coalesce(status = sc_status, true) AND coalesce(address = client, true))
ORDER BY timestamp DESC, file`);
  return rows.filter((row) => mayConcern(owners, row));
}
