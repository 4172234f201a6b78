import { plainTime } from '../../../common/time';
import { counted, formatCount, formatShare } from '../../../common/units';
import type { Counts } from './kind';
import type { Span } from './spans';

/** The pieces that findings build their sentences from. */

export const minuteText = (moment: number): string => plainTime(moment).slice(0, 16);
export const dayText = (moment: number): string => plainTime(moment).slice(0, 10);
export const clockText = (moment: number): string => plainTime(moment).slice(11, 16);

export const periodText = ({ from, to }: Span): string =>
  `${minuteText(from)} to ${dayText(from) === dayText(to) ? clockText(to) : minuteText(to)} UTC`;

/** "a, b and c". */
export const listText = (items: string[]): string =>
  items.length > 1 ? `${items.slice(0, -1).join(', ')} and ${items[items.length - 1]}` : items.join('');

/** ", for 83 clients" or ", all from 192.0.2.1"; nothing where clients are not logged. */
export function clientsText({ clients, client }: Counts): string {
  if (client !== null) return `, all from ${client}`;
  return clients > 1 ? `, for ${counted(clients, 'client')}` : '';
}

/** "each of 40 requests", or "90 of 100 requests (90%)". */
export const shareText = ({ count, total }: Counts): string =>
  count === total
    ? `each of ${counted(total, 'request')}`
    : `${formatCount(count)} of ${counted(total, 'request')} (${formatShare(count / total)})`;
