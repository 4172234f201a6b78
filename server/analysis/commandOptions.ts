import { Failure } from '../../common/failure';
import { parseFilter } from '../../common/filterSyntax';
import type { Condition, Filter } from '../../common/protocol/filter';
import type { Asked } from '../../common/protocol/questions';
import type { Parameter } from '../../common/protocol/vocabulary';
import { isoTime } from '../../common/time';
import { parseCount, parseLength } from '../../common/typedValues';
import { parseMoment } from '../reports/where';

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
      return isoTime(parseMoment(text));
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

/** `given` holds the parsed values by the names of their options. */
export function buildCall(name: string, given: Record<string, OptionValue>): Asked {
  const { from, to, source, filter: conditions = [], ...values } = given;
  const [start, end] = [from, to].map((time) => (time ? new Date(time as string).toISOString() : undefined));
  if (start && end && start >= end) throw new Failure('--from must be earlier than --to.');
  if (values.offset && values.top === undefined)
    throw new Failure('--offset needs --top, which sets the number of rows on a page.');
  return { name, filter: { from: start, to: end, source, conditions } as Filter, values: values as Asked['values'] };
}
