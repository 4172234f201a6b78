import { askedFor } from '../../common/notebook/additions';
import type { Addition } from '../../common/protocol/notebook';
import type { Part } from '../part';

/** Converts a section to a notebook cell. It uses the report's % command if possible, and otherwise its SQL. */
export function sectionAddition(part: Part, data: unknown): Addition | undefined {
  const { sql, chart, call = part.request } = part.share?.(data) ?? {};
  const [method, params] = Array.isArray(call) ? (call as unknown[]) : [];
  const asked = part.share && typeof method === 'string' ? askedFor(method, params as object) : undefined;
  const content = asked ?? (sql ? { sql } : undefined);
  // A count in the title would be wrong after the next run.
  const title = (part.title ?? part.id).replace(/: [\d,]+$/, '');
  return content && { title: method === 'query' ? 'Query' : title, content, chart };
}
