import { UTC } from '../../common/clock';
import { Failure } from '../../common/failure';
import { parseFilter } from '../../common/filterSyntax';
import type { Condition, Filter } from '../../common/protocol/filter';
import type { Asked } from '../../common/protocol/questions';
import type { Parameter } from '../../common/protocol/vocabulary';
import { isoTime } from '../../common/time';
import { parseCount, parseLength, typedLength } from '../../common/typedValues';

/** Turns what was typed on the command line, in a notebook or by an agent into a call of a command. */

export type OptionValue = Asked['values'][string] | Condition[];

/** `earlier` is the value so far of an option that is repeated. Conditions add up; otherwise the last value wins. */
export function parseOption(option: Parameter, text: string, earlier?: OptionValue): OptionValue {
  switch (option.kind) {
    case 'count':
      return option.minimum === 0 && text === '0' ? 0 : parseCount(text);
    case 'length':
      return parseLength(text);
    case 'time':
      // It is only checked here, because its zone may be given later.
      return (UTC.parse(text), text);
    case 'conditions':
      return [...(Array.isArray(earlier) ? earlier : []), ...(text.trim() === '' ? [] : parseFilter(text))];
    case 'switch':
      return text !== 'false';
    case 'choice':
      if (!option.choices?.includes(text)) throw new Failure(`Give one of ${option.choices?.join(', ')}.`);
      return text;
    default:
      return text;
  }
}

/** `given` holds the parsed values by the names of their options. Its times are read by `clock`. */
export function buildCall(name: string, given: Record<string, OptionValue>, clock = UTC): Asked {
  const { from, to, since, source, filter = [], ...values } = given;
  if (since && from) throw new Failure('Give either --since or --from, not both.');
  const now = Math.ceil(Date.now() / 1000) * 1000;
  const read = (time: OptionValue): string => clock.parse(time as string, now);
  const start = since ? read(`${typedLength(Number(since))} ago`) : from ? read(from) : undefined;
  const end = to ? read(to) : since ? read('now') : undefined;
  if (start && end && start >= end) throw new Failure(`${since ? '--since' : '--from'} must be earlier than --to.`);
  if (since && !to) values.untilNow = true;
  if (values.at) values.at = isoTime(Date.parse(read(values.at)));
  const conditions = (filter as Condition[]).map((one) =>
    !clock.isUtc && /^(timestamp|date[-_]time)$/i.test(one.field) && one.value && !one.operator.includes('~')
      ? { ...one, value: read(one.value) }
      : one,
  );
  if (values.offset && values.top === undefined)
    throw new Failure('--offset needs --top, which sets the number of rows on a page.');
  return { name, filter: { from: start, to: end, source, conditions } as Filter, values: values as Asked['values'] };
}
