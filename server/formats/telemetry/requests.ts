import type { TimeUnit } from '../../../common/time';
import { asNumber, asText } from './json';

/** A request in the columns of the `requests` table. */
export interface RequestValues {
  columns: Record<string, string | number | undefined>;
  failed: boolean;
  /** The unit in which its duration was logged. */
  unit?: TimeUnit;
  /** The duration as it was logged, if its unit is a guess. */
  unsureDuration?: string;
}

export function parseWeight(count: unknown): number {
  return Math.max(1, Math.round(asNumber(count) ?? 1));
}

export function hasFailed(success: unknown, status: number | undefined): boolean {
  const stated = asText(success)?.toLowerCase();
  return stated === 'true' || stated === 'false' ? stated === 'false' : (status ?? 0) >= 400;
}

const URL_PARTS = /^(?:[a-z][a-z\d+.-]*:\/\/([^/?#]*))?([^?#]*)(?:\?([^#]*))?/i;

/** The path is kept as written, because `URL` would re-encode it. A request without a URL uses its name. */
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
