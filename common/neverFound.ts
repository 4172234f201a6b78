import type { Grouping } from './protocol/declarations';
import { counted } from './units';

/** The notice of a ranking that leaves out what was never found. */
export function describeNeverFound(count: number, by: Grouping): string {
  const noun = by === 'route' ? 'route' : 'resource';
  return `${counted(count, `${noun} that was never found (404) is`, `${noun}s that were never found (404) are`)} left out.`;
}
