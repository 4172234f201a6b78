import { hasTable } from '../../../common/protocol/catalog';
import type { Filter } from '../../../common/protocol/filter';
import { HTTPERR } from '../../formats/producers';
import { KUDU } from '../../sql/meaning';
import type { ReportContext } from '../context';
import { findSiteId } from '../siteNames';
import { fromRequests } from '../where';

/** What an event or a trace says about whose it is. */
export interface Owner {
  file: string;
  site: string | null;
  app_pool: string | null;
}

export interface EventFile {
  file: string;
  /** All its events are of one application, whose numeric site id appears in no web log. */
  is_app_service: boolean;
  /** Whether it holds events of the System log, and of the Application log. */
  has_system: boolean;
  has_application: boolean;
  /** The number of sites that its events name, or of pools if that is larger. */
  owners: number;
  first_ms: number;
  last_ms: number;
}

/** Ties events and traces to the sites of the web logs. */
export interface Owners {
  files: Map<string, EventFile>;
  /** The sites that have a web log. Null stands for logs that name no site. */
  loggedSites: (string | null)[];
  /** Undefined if the files do not say. */
  concerns(owner: Owner, site: string | null): boolean | undefined;
}

const SITE_ID = /^W3SVC\d+$/i;
const SYSTEM_PROVIDER = '(?i)(^|-)WAS$|^Service Control Manager$|^Microsoft-Windows-Kernel-';

const EVENT_FILES_SQL = String.raw`SELECT file,
  regexp_matches(file, '(?i)eventlog(\.prev)?\.xml(\.gz)?$') OR coalesce(bool_or(regexp_matches(app_path, '(?i)^[cd]:\\home\\')), false) AS is_app_service,
  bool_or(regexp_matches(provider, '${SYSTEM_PROVIDER}')) AS has_system, NOT has_system OR bool_or(app_path IS NOT NULL OR exception IS NOT NULL) AS has_application,
  greatest(count(DISTINCT site), count(DISTINCT app_pool)) AS owners, epoch_ms(min(timestamp)) AS first_ms, epoch_ms(max(timestamp)) AS last_ms
FROM server_events GROUP BY 1 ORDER BY 1`;

export const isSameName = (a: string | null, b: string | null): boolean => a?.toLowerCase() === b?.toLowerCase();

/** With the separator at its end. */
export const parentFolder = (file: string): string => file.replace(/[^\\/]*$/, '');

export async function readOwners(context: ReportContext, { source }: Filter): Promise<Owners> {
  const { catalog } = context;
  const logs = await context.remembered<{ site: string | null; file: string }>(
    `SELECT DISTINCT site, file ${fromRequests(context, { source, conditions: [] }, `producer <> '${HTTPERR.id}'`, `NOT ${KUDU}`)} ORDER BY 1, 2`,
  );
  const pools = hasTable(catalog, 'site_applications')
    ? await context.remembered<Omit<Owner, 'file'>>('SELECT DISTINCT site, app_pool FROM site_applications')
    : [];
  const eventFiles = hasTable(catalog, 'server_events') ? await context.remembered<EventFile>(EVENT_FILES_SQL) : [];
  const files = new Map(eventFiles.map((file) => [file.file, file]));
  const listSites = (own: typeof logs): (string | null)[] => [
    ...new Map(own.map(({ site }) => [site?.toLowerCase(), site])).values(),
  ];
  const loggedSites = listSites(logs);

  const neighbours = new Map<string, (string | null)[]>();
  /** The sites whose logs lie below a folder, as in one download of App Service; or else all. */
  const findNeighbours = (folder: string): (string | null)[] => {
    if (!neighbours.has(folder)) neighbours.set(folder, listSites(logs.filter(({ file }) => file.startsWith(folder))));
    return neighbours.get(folder)?.length ? (neighbours.get(folder) ?? []) : loggedSites;
  };

  function concerns(owner: Owner, site: string | null): boolean | undefined {
    if (site !== null && SITE_ID.test(site)) {
      if (owner.site !== null) return isSameName(owner.site, site);
      const own = pools.filter((pool) => isSameName(pool.site, site));
      if (owner.app_pool === null || own.length === 0) return undefined;
      return own.some(({ app_pool }) => isSameName(app_pool, owner.app_pool));
    }
    // The log does not give its site's id, so only the place of the files can tie them.
    const candidates = findNeighbours(parentFolder(owner.file));
    if (candidates.length > 0 && !candidates.some((candidate) => isSameName(candidate, site))) return false;
    const file = files.get(owner.file);
    const hasOneOwner = file?.is_app_service || (file?.owners === 1 && (owner.site ?? owner.app_pool) !== null);
    // A download without a web log must not explain the requests of the download beside it.
    const isNearest =
      candidates !== loggedSites ||
      eventFiles.every((other) => !other.is_app_service || parentFolder(other.file) === parentFolder(owner.file));
    if (!isNearest) return false;
    return candidates.length === 1 && hasOneOwner ? true : undefined;
  }
  return { files, loggedSites, concerns };
}

/** Whether an event passes a filter's conditions on the site. One that may be of any site does. */
export function passesSiteConditions(context: ReportContext, owners: Owners, filter: Filter, owner: Owner): boolean {
  const judge = (operator: string): (boolean | undefined)[] =>
    filter.conditions
      .filter((condition) => condition.field === 'site' && condition.operator === operator)
      .map(({ value }) => owners.concerns(owner, value && findSiteId(context.catalog, value)));
  const wanted = judge('=');
  return (wanted.length === 0 || wanted.some((answer) => answer !== false)) && !judge('!=').includes(true);
}
