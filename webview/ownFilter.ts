import { type Condition, type Filter, isSameCondition } from '../common/protocol/filter';

/**
 * The filter on screen has two parts. The user sets their own filter with the filter bar, the + and − buttons, or by
 * dragging across a chart. A drill-down is what a click on a row, finding or bar adds on the way to its details.
 */

/** Which part of a change to the filter is a drill-down. */
export type DrillDown = 'none' | 'conditions' | 'all';

/** Returns the user's own filter after the filter on screen has changed from `before` to `after`. */
export function updateOwnFilter(own: Filter, before: Filter, after: Filter, drillDown: DrillDown): Filter {
  const isIn = ({ conditions }: Filter, condition: Condition): boolean =>
    conditions.some((other) => isSameCondition(other, condition));
  // A drill-down hides the alternatives to the value that it picks, so those stay for as long as their field does.
  const isKept = (condition: Condition): boolean =>
    after.conditions.some(({ field }) => field === condition.field) &&
    (drillDown !== 'none' || isIn(after, condition) || !isIn(before, condition));
  const added = drillDown === 'none' ? after.conditions.filter((condition) => !isIn(before, condition)) : [];
  const hasNewPeriod = drillDown !== 'all' && (after.from !== before.from || after.to !== before.to);
  const { from, to } = hasNewPeriod ? after : own;
  const { source } = drillDown === 'none' && after.source !== before.source ? after : own;
  return { source, from, to, conditions: [...own.conditions.filter(isKept), ...added] };
}
