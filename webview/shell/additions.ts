import { askedFor } from '../../common/notebook/additions';
import { type Filter, narrowed } from '../../common/protocol/filter';
import type { Addition } from '../../common/protocol/notebook';
import type { RowOf } from '../../common/protocol/reports';
import type { Part } from '../part';
import { FINDING_KINDS } from '../widgets/findingCard';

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

const EVIDENCE: Partial<Record<RowOf<'findings'>['kind'], string>> = {
  'error-burst': 'errors',
  failing: 'errors',
  'latency-spike': 'slowest',
  slowdown: 'slowest',
  'traffic-surge': 'traffic',
};

/** A finding in its words, with the report that shows it. */
export function findingAddition(filter: Filter, { kind, message, conditions, period }: RowOf<'findings'>): Addition {
  // The finding's own values take the place of those that the filter has for the same field.
  const others = filter.conditions.filter(
    (old) => old.operator !== '=' || !conditions.some(({ field, operator }) => field === old.field && operator === '='),
  );
  return {
    title: FINDING_KINDS[kind].name,
    note: `${message}.`,
    content: {
      name: EVIDENCE[kind] ?? 'requests',
      filter: narrowed({ ...filter, conditions: others }, conditions, period),
      values: {},
    },
  };
}
