import type { TimeUnit } from '../../../common/time';
import type { FieldNames } from './producer';

/** The names that scripts, databases and logging libraries give to a request's values, as `normaliseName` gives them. */

const UNIT_WORDS: Record<string, TimeUnit | undefined> = {
  ...{ s: 's', sec: 's', secs: 's', seconds: 's' },
  ...{ ms: 'ms', msec: 'ms', millis: 'ms', milliseconds: 'ms' },
  ...{ us: 'us', µs: 'us', μs: 'us', usec: 'us', micros: 'us', microseconds: 'us' },
  ...{ ns: 'ns', nanos: 'ns', nanoseconds: 'ns' },
};
export const unitOfWord = (word: string): TimeUnit | undefined =>
  Object.hasOwn(UNIT_WORDS, word) ? UNIT_WORDS[word] : undefined;

const DURATIONS =
  'timetaken duration requestduration responsetime requesttime latency elapsed elapsedtime totaltime'.split(' ');

/** The unit at the end of a duration's name, as in `TimeTakenMs`, `duration_s` or `Latency (seconds)`. */
export function unitInName(name: string): TimeUnit | undefined {
  const letters = name.toLowerCase().replace(/\P{L}/gu, '');
  const units = DURATIONS.map((stem) =>
    letters.startsWith(stem) ? unitOfWord(letters.slice(stem.length)) : undefined,
  );
  return units.find(Boolean);
}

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
  time_taken: DURATIONS.flatMap((stem) => [...Object.keys(UNIT_WORDS), ''].map((unit) => stem + unit)).join(' '),
} satisfies FieldNames;

const TIME = /date|time|^ts$|^when$|^created|^logged/;
const NOT_TIME = /taken|zone|timeout|update|validate|uptime|response|upstream|backend|total|wait|process|ms$/;

/** The position of the column whose name most suggests the time of the row, or -1. */
export function guessTimeColumn(keys: readonly (string | undefined)[]): number {
  const find = (pattern: RegExp): number => keys.findIndex((key = '') => pattern.test(key) && !NOT_TIME.test(key));
  return [/datetime|timestamp/, /time/, TIME].map(find).find((at) => at >= 0) ?? -1;
}
