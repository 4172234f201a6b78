export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export interface Place {
  city: string;
  province: string;
  country: string;
}

/** One request, before it is written in any format. */
export interface Request {
  /** Milliseconds since 1970, UTC. */
  time: number;
  server: string;
  method: string;
  resource: string;
  query?: string;
  user?: string;
  client: string;
  /** With spaces; the W3C writer turns them into `+`. */
  agent: string;
  referer?: string;
  host: string;
  status: number;
  substatus: number;
  win32Status: number;
  bytesSent: number;
  bytesReceived: number;
  /** Milliseconds. */
  timeTaken: number;
  /** The same for all requests of one visit. */
  visit: string;
  place: Place;
}

export function byTime(a: Request, b: Request): number {
  return a.time - b.time;
}
