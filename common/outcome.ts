import type { Condition, Filter } from './protocol/filter';

/** Conditions on how a request ended. The requests that they leave are no fair sample of a site's health or speed. */

const RESULT_FIELDS = [
  'status',
  'sc_status',
  'substatus',
  'sc_substatus',
  'sc_win32_status',
  's_reason',
  'error',
  'is_error',
  'failure',
];

const normalise = (field: string): string => field.toLowerCase().replaceAll('-', '_');

export const isOnDuration = ({ field }: Condition): boolean => normalise(field) === 'time_taken';

export const isOnOutcome = (condition: Condition): boolean =>
  isOnDuration(condition) || RESULT_FIELDS.includes(normalise(condition.field));

export function withoutConditions(filter: Filter, isDropped: (condition: Condition) => boolean): Filter {
  return { ...filter, conditions: filter.conditions.filter((condition) => !isDropped(condition)) };
}
