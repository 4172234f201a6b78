import { plainTime } from '../../../common/time';
import { log } from '../../support/workspace';

const FIELDS = 'date time c-ip cs-method cs-uri-stem sc-status sc-substatus time-taken';

/** Builds a log with one request a minute from 2024-03-01 10:00. Each is `client method resource status sub-status ms`. */
export function buildLog(...requests: string[]): string {
  const start = Date.UTC(2024, 2, 1, 10);
  return log(FIELDS, ...requests.map((request, minute) => `${plainTime(start + minute * 60_000)} ${request}`));
}

export const repeat = (count: number, request: string): string[] => Array<string>(count).fill(request);

/** 40 requests, from 10:00 on line 3 to 10:39. In the second half, /search is slower and /pay fails. */
export const SHOP_LOG = buildLog(
  ...repeat(10, '192.0.2.1 GET / 200 0 10'),
  ...repeat(8, '192.0.2.1 GET /search 200 0 100'),
  '192.0.2.1 GET /orders/1 200 0 50',
  '192.0.2.1 GET /orders/2 200 0 50',
  ...repeat(8, '192.0.2.2 GET /search 200 0 900'),
  ...repeat(3, '192.0.2.2 POST /pay 500 19 20'),
  ...repeat(2, '192.0.2.2 GET /gone 404 0 1'),
  '192.0.2.2 GET /.env 404 0 1',
  ...repeat(6, '192.0.2.3 GET / 200 0 10'),
);
