import type { LivyAddress } from '../../../../common/livyAddress';
import type { Reply } from './refusals';

/** Fabric allows a user 200 requests a minute. This pace never exceeds 190. */
const FABRIC_PACE = { burst: 40, intervalMs: 400 };
const NO_PACE = { burst: 1, intervalMs: 0 };

/** As in "Request is blocked by the upstream service until: 3/1/2024 1:05:09 PM (UTC)". */
const BLOCKED_UNTIL = /until:\s*(\d{1,2}\/\d{1,2}\/\d{4})\s+(\d{1,2}:\d\d:\d\d)\s*([AP]M)?/i;

/** Returns how many milliseconds a reply asks us to wait. It uses the server's clock, because ours may be off. */
export function requestedWait(
  { headers, text }: Pick<Reply, 'headers' | 'text'>,
  now = Date.now(),
): number | undefined {
  const retryAfter = headers['retry-after']?.trim() ?? '';
  if (/^\d+(\.\d+)?$/.test(retryAfter)) return Number(retryAfter) * 1000;
  const [, day, time, half = ''] = BLOCKED_UNTIL.exec(text) ?? [];
  const until = Date.parse(day ? `${day} ${time} ${half} UTC` : retryAfter);
  // Add a second, because both times are truncated to whole seconds.
  return Number.isNaN(until) ? undefined : Math.max(0, until - (Date.parse(headers.date ?? '') || now)) + 1000;
}

/** Decides when the next request may go to a server. All sessions share one, because the limit is per user. */
export class Throttle {
  /** The server has asked for no requests before this time. */
  blockedUntil = 0;
  /** When all requests so far would have been sent, at one per interval. */
  private drainedAt = 0;

  constructor(private readonly pace: { burst: number; intervalMs: number }) {}

  block(until: number): void {
    this.blockedUntil = Math.max(this.blockedUntil, until);
  }

  /** Reserves a slot for one request, and returns the milliseconds to wait for it. */
  reserve(now: number): number {
    const { burst, intervalMs } = this.pace;
    const earliest = Math.max(now, this.blockedUntil);
    this.drainedAt = Math.max(this.drainedAt, earliest) + intervalMs;
    return Math.max(earliest, this.drainedAt - burst * intervalMs) - now;
  }
}

const throttles = new Map<string, Throttle>();

export function throttleFor({ server, service }: LivyAddress): Throttle {
  const throttle = throttles.get(server) ?? new Throttle(service === 'fabric' ? FABRIC_PACE : NO_PACE);
  throttles.set(server, throttle);
  return throttle;
}
