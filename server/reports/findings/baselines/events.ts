import { type FailedStarts, type Occurrence, groupFailedStarts, readHistory } from '../../events/history';
import { type Owner, type Owners, readOwners } from '../../events/owners';
import { type Site, shared } from '.';

/** What the event logs say. */
export interface ServerHistory {
  owners: Owners;
  history: Occurrence[];
  failedStarts: FailedStarts[];
}

export const readServerHistory = shared(async ({ context, filter }): Promise<ServerHistory> => {
  const [owners, history] = [await readOwners(context, filter), await readHistory(context)];
  return { owners, history, failedStarts: groupFailedStarts(owners, history) };
});

/** The site under which an event is reported: the logged one that it concerns, or else the one that it names. */
export function findEventSite({ loggedSites, concerns, files }: Owners, owner: Owner): Site {
  const own = loggedSites.filter((site) => concerns(owner, site));
  if (own.length === 1) return own[0];
  return files.get(owner.file)?.is_app_service ? null : owner.site;
}
