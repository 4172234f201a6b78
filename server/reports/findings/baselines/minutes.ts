import { MINUTE_MS } from '../../../../common/time';
import { total } from '../../aggregates';
import type { ReportContext } from '../../context';
import type { Span } from '../spans';

/** Null where the logs are of one site. */
export type Site = string | null;

/** A minute in which a site logged something. */
export interface Minute extends Span {
  site: Site;
  entries: number;
  requests: number;
  /** Those that reached the application. */
  served: number;
  /** The time of its first line. */
  first_ms: number;
}

interface Minutes {
  /** The sites that served requests. */
  sites: Site[];
  /** By site, and then in time order. */
  all: Minute[];
}

/** Reads the aggregate `minutes`. */
export async function readMinutes(context: ReportContext, table: string): Promise<Minutes> {
  const from = `FROM ${table} AS minutes WHERE minute_ms IS NOT NULL`;
  const named = await context.rows<{ site: Site }>(`SELECT DISTINCT logged_site AS site ${from} AND served > 0`);
  const sql = `SELECT ${named.length > 1 ? 'logged_site' : 'CAST(NULL AS STRING)'} AS site, minute_ms,
  ${['entries', 'requests', 'served'].map((column) => `${total(column)} AS ${column}`).join(', ')}, min(first_ms) AS first_ms
${from} GROUP BY 1, 2 ORDER BY 1 NULLS LAST, 2`;
  const all: Minute[] = [];
  // A year has half a million, and objects of a fixed shape are made much faster than those of `rows`.
  for await (const { rows } of context.run(sql))
    for (const [site, from, entries, requests, served, first_ms] of rows as [Site, ...number[]][])
      all.push({ site, from, to: from + MINUTE_MS, entries, requests, served, first_ms });
  return { sites: named.map(({ site }) => site), all };
}
