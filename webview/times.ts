import type { Clock } from '../common/clock';

/** The footer names the zone of all times. Any other zone than UTC is also named beside them, as logs are in UTC. */

export const withZone = (clock: Clock, text: string): string => (clock.isUtc ? text : `${text} ${clock.zone}`);

export const formatPeriod = (clock: Clock, from: string | number, to: string | number): string =>
  clock.isUtc ? clock.period(from, to) : clock.labelledPeriod(from, to);
