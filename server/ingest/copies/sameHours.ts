import { counted } from '../../../common/units';
import type { ExportedHours } from '../../formats/rows';

/** Two kinds of export write the same request in different bytes, so no copy can be told. */
export function sameHoursWarnings(all: ExportedHours[]): string[] {
  const producers = new Map<number, Set<string>>();
  for (const [producer, hours] of all.flatMap((some) => Object.entries(some))) {
    for (const hour of hours) producers.set(hour, (producers.get(hour) ?? new Set<string>()).add(producer));
  }
  const shared = [...producers.values()].filter((names) => names.size > 1);
  if (shared.length === 0) return [];
  const names = [...shared[0]].sort();
  return [
    `Two kinds of Application Insights export (${names.join(', ')}) both have requests in ${counted(shared.length, 'hour')}. If they are of one application, its requests are counted twice: filter by producer=${names[0]}.`,
  ];
}
