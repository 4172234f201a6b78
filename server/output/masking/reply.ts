import { parseFilter, typedFilter } from '../../../common/filterSyntax';
import type { Condition } from '../../../common/protocol/filter';
import { maskValue } from './json';

/**
 * Masks all text in a reply, except under the keys in `exempt`. A key never causes masking: it names a column of the
 * result, such as `count(cs_cookie)`, and the logs' own fields are masked by name beneath the views.
 */
export function maskReply<Reply>(reply: Reply, exempt: string[] = []): Reply {
  const mask = (value: unknown, key = ''): unknown => {
    // The agent has to give a file's name back as it is.
    if (key === 'file' || exempt.includes(key)) return value;
    if (typeof value === 'string') return key === 'filter' ? maskFilter(value) : maskValue(value);
    if (Array.isArray(value)) return value.map((item) => mask(item));
    if (typeof value !== 'object' || value === null) return value;
    return Object.fromEntries(Object.entries(value).map(([name, inner]) => [name, mask(inner, name)]));
  };
  return mask(reply) as Reply;
}

/** A condition looks like a pair in a query string, but only its value comes from a log. */
function maskFilter(filter: string): string {
  let conditions: Condition[];
  try {
    conditions = parseFilter(filter);
  } catch {
    return maskValue(filter);
  }
  const masked = conditions.map((one) => ({ ...one, value: one.value && maskValue(one.value, one.field) }));
  return masked.every(({ value }, index) => value === conditions[index].value) ? filter : typedFilter(masked);
}
