import type { TimeUnit } from '../../../common/time';
import { parseUnit } from '../durations';
import type { FieldNames } from './producer';

/** The names that scripts, databases and logging libraries give to a request's values, as `normaliseName` gives them. */

const DURATION = /^(?:timetaken|(?:request)?duration|(?:response|request|total|elapsed)time|latency|elapsed)(.*)$/;

/** The unit at the end of a duration's name, as in `TimeTakenMs`, `duration_s` or `Latency (seconds)`. */
export const unitInName = (name: string): TimeUnit | undefined =>
  parseUnit(DURATION.exec(name.toLowerCase().replace(/\P{L}/gu, ''))?.[1] ?? '');

export const isDurationName = (key = ''): boolean => DURATION.exec(key)?.[1] === '' || unitInName(key) !== undefined;

/** A name here is used only for a role that no other column has. */
export const PLAIN_FIELDS = {
  cs_method: 'requestmethod verb httpverb',
  cs_uri: 'requesturl uripath urlpath requestpath path stem endpoint page',
  request_line: 'request requestline',
  cs_uri_query: 'querystring query',
  c_ip: 'remoteaddr remoteaddress remoteip clientaddress clientaddr sourceip srcip ipaddress ip client remotehost',
  cs_username: 'remoteuser user',
  cs_user_agent: 'httpuseragent agent ua',
  cs_referer: 'httpreferer httpreferrer',
  cs_version: 'protocolversion',
  sc_status: 'responsestatus responsestatuscode httpcode response code',
  sc_substatus: 'substatuscode',
  sc_win32_status: 'win32statuscode',
  sc_bytes: 'bodybytessent bytesout size',
  cs_bytes: 'bytesin',
} satisfies FieldNames;

const NOT_TIME = /taken|zone|timeout|update|validate|uptime|response|upstream|backend|total|wait|process|(?<!stamp)ms$/;

/** The positions of the columns whose names most suggest the time of the row, by role; -1 for none. */
export function guessTimeColumns(keys: readonly (string | undefined)[]): Record<'date_time' | 'date' | 'time', number> {
  const find = (pattern: RegExp): number => keys.findIndex((key = '') => pattern.test(key) && !NOT_TIME.test(key));
  return {
    date_time: find(/datetime|timestamp|^(ts|when|(created|logged)(at|on)?)$/),
    date: find(/date/),
    time: find(/time/),
  };
}
