import { parseFilter } from '../../common/filterSyntax';
import { askedFor } from '../../common/notebook/additions';
import type { FindingCategory } from '../../common/protocol/declarations';
import type { Filter } from '../../common/protocol/filter';
import type { Addition } from '../../common/protocol/notebook';
import type { RowOf } from '../../common/protocol/reports';
import type { Part } from '../part';

/** A section as a notebook's cell: the report by its name where that can be typed, else its SQL. */
export function additionOf(part: Part, data: unknown): Addition | undefined {
  const { sql, chart, call = part.request } = part.share?.(data) ?? {};
  const [method, params] = Array.isArray(call) ? (call as unknown[]) : [];
  const asked = part.share && typeof method === 'string' ? askedFor(method, params as object) : undefined;
  const content = asked ?? (sql ? { sql } : undefined);
  // A count in the title would be wrong after the next run.
  const title = (part.title ?? part.id).replace(/: [\d,]+$/, '');
  return content && { title: method === 'query' ? 'Query' : title, content, chart };
}

const EVIDENCE: Partial<Record<FindingCategory, string>> = {
  errors: 'errors',
  broken: 'errors',
  scan: 'errors',
  slow: 'slowest',
  traffic: 'traffic',
};

/** A finding in its words, with the report that shows it. */
export function findingAddition({ source }: Filter, finding: RowOf<'findings'>): Addition {
  const { title, category, message, why, advice, filter, period } = finding;
  return {
    title,
    note: [`${message}.`, why, advice].filter(Boolean).join(' '),
    content: {
      name: EVIDENCE[category] ?? 'requests',
      filter: { source, ...period, conditions: filter === '' ? [] : parseFilter(filter) },
      values: {},
    },
  };
}
