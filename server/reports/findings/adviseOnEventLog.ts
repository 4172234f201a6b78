import type { Clock } from '../../../common/clock';
import { MINUTE_MS } from '../../../common/time';
import { HOW_TO_GET_EVENTS } from '../../formats/meanings/advice';
import type { Occurrence } from '../events/history';
import type { EventFile } from '../events/owners';
import { type Span, cover, overlap, widen } from './spans';
import { formatPeriod } from './wording';

/** An event log that was saved soon after a problem ends with its last event, which can be earlier. */
const MARGIN_MS = 10 * MINUTE_MS;

/**
 * Where advice points to an event log that gave no reason, this says what is missing and how to get it.
 * `untied` are the occurrences of pools that may or may not be the site's.
 */
export function adviseOnEventLog(
  clock: Clock,
  advice: string | undefined,
  period: Span,
  files: EventFile[],
  untied: Occurrence[] = [],
): string | undefined {
  const log = /\b(Application|System) event log/.exec(advice ?? '')?.[1] as keyof typeof HOW_TO_GET_EVENTS | undefined;
  if (!log) return advice;
  const around = widen(period, MARGIN_MS);
  if (untied.some(({ at }) => at >= around.from && at < around.to))
    return `${advice} The event log has events of application pools at that time, but nothing says which pool is this site's. Copy %SystemRoot%\\System32\\inetsrv\\config\\applicationHost.config into this folder to tie them.`;
  const loaded = files
    .filter((file) => (log === 'System' ? file.has_system : file.has_application))
    .map(({ first_ms, last_ms }) => ({ from: first_ms, to: last_ms + MINUTE_MS }));
  if (loaded.length === 0) return `${advice} ${HOW_TO_GET_EVENTS[log]}`;
  return loaded.some((span) => overlap(span, around))
    ? `${advice} The ${log} event log in this folder has nothing that belongs to it.`
    : `${advice} The ${log} event log in this folder has events only from ${formatPeriod(clock, cover(loaded))}. ${HOW_TO_GET_EVENTS[log]}`;
}
