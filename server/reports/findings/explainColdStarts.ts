import { hasTable } from '../../../common/protocol/catalog';
import type { EventKind } from '../../../common/protocol/tables';
import { MINUTE_MS } from '../../../common/time';
import { formatCount } from '../../../common/units';
import { type Baselines, type Site, minutesOf } from './baselines';
import { readServerHistory } from './baselines/events';
import { countEach, describeReasons, rankReasons } from './eventWording';
import type { Explanation } from './kind';
import type { Span } from './spans';

const STOPS: EventKind[] = ['idle-stop', 'recycle', 'deployment', 'crash'];
/** The old worker process may finish some requests after its successor was asked for. */
const OVERLAP_MS = 2 * MINUTE_MS;

/** Why the application had to start: the last event that stopped it, if nothing was served between that and the start. */
export async function explainColdStarts(baselines: Baselines, site: Site, starts: Span[]): Promise<Explanation> {
  if (!hasTable(baselines.context.catalog, 'server_events')) return { why: [] };
  const { owners, history } = await readServerHistory(baselines);
  const stops = history.filter((one) => STOPS.includes(one.kind) && owners.concerns(one, site ?? baselines.onlySite));
  const causes = starts.flatMap(({ from, to }) => {
    const stop = stops.findLast(({ at }) => at < to);
    if (!stop) return [];
    const between = { from: stop.at + OVERLAP_MS, to: from };
    const isLast = between.from >= between.to || minutesOf(baselines.history, site).sum('served', between) === 0;
    return isLast ? stop : [];
  });
  return describeReasons(
    rankReasons(countEach(causes)),
    (count) => `Before ${count === starts.length ? 'each' : formatCount(count)} of them, the event log says: `,
  );
}
