import type { LivyApi } from './api';
import type { SessionInfo } from './condition';

interface Page {
  sessions?: SessionInfo[];
  total?: number;
  /** Fabric uses these names for the two fields above. */
  items?: SessionInfo[];
  totalCountOfMatchedItems?: number;
}

const PAGE_QUERIES = {
  livy: (from: number) => `from=${from}&size=100`,
  // Synapse returns at most 20 sessions, and includes their names only with `detailed`.
  synapse: (from: number) => `from=${from}&size=20&detailed=true`,
  fabric: (from: number) => `$top=100&$skip=${from}`,
};

/** Finds a session by name. The list can hold thousands of ended sessions, so `signal` has to limit the search. */
export async function findSession(api: LivyApi, name: string, signal: AbortSignal): Promise<SessionInfo | undefined> {
  const pageAt = async (from: number): Promise<{ sessions: SessionInfo[]; total: number }> => {
    const path = `/sessions?${PAGE_QUERIES[api.address.service](from)}`;
    const page = await api.call<Page>('GET', path, { signal, once: true, closing: true });
    return { sessions: page.sessions ?? page.items ?? [], total: page.total ?? page.totalCountOfMatchedItems ?? 0 };
  };
  const isOurs = (session: SessionInfo): boolean => session.name === name;
  const seen = new Set<SessionInfo['id']>();
  // Stop only at a page with nothing new, because a service may report the length of the page as the total.
  for (let from = 0; ;) {
    const { sessions, total } = await pageAt(from);
    let found = sessions.find(isOurs);
    // A new session is most likely at one end of the list.
    if (!found && from === 0 && total > 2 * sessions.length)
      found = (await pageAt(total - sessions.length)).sessions.find(isOurs);
    if (found || sessions.every(({ id }) => seen.has(id))) return found;
    for (const { id } of sessions) seen.add(id);
    from += sessions.length;
  }
}
