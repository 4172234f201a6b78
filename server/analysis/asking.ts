import { Failure } from '../../common/failure';
import { parseFilter } from '../../common/filterSyntax';
import type { Condition, Filter } from '../../common/protocol/filter';
import type { Asked, Input } from '../../common/protocol/questions';
import { isoTime } from '../../common/time';
import { parseCount, parseLength } from '../../common/typedValues';
import { parseMoment } from '../reports/where';

export type InputValue = Asked['values'][string] | Condition[];

/** The value of an input, from what was typed for it. */
export function valueOf({ kind, choices = [] }: Input, text: string): InputValue {
  switch (kind) {
    case 'count':
      return parseCount(text);
    case 'length':
      return parseLength(text);
    case 'time':
      return isoTime(parseMoment(text));
    case 'conditions':
      return text.trim() === '' ? [] : parseFilter(text);
    case 'switch':
      return text !== 'false';
    case 'choice':
      if (!choices.includes(text)) throw new Failure(`Give one of ${choices.join(', ')}.`);
      return text;
    default:
      return text;
  }
}

/** `given` goes by the inputs' names. */
export function askedOf(name: string, given: Record<string, InputValue>): Asked {
  const { from, to, source, filter, ...values } = given;
  return { name, filter: filterOf({ from, to, source, filter } as FilterFlags), values: values as Asked['values'] };
}

export interface FilterFlags {
  from?: string;
  to?: string;
  filter?: Condition[];
  source?: Filter['source'];
}

export function filterOf({ from, to, source, filter = [] }: FilterFlags): Filter {
  const [start, end] = [from, to].map((time) =>
    time === undefined ? undefined : new Date(parseMoment(time)).toISOString(),
  );
  if (start && end && start >= end) throw new Failure('--from must be earlier than --to.');
  return { from: start, to: end, source, conditions: filter };
}
