import type { Random } from './random';
import { MINUTE, type Request } from './request';

export interface Cause {
  field: 'resource' | 'server' | 'client' | 'agent';
  value: string;
}

export type Failure = Pick<Request, 'status'> & Partial<Request>;

export interface Incident {
  kind: 'latency' | 'errors' | 'surge';
  /** Milliseconds since 1970, UTC. */
  start: number;
  minutes: number;
  /**
   * latency: how many times longer the cause's requests take.
   * errors: the share of the cause's requests that fail, 0 to 1.
   * surge: the site's traffic as a multiple of its mean rate, all of the extra coming from the cause.
   */
  size: number;
  cause: Cause;
  /**
   * For latency and errors: requests a minute that the cause makes on top of its usual ones.
   * One client has next to none of its own, so there the default is a tenth of the site's rate; otherwise 0.
   */
  extraPerMinute?: number;
  /** For errors: the ways in which requests fail. A plain 500 by default. */
  failures?: Failure[];
}

export function isDuring(incident: Incident, time: number): boolean {
  return time >= incident.start && time < incident.start + incident.minutes * MINUTE;
}

export function extraPerMinute(incident: Incident, rate: number): number {
  if (incident.kind === 'surge') return (incident.size - 1) * rate;
  return incident.extraPerMinute ?? (incident.cause.field === 'client' ? rate / 10 : 0);
}

/** Slows or fails a request if the incident reaches it. */
export function strike(random: Random, incident: Incident, request: Request): void {
  if (!isDuring(incident, request.time) || request[incident.cause.field] !== incident.cause.value) return;
  if (incident.kind === 'latency') request.timeTaken = Math.round(request.timeTaken * incident.size);
  if (incident.kind === 'errors' && random.chance(incident.size)) {
    Object.assign(request, { substatus: 0, win32Status: 0 }, random.pick(incident.failures ?? [{ status: 500 }]));
  }
}
