import { plainTime } from '../../../common/time';
import { counted, formatCount, formatShare } from '../../../common/units';
import type { Counts } from './kind';
import type { Span } from './spans';

/** The pieces that findings build their sentences from. */

export const formatMinute = (moment: number): string => plainTime(moment).slice(0, 16);
export const formatDay = (moment: number): string => plainTime(moment).slice(0, 10);
export const formatClock = (moment: number): string => plainTime(moment).slice(11, 16);

export const formatPeriod = ({ from, to }: Span): string =>
  `${formatMinute(from)} to ${formatDay(from) === formatDay(to) ? formatClock(to) : formatMinute(to)} UTC`;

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
