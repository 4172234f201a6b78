import { hasTable } from '../../../common/protocol/catalog';
import type { Occurrence } from '../events/history';
import { selectOccurrences } from '../events/marks';
import type { Baselines } from './baselines';
import { type ServerHistory, readServerHistory } from './baselines/events';
import type { Selection } from './kind';
import { type Span, cover, minuteAt } from './spans';

/** What the kinds that report on events alone have in common. */

/** Events say nothing of a status or a client, so a filter on those leaves none. */
export const readsEvents = ({ context, isWholeTraffic }: Baselines): boolean =>
  isWholeTraffic && hasTable(context.catalog, 'server_events');

/** `selected` are the occurrences that pass the filter. */
export async function selectHistory(baselines: Baselines): Promise<ServerHistory & { selected: Set<Occurrence> }> {
  const server = await readServerHistory(baselines);
  const { context, filter } = baselines;
  return { ...server, selected: new Set(selectOccurrences(context, server.owners, filter, server.history)) };
}

export const coverOccurrences = (occurrences: Occurrence[]): Span => cover(occurrences.map(({ at }) => minuteAt(at)));

export const selectNoRequests = async (): Promise<Selection<undefined>> => ({
  scope: [],
  symptom: [],
  evidence: undefined,
});
