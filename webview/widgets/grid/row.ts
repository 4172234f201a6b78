import { h } from '../../dom';
import { iconButton } from '../toolkit';
import type { GridColumn } from './header';

export interface Opener<Row> {
  hint: string;
  run(row: Row): void;
}

export const cellId = (row: number, column: number): string => `cell-${row}-${column}`;

/** Without `row`, it draws a placeholder for a row that is still loading. */
export function rowElement<Row>(
  columns: GridColumn<Row>[],
  index: number,
  row: Row | undefined,
  open: Opener<Row>,
): HTMLElement {
  return h(
    'tr',
    { 'aria-rowindex': index + 2, 'aria-busy': !row && 'true', 'data-row': index },
    h('td', {}, row && iconButton('line', open.hint, () => open.run(row), { tabindex: -1, 'data-focus': false })),
    columns.map(({ cell, isNumber }, column) =>
      h('td', { id: cellId(index, column), class: isNumber && 'number', 'data-column': column }, row && cell(row)),
    ),
  );
}

/** The leading button is in no column. Outside a row, `row` is NaN. */
export function cellAt(element: Element): { row: number; column?: number } {
  const { column } = element.closest('td')?.dataset ?? {};
  return { row: Number(element.closest('tr')?.dataset.row), column: column ? Number(column) : undefined };
}
