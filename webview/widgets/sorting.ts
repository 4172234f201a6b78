import type { Sort } from '../../common/protocol/reports';
import type { Child } from '../dom';
import { icon } from './icons';

interface SortHeading {
  ariaSort?: 'ascending' | 'descending';
  arrow?: Child;
  /** The order that a click on the heading asks for. */
  next: Sort;
}

/** The first click on a heading sorts numbers from the largest and text from A. The next click reverses that. */
export function sortHeading(sort: Sort | undefined, column: string, isNumber: boolean): SortHeading {
  if (sort?.column !== column) return { next: { column, descending: isNumber } };
  const { descending } = sort;
  return {
    ariaSort: descending ? 'descending' : 'ascending',
    arrow: icon(descending ? 'down' : 'up'),
    next: { column, descending: !descending },
  };
}
