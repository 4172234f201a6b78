import type { TimeUnit } from '../../../common/time';
import { type JsonObject, asInteger, asNumber, asText, dig } from './json';

/** A request in the columns of the `requests` table. They are listed out, as spreading them in is slow. */
export interface RequestValues {
  columns: Record<string, string | number | undefined>;
  failed: boolean;
  /** In which its duration was logged. */
  unit?: TimeUnit;
}

const TICKS_PER_MS = 10_000;

/** One item of a continuous export's `request` array. */
export function continuousRequest(item: unknown, record: JsonObject): RequestValues {
  const context = (...path: string[]): string | undefined => asText(dig(record.context, ...path));
  const ticks = asNumber(dig(item, 'durationMetric', 'value'));
  const status = asInteger(dig(item, 'responseCode'));
  const target = splitTarget(
    asText(dig(item, 'url')) ?? asText(dig(item, 'urlData', 'base')),
    asText(dig(item, 'name')),
  );
  return {
    failed: hasFailed(dig(item, 'success'), status),
    columns: {
      cs_method: target.cs_method,
      cs_uri_stem: target.cs_uri_stem,
      cs_uri_query: target.cs_uri_query,
      cs_host: target.cs_host ?? asText(dig(item, 'urlData', 'host')),
      sc_status: status,
      time_taken: ticks === undefined ? undefined : ticks / TICKS_PER_MS,
      c_ip: context('location', 'clientip'),
      s_sitename: context('device', 'roleName'),
      s_computername: context('device', 'roleInstance'),
      cs_username: context('user', 'authId'),
      country: context('location', 'country'),
      city: context('location', 'city'),
      session_id: context('session', 'id'),
      user_id: context('user', 'anonId'),
      operation_id: context('operation', 'id'),
    },
  };
}

export function parseWeight(count: unknown): number {
  return Math.max(1, Math.round(asNumber(count) ?? 1));
}

export function hasFailed(success: unknown, status: number | undefined): boolean {
  const stated = asText(success)?.toLowerCase();
  return stated === 'true' || stated === 'false' ? stated === 'false' : (status ?? 0) >= 400;
}

const URL_PARTS = /^(?:[a-z][a-z\d+.-]*:\/\/([^/?#]*))?([^?#]*)(?:\?([^#]*))?/i;

/** The path is cut out as written: `URL` would re-encode it. A request without a URL goes by its name. */
export function splitTarget(url: string | undefined, name: string | undefined): Record<string, string | undefined> {
  const [, verb, operation] = /^(?:([A-Z]+) )?(.*)$/s.exec(name ?? '') ?? [];
  const [, host, path, query] = URL_PARTS.exec(url ?? '') ?? [];
  return {
    cs_method: verb,
    cs_host: host || undefined,
    cs_uri_stem: url === undefined ? operation || undefined : path || '/',
    cs_uri_query: query || undefined,
  };
}
