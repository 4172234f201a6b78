import type { RowOf } from './protocol/reports';
import type { EventKind } from './protocol/tables';
import { type SiteNames, nameSite } from './siteNames';
import { capitalise, counted } from './units';

/** The words for events that the panel, notebooks and the command line share. */

export const nameKind = (kind: EventKind): string => capitalise(kind.replace('-', ' '));

/** App Service gives each site a long random id, which its user never sees anywhere else. */
const GENERATED_ID = /^W3SVC\d{6,}$/i;

interface Owned {
  site: string | null;
  app_pool: string | null;
}

/** Names the site of an event or trace, unless all that is known of it is a generated id. */
export function nameOwnSite(names: SiteNames | undefined, { site }: Owned): string | undefined {
  const name = site === null ? undefined : nameSite(names, site);
  return name && GENERATED_ID.test(name) ? undefined : name;
}

/** Says where the events of a group happened: the site or else the pool, and the resource. */
export function describeOrigin(names: SiteNames | undefined, row: Owned & { resource: string | null }): string[] {
  const owner = nameOwnSite(names, row) ?? (row.app_pool && `pool ${row.app_pool}`);
  return [owner, row.resource].filter((part): part is string => Boolean(part));
}

/** An event of no known kind goes by the program that wrote it. */
export function nameEvent(event: Pick<RowOf<'events'>, 'kind' | 'provider' | 'event_id'>): string {
  return event.kind === 'other' ? `${event.provider} ${event.event_id}` : nameKind(event.kind);
}

export const describeNoise = (count: number): string =>
  `${counted(count, 'other event')}, such as routine messages and rejected requests`;
