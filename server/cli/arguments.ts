import { InvalidArgumentError } from 'commander';
import { parseFilter } from '../../common/filterSyntax';
import type { Condition } from '../../common/protocol/filter';
import * as typed from '../../common/typedValues';

/** Commander names the flag only in its own kind of error. */
function forCommander<Value>(parse: () => Value, advice = ''): Value {
  try {
    return parse();
  } catch (error) {
    throw new InvalidArgumentError((error as Error).message + advice);
  }
}

export const parseCount = (text: string): number => forCommander(() => typed.parseCount(text));
export const parseGap = (text: string): number => forCommander(() => typed.parseLength(text));

export function parseConditions(text: string, earlier: Condition[] = []): Condition[] {
  return forCommander(() => [...earlier, ...parseFilter(text)], ' To search all text, write text~word.');
}
