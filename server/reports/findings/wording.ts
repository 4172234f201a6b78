import type { Clock } from '../../../common/clock';
import { MINUTE_MS } from '../../../common/time';
import { counted, formatCount, formatShare } from '../../../common/units';
import type { Counts } from './kind';
import { type Span, floorTo } from './spans';

/** The pieces that findings build their sentences from. */

export const formatMoment = (clock: Clock, moment: number): string =>
  `${clock.full(moment).slice(0, 16)} ${clock.zone}`;
export const formatDay = (clock: Clock, moment: number): string => clock.full(moment).slice(0, 10);
export const formatTimeOfDay = (clock: Clock, moment: number): string => clock.full(moment).slice(11, 16);

export const formatPeriod = (clock: Clock, { from, to }: Span): string =>
  clock.labelledPeriod(floorTo(from, MINUTE_MS), floorTo(to, MINUTE_MS));

/** "a, b and c". */
export const formatList = (items: string[]): string =>
  items.length > 1 ? `${items.slice(0, -1).join(', ')} and ${items[items.length - 1]}` : items.join('');

/** ", for 83 clients" or ", all from 192.0.2.1"; nothing where clients are not logged. */
export function formatClients({ clients, client }: Counts): string {
  if (client !== null) return `, all from ${client}`;
  return clients > 1 ? `, for ${counted(clients, 'client')}` : '';
}

/** "each of 40 requests", or "90 of 100 requests (90%)". */
export const formatCountOfTotal = ({ count, total }: Counts): string =>
  count === total
    ? `each of ${counted(total, 'request')}`
    : `${formatCount(count)} of ${counted(total, 'request')} (${formatShare(count / total)})`;

export const formatTimes = (count: number): string => ['once', 'twice'][count - 1] ?? `${formatCount(count)} times`;
